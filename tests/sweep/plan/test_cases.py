"""Traps, mixtures and laboratories in a config."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
import yaml

from support import case_of, run_through_stages
from vmsim.gpe import Trap, ground_state, particle_number
from vmsim.sweep.config.reading import ConfigError
from vmsim.sweep.plan.forecast import forecast
from vmsim.sweep.plan.layout import Layout
from vmsim.sweep.plan.sweeps import resolve_sweep
from vmsim.sweep.stages.analyse.laboratory_columns import with_laboratory_columns

SODIUM = {"species": "Na23", "axial_frequency": "1 kHz", "density": "100 /um^2", "rabi_frequency": "4 Hz"}
STADIUM = {"shape": "stadium", "length": "48 um", "width": "28 um"}
DISC = {"shape": "disc", "radius": 20}


def in_laboratory(trap=STADIUM, **changes):
    return {"laboratory": SODIUM | changes, "trap": trap}


def sweep_of(entry, **top):
    return resolve_sweep({"cases": {"a": entry}} | top)


@pytest.mark.parametrize(
    ("entry", "words"),
    [
        ({"width": 40, "trap": DISC}, ["both width and trap"]),
        ({"trap": {"radius": 20}}, ["trap.shape", "needed", "stadium"]),
        ({"trap": DISC | {"shape": "disk"}}, ["trap.shape", "did you mean disc?"]),
        ({"trap": DISC | {"length": 40}}, ["trap.length", "has no length", "radius"]),
        ({"trap": {"shape": "ellipse", "length": 40}}, ["trap.width", "needs"]),
        ({"trap": {"shape": "harmonic", "radius": 20, "width": 30}}, ["trap.radius", "either"]),
        ({"trap": {"shape": "harmonic", "radius": 20, "wall_height": 9}}, ["trap.wall_height", "has no"]),
        ({"trap": {"shape": "stadium", "length": 30, "width": 40}}, ["trap.length", "30", "swap"]),
        ({"trap": DISC | {"radius": -3}}, ["trap.radius", "-3"]),
        ({"trap": DISC | {"wall_height": 0.9}}, ["trap.wall_height", "too low", "1.5"]),
        ({"trap": DISC | {"wall_softness": 0.2}}, ["trap.wall_softness", "too sharp", "grid.spacing"]),
        ({"trap": DISC | {"radius": "20 um"}}, ["trap.radius", "laboratory"]),
        ({"trap": {"shape": "file", "path": "absent.nc"}}, ["trap.path", "no file absent.nc"]),
        ({"trap": DISC, "seeds": {"separation_y": 12, "centre_x": 19}}, ["seeds.centre_x", "outside the cloud"]),
        ({"trap": {"shape": "harmonic", "radius": 20}, "seeds": {"separation_y": 39}}, ["seeds.separation_y", "17.9"]),
        ({"g12": 0.9, "asymmetry": 0.5}, ["asymmetry", "separates"]),
        ({"g12": -0.9, "asymmetry": 0.5}, ["asymmetry", "collapses"]),
        ({"seeds": {"separation_y": "6 um"}}, ["seeds.separation_y", "laboratory"]),
        ({"laboratory": SODIUM}, ["both nu and laboratory"]),
        (in_laboratory(species="Rb87") | {"nu": None}, ["laboratory", "separates", "a12"]),
        (in_laboratory(species="Li7") | {"nu": None}, ["laboratory.species", "Li7"]),
        (in_laboratory(species=None, mass="23 u") | {"nu": None}, ["a11, a22, a12 not given"]),
        (in_laboratory(rabi_frequency=4) | {"nu": None}, ["laboratory.rabi_frequency", "no unit", "4 Hz"]),
        (in_laboratory(rabi_frequency="9 kHz") | {"nu": None}, ["rabi_frequency", "outweighs"]),
        (in_laboratory(density="100 um") | {"nu": None}, ["laboratory.density", "is a length"]),
        (in_laboratory(atoms=1e5) | {"nu": None}, ["either a density"]),
        (in_laboratory(DISC, density=None, atoms=1e5) | {"nu": None}, ["sizes have units"]),
        (in_laboratory() | {"nu": None, "run": {"duration": "5 um"}}, ["run.duration", "is a length"]),
    ],
)
def test_faults_are_named(entry, words):
    with pytest.raises(ConfigError) as refusal:
        sweep_of({"nu": 2e-3} | entry)
    assert [word for word in words if word not in str(refusal.value)] == [], str(refusal.value)


@pytest.mark.parametrize(
    ("entry", "words"),
    [
        ({"nu": 2e-3, "g12": 0.9, "detuning": 0.12}, "too thin"),
        (in_laboratory(density="300 /um^2"), "not two-dimensional"),
        ({"nu": 2e-3, "trap": DISC, "models": "fitted"}, "only the channel"),
        ({"nu": 2e-3, "asymmetry": 0.1, "models": "landscape"}, "unequal"),
        ({"nu": 2e-3, "trap": {"shape": "harmonic", "radius": 30}, "models": "screened"}, "flat bottom"),
    ],
)
def test_warnings(entry, words):
    (warning,) = sweep_of(entry).warnings
    assert words in warning


def test_a_trap_takes_the_models_that_apply_and_shares_the_channels_scan():
    channel, trap = (case_of({"nu": 2e-3} | where) for where in ({"width": 40}, {"trap": DISC}))
    assert (trap.models, trap.scans) == (("screened", "landscape"), channel.scans)


def test_swept_sizes_and_laboratory_numbers_name_the_cases_and_get_figures():
    sweep = sweep_of({"nu": 2e-3, "detuning": [0, 0.01], "trap": DISC | {"radius": [20, 25]}})
    assert list(sweep.cases) == ["a_det0_R20", "a_det0_R25", "a_det0.01_R20", "a_det0.01_R25"]
    assert {"sweep_radius", "orbits_detuning", "map_detuning_radius"} <= set(Layout(sweep).sweep_figures)
    detunings = {"start": "0 Hz", "stop": "10 Hz", "step": "5 Hz"}
    sweep = sweep_of(
        in_laboratory(STADIUM | {"length": ["48 um", "0.06 mm"]}, detuning=detunings),
        seeds={"separation_y": ["6 um", 9]},
    )
    assert list(sweep.cases)[2:4] == ["a_det5Hz_L48um", "a_det5Hz_L60um"]
    case = sweep.cases["a_det5Hz_L60um"]
    assert [case.setup.seed_label(run.seed) for run in case.runs] == ["x0_y6um_c0", "x0_y9_c0"]


def test_a_files_content_names_its_jobs(tmp_path):
    def jobs(path, depth):
        x = np.linspace(-30, 30, 61)
        xr.Dataset({"potential": (("y", "x"), depth * np.add.outer(x**2, x**2))}, {"x": x, "y": x}).to_netcdf(
            tmp_path / path
        )
        return [run.name for run in case_of({"nu": 2e-3, "trap": {"shape": "file", "path": str(tmp_path / path)}}).runs]

    assert jobs("u.nc", 0.004) == jobs("copy.nc", 0.004) != jobs("u.nc", 0.00400001)


@pytest.mark.parametrize(
    "atom",
    [
        {},
        {
            "species": None,
            "mass": "22.98977 u",
            "scattering_lengths": {"a11": "54.54 a0", "a22": "54.54 a0", "a12": "50.78 a0"},
        },
    ],
)
def test_the_worked_example(atom):
    sweep = sweep_of(in_laboratory(**atom))
    setup = sweep.cases["a"].setup
    numbers = setup.scales.xi_um, setup.scales.time_ms, setup.condensate.nu, setup.condensate.g12
    assert numbers == pytest.approx((0.68893, 0.171815, 2.16377e-3, 0.93106), rel=1e-5)
    assert all(text in forecast(sweep) for text in ("0.68893", "0.171815", "0.00216377", "0.93106", "105,000", "7.41"))


@pytest.mark.parametrize("species", ["Na23", "K39"])
def test_the_ground_state_has_the_density_or_the_atoms_that_were_asked_for(species):
    setup = case_of(in_laboratory(species=species, detuning="20 Hz")).setup
    assert sum(setup.condensate.densities) * setup.scales.n0_per_um2 == pytest.approx(100, rel=1e-5)
    sweep = sweep_of(in_laboratory(species=species, detuning="20 Hz", density=None, atoms=6e4))
    setup = sweep.cases["a"].setup
    trap = Trap(setup.geometry, spacing=0.35)
    number = particle_number(trap, ground_state(setup.condensate, trap))
    assert number * setup.scales.n0_per_um2 * setup.scales.xi_um**2 == pytest.approx(6e4, rel=2e-3)
    assert resolve_sweep(yaml.safe_load(yaml.safe_dump(sweep.resolved()))).cases["a"].runs == sweep.cases["a"].runs


@pytest.mark.long
def test_either_system_of_units_gives_the_same_orbit(tmp_path):
    xi, unit = 0.68893, 0.171815
    with_units = case_of(in_laboratory(), seeds={"separation_y": "8 um"}, run={"duration": "0.25 s"})
    trap = {"shape": "stadium", "length": 48 / xi, "width": 28 / xi}
    bare = case_of(
        {"nu": 2.16377e-3, "g12": 0.93106, "trap": trap}, seeds={"separation_y": 8 / xi}, run={"duration": 250 / unit}
    )
    first, second = (run_through_stages(case.runs[0], tmp_path, case.setup) for case in (with_units, bare))
    assert (first["regime"], first["period"].item()) == (
        second["regime"],
        pytest.approx(second["period"].item(), rel=1e-4),
    )
    row = pd.DataFrame({"case": ["a"], "separation_y": first["separation_y"].item(), "period": first["period"].item()})
    row = with_laboratory_columns(row, [with_units.setup]).iloc[0]
    assert (row["separation_y_um"], row["period_ms"]) == (8, pytest.approx(unit * row["period"], rel=1e-5))
