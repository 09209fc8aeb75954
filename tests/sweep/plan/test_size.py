import numpy as np
import pytest
import yaml

from vmsim.sweep.config.reading import ConfigError
from vmsim.sweep.plan import ensembles, size, sweeps
from vmsim.sweep.plan.sweeps import resolve_sweep

DISC = "trap: {shape: disc, radius: 30}"
SODIUM = "species: Na23, axial_frequency: 1 kHz, density: 100 /um^2, rabi_frequency: 4 Hz"


def span(start, stop, count):
    return f"{{start: {start}, stop: {stop}, count: {count}}}"


def scenes(distance=5, duration=50):
    return f"scenes: {{s: {{molecules: {{distance: {distance}}}, duration: {duration}}}}}"


def noise(shots, atoms=20):
    return f"noise: {{shots: {shots}, atoms_per_xi2: {atoms}}}"


def config(*sections, case=f"nu: 0.01, {DISC}"):
    return yaml.load("\n".join([f"cases: {{a: {{{case}}}}}", *sections]), yaml.BaseLoader)


@pytest.fixture
def never_planned(monkeypatch):
    monkeypatch.setattr(sweeps, "resolve_case", lambda *_: pytest.fail("a case was planned"))


@pytest.mark.parametrize(
    ("given", "words"),
    [
        (config(scenes(span(4, 9, 5000)), noise(100_000)), r"noise\.shots.*100,000 shots for each of 5,000"),
        (config(scenes(span(4, 9, 50)), noise(100_000, span(10, 99, 100))), "in each of 100 cases"),
        (config(f"seeds: {{separation_y: {span(4, 9, 2000)}}}", noise(100_000)), "for each of 2,000 seeds"),
        # These would fit, if their shots were quick.
        (config(scenes(span(4, 9, 900), duration=500_000), noise(1000)), "1,000 shots for each of 900"),
        (config(scenes(duration=span(5, 500_000, 900)), noise(1000)), "1,000 shots for each of 900"),
        (config(scenes(duration=500_000), noise(1000), case=f"nu: {span(0.01, 0.02, 900)}, {DISC}"), "900 cases"),
        (config(scenes(span(4, 9, 1000)), case=f"nu: {span(0.01, 0.02, 60)}, {DISC}"), "1,000 scenes.*60 cases"),
    ],
)
def test_too_much_is_refused_before_any_case_is_planned(never_planned, given, words):
    with pytest.raises(ConfigError, match=f"{words}.*past the limit of 100,000"):
        resolve_sweep(given)


def test_a_later_case_is_counted_before_an_earlier_one_is_planned(never_planned):
    given = config(scenes(span(4, 9, 1000)))
    given["cases"]["b"] = given["cases"]["a"] | {"noise": {"shots": "100000", "atoms_per_xi2": ["10", "20"]}}
    with pytest.raises(ConfigError, match=r"noise\.shots \(case b\)"):
        resolve_sweep(given)


@pytest.mark.parametrize(
    ("given", "words"),
    [
        (config(scenes(span(4, 9, 100_000), span(1, 9, 100_000))), r"scenes\.s .*10,000,000,000 .*100,000"),
        (config(noise(5, span(10, 20, 100_000))), r"cases\.a: .*100,000 cases.*2,000"),
        (
            config(f"seeds: [{{centre_x: {{start: 0 um, stop: 1 um, step: 0.1 nm}}, centre_y: {span(0, 1, 20)}}}]"),
            "seeds .*200,020",
        ),
    ],
)
def test_long_ranges_are_refused_unread(monkeypatch, given, words):
    monkeypatch.setattr(sweeps, "validated", lambda *_: pytest.fail("its ranges were read"))
    with pytest.raises(ConfigError, match=words):
        resolve_sweep(given)


@pytest.mark.parametrize(
    "given",
    [
        config(
            "scenes: {s: {molecules: {distance: [5, 7]}, preparation: [pinned, quiet],"
            " duration: [90000, 5, 700, 30, 4000, 200, 20000]}, t: {vortices: {x: 3}}}",
            "run: {duration: 60}",
            "noise: {shots: 130, quantum: false, atoms_per_xi2: 20, temperature: [0.1, 0], jitter: {position: 0.1}}",
        ),
        config(
            f"seeds: [{{separation_y: {span(30, 2, 15)}, centre_x: [0, 1]}}, {{separation_y: 2}}]",
            noise(300),
            case="nu: 0.002, width: [150, 40, 90]",
        ),
        config(noise(60), case="nu: 0.002, width: 70"),
        config(
            scenes("4 um", "[10 ms, 9000, 3 s, 20]"),
            "noise: {shots: 80}",
            "protocol: {ramps: {of: rabi_frequency, to: [5 Hz, 9 Hz], duration: 1 s}}",
            case=f"laboratory: {{{SODIUM}}}, {DISC}",
        ),
    ],
)
def test_the_count_is_that_of_the_plan(monkeypatch, given):
    cases = resolve_sweep(given).cases.values()
    planned = sum(len(each.batches) + len(each.checks) for case in cases for each in case.ensembles)
    monkeypatch.setattr(size.Size, "_add_jobs", lambda *_: None)
    monkeypatch.setattr(size, "MAX_JOBS", planned)
    assert len(resolve_sweep(given).cases) == len(cases)
    monkeypatch.setattr(size, "MAX_JOBS", planned - 1)
    with pytest.raises(ConfigError, match=f"at least {planned:,} jobs of shots"):
        resolve_sweep(given)


def test_slower_shots_never_take_fewer_batches():
    for shots in 1, 7, 30, 101, 999, 100_000:
        counts = [ensembles.batch_count(shots, seconds) for seconds in np.geomspace(1e-9, 1e4, 200)]
        assert counts == sorted(counts)
        assert counts[-1] == shots
    assert [ensembles.batch_count(shots, 1e-9) for shots in (0, 100, 100_000)] == [0, 4, 68]


@pytest.mark.parametrize("count", [2, 50, 1000])
@pytest.mark.parametrize(
    ("section", "case"),
    [
        ("", "nu: RANGES"),
        ("", "nu: 0.01, trap: {shape: disc, radius: RANGES}"),
        ("seeds: {separation_y: RANGES}", "nu: 0.01"),
        (scenes("RANGES"), f"nu: 0.01, {DISC}"),
    ],
)
def test_a_list_of_ranges_is_refused_for_what_it_is(count, section, case):
    ranges = f"[{span(1, 2, count)}, {span(3, 4, count)}]"
    with pytest.raises(ConfigError, match="a list cannot hold a range"):
        resolve_sweep(config(section.replace("RANGES", ranges), case=case.replace("RANGES", ranges)))
