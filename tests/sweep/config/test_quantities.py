import math

import pytest
import yaml

from vmsim.sweep.config.quantities import Quantity, parse_quantity
from vmsim.sweep.config.reading import ConfigError
from vmsim.sweep.plan.sweeps import resolve_sweep

SODIUM = "species: Na23, axial_frequency: 1 kHz, density: 100 /um^2, rabi_frequency: 4 Hz"


def case_with(length="6 um", time="60 ms", detuning="0"):
    """Each value stands at a key that keeps six digits, and at one that keeps eight."""
    text = f"""
    laboratory: {{{SODIUM}, detuning: {detuning}}}
    trap: {{shape: disc, radius: 14 um}}
    models: []
    seeds: {{separation_y: {length}}}
    run: {{duration: {time}}}
    scenes: {{s: {{vortices: {{y: {length}}}, duration: {time}}}}}
    protocol: {{ramps: {{of: detuning, to: {detuning}, duration: 10}}}}
    """
    return resolve_sweep({"cases": {"a": yaml.safe_load(text)}}).cases["a"]


def job_names(case):
    return [job.name for job in (*case.runs, *(scene.job for scene in case.scenes))]


@pytest.mark.parametrize(
    ("key", "usual", "other"),
    [
        ("length", "6 um", "6×10⁻³ mm"),
        ("length", "[0, 3 um, 6 um]", "{start: 0, stop: 6000 nm, step: 3 µm}"),
        ("time", "60 ms", "0.001 min"),
        ("detuning", "2 Hz", "2π×2 Hz"),
        ("detuning", "2.083661912 Hz", "0.1 nK"),
    ],
)
def test_a_spelling_serves_every_key_of_its_kind(key, usual, other):
    assert job_names(case_with(**{key: other})) == job_names(case_with(**{key: usual}))


def test_each_key_keeps_the_digits_that_name_its_stored_jobs():
    case = case_with()
    (run,) = case.runs
    (scene,) = case.scenes
    in_xi = 6 / case.setup.scales.xi_um
    assert run.separation_y == float(f"{in_xi:.6g}")
    assert scene.job.vortices[0].y == float(f"{in_xi:.8g}") != run.separation_y


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("30°", Quantity(30, "deg")),
        ("- 30 [Deg]", Quantity(-30, "deg")),
        ("1 rad", Quantity(180 / math.pi, "deg")),
        ("33.333333333333 %", Quantity(33.333333333333, "%")),
    ],
)
def test_angles_and_shares_are_read_like_the_rest_and_keep_every_digit(text, expected):
    assert parse_quantity(text) == expected


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"length": "6 ms"}, "seeds.separation_y: 6 ms is a time; write a length like"),
        ({"length": "{start: 2, stop: 6 um, count: 2}"}, "mixes units"),
        ({"detuning": "2"}, "laboratory.detuning: 2 has no unit; write a frequency like"),
    ],
)
def test_a_unit_that_does_not_suit_its_key_is_refused(given, words):
    with pytest.raises(ConfigError, match=words):
        case_with(**given)


def test_a_multiple_of_mu_is_not_taken_for_a_mass():
    with pytest.raises(ValueError, match="not a number"):
        parse_quantity("5 μ")
