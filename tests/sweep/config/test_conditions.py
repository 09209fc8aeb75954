"""Scenes, protocols and noise, as a config gives them."""

import numpy as np
import pytest
import yaml

from support import case_of
from vmsim.sweep.config.reading import ConfigError
from vmsim.sweep.plan.layout import Layout
from vmsim.sweep.plan.sweeps import resolve_sweep

DISC = "nu: 0.01, trap: {shape: disc, radius: 20}"
SODIUM = (
    "laboratory: {species: Na23, axial_frequency: 1 kHz, density: 100 /um^2, rabi_frequency: 4 Hz}, "
    "trap: {shape: disc, radius: 14 um}"
)
SCENE = "scenes: {s: {molecules: {distance: 6}, duration: 100}}"
# ξ in µm, and the unit of time in ms.
XI, MS = 0.68893, 0.171815


def sweep(*parts):
    return resolve_sweep(yaml.safe_load(f"cases: {{a: {{{', '.join(parts)}}}}}"))


def scene(text):
    return f"scenes: {{s: {{duration: 10, {text}}}}}"


def protocol(text):
    return f"{SCENE}, protocol: {{{text}}}"


def noise(text):
    return f"{SCENE}, noise: {{{text}}}"


@pytest.mark.parametrize(
    ("place", "text", "words"),
    [
        (DISC, scene("vortices: [{x: 25}]"), r"scenes\.s .*\(25, 0\) lies outside"),
        (DISC, scene("pairs: {distance: 1}"), "closer than their cores"),
        (DISC, scene("vortices: {charge: 2}"), r"vortices\.charge .*must be 1 or -1"),
        (DISC, scene("molecules: {x: 1}"), r"molecules\.distance .*needed"),
        (DISC, scene("molecules: {distance: 4 um}"), "laboratory"),
        (DISC, scene("molecule: {distance: 4}"), "did you mean molecules"),
        (DISC, scene("vortices: [" + "{x: 1}, " * 201 + "]"), "limit of 200"),
        (DISC, "scenes: {s: {vortices: {x: 1}}}", r"duration .*needed"),
        (
            DISC,
            scene("vortices: {x: {start: 0, stop: 1, count: 999}, y: {start: 0, stop: 1, count: 999}}"),
            "limit of 100,000",
        ),
        ("nu: 0.01, width: 20", scene("vortices: {y: 3}"), "odd or both even"),
        (DISC, protocol("ramps: {of: mu, to: 1, duration: 1}"), "did you mean nu"),
        (DISC, protocol("ramps: {of: spoon.x, to: 1, duration: 1}"), "not known"),
        (DISC, protocol("ramps: {of: rabi_frequency, to: 1 Hz, duration: 1}"), "laboratory"),
        (DISC, protocol("ramps: {of: nu, to: 0.02}"), r"duration .*needed"),
        (
            DISC,
            protocol("ramps: [{of: nu, to: 0.02, duration: 50}, {of: nu, to: 0, start: 40, duration: 0}]"),
            "overlap",
        ),
        (DISC, protocol("ramps: {of: nu, to: -0.01, duration: 50}"), "not below 0"),
        (DISC, protocol("modulations: {of: nu, amplitude: 0.011, period: 50}"), "not below 0"),
        (DISC, protocol("modulations: {of: detuning, amplitude: 0.1, period: 0.3}"), "too short for a step"),
        (DISC, protocol("beams: {b: {height: 1, waist: 0.5}}"), "too narrow for the grid"),
        (DISC, protocol("damping: -1"), "0 or more"),
        (SODIUM, protocol("ramps: {of: rabi_frequency, to: 20, duration: 1}"), "has no unit"),
        (SODIUM, protocol("ramps: {of: nu, to: 20 Hz, duration: 1}"), "use rabi_frequency"),
        (SODIUM, protocol("ramps: {of: detuning, to: 2 Hz, duration: 3 um}"), "give it in ms"),
        (DISC, noise("atoms_per_xi2: 10, cutoff: 5"), "greatest wavenumber"),
        (DISC, noise("shots: 10"), "quantum noise needs"),
        (DISC, noise("atoms_per_xi2: 10, temperature: -1"), "0 or more"),
        (DISC, noise("atoms_per_xi2: 10, jitter: {detunning: 1}"), "did you mean detuning"),
        (DISC, noise("atoms_per_xi2: 10, shots: 1e6"), "to 100,000"),
        (DISC, noise("atoms_per_xi2: 10, jitter: {density: 0.05}"), "such as 5 %"),
        (DISC, noise("quantum: false"), "all shots would be alike"),
    ],
)
def test_bad_input_is_refused_by_its_key(place, text, words):
    with pytest.raises(ConfigError, match=words):
        sweep(place, text)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (protocol("ramps: {of: nu, to: 0.2, duration: 50}"), "unstable"),
        (protocol("ramps: {of: detuning, to: 1.9, duration: 50}"), "drains the minority"),
        (noise("atoms_per_xi2: 1"), "does not hold"),
        (noise("atoms_per_xi2: 20, temperature: 10"), "superfluid transition"),
    ],
)
def test_what_may_not_hold_gets_a_warning(text, words):
    assert any(words in warning for warning in sweep(DISC, text).warnings)


def test_scenes_alone_run_nothing_else_and_every_number_sweeps():
    found = sweep(
        DISC,
        scene(
            "pairs: {x: 5, y: [0, 3], distance: 6, angle: 270}, "
            "molecules: {x: -5, distance: [4, 5]}, vortices: {component: 2, charge: -1, y: 9}"
        ),
    )
    assert {folder for folder, jobs in Layout(found).jobs.items() if jobs} == {"scenes"}
    last = found.cases["a"].scenes[-1]
    assert (last.label, last.values) == ("s_molecule_distance5_pair_y3", (("molecule_distance", 5), ("pair_y", 3)))
    assert last.job.vortices == ((2, -1, 0, 9), (1, 1, -2.5, 0), (2, 1, -7.5, 0), (1, 1, 5, 0), (1, -1, 5, 6))


def test_laboratory_units_throughout():
    ramps = "ramps: {of: rabi_frequency, to: 20 Hz, start: 50 ms, duration: [0, 0.1 s]}"
    beams = (
        "beams: {b: {height: 22.25 nK, waist: 3 um}}, modulations: {of: detuning, amplitude: 2 Hz, frequency: 50 Hz}"
    )
    cases = sweep(
        SODIUM,
        protocol(f"{ramps}, {beams}"),
        "noise: {temperature: 20 nK, jitter: {detuning: 3 Hz, rabi_frequency: 0.2 Hz, separation_y: 0.3 um}}",
    ).cases
    assert list(cases) == ["a_ramp_duration0ms", "a_ramp_duration100ms"]
    setup = cases["a_ramp_duration100ms"].setup
    values, nu = setup.protocol.at(np.array([5, 100, 200]) / MS, setup.condensate), setup.condensate.nu
    assert values["nu"] == pytest.approx([nu, 3 * nu, 5 * nu], rel=1e-4)
    # A Rabi frequency of 4 Hz is a ν of 2 Hz.
    assert values["detuning"] == pytest.approx([nu, 0, 0], abs=1e-6)
    assert (values["beam_b_height"][0], values["beam_b_waist"][0]) == pytest.approx((0.5, 3 / XI), rel=2e-3)
    assert (setup.noise.atoms_per_xi2, setup.noise.temperature) == pytest.approx((23.7, 20 / 44.5), rel=2e-3)
    assert dict(setup.noise.jitter) == pytest.approx(
        {"detuning": 1.5 * nu, "nu": 0.05, "separation_y": 0.3 / XI}, rel=1e-4
    )


@pytest.mark.parametrize(
    ("table", "encoding", "keys"),
    [
        ("time (ms),rabi_frequency (Hz)\n0,4\n10,4\n30,12\n", "utf-8", ""),
        ("Sequence 7\r\nt [s];Ω [kHz]\r\n0;0,004\r\n0,01;0,004\r\n0,03;0,012\r\n", "utf-16", ""),
        ("10000\t4\n30000\t12\n", "utf-8", ", time_units: us, units: Hz"),
        ("coil (A),time_ms,rabi_Hz\n1,0,4\n2,20,12\n", "cp1252", ", column: rabi, start: 10 ms"),
    ],
)
def test_a_ramp_from_a_table(table, encoding, keys, tmp_path):
    (path := tmp_path / "ramp.csv").write_text(table, encoding=encoding, newline="")
    setup = sweep(SODIUM, protocol(f"ramps: {{of: rabi_frequency, table: '{path}'{keys}}}")).cases["a"].setup
    assert setup.protocol.nu(np.array([0, 5, 20, 50]) / MS) / setup.condensate.nu == pytest.approx(
        [1, 1, 2, 3], rel=1e-4
    )


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ("0,4\n10,5\n", "names no unit"),
        ("t (ms),coil (V)\n0,4\n10,5\n", "is in V"),
        ("t (ms),f (Hz)\n5,4\n2,5\n", "back in time"),
    ],
)
def test_a_table_that_is_unclear_is_refused(table, words, tmp_path):
    (path := tmp_path / "ramp.csv").write_text(table)
    with pytest.raises(ConfigError, match=words):
        sweep(SODIUM, protocol(f"ramps: {{of: rabi_frequency, table: '{path}'}}"))


def test_the_grid_allows_for_the_whole_protocol():
    plain, dimpled = (
        sweep(
            DISC,
            protocol(
                f"beams: {{b: {{height: 0, waist: 5}}}}, ramps: {{of: b.height, to: {to}, start: 90, duration: 5}}"
            ),
        ).cases["a"]
        for to in (0.1, -3)
    )
    assert dimpled.scenes[0].job.spacing == pytest.approx(plain.scenes[0].job.spacing / 2)


def test_batches_are_few_and_more_shots_only_add_some():
    entry = yaml.safe_load(f"{{{DISC}, {SCENE}}}")
    few, more, most = (
        case_of(entry, noise={"atoms_per_xi2": 10, "shots": shots}).ensembles[0].batches for shots in (100, 300, 10_000)
    )
    assert few == more[: len(few)] and len(few) >= 2 and len(most) < 50
    assert [job.first for job in most] + [10_000] == [0, *np.cumsum([job.count for job in most])]
