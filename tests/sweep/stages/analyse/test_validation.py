"""The checks of validation.csv can fail."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from support import reference
from vmsim import Condensate
from vmsim.condensate.setup import Setup
from vmsim.geometry import Disc, StraightChannel
from vmsim.sweep.stages.analyse.validation import validate


def failures(energy_shift=0.0, tilt=0.0, d_eq=15.5, saddles=4, regime="clockwise", drift=0.001):
    scan = reference("pinned_energies", nu=2e-4, g12=0.9).assign(method="pinned", converged=True, outcome="held")
    small = scan.assign(box=90, energy=scan.energy - 2 * np.pi * np.log(2) + energy_shift + tilt * (scan.distance - 9))
    runs = xr.Dataset(
        {
            "y": (("seed", "component", "time"), [[[17, 0], [-17, 0]]]),
            "regime": ("seed", [regime]),
            "passage": ("seed", [""]),
            "energy_drift": ("seed", [drift]),
        },
        {"seed": ["s"]},
    )
    table = validate(
        Setup("a", Condensate(2e-4, 0.9), StraightChannel(100)),
        energies=pd.concat([scan, small]),
        fit=pd.Series({"d_eq": d_eq}),
        points=pd.DataFrame({"model": "published", "kind": ["maximum", "minimum", "minimum"] + ["saddle"] * saddles}),
        runs=runs,
        regimes=["clockwise"],
    )
    return " | ".join(table.query("not passed")["check"])


def test_right_results_pass():
    assert failures() == ""


@pytest.mark.parametrize(
    ("fault", "checks"),
    [
        ({"energy_shift": 0.05}, ["closed form", "shift"]),
        ({"tilt": 0.002}, ["parallel"]),
        ({"d_eq": 16}, ["d_eq"]),
        ({"saddles": 2}, ["kind saddle"]),
        ({"regime": "anticlockwise"}, ["sense of rotation", "shows the regime clockwise"]),
        ({"drift": 0.1}, ["energy drift"]),
        ({"drift": np.nan}, ["energy drift"]),
    ],
)
def test_wrong_results_fail(fault, checks):
    assert all(check in failures(**fault) for check in checks)


@pytest.mark.parametrize(("rate", "passed"), [(-0.185, True), (-0.16, False), (0.19, False)])
def test_the_published_rotation_in_a_disc(rate, passed):
    values = {"regime": "clockwise", "passage": "", "energy_drift": 0.0, "rotation_rate": rate / 500}
    values |= {"separation_x": 0, "separation_y": 22.36, "centre_x": 0, "centre_y": 0}
    table = validate(
        Setup("a", Condensate(2.51e-4), Disc(43.6)),
        energies=reference("pinned_energies", nu=2e-4, g12=0).assign(method="pinned", converged=True, outcome="held"),
        fit=pd.Series({"d_eq": 0}),
        points=pd.DataFrame(),
        runs=xr.Dataset({name: ("seed", [value]) for name, value in values.items()}, {"seed": ["s"]}),
        regimes=[],
    )
    assert list(table["passed"][table["check"].str.contains("Calderaro")]) == [passed]
