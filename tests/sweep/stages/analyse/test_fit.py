import json

import numpy as np
import pytest
import xarray as xr

from support import reference
from vmsim import Condensate
from vmsim.condensate.setup import Setup
from vmsim.geometry import StraightChannel
from vmsim.sweep.stages.analyse.fit import fit

CASE = Setup("a", Condensate(2e-4, 0.9), StraightChannel(100))


def fitted(distance, energy, method="pinned", window=(0, 41)):
    columns = {"distance": distance, "energy": energy, "converged": np.ones(len(distance))}
    settings = json.dumps({"method": method, "box": 180})
    scan = xr.Dataset({name: ("point", values) for name, values in columns.items()}, attrs={"settings": settings})
    return fit(CASE, scan, window).iloc[0]


def test_a_fit_that_misses_the_domain_wall_says_so():
    scan = reference("pinned_energies", nu=2e-4, g12=0.9, box=180)
    whole, outer = (fitted(scan.distance, scan.energy, window=(start, 41)) for start in (0, 5))
    assert "raise fit.min_distance" in whole["note"]
    assert (outer["note"], outer["gamma"]) == ("", pytest.approx(outer["tension"], rel=0.3))


def test_relax_has_its_minimum_where_its_two_flows_meet():
    distance = np.arange(20.0)
    energy = np.where(distance < 9, 0.1, 0.4) * np.abs(distance - 9)
    assert fitted(distance, energy, "relax")["d_eq"] == 9


def test_a_scan_that_cannot_be_fitted_gives_a_note():
    row = fitted(np.arange(9.0), -np.arange(9.0))
    assert (row["form"], "scan further" in row["note"]) == ("none", True)
