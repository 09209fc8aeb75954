"""Pins on filled cores."""

import numpy as np
import pytest

from support import case_of
from vmsim.sweep.stages.analyse.fit import fit
from vmsim.sweep.stages.analyse.pin_check import pin_check
from vmsim.sweep.stages.simulate.scan import scan
from vmsim.sweep.storage.checkpoints import Checkpoint
from vmsim.sweep.storage.files import read_dataset, write_dataset
from vmsim.sweep.storage.simulations import why_outdated

SODIUM = {"nu": 5e-3, "g12": 0.931, "width": 50}


def scanned(entry, folder, **settings):
    case = case_of(entry, scan=settings)
    job = case.scans[0]
    write_dataset(scan(job, Checkpoint(folder / "scan.nc", job, 1e9)), folder / "scan.nc", job.settings)
    return case, read_dataset(folder / "scan.nc")


@pytest.mark.long
def test_auto_widens_the_pin_only_where_it_must(tmp_path):
    assert scanned({"nu": 2e-3, "g12": 0.9, "width": 40}, tmp_path)[1].attrs["pin_width"] == 0.7
    points = scanned(SODIUM, tmp_path)[1]
    assert points.attrs["pin_width"] == 2.5 and points["converged"].all()


@pytest.mark.long
def test_a_narrow_pin_slips_and_the_results_say_how_much_it_matters(tmp_path, monkeypatch):
    case, points = scanned(SODIUM, tmp_path, pin_width=0.7)
    assert set(points["outcome"].values[points["pin_distance"] > 30]) == {"slipped"}
    pins = pin_check(case.scans[0], points)
    assert 0.5 < pins["pin_sensitivity"] < 1 and "Wider pins change it" in pins["pin_note"]
    # The same file, as release 0.1.0 wrote it for the default scan, is redone.
    monkeypatch.setattr("vmsim.sweep.storage.simulations.local_edit", lambda _: "")
    default = case_of(SODIUM).scans[0]
    write_dataset(points, tmp_path / "scan.nc", default.settings)
    assert "narrow pin" in why_outdated(default, tmp_path / "scan.nc")


def test_a_wall_that_breaks_is_told_from_a_slip(tmp_path):
    points = scanned({"nu": 0.04, "g12": 0.9, "width": 40}, tmp_path, distances=[0, 3, 30])[1]
    assert list(points["outcome"].values) == ["held", "held", "broken"]


@pytest.mark.parametrize("mixture", [{}, {"asymmetry": 0.3}])
def test_the_tension_itself_is_the_closed_forms(mixture, tmp_path):
    case, points = scanned({"nu": 5e-3, "width": 50} | mixture, tmp_path, distances=np.arange(0, 36, 5).tolist())
    row = fit(case.setup, points, (0, np.inf), pin_check(case.scans[0], points)).iloc[0]
    assert row["wall_tension"] == pytest.approx(row["josephson_tension"], rel=0.03)
    assert row["tension"] < 0.88 * row["josephson_tension"] and row["pin_sensitivity"] < 0.05
