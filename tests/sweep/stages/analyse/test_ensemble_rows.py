import json
import math

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from support import case_of, ensemble_of
from vmsim.sweep.plan.sweeps import resolve_sweep
from vmsim.sweep.stages.analyse.statistics import statistics_of
from vmsim.sweep.stages.report.scene_findings import ensemble_row
from vmsim.sweep.storage.files import write_dataset

WARM = {
    "nu": 0.02,
    "trap": {"shape": "disc", "radius": 16},
    "grid": {"refine": False},
    "noise": {"shots": 3, "atoms_per_xi2": 50, "temperature": 0.5, "check_share": 0},
}


def empty_cloud(duration, damping):
    return WARM | {"scenes": {"a": {"duration": duration}}, "protocol": {"damping": damping}}


def fluctuations(found):
    """Of the total density, in the middle of the cloud."""
    density = (found["psi_real"] ** 2 + found["psi_imag"] ** 2).sum("field")
    return float(density.sel(grid_x=slice(-9, 9), grid_y=slice(-9, 9)).std())


def test_damping_cools_a_warm_cloud_as_fast_as_its_row_says(tmp_path):
    undamped, steady_row = ensemble_of(empty_cloud(50, 0), tmp_path)
    damped, row = ensemble_of(empty_cloud(50, 0.02), tmp_path)
    assert math.isnan(steady_row["cooling_time"])
    assert steady_row["note"] == ""
    assert row["cooling_time"] == 50
    assert "noise.temperature holds only at t = 0" in row["note"]
    assert np.exp(-2) < fluctuations(damped) / fluctuations(undamped) < np.exp(-1)


def test_it_is_said_before_any_job():
    assert any("cools the cloud" in text for text in resolve_sweep({"cases": {"a": empty_cloud(50, 0.02)}}).warnings)


@pytest.mark.parametrize(
    ("broken", "shots", "text"), [(0, 10_000, "0.000 ± 0.005 %"), (3, 10_000, "0.030 ± 0.018 %"), (52, 200, "26 ± 3 %")]
)
def test_a_share_is_written_with_its_own_error(broken, shots, text, tmp_path):
    break_times = np.where(np.arange(shots) < broken, 30.0, np.nan)
    table = pd.DataFrame({"break_time": break_times, "status": "finished", "partners_swapped": 0})
    row = statistics_of(table) | {"scene": "a", "shots": shots, "note": ""}
    write_dataset(xr.Dataset(attrs={"ensemble_row": json.dumps(row)}), tmp_path / "a.nc", {})
    assert ensemble_row(case_of(empty_cloud(5, 0)).setup, tmp_path / "a.nc").broken == text


@pytest.mark.long
@pytest.mark.parametrize(
    "start",
    [{"scenes": {"a": {"molecules": {"distance": 6}}}}, {"seeds": {"separation_y": 6}}],
    ids=["scene", "seed"],
)
def test_the_zeros_of_a_drained_component_are_no_vortices_in_shots_either(start, tmp_path):
    draining = {
        "nu": 0.02,
        "trap": {"shape": "disc", "radius": 14},
        "grid": {"refine": False},
        "run": {"duration": 200},
        "protocol": {"ramps": {"of": "detuning", "to": 2.5, "duration": 100}, "damping": 0.03},
        "noise": {"shots": 3, "atoms_per_xi2": 1000, "check_share": 0},
    }
    found, row = ensemble_of(draining | start, tmp_path)
    assert all(outcome.startswith("1 molecule → 1 lone vortex;") for outcome in found["outcome"].values)
    assert "component 1 holds under 2% of the atoms" in row["note"]
