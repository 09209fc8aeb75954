import gc
import json
import logging
from functools import partial

import numpy as np
import pytest
import xarray as xr

from support import ROOT, case_of, ensemble_of, resumed, stored
from vmsim.gpe import Stepper
from vmsim.sweep.stages.simulate import shots as stage
from vmsim.sweep.stages.simulate.scene import scene
from vmsim.sweep.storage.checkpoints import Checkpoint

REFERENCES = json.loads((ROOT / "tests" / "reference" / "noise.json").read_text())
SPREADS = ("final_angle_spread", "final_distance_spread", "final_centre_spread")
SMALL = {"nu": 0.02, "trap": {"shape": "disc", "radius": 12}, "grid": {"refine": False}}


def molecule(duration=40, **noise):
    scenes = {"a": {"molecules": {"distance": 6}, "duration": duration}}
    return SMALL | {"scenes": scenes, "noise": {"atoms_per_xi2": 30, "check_share": 0} | noise}


@pytest.mark.long
@pytest.mark.parametrize("name", REFERENCES)
def test_the_references(name, tmp_path):
    known = REFERENCES[name]
    row = ensemble_of(known["case"], tmp_path, grid={"spacing": 0.625}, noise={"check_share": 0})[1]
    print(name, {key: (round(row[key], 3), known[key]) for key in known if key in row and key != "case"})
    error = np.hypot(row["share_broken_error"], known["share_broken_error"])
    assert row["share_broken"] == pytest.approx(known["share_broken"], abs=3 * error)
    for key in known.keys() & {*SPREADS, "median_break_time"}:
        assert row[key] == pytest.approx(known[key], rel=0.25)


def test_spreads_fall_as_the_root_of_the_atoms(tmp_path):
    few, many = (ensemble_of(molecule(shots=10, atoms_per_xi2=atoms), tmp_path)[1] for atoms in (100, 1600))
    assert [few[key] / many[key] for key in SPREADS] == pytest.approx([4] * 3, rel=0.1)


@pytest.mark.long
def test_single_precision_moves_no_shot(tmp_path):
    single, double = (ensemble_of(molecule(1000, shots=4, precision=way), tmp_path) for way in ("single", "double"))
    assert 0 < np.abs(single[0]["x"] - double[0]["x"]).max() < 0.1 * double[1]["final_centre_spread"]
    assert single[1]["period_mean"] == pytest.approx(double[1]["period_mean"], rel=1e-4)


def test_more_shots_run_only_the_new_ones_and_the_batches_do_not_matter(tmp_path, caplog, monkeypatch):
    monkeypatch.setattr(logging.getLogger("vmsim"), "propagate", True)
    caplog.set_level(logging.INFO, "vmsim")
    noisy = partial(molecule, 20, jitter={"position": 0.1})
    few, more = (ensemble_of(noisy(shots=count), tmp_path)[0] for count in (3, 7))
    assert "taking over shots 0 to 2" in caplog.text
    monkeypatch.setattr("vmsim.sweep.plan.ensembles._LARGE_ENOUGH_BATCH", 5)
    split = ensemble_of(noisy(shots=7), tmp_path / "elsewhere")[0]
    assert (few["x"] == more["x"][:3]).all() and (split["x"] == more["x"]).all()
    xr.testing.assert_allclose(split["mean_density"], more["mean_density"])
    assert (ensemble_of(noisy(shots=3, random_seed=2), tmp_path)[0]["x"] != few["x"]).all()


@pytest.mark.parametrize(("worth_saving", "tolerance"), [(1e9, 0), (0, 1e-4)])
def test_a_batch_resumes_between_its_shots_or_within_a_long_one(worth_saving, tolerance, tmp_path, monkeypatch):
    monkeypatch.setattr(stage, "_WORTH_SAVING", worth_saving)
    (job,) = case_of(molecule(shots=4)).ensembles[0].batches
    shoot = partial(stage.shots, noiseless_file=stored(job.noiseless, scene, tmp_path))
    whole = shoot(job, Checkpoint(tmp_path / "whole.nc", job, 1e9))
    xr.testing.assert_allclose(resumed(shoot, job, tmp_path, 19), whole, rtol=0, atol=tolerance)


def test_a_jittered_shot_is_the_run_with_its_own_values(tmp_path):
    jitter = {"detuning": 0.05, "nu": "20 %", "separation_x": 2, "centre_y": 1}
    shot = ensemble_of(molecule(100, shots=1, random_seed=4, quantum=False, jitter=jitter), tmp_path)[0].isel(shot=0)
    change = {name: shot[f"jitter_{name}"].item() for name in jitter}
    # The density stays, and with it the unit of energy μ + ν, so μ falls as ν rises.
    coupling = 0.02 * (1 + change["nu"])
    mu = 1.02 - coupling
    own = {"nu": coupling / mu, "detuning": change["detuning"] / mu}
    own["scenes"] = {
        "a": {"molecules": {"distance": 6 + change["separation_x"], "y": change["centre_y"]}, "duration": 100}
    }
    # Also a shot, so that its vortices are found through the same blur.
    own["noise"] = {"shots": 1, "quantum": False, "jitter": {"detuning": 1e-12}}
    steady = ensemble_of(SMALL | own, tmp_path)[0].isel(shot=0)
    assert np.abs(shot["x"] - steady["x"]).max() < 0.02
    assert np.abs(shot["x"].values - shot["noiseless_x"].values[:, ::2]).max() > 0.5


@pytest.mark.parametrize("trap", [SMALL["trap"], {"shape": "harmonic", "radius": 16}])
def test_jittered_atoms_are_in_the_cloud(trap, tmp_path):
    found = ensemble_of(molecule(5, shots=3, quantum=False, jitter={"atoms": "10 %"}) | {"trap": trap}, tmp_path)[0]
    atoms = (found["psi_real"] ** 2 + found["psi_imag"] ** 2).sum(["field", "grid_x", "grid_y"]).values
    assert np.ptp(found["jitter_atoms"].values) > 0.05
    assert atoms / atoms[0] == pytest.approx(
        (1 + found["jitter_atoms"].values) / (1 + found["jitter_atoms"][0].item()), rel=0.01
    )


@pytest.mark.long
def test_a_noisy_seed_gets_its_period_from_whole_turns_and_its_cutoff_is_checked(tmp_path):
    seeded = SMALL | {"seeds": {"separation_y": 6}, "run": {"preparation": "quiet", "turns": 2}, "asymmetry": 0.05}
    found, row = ensemble_of(seeded | {"noise": {"shots": 12, "atoms_per_xi2": 40, "temperature": 0.2}}, tmp_path)
    assert (row["share_clockwise"], set(found["turns"].values), row["check_shots"]) == (1, {2}, 3)
    assert row["period_mean"] == pytest.approx(row["noiseless_period"], rel=0.03)
    assert row["period_mean_error"] == pytest.approx(row["period_spread"] / 12**0.5, rel=0.2)
    assert 0 < abs(row["period_mean_cutoff_shift"]) < 0.03 * row["period_mean"]


def test_shots_that_finish_no_turn_or_cannot_be_prepared_are_counted(tmp_path):
    found, row = ensemble_of(molecule(shots=10, jitter={"centre_x": 9}), tmp_path)
    assert 0 < row["share_failed"] < 1 and row["share_failed"] + row["share_undecided"] + row[
        "share_unbound"
    ] == pytest.approx(1)
    assert found.sizes["shot"] == row["shots"] == 10 and np.isnan(row["period_mean"]) and "unreachable" in row["note"]


def test_no_shots_arrays_wait_for_the_garbage_collector(tmp_path):
    def steppers():
        return sum(type(each) is Stepper for each in gc.get_objects())

    gc.collect()
    gc.disable()
    try:
        before = steppers()
        ensemble_of(molecule(5, shots=4), tmp_path)
        assert steppers() == before
    finally:
        gc.enable()
