"""Each stage still gives the released numbers, unless a correction is declared, and takes up the released files."""

import json
import shutil
from contextlib import chdir
from functools import cache

import numpy as np
import pytest

from support import ROOT
from vmsim.sweep.models.scan_data import scan_potential
from vmsim.sweep.plan.sweeps import load_sweep
from vmsim.sweep.stages.analyse.ensembles import seed_file
from vmsim.sweep.stages.analyse.trajectories import trajectories
from vmsim.sweep.stages.simulate.anatomy import anatomy
from vmsim.sweep.stages.simulate.cores import cores
from vmsim.sweep.stages.simulate.run import simulate
from vmsim.sweep.stages.simulate.scan import scan
from vmsim.sweep.stages.simulate.scene import scene
from vmsim.sweep.stages.simulate.shots import shots
from vmsim.sweep.stages.simulate.survey import survey
from vmsim.sweep.storage.checkpoints import Checkpoint
from vmsim.sweep.storage.corrections import corrections_since
from vmsim.sweep.storage.files import read_dataset, write_dataset
from vmsim.sweep.storage.simulations import checkpoint_for, why_outdated

RELEASED = ROOT / "tests" / "released"
# For each file: its case, which of the case's jobs wrote it, and that job's place in their list.
FILES = {
    "0.1.0/run": ("small", "runs", 0),
    "0.1.0/run_off_centre": ("small", "runs", 1),
    "0.1.0/scan": ("small", "scans", 0),
    "0.1.0/relax": ("small", "scans", 1),
    "0.1.0/survey": ("small", "surveys", 0),
    "0.1.0/anatomy": ("small", "anatomy", None),
    **{f"0.2.0/run_{case}": (case, "runs", 0) for case in ("trap", "file", "unequal", "quiet", "tall", "atoms")},
    "0.2.0/scan": ("unequal", "scans", 0),
    "0.2.0/relax": ("trap", "scans", 1),
    "0.2.0/cores": ("trap", "cores", 0),
    "0.2.0/survey": ("trap", "surveys", 0),
    "0.2.0/survey_quiet": ("quiet", "surveys", 0),
    "0.2.0/anatomy": ("trap", "anatomy", None),
    **{f"0.3.0/scene_{way}": ("plain", "scenes", i) for i, way in enumerate(("pinned", "imprinted", "quiet"))},
    **{f"0.3.0/scene_{case}": (case, "scenes", 0) for case in ("stirred", "ramped", "jittered")},
    **{f"0.3.0/run_{case}": (case, "runs", 0) for case in ("damped", "noisy")},
    **{f"0.3.0/shots_{case}": (case, "ensembles", 0) for case in ("jittered", "noisy")},
}
CHECKPOINTS = sorted(f"{path.parent.name}/{path.stem}" for path in RELEASED.glob("*/*.checkpoint"))


@cache
def cases_of(release):
    with chdir(RELEASED / release):
        return load_sweep(["sweep.yaml"]).cases


def job_of(label):
    case, kind, index = FILES[label]
    jobs = getattr(cases_of(label.split("/")[0])[case], kind)
    if kind == "scenes":
        return jobs[index].job
    if kind == "ensembles":
        return jobs[index].batches[0]
    return jobs if index is None else jobs[index]


def orbit_numbers(run):
    if "work" in run:
        return columns(vortex_x=1e-3, vortex_y=1e-3, energy=1e-3, work=1e-4, damped=1e-4, population=1e-2)(run)
    orbit = trajectories([run]).isel(seed=0)
    # The documented accuracy: 0.3 % in the period.
    numbers = {"period": (np.log(orbit["period"].values), 0.003), "track": (orbit["y"].values[:, :30], 0.02)}
    return numbers | ({"seed_error": (run.attrs["seed_error"], 0.001)} if run.attrs["seed_error"] > 0 else {})


def columns(**tolerances):
    return lambda dataset: {name: (dataset[name].values, tolerance) for name, tolerance in tolerances.items()}


def survey_numbers(points):
    corrections = {"momentum_factor": 5e-3} if points["momentum_factor"].count() else {"velocity_x": 1e-4}
    numbers = columns(energy=1e-4, separation_y=1e-3, settled_y=2e-3, drift_energy=2e-3, **corrections)
    return numbers(points.sortby(["pin_x", "pin_y"]))


def anatomy_numbers(state):
    return {name: (np.hypot(state[f"{name}_real"], state[f"{name}_imag"]).values, 1e-3) for name in ("psi", "box_psi")}


def last_densities(dataset):
    return (dataset["psi_real"][-1] ** 2 + dataset["psi_imag"][-1] ** 2).values


def scene_numbers(run):
    books = {name: 1e-4 for name in ("work", "damped") if name in run}
    numbers = columns(x=1e-3, y=1e-3, partner=0, wall_length=1e-2, energy=1e-3, population_1=1e-2, **books)(run)
    return numbers | {"densities": (last_densities(run), 1e-3)}


def shots_numbers(batch):
    jitters = {name: 1e-12 for name in batch if name.startswith("jitter_")}
    numbers = columns(x=2e-3, y=2e-3, partner=0, density_sum=3e-3, **jitters)(batch)
    return numbers | {"densities": (last_densities(batch), 2e-3)}


def shots_from_the_released_start(job, checkpoint):
    start = "scene_jittered.nc" if job.noise.jitter else "run_noisy.nc"
    return shots(job, checkpoint, RELEASED / "0.3.0" / start)


STAGES = {
    "scene": (scene, scene_numbers),
    "shots": (shots_from_the_released_start, shots_numbers),
    "run": (simulate, orbit_numbers),
    "scan": (scan, columns(distance=1e-3, energy=1e-5)),
    "relax": (scan, lambda found: {"energy": (scan_potential(found)(np.arange(9.0)), 0.01)}),
    "cores": (cores, columns(distance=1e-3, energy=1e-3, velocity_y=1e-4, spread=1e-3, settled_distance=1e-3)),
    "survey": (survey, survey_numbers),
    "anatomy": (lambda job, _: anatomy(job), anatomy_numbers),
}


@pytest.fixture(autouse=True)
def as_if_sealed(monkeypatch):
    # Unsealed code counts as edited, and these tests are what allows the seal.
    monkeypatch.setattr("vmsim.sweep.storage.simulations.local_edit", lambda _: "")
    # A file names its potential from the folder of its sweep.
    monkeypatch.chdir(RELEASED / "0.2.0")


def assert_as_released(label, folder, checkpoint):
    job, (stage, numbers) = job_of(label), STAGES[label.split("/")[1].split("_")[0]]
    released = read_dataset(RELEASED / f"{label}.nc")
    if corrections_since(int(released.attrs.get("revision", 0)), job):
        pytest.skip("a correction is declared; store this release's file beside the old one, and compare with that")
    write_dataset(stage(job, checkpoint), folder / "now.nc", job.settings)
    now = numbers(read_dataset(folder / "now.nc"))
    for name, (expected, tolerance) in numbers(released).items():
        assert np.isfinite(expected).any()
        advice = f"{name} has changed; if that is meant, declare it in sweep/storage/corrections.py"
        np.testing.assert_allclose(now[name][0], expected, rtol=0, atol=tolerance, err_msg=advice)


@pytest.mark.parametrize("label", FILES)
def test_the_numbers_are_as_released(label, tmp_path):
    assert_as_released(label, tmp_path, Checkpoint(tmp_path / "job.nc", "job", 1e9))


@pytest.mark.parametrize("saved", CHECKPOINTS)
def test_a_released_checkpoint_carries_on(saved, tmp_path):
    label = saved.replace("twin", "run_quiet")
    shutil.copy(RELEASED / f"{saved}.checkpoint", tmp_path / "job.checkpoint")
    checkpoint = checkpoint_for(job_of(label), tmp_path / "job.nc", 1e9, "")
    assert checkpoint.load() is not None
    assert_as_released(label, tmp_path, checkpoint)


@pytest.mark.parametrize("label", [label for label in FILES if FILES[label][1] == "runs"])
def test_noise_can_be_added_to_a_released_seed(label):
    run = read_dataset(RELEASED / f"{label}.nc", fields=False)
    noiseless = seed_file(job_of(label), run)
    assert (noiseless["population_1"] + noiseless["population_2"]).values == pytest.approx(run["particle_number"])


@pytest.mark.parametrize("label", FILES)
def test_released_files_keep_their_names_and_hold(label):
    release, file = label.split("/")
    assert job_of(label).name == json.loads((RELEASED / release / "names.json").read_text())[file]
    assert why_outdated(job_of(label), RELEASED / f"{label}.nc") == ""
