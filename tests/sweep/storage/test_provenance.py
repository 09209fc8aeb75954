import pytest

from vmsim.sweep.storage.fingerprints import fingerprint, solver_fingerprint

SOURCE = 'def f(x, scale=2):\n    """Doubles."""\n    return scale * x, f"{x:g} ξ"\n'


@pytest.mark.parametrize(
    ("old", "new", "same"),
    [
        ("Doubles.", "Twice x.", True),
        ("Doubles.", "It returns the double of x.", True),
        ("    return", "    # Why.\n\n    return", True),
        ("(x, scale=2)", "(\n    x,\n    scale=2,\n)", True),
        ("=2", "=2.0", False),
        ("=2", "=None", False),
        ("scale * x", "scale + x", False),
    ],
)
def test_a_fingerprint_sees_only_what_code_does(tmp_path, old, new, same):
    (tmp_path / "old.py").write_text(SOURCE, encoding="utf-8")
    (tmp_path / "new.py").write_text(SOURCE.replace(old, new), encoding="utf-8")
    for method in fingerprint, solver_fingerprint:
        assert (method(tmp_path / "old.py") == method(tmp_path / "new.py")) == same


SOLVER = """
def step(dt, limit, path, state):
    assert limit, "no limit"
    if dt > limit:
        raise ValueError(f"dt = {dt}: too long")
    if dt < 0:
        raise RangeError("dt", "negative" if path else "below {}".format(0))
    warnings.warn("coarse", RuntimeWarning)
    log.warning("kept as %s", set_aside(path), state.name)
    state.note = f"the step of {dt} is rough after {state.advance()} turns"
    state.status = "left the cloud"
    if state.note == "it is known by its wording":
        state.columns = "time energy work damped atoms"
    return np.log(2), "the vortex slipped off its pin"
"""


@pytest.mark.parametrize(
    ("old", "new", "same"),
    [
        ('f"dt = {dt}: too long"', 'f"shorten {dt:.3g} to {round(limit)}"', True),
        ('f"dt = {dt}: too long"', '"too long"', True),
        ("negative", "wrong", True),
        ("below {}", "under {}", True),
        ("no limit", "give a limit", True),
        ("coarse", "rough", True),
        ('"kept as %s", set_aside(path), state.name', '"moved to %s", set_aside(path)', True),
        ("the step of {dt} is rough", "a step below {limit} is needed", True),
        ("the vortex slipped off its pin", "no pin holds this vortex", True),
        ("dt > limit", "dt >= limit", False),
        ("assert limit", "assert dt", False),
        ("ValueError", "BlowUpError", False),
        ("raise ValueError", "return ValueError", False),
        ("set_aside(path)", "path", False),
        ("{state.advance()}", "{state.advance(2)}", False),
        ('"the vortex slipped off its pin"', '""', False),
        ("left the cloud", "left the trap", False),
        ("known by its wording", "known by its words", False),
        ("work damped", "damped work", False),
        ("np.log(2)", "np.log(3)", False),
    ],
)
def test_only_the_solvers_fingerprint_overlooks_the_wording_of_messages(tmp_path, old, new, same):
    before = tmp_path / "old.py"
    after = tmp_path / "new.py"
    before.write_text(SOLVER, encoding="utf-8")
    after.write_text(SOLVER.replace(old, new), encoding="utf-8")
    assert (solver_fingerprint(before) == solver_fingerprint(after)) == same
    assert fingerprint(before) != fingerprint(after), "a table or a figure may show the words"


def test_a_kept_fingerprint_follows_the_bytes_and_survives_damage(tmp_path, monkeypatch):
    monkeypatch.setenv("VMSIM_CACHE", str(tmp_path / "cache"))

    def of(name, source):
        (tmp_path / name).write_text(source, encoding="utf-8")
        return fingerprint(tmp_path / name)

    first = of("first.py", SOURCE)
    (kept,) = (tmp_path / "cache").rglob("*.json")
    assert of("copy.py", SOURCE) == first != of("edited.py", SOURCE.replace("*", "+"))
    kept.write_text("[1")
    assert of("after_damage.py", SOURCE) == first
