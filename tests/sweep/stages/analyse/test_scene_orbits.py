"""A scene that holds one molecule gets its regime, period and size as a seed does."""

import math

import pytest

from support import case_of, run_through_stages, scene_of
from vmsim.sweep.stages.analyse import scene_tables
from vmsim.sweep.stages.analyse.laboratory_columns import with_laboratory_columns
from vmsim.sweep.stages.analyse.scene_orbits import ORBIT_COLUMNS
from vmsim.sweep.stages.analyse.trajectories import SEED_COLUMNS
from vmsim.sweep.stages.report.scene_findings import scene_row
from vmsim.sweep.storage.files import write_for_case

CHANNEL = {"nu": 0.02, "width": 20, "grid": {"refine": False}}
DISC = {"nu": 0.02, "trap": {"shape": "disc", "radius": 12}, "grid": {"refine": False}}
SODIUM = {"species": "Na23", "axial_frequency": "1 kHz", "density": "100 /um^2", "rabi_frequency": "80 Hz"}
UPRIGHT = {"distance": 6, "angle": 90}


def reported(case, folder, **scene):
    """The scene's row of scenes.csv, and its row on the overview."""
    entry = case | {"scenes": {"a": scene}}
    setup = case_of(entry).setup
    dataset, _ = scene_of(entry, folder)
    path = folder / "scene_a.nc"
    write_for_case(dataset, path, setup, {})
    table = with_laboratory_columns(scene_tables.scenes([path], [setup]), [setup])
    return table.iloc[0], scene_row(setup, str(path))


def seed_row(case, folder, duration, **seed):
    planned = case_of(case | {"seeds": seed}, run={"preparation": "pinned", "duration": duration})
    return run_through_stages(planned.runs[0], folder, planned.setup)


@pytest.fixture(scope="module")
def upright(tmp_path_factory):
    return reported(CHANNEL, tmp_path_factory.mktemp("upright"), molecules=UPRIGHT, duration=100)


def test_its_columns_have_a_seeds_names():
    assert set(ORBIT_COLUMNS) - set(SEED_COLUMNS) == {"start_distance", "final_distance", "orbit_note"}


def test_it_agrees_with_the_seed_at_the_same_place(upright, tmp_path):
    row, overview = upright
    seed = seed_row(CHANNEL, tmp_path, 100, separation_y=6)
    assert row["regime"] == seed["regime"] == "clockwise"
    # They differ only in their steps and samples, which may move an ordinary period by 0.2 %.
    assert row["period"] == pytest.approx(seed["period"].item(), rel=0.002)
    assert row["start_separation_y"] == pytest.approx(seed["start_separation_y"].item(), abs=1e-6)
    # The seed's samples are 5 units apart, so they may miss the widest point by 0.1 rad, which is 0.5 % of its size.
    assert row["greatest_separation_x"] == pytest.approx(seed["greatest_separation_x"].item(), rel=0.005)
    assert (row["outcome"], row["outcome_kind"], row["note"]) == ("1 molecule → 1 molecule", "unchanged", "")
    assert f"its orbit is clockwise, with a period of {row['period']:.0f} ± " in overview.outcome
    assert overview.note == row["orbit_note"] and overview.note.endswith("use preparation: quiet")


@pytest.mark.parametrize(
    ("scene", "regime"),
    [
        ({"molecules": UPRIGHT | {"charge": -1}}, "anticlockwise"),
        ({"vortices": [{"component": 2, "y": 3}, {"component": 1, "y": -3}]}, "clockwise"),
    ],
    ids=["mirrored", "components swapped"],
)
def test_its_image_has_the_same_period_size_and_doubts(scene, regime, upright, tmp_path):
    original, _ = upright
    image, _ = reported(CHANNEL, tmp_path, duration=100, **scene)
    assert image["regime"] == regime
    for column in "period", "greatest_separation_x", "final_distance", "seed_error":
        assert image[column] == pytest.approx(original[column], rel=1e-4)


def test_a_molecule_across_the_seam_is_bound(tmp_path):
    vortices = [{"component": 1, "x": -17}, {"component": 2, "x": 17}]
    row, _ = reported(CHANNEL, tmp_path, vortices=vortices, duration=150)
    assert row["regime"] == "clockwise"
    assert row["start_distance"] == pytest.approx(6, abs=0.3)


@pytest.mark.long
def test_a_damped_molecule_shrinks_as_its_seed_does(tmp_path):
    damped = DISC | {"protocol": {"damping": 0.03}}
    row, overview = reported(damped, tmp_path, molecules=UPRIGHT, duration=300)
    seed = seed_row(damped, tmp_path, 300, separation_y=6)
    assert (row["outcome_kind"], row["regime"], row["story"]) == ("unchanged", seed["regime"], seed["story"])
    assert math.isnan(row["period"])
    assert row["final_distance"] < row["start_distance"] / 2
    assert row["decay_time"] == pytest.approx(seed["decay_time"].item(), abs=2 * row["decay_time_error"])
    assert "its size goes from 6.16 ξ to 2.74 ξ; it decays in 392" in overview.outcome


def test_a_decay_time_that_spans_a_ramp_or_outlasts_the_run_says_so(tmp_path):
    protocol = {"damping": 0.03, "ramps": {"of": "nu", "to": 0.03, "start": 10, "duration": 10}}
    row, _ = reported(DISC | {"protocol": protocol}, tmp_path, molecules=UPRIGHT, duration=50)
    assert row["decay_time"] > 50
    assert "across a ramp" in row["orbit_note"] and "extrapolation" in row["orbit_note"]


def test_the_finer_grid_measures_the_grid_error(upright, tmp_path):
    coarse, _ = upright
    checked, _ = reported(CHANNEL | {"grid": {"refine": True}}, tmp_path, molecules=UPRIGHT, duration=100)
    assert math.isnan(coarse["grid_error"])
    assert 0 < checked["grid_error"] < 0.005


@pytest.mark.parametrize(
    ("protocol", "why"),
    [({}, "neither closed nor escaped"), ({"protocol": {"ramps": {"of": "nu", "to": 0.03, "duration": 5}}}, "no turn")],
)
def test_a_short_scene_is_undecided_and_needs_no_attention(protocol, why, tmp_path):
    row, overview = reported(DISC | protocol, tmp_path, molecules=UPRIGHT, duration=10)
    assert (row["regime"], overview.note) == ("undecided", "")
    assert math.isnan(row["period"])
    assert why in row["orbit_note"] and why in overview.outcome


def test_a_molecule_that_leaves_is_unbound(tmp_path):
    case = DISC | {"nu": 0.002, "protocol": {"damping": 0.1}}
    row, _ = reported(case, tmp_path, molecules={"distance": 5, "x": 5}, duration=70)
    assert (row["outcome_kind"], row["regime"]) == ("left the cloud", "unbound")
    assert "a vortex leaves the cloud" in row["orbit_note"]


def test_a_molecule_whose_wall_breaks_has_no_period(tmp_path):
    case = DISC | {"nu": 0.1, "trap": {"shape": "disc", "radius": 18}}
    row, _ = reported(case, tmp_path, molecules={"distance": 22}, preparation="imprinted", duration=80)
    assert (row["outcome_kind"], row["regime"]) == ("wall broke", "broken")
    assert math.isnan(row["period"])
    assert "until its wall broke" in row["orbit_note"]


@pytest.mark.parametrize(
    "scene",
    [{"pairs": UPRIGHT}, {"vortices": [{"component": 1, "y": 3}, {"component": 2, "y": -3, "charge": -1}]}],
    ids=["a pair", "opposite charges"],
)
def test_other_scenes_have_empty_cells(scene, tmp_path):
    row, overview = reported(DISC, tmp_path, duration=5, preparation="imprinted", **scene)
    assert row[ORBIT_COLUMNS].isna().all()
    assert overview.outcome == row["outcome"]


def test_a_laboratory_case_has_its_orbit_in_its_own_units(tmp_path):
    case = DISC | {"laboratory": SODIUM}
    del case["nu"]
    row, overview = reported(case, tmp_path, molecules={"distance": 4}, preparation="quiet", duration=100)
    scales = case_of(case).setup.scales
    assert row["period_ms"] == pytest.approx(row["period"] * scales.time_ms, rel=1e-5)
    assert row["start_distance_um"] == pytest.approx(row["start_distance"] * scales.xi_um, rel=1e-5)
    assert " ms; its size at the start is " in overview.outcome
