"""Each stage still gives the released numbers, unless a correction is declared, and takes up the released files."""

import json
import shutil

import numpy as np
import pytest

from support import ROOT
from vmsim.sweep.checkpoints import Checkpoint
from vmsim.sweep.config.sweeps import load_sweep
from vmsim.sweep.files import read_dataset, write_dataset
from vmsim.sweep.provenance.corrections import corrections_since
from vmsim.sweep.provenance.simulations import checkpoint_identities, why_outdated
from vmsim.sweep.scan_data import scan_potential
from vmsim.sweep.stages.anatomy import anatomy
from vmsim.sweep.stages.run import simulate
from vmsim.sweep.stages.scan import scan
from vmsim.sweep.stages.survey import survey
from vmsim.sweep.stages.trajectories import trajectories

RELEASED = ROOT / "tests" / "released"
CASE = load_sweep([RELEASED / "sweep.yaml"]).cases["small"]


def orbit_numbers(run):
    orbit = trajectories([run]).isel(seed=0)
    # The documented accuracy: 0.3 % in the period.
    return {"period": (np.log(orbit["period"].values), 0.003), "track": (orbit["y"].values[:, :30], 0.02)}


def columns(**tolerances):
    return lambda dataset: {name: (dataset[name].values, tolerance) for name, tolerance in tolerances.items()}


def survey_numbers(points):
    numbers = columns(energy=1e-4, separation_y=1e-3, settled_y=2e-3, drift_energy=2e-3, momentum_factor=5e-3)
    return numbers(points.sortby(["pin_x", "pin_y"]))


def anatomy_numbers(state):
    return {name: (np.hypot(state[f"{name}_real"], state[f"{name}_imag"]).values, 1e-3) for name in ("psi", "box_psi")}


STAGES = {
    "run": (simulate, CASE.runs[0], orbit_numbers),
    "run_off_centre": (simulate, CASE.runs[1], orbit_numbers),
    "scan": (scan, CASE.scans[0], columns(distance=1e-3, energy=1e-5)),
    "relax": (scan, CASE.scans[1], lambda found: {"energy": (scan_potential(found)(np.arange(9.0)), 0.01)}),
    "survey": (survey, CASE.surveys[0], survey_numbers),
    "anatomy": (lambda job, _: anatomy(job), CASE.anatomy, anatomy_numbers),
}


def assert_as_released(label, folder, checkpoint):
    stage, job, numbers = STAGES[label]
    released = read_dataset(RELEASED / f"{label}.nc")
    if corrections_since(int(released.attrs.get("revision", 0)), job):
        pytest.skip("a correction is declared; store this release's file beside the old one, and compare with that")
    write_dataset(stage(job, checkpoint), folder / "now.nc", job.settings)
    now = numbers(read_dataset(folder / "now.nc"))
    for name, (expected, tolerance) in numbers(released).items():
        assert np.isfinite(expected).any()
        advice = f"{name} has changed; if that is meant, declare it in sweep/provenance/corrections.py"
        np.testing.assert_allclose(now[name][0], expected, rtol=0, atol=tolerance, err_msg=advice)


@pytest.mark.parametrize("label", STAGES)
def test_the_numbers_are_as_released(label, tmp_path):
    assert_as_released(label, tmp_path, Checkpoint(tmp_path / "job.nc", "job", 1e9))


@pytest.mark.parametrize("label", sorted(path.stem for path in RELEASED.glob("*.checkpoint")))
def test_a_released_checkpoint_carries_on(label, tmp_path, monkeypatch):
    # Unsealed code counts as edited, and this test is what allows the seal.
    monkeypatch.setattr("vmsim.sweep.provenance.simulations.local_edit", lambda _: "")
    shutil.copy(RELEASED / f"{label}.checkpoint", tmp_path / "job.checkpoint")
    identity, *earlier = checkpoint_identities(STAGES[label][1])
    checkpoint = Checkpoint(tmp_path / "job.nc", identity, 1e9, earlier)
    assert checkpoint.load() is not None
    assert_as_released(label, tmp_path, checkpoint)


def test_released_files_keep_their_names_and_hold(monkeypatch):
    monkeypatch.setattr("vmsim.sweep.provenance.simulations.local_edit", lambda _: "")
    names = json.loads((RELEASED / "names.json").read_text())
    assert {label: job.name for label, (_, job, _) in STAGES.items()} == names
    assert {why_outdated(job, RELEASED / f"{label}.nc") for label, (_, job, _) in STAGES.items()} == {""}
