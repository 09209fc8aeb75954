import codecs
import tracemalloc

import pytest
import yaml

from support import ROOT
from vmsim.sweep.config.reading import ConfigError
from vmsim.sweep.config.schema import CaseEntry, Document
from vmsim.sweep.config.section import Section
from vmsim.sweep.jobs import costs
from vmsim.sweep.plan.sweeps import load_sweep

CLEAN = """\
cases:
  weak:
    nu: 0.0002
    g12: -0.5
    width: 40
seeds:
  separation_y: [8, 11.5]
"""
ONE = "cases: {a: {nu: 2e-3, width: 40}}\n"
SODIUM = """cases: {a: {trap: {shape: disc, radius: 20 um},
  laboratory: {species: Na23, axial_frequency: 1 kHz, density: 100 /um^2, rabi_frequency: 4 Hz}}}
"""


@pytest.fixture
def load(tmp_path):
    def load(content, **overrides):
        path = tmp_path / "sweep.yaml"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return load_sweep([path], overrides)

    return load


@pytest.mark.parametrize(
    "content",
    [
        *(CLEAN.replace("0.0002", number) for number in ("2e-4", "2.0E-4", "'2e-4'", '" 0.0002 "', ".0002", "+2e-04")),
        CLEAN.replace("-0.5", "−0.5").replace("40", "040"),
        CLEAN.replace("[8, 11.5]", "{start: 8, stop: 11.5, count: '2'}"),
        CLEAN.replace("[8, 11.5]", "{start: 8, stop: 14, step: 3.5, count: ~}"),
        CLEAN.replace("[8, 11.5]", "{start: 8, stop: 11.5, count: 2, scale: log}"),
        *(CLEAN + f"results: {null}\nmodels: {null}\nrun: {{snapshots: {null}}}" for null in ("~", "null", "NULL", "")),
        CLEAN.replace("    width", "    seeds: {separation_y: null}\n    scan: ~\n    width"),
        CLEAN.replace("[8, 11.5]", "[8,11.5,8]"),
        CLEAN.replace(": ", ":\N{NO-BREAK SPACE}"),
        CLEAN.replace("\n", "\r\n"),
        CLEAN + "grid:\nrun: {dt: Auto}\n",
        CLEAN.replace("    nu: 0.0002", "    <<: {nu: 2e-4, width: 9}"),
        codecs.BOM_UTF8 + f"# ν/μ, für Jörg\n{CLEAN}".encode(),
        f"# für Jörg\n{CLEAN}".encode("cp1252"),
        f"# ν/μ\n{CLEAN}".encode("utf-16"),
        '{"cases": {"weak": {"nu": 2e-4, "g12": -0.5, "width": 40}}, "seeds": {"separation_y": [8, 11.5]}}',
    ],
)
def test_other_spellings_give_the_same_sweep(load, content):
    assert load(content) == load(CLEAN)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (ONE + "seed: {separation_y: 8}", ["'seed'", "did you mean seeds?"]),
        ("cases: {a: {nu: 2e-3, widht: 40}}", ["cases.a", "'widht'", "40", "did you mean width?"]),
        ("cases: {a: {nu:2e-3}}", ["nu:2e-3", "space after"]),
        (ONE + "seeds: {separation_y: {start: 1, end: 9, count: 2}}", ["seeds.separation_y", "'end'"]),
        ("cases:\n  a:\n    nu: 1e-3\n    nu: 2e-3\n", ["cases.a.nu", "line 4", "twice"]),
        ("cases:\n  a:\n    nu: 0,002\n", ["cases.a.nu", "0,002", "write 0.002"]),
        ("cases: {a: {nu: 2e-3, g12: 0,9}}", ["cases.a.g12", "0,9", "write 0.9"]),
        (ONE + "seeds: {separation_y: [8,5, 11]}", ["seeds.separation_y", "8,5", "write 8.5"]),
        (ONE + "seeds: {separation_y: [5,5 um, 8,5 um]}", ["seeds.separation_y", "5,5 um", "write 5.5 um"]),
        (ONE + "seeds: {separation_y: 5,5 um}", ["seeds.separation_y", "write 5.5 um"]),
        ("cases: {a: {laboratory: {atoms: 100,000}}}", ["write 100000 if it parts thousands", "or 100 if"]),
        ("cases: {a: {laboratory: {atoms: 1,000,000}}}", ["write 1000000"]),
        (SODIUM.replace("4 Hz", "'1,000 Hz'"), ["write 1000 Hz if"]),
        (ONE + "width: 30", ["width", "belongs to a case"]),
        (ONE + "gird: {spacing: 0.5}", ["'gird'", "did you mean grid?"]),
        ("cases: {a: {nu: .nan}}", ["cases.a.nu", ".nan", "finite"]),
        (ONE + "run: {duration: NaN}", ["run.duration", "NaN", "finite"]),
        ("cases: {a: {nu: 2e-3, g12: [0, -1]}}", ["cases.a.g12", "-1", "between -1 and 1"]),
        ("cases: {a: {nu: 0}}", ["cases.a.nu", "above 0"]),
        ("cases: {a: {g12: 0}}", ["cases.a.nu", "needed"]),
        ("cases: {a: {nu: true}}", ["cases.a.nu", "not a number"]),
        ("cases: {a: null}", ["cases.a.nu", "needed"]),
        ("cases: {a: {nu: [1e-3, ~]}}", ["cases.a.nu", "empty value"]),
        (ONE + "results: out\\run1", ["results", "backslash", "out/run1"]),
        (ONE + f"results: {ROOT / 'README.md'}/run1", ["results", "README.md is a file"]),
        (ONE + "results: ~nobody-here/run1", ["results", "no known user"]),
        (ONE + "seeds: {separation_y: {start: 1, stop: 9, step: -1}}", ["step", "-1", "sign"]),
        (ONE + "seeds: {separation_y: {start: 1, stop: 9, step: 1e-9}}", ["step", "100,000"]),
        (ONE + "seeds: {separation_y: {start: 1, stop: 9, step: 1, count: 3}}", ["leave step out"]),
        (ONE + "seeds: {separation_y: {start: 0, stop: 9, count: 3, scale: log}}", ["log", "neither be 0"]),
        (ONE + "limits: {runtime: 30 s}", ["limits.runtime", "30 s", "12 h"]),
        (ONE + "limits: {memory: 16}", ["limits.memory", "16 GB"]),
        ("cases: [a, b]", ["cases", "NAME"]),
        ("results: x", ["cases", "needed"]),
        ("", ["cases"]),
        ("cases:\n\ta: 1", ["line 2", "tabs"]),
        (ONE + "seeds: {separation_y: 30, centre_y: 5}", ["separation_y", "30", "outside the channel", "20"]),
        (ONE + "seeds: {separation_x: 80}", ["separation_x", "80", "outside the channel"]),
        (ONE + "scan: {box: 40, distances: [0, 50]}", ["scan.distances", "50", "scan.box = 40", "100"]),
        (ONE + "scan: {method: pined}", ["scan.method", "did you mean pinned?"]),
        (ONE + "fit: {method: relax}", ["fit.method", "not scanned"]),
        (ONE + "run: {dt: 0.2}", ["run.dt", "0.2", "stability limit, 0.147", "auto"]),
        ("cases: {../up: {nu: 1e-3}}", ["'../up'", "folder", "rename"]),
        ("cases: {figures: {nu: 1e-3}}", ["'figures'", "folder"]),
        ("cases: {'=1+1': {nu: 1e-3}}", ["'=1+1'", "starts with"]),
        ("cases: {Weak: {nu: 1e-3}, weak: {nu: 2e-3}}", ["'Weak'", "'weak'", "share one folder"]),
        ("cases: {a: {nu: [1e-3, 2e-3]}, a_nu0.001: {nu: 2e-3}}", ["a_nu0.001", "share one folder"]),
        ("cases: {für: {nu: 1e-3}}".encode("cp1252"), ["line 1", "UTF-8"]),
        ("cases: &a {a: *a}", ["alias"]),
        (ONE + "grid: {spacing: 0.002}", ["grid.spacing", "0.002", "limit of 16,777,216"]),
        (ONE + "run: {duration: 1e15}", ["run.duration", "1e+15", "limit"]),
        (ONE + "seeds: {separation_y: {start: 0, stop: 9, count: 1e12}}", ["count", "1e12", "100,000"]),
        (
            ONE + "seeds: {separation_x: &r {start: 0, stop: 9, count: 9000}, separation_y: *r, centre_y: *r}",
            ["seeds", "limit of 100,000"],
        ),
        ("cases: {a: {nu: &r {start: 0.01, stop: 0.1, count: 9000}, g12: *r}}", ["cases.a", "limit of 2,000"]),
    ],
)
def test_faults_are_named_briefly_and_without_allocating(load, content, words):
    tracemalloc.start()
    with pytest.raises(ConfigError) as refusal:
        load(content)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert [word for word in words if word not in str(refusal.value)] == [], str(refusal.value)
    assert len(str(refusal.value).splitlines()) <= 3
    assert peak < 2e7


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (ONE + "grid: {spacing: 1}", "too coarse"),
        (SODIUM.replace("4 Hz", "4 Hz, detuning: [0,5 Hz]"), "read as two values, 0 and 5 Hz. If that is meant"),
        (SODIUM + "seeds: {separation_y: [4, 6, 8 um]}", "4 and 6 are read in ξ"),
        (ONE + "protocol: {modulations: {of: nu, amplitude: 1e-4, period: [50 100]}}", "one number 50100"),
        (SODIUM.replace("4 Hz", "4000 mhz"), "read as millihertz"),
        ("cases: {a: {nu: 0.2}}", "unstable"),
        ("cases: {a: {nu: 0.03, g12: 0.9}}", "unstable"),
        ("cases: {a: {nu: 1e-3}}\nmodels: published", "left out"),
    ],
)
def test_doubtful_settings_get_a_warning(load, content, words):
    (warning,) = load(content).warnings
    assert words in warning


def test_swept_cases_and_seeds_are_named_by_their_values(load):
    few = load(
        "cases: {a: {nu: [2e-3, 1e-3], g12: 0.9}}\nseeds: {separation_y: {start: 0.1, stop: 0.3, count: 3}}"
    ).cases
    many = load("cases: {a: {nu: [5e-4, 1e-3, 2e-3], g12: 0.9}}\nseeds: {separation_y: [0.3, 0.15, 0.2, 0.1]}").cases
    assert list(few) == ["a_nu0.002", "a_nu0.001"]
    assert [run.seed.name() for run in few["a_nu0.001"].runs] == ["x0_y0.1_c0", "x0_y0.2_c0", "x0_y0.3_c0"]
    assert {run.name for run in few["a_nu0.001"].runs} < {run.name for run in many["a_nu0.001"].runs}


def test_ranges_by_step_and_in_decades(load):
    cases = load("cases: {a: {nu: {start: 1e-5, stop: 1e-2, count: 4, scale: log}}}\nseeds: []").cases
    assert list(cases) == ["a_nu1e-05", "a_nu0.0001", "a_nu0.001", "a_nu0.01"]
    runs = load(ONE + "seeds: {separation_y: {start: 0.7, stop: 0.1, step: -0.2}}").cases["a"].runs
    assert [run.separation_y for run in runs] == [0.7, 0.5, 0.3, 0.1]


@pytest.mark.parametrize(
    ("runtime", "memory"),
    [("36 h", "2 GB"), ("1-12:00:00", "2G"), ("36:00:00", 2048), ("1.5 days", "2 GiB"), (2160, "2048MB")],
)
def test_limits_as_people_write_them(load, runtime, memory):
    assert dict(load(ONE, limits={"runtime": runtime, "memory": memory}).limits) == {"runtime": 2160, "memory": 2048}


def test_a_case_overrides_key_by_key(load):
    cases = load(
        "cases: {a: {nu: 2e-3}, b: {nu: 1e-3, seeds: {separation_y: 9}}}\nseeds: {separation_y: [4, 5], centre_y: 2}"
    ).cases
    assert [[run.seed for run in case.runs] for case in cases.values()] == [
        [(0, 4, 2, 0), (0, 5, 2, 0)],
        [(0, 9, 2, 0)],
    ]
    assert [case.models for case in cases.values()] == [
        ("published", "fitted", "screened", "landscape"),
        ("fitted", "screened", "landscape"),
    ]


def test_powers_of_ten_as_people_type_them(load):
    assert load(SODIUM.replace("100 /um^2", "10^10 cm^-2").replace("1 kHz", "1 000 Hz")) == load(SODIUM)
    by_atoms = SODIUM.replace("density: 100 /um^2", "atoms: 1e5")
    assert load(by_atoms.replace("1e5", "1×10⁵")) == load(by_atoms.replace("1e5", "10^5")) == load(by_atoms)


def test_a_key_of_the_users_own_is_left_to_them(load):
    sweep = load(ONE + "samples: [a, b]", colour="red")
    assert sweep == load(ONE) and sweep.notice.endswith("samples, colour")


def test_command_line_overrides(load):
    sweep = load(ONE, results="elsewhere", run={"duration": 50})
    assert (sweep.results, sweep.cases["a"].runs[0].duration) == ("elsewhere", 50)
    assert load(ONE, results="~", run={"dt": "null"}) == load(ONE)


@pytest.mark.parametrize("path", sorted((ROOT / "config").glob("*.yaml")), ids=lambda path: path.name)
def test_shipped_configs_are_clean_and_survive_being_resolved(load, path, monkeypatch):
    monkeypatch.chdir(ROOT)
    sweep = load_sweep([path])
    assert [warning for warning in sweep.warnings if "measured from the trap's floor" not in warning] == []
    again = load(yaml.safe_dump(sweep.resolved()))
    for name, case in sweep.cases.items():
        for part in "setup", "runs", "scans", "cores", "surveys", "anatomy", "films", "models", "fit_window":
            assert getattr(again.cases[name], part) == getattr(case, part)
        assert (again.cases[name].scenes, again.cases[name].ensembles) == (case.scenes, case.ensembles)


def test_resources_grow_with_the_grid_the_duration_and_the_attempt(load):
    small, long, wide = (
        costs.cost(
            load(f"cases: {{a: {{nu: 1e-3, width: {width}}}}}\nrun: {{duration: {duration}}}").cases["a"].runs[0]
        )
        for width, duration in ((100, 1e4), (100, 1e6), (800, 1e4))
    )
    assert long.minutes_to_ask(0) > 10 * small.minutes_to_ask(0) < wide.minutes_to_ask(0)
    assert wide.mb_to_ask(0) > 3 * small.mb_to_ask(0)
    assert small.minutes_to_ask(1) > 1.8 * small.minutes_to_ask(0)
    assert small.mb_to_ask(1) > 1.4 * small.mb_to_ask(0)


def test_every_key_is_documented():
    pages = "config", "laboratory", "scenes", "protocols", "noise"
    page = "".join((ROOT / "docs" / f"{name}.md").read_text(encoding="utf-8") for name in pages)
    keys = {key for section in [*Section.__subclasses__(), CaseEntry, Document] for key in section.model_fields}
    assert [
        key
        for key in keys
        if f"`{key}`" not in page and f".{key}`" not in page and f"`{key}." not in page and f"{key}: " not in page
    ] == []
