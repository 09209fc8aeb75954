import json

import pytest

from vmsim.sweep.storage.fingerprints import fingerprint
from vmsim.sweep.storage.release import SEAL, solver_fingerprints

SOURCE = 'def f(x, scale=2):\n    """Doubles."""\n    return scale * x, f"{x:g} ξ"\n'


def test_the_solver_is_sealed():
    """Otherwise every user's stored simulations would count as being from other code."""
    assert solver_fingerprints() == json.loads(SEAL.read_text(encoding="utf-8")), "run `make seal`"


@pytest.mark.parametrize(
    ("old", "new", "same"),
    [
        ("Doubles.", "Twice x.", True),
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
    assert (fingerprint(tmp_path / "old.py") == fingerprint(tmp_path / "new.py")) == same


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
