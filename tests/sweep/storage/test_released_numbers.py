"""Each stage still gives the released numbers, but for what a correction changes, and takes up the released files."""

import json
import shutil
from contextlib import chdir
from functools import cache
from typing import NamedTuple

import numpy as np
import pytest

from support import ROOT
from vmsim.sweep.jobs.kinds import ScanJob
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
from vmsim.sweep.storage.corrections import CORRECTIONS, Correction, applying_since, corrections_since
from vmsim.sweep.storage.files import read_dataset, write_dataset
from vmsim.sweep.storage.formats import QUANTITIES
from vmsim.sweep.storage.simulations import checkpoint_for, stored_attributes, why_outdated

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
# The labels of the files that a correction redoes. They are listed by hand, so that one which reaches too far is seen.
CORRECTED = set()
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


class Compared(NamedTuple):
    """Numbers that must stay within a tolerance, and the stored variables that they are computed from."""

    values: np.ndarray
    tolerance: float
    sources: set[str]


def columns(dataset, **tolerances):
    return {name: Compared(dataset[name].values, tolerance, {name}) for name, tolerance in tolerances.items()}


def orbit_numbers(run):
    if "work" in run:
        return columns(run, vortex_x=1e-3, vortex_y=1e-3, energy=1e-3, work=1e-4, damped=1e-4, population=1e-2)
    orbit = trajectories([run]).isel(seed=0)
    numbers = {
        # The documented accuracy is 0.3 % in the period.
        "period": Compared(np.log(orbit["period"].values), 0.003, {"time", "vortex_x", "vortex_y"}),
        "track": Compared(orbit["y"].values[:, :30], 0.02, {"vortex_y"}),
    }
    if run.attrs["seed_error"] > 0:
        numbers["seed_error"] = Compared(run.attrs["seed_error"], 0.001, {"seed_error"})
    return numbers


def scan_numbers(points):
    return columns(points, distance=1e-3, energy=1e-5)


def relax_numbers(points):
    return {"energy": Compared(scan_potential(points)(np.arange(9.0)), 0.01, {"distance", "energy"})}


def cores_numbers(points):
    return columns(points, distance=1e-3, energy=1e-3, velocity_y=1e-4, spread=1e-3, settled_distance=1e-3)


def survey_numbers(points):
    points = points.sortby(["pin_x", "pin_y"])
    numbers = columns(points, energy=1e-4, separation_y=1e-3, settled_y=2e-3, drift_energy=2e-3)
    if points["momentum_factor"].count():
        return numbers | columns(points, momentum_factor=5e-3)
    return numbers | columns(points, velocity_x=1e-4)


def anatomy_numbers(state):
    numbers = {}
    for name in "psi", "box_psi":
        amplitude = np.hypot(state[f"{name}_real"], state[f"{name}_imag"]).values
        numbers[name] = Compared(amplitude, 1e-3, {f"{name}_real", f"{name}_imag"})
    return numbers


def last_densities(dataset, tolerance):
    densities = (dataset["psi_real"][-1] ** 2 + dataset["psi_imag"][-1] ** 2).values
    return Compared(densities, tolerance, {"psi_real", "psi_imag"})


def scene_numbers(run):
    books = {name: 1e-4 for name in ("work", "damped") if name in run}
    numbers = columns(run, x=1e-3, y=1e-3, partner=0, wall_length=1e-2, energy=1e-3, population_1=1e-2, **books)
    return numbers | {"densities": last_densities(run, 1e-3)}


def shots_numbers(batch):
    jitters = {name: 1e-12 for name in batch if name.startswith("jitter_")}
    numbers = columns(batch, x=2e-3, y=2e-3, partner=0, density_sum=3e-3, **jitters)
    return numbers | {"densities": last_densities(batch, 2e-3)}


def shots_from_the_released_start(job, checkpoint):
    start = "scene_jittered.nc" if job.noise.jitter else "run_noisy.nc"
    return shots(job, checkpoint, RELEASED / "0.3.0" / start)


STAGES = {
    "scene": (scene, scene_numbers),
    "shots": (shots_from_the_released_start, shots_numbers),
    "run": (simulate, orbit_numbers),
    "scan": (scan, scan_numbers),
    "relax": (scan, relax_numbers),
    "cores": (cores, cores_numbers),
    "survey": (survey, survey_numbers),
    "anatomy": (lambda job, _: anatomy(job), anatomy_numbers),
}


@pytest.fixture(autouse=True)
def as_if_sealed(monkeypatch):
    # The released files would not hold for an edited solver, and these tests must pass before it can be sealed.
    monkeypatch.setattr("vmsim.sweep.storage.simulations.local_edit", lambda _: "")
    # A file names its potential from the folder of its sweep.
    monkeypatch.chdir(RELEASED / "0.2.0")


def stage_of(label):
    """The function that computes that file, and the one that picks the numbers to compare."""
    return STAGES[label.split("/")[1].split("_")[0]]


def revision_of(label):
    return int(stored_attributes(RELEASED / f"{label}.nc")["revision"])


def corrections_of(label):
    return applying_since(revision_of(label), job_of(label), RELEASED / f"{label}.nc")


def assert_same_but_for_corrections(label, dataset):
    _, numbers = stage_of(label)
    changed = {name for correction in corrections_of(label) for name in correction.changes}
    released = numbers(read_dataset(RELEASED / f"{label}.nc"))
    left_alone = {name: expected for name, expected in released.items() if changed.isdisjoint(expected.sources)}
    if not left_alone:
        pytest.skip("a correction changes all that is compared; add this release's file of the same job to FILES")

    now = numbers(dataset)
    for name, expected in left_alone.items():
        assert np.isfinite(expected.values).any()
        advice = (
            f"{name} is not as released. A new term should change nothing while it is off. If a release is to correct "
            f"this number, list it among the `changes` of a Correction in sweep/storage/corrections.py"
        )
        np.testing.assert_allclose(now[name].values, expected.values, rtol=0, atol=expected.tolerance, err_msg=advice)


def assert_as_released(label, folder, checkpoint):
    job = job_of(label)
    stage, _ = stage_of(label)
    write_dataset(stage(job, checkpoint), folder / "now.nc", job.settings)
    assert_same_but_for_corrections(label, read_dataset(folder / "now.nc"))


def test_a_correction_excuses_only_what_it_changes_in_the_files_that_it_affects(monkeypatch):
    corrected = "0.2.0/scan"
    other = "0.1.0/scan"
    correction = Correction(ScanJob, "wrong energies", lambda job: job == job_of(corrected), changes=("energy",))
    monkeypatch.setattr("vmsim.sweep.storage.corrections.CORRECTIONS", [*CORRECTIONS, correction])

    def compare_after_a_shift(label, name):
        points = read_dataset(RELEASED / f"{label}.nc")
        assert_same_but_for_corrections(label, points.assign({name: points[name] + 0.01}))

    compare_after_a_shift(corrected, "energy")
    for label, name in (corrected, "distance"), (other, "energy"):
        with pytest.raises(AssertionError, match=f"{name} is not as released"):
            compare_after_a_shift(label, name)


@pytest.mark.parametrize("correction", CORRECTIONS, ids=lambda correction: correction.reason)
def test_each_correction_names_the_stored_quantities_that_it_changes(correction):
    assert correction.changes
    assert set(correction.changes) <= set(QUANTITIES)


@pytest.mark.parametrize("label", FILES)
def test_the_numbers_are_as_released(label, tmp_path):
    assert_as_released(label, tmp_path, Checkpoint(tmp_path / "job.nc", "job", 1e9))


@pytest.mark.parametrize("saved", CHECKPOINTS)
def test_a_released_checkpoint_carries_on(saved, tmp_path):
    label = saved.replace("twin", "run_quiet")
    shutil.copy(RELEASED / f"{saved}.checkpoint", tmp_path / "job.checkpoint")
    checkpoint = checkpoint_for(job_of(label), tmp_path / "job.nc", 1e9, "")
    is_outdated = bool(corrections_since(revision_of(label), job_of(label)))
    assert (checkpoint.load() is None) == is_outdated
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
    reason = why_outdated(job_of(label), RELEASED / f"{label}.nc")
    if label in CORRECTED:
        assert reason.startswith("this release corrects their numbers")
    else:
        assert reason == ""
