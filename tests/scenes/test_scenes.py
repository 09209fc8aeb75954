import numpy as np
import pytest
import xarray as xr

from support import case_of, resumed, scene_of
from vmsim import Condensate
from vmsim.geometry import Disc, Ellipse, Harmonic
from vmsim.gpe import Beam, Channel, Protocol, Run, RunOptions, Trap, prepare_seed
from vmsim.scenes import prepare_scene, run_scene
from vmsim.sweep.stages.simulate.scene import scene
from vmsim.sweep.storage.checkpoints import Checkpoint

DISC = {"nu": 0.015, "trap": {"shape": "disc", "radius": 20}}


def tracks(condensate, domain, vortices, duration, protocol=None, **options):
    found = prepare_scene(condensate, domain, vortices, protocol=protocol, **options)
    return run_scene(condensate, domain, found, duration, protocol=protocol)


@pytest.mark.parametrize(("second", "nu", "sign"), [(1, 0.01, 1), (2, 0.0156, -1), (2, 0.01, -1)])
def test_opposite_charges_travel_as_the_closed_forms_say(second, nu, sign):
    """A pair, and one vortex in each component, whose walls run to the edge."""
    condensate, half = Condensate(nu / (1 - nu)), 7.07
    found = tracks(condensate, Trap(Disc(48)), [(1, 1, 0, half), (second, -1, 0, -half)], 60).sel(time=slice(20, 60))
    distance = float((found["y"][0] - found["y"][1]).mean())
    speed = np.polyfit(found["time"], found["x"][:2].mean("track"), 1)[0]
    assert speed == pytest.approx(
        sign * (condensate.josephson_tension + sign * np.pi / distance) / (2 * np.pi), rel=0.05
    )
    assert list(found["partner"][:2, -1]) == ([1, 0] if second == 1 else [-1, -1])


def crowd(count, radius, seed):
    """Random vortices, none of them within 3 ξ of another."""
    rng, found = np.random.default_rng(seed), []
    while len(found) < count:
        x, y = rng.uniform(-radius, radius, 2)
        if np.hypot(x, y) < radius and all(np.hypot(x - other[2], y - other[3]) > 3 for other in found):
            found.append((1 + len(found) % 2, int(rng.choice([1, -1])), x, y))
    return found


@pytest.mark.parametrize(("count", "radius"), [(30, 24), (200, 55)])
def test_in_a_crowd_charge_changes_only_at_the_edge(count, radius):
    trap = Trap(Disc(radius + 5))
    found = tracks(Condensate(0.005, 0.2), trap, crowd(count, radius, 1), 60, preparation="imprinted")
    kinds = found["event_kind"].values
    assert (
        "partners_swapped" in kinds
        and ("pair_annihilated" in kinds or count < 100)
        and not {"lost", "found"} & set(kinds)
    )
    at_edge = found.isel(event=np.isin(kinds, ["wall_exit", "wall_entry"]))
    assert (trap.geometry.clearance(at_edge["event_x"], at_edge["event_y"]) < 4).all()
    for component in 1, 2:
        total = (found["charge"] * found["x"].notnull())[found["component"] == component].sum("track")
        changes = found["time"].values[1:][np.diff(total) != 0]
        assert set(changes) <= set(2.5 * np.ceil(at_edge["event_time"].values / 2.5))
    partners = found["partner"].values[:, -1]
    bound = np.flatnonzero(partners >= 0)
    assert len(bound) > count / 3 and list(partners[partners[bound].astype(int)]) == list(bound)
    assert np.nanmax(np.hypot(found["x"].diff("time"), found["y"].diff("time"))) < 4.5


def test_two_close_vortices_of_one_kind_keep_their_identity():
    found = tracks(Condensate(1e-3), Trap(Disc(16)), [(1, 1, 1.2, 0), (1, 1, -1.2, 0)], 40)
    steps = np.diff(np.unwrap(np.arctan2(found["y"][0] - found["y"][1], found["x"][0] - found["x"][1])))
    assert found.sizes["track"] == 2 and 0.2 < steps.min() < steps.max() < 1.2


@pytest.mark.parametrize(("charge", "domain"), [(1, Trap(Ellipse(40, 28))), (-1, Channel(28))])
def test_a_quiet_molecule_has_the_seeds_track(charge, domain):
    condensate = Condensate(5e-3, 0.9)
    run = Run(
        condensate,
        domain,
        prepare_seed(condensate, domain, (0, 8), preparation="quiet").fields,
        RunOptions(duration=300),
    )
    run.finish()
    found = tracks(condensate, domain, [(2, charge, 0, -4), (1, charge, 0, 4)], 300, preparation="quiet")
    ours = found.sel(time=run.linker.times, track=[1, 0])
    assert np.stack([charge * ours["x"].T, ours["y"].T], axis=-1) == pytest.approx(run.linker.molecule(), abs=0.02)


@pytest.mark.long
def test_several_quiet_vortices_ring_less_than_pinned_ones():
    def ringing(preparation):
        vortices = [(component, 1, x, y) for x in (-10, 10) for component, y in ((1, 5), (2, -5))]
        found = tracks(Condensate(4e-3, 0.8), Trap(Disc(26)), vortices, 100, preparation=preparation)
        time, paths = np.linspace(-1, 1, found.sizes["time"]), np.vstack([found["x"], found["y"]]).T
        return np.abs(paths - np.vander(time, 4) @ np.polyfit(time, paths, 3)).max()

    assert ringing("quiet") < ringing("pinned") / 3


def test_a_pin_that_loses_its_vortex_is_widened_or_the_scene_is_marked():
    wider = prepare_scene(Condensate(0.1), Trap(Disc(36)), [(1, 1, 20, 0), (2, 1, -20, 0)])
    assert wider.reached and wider.pin_width > 0.7 and "wide" in wider.note
    broken = prepare_scene(Condensate(0.3), Trap(Disc(36)), [(1, 1, 20, 0), (2, 1, -20, 0)])
    with pytest.raises(ValueError, match="no pins hold"):
        run_scene(Condensate(0.3), Trap(Disc(36)), broken, 10)


@pytest.mark.parametrize(("gap", "partners"), [(8, [1, 0, 3, 2]), (5, [3, 2, 1, 0])])
def test_the_walls_join_the_molecules_that_are_named_or_the_row_says_so(gap, partners, tmp_path):
    """Each vortex is nearer to the other molecule's, and walls that lie too close reconnect."""
    molecules = [{"y": gap, "distance": 18, "angle": 0}, {"y": -gap, "distance": 18, "angle": 180}]
    entry = DISC | {"trap": {"shape": "disc", "radius": 26}, "scenes": {"a": {"molecules": molecules, "duration": 5}}}
    found, row = scene_of(entry, tmp_path, grid={"refine": False})
    assert (found["partner"].values[:, 0].tolist(), "join other vortices" in row["note"]) == (partners, gap == 5)
    assert found["wall_length"][:, 0].values == pytest.approx(18 if gap == 8 else 10, rel=0.1)


def test_a_pair_goes_round_the_channels_ribbon():
    found = tracks(Condensate(0.02), Channel(24, twisted=False), [(1, 1, 15, 3), (1, -1, 15, -3)], 200)
    assert found.attrs["outcome"] == "1 pair → 1 pair" and (found["x"].diff("time") > 0).all() and found["x"].max() > 48
    assert (found["partner"][0] == 1).all() and found["wall_length"].max() < 8
    with pytest.raises(ValueError, match="twisted=False"):
        prepare_scene(Condensate(0.02), Channel(24), [(1, 1, 15, 3), (1, -1, 15, -3)])


def test_a_scene_may_be_empty_and_a_mixture_unequal():
    assert tracks(Condensate(0.01), Trap(Disc(10)), [], 10).attrs["outcome"] == "no vortices → no vortices"
    potassium = Condensate(0.01, -0.42, -0.75)
    found = tracks(potassium, Trap(Harmonic(20), spacing=0.4), [(1, -1, 3, 0), (2, -1, -3, 0)], 30)
    assert found.attrs["outcome"] == "1 molecule → 1 molecule"


def test_a_beams_hole_is_no_vortex_and_one_that_it_carries_keeps_its_track():
    condensate, trap = Condensate(1e-3), Trap(Disc(24))
    protocol = Protocol(beams={"tweezer": Beam(5, 4, lambda time: -6 + 0.06 * time, 0)})
    assert tracks(condensate, trap, [], 200, protocol).sizes["track"] == 0
    found = tracks(condensate, trap, [(1, 1, -6, 0), (2, 1, -6, 0)], 200, protocol, preparation="imprinted")
    assert found.sizes["track"] == 2 and np.hypot(found["x"] - found["beam_tweezer_x"].values, found["y"]).max() < 4


def test_a_fast_beam_makes_vortices_and_breaks_no_wall():
    protocol = Protocol(beams={"spoon": Beam(3, 3, lambda time: -12 + 0.45 * time, 0)})
    found = tracks(Condensate(1e-3), Trap(Disc(28)), [], 60, protocol)
    assert "new vortices were made" in found.attrs["outcome"] and found["x"][:, -1].count() >= 4


def test_a_finer_grid_says_how_far_to_trust_it(tmp_path):
    calm = scene_of(DISC | {"scenes": {"a": {"molecules": {"distance": 6}, "duration": 50}}}, tmp_path)[1]
    assert (calm["trusted_until"], calm["note"]) == (50, "") and 0 < calm["grid_miss"] < 0.1
    vortices = [dict(zip(("component", "charge", "x", "y"), each, strict=True)) for each in crowd(24, 16, 2)]
    wild = scene_of(
        DISC | {"scenes": {"a": {"vortices": vortices, "duration": 400, "preparation": "imprinted"}}}, tmp_path
    )[1]
    assert 0 < wild["trusted_until"] < 400 and "a finer grid moves" in wild["note"]


def test_it_resumes_in_the_middle_of_a_ramp(tmp_path):
    protocol = {"ramps": {"of": "nu", "to": 0.04, "start": 5, "duration": 40}, "damping": 0.01}
    pairs = [{"x": -5, "distance": 3, "angle": 90}]
    scenes = {"a": {"molecules": {"x": 6, "distance": 6}, "pairs": pairs, "duration": 60}}
    job = case_of(DISC | {"scenes": scenes, "protocol": protocol}).scenes[0].job
    whole = scene(job, Checkpoint(tmp_path / "whole.nc", job, 1e9))
    xr.testing.assert_allclose(resumed(scene, job, tmp_path, 11), whole, rtol=0, atol=1e-6)
    assert whole.sizes["event"]


@pytest.mark.parametrize("preparation", ["pinned", "imprinted"])
def test_a_seed_from_pins_or_a_phase_mask_turns_as_a_quiet_one_does(preparation):
    condensate, trap = Condensate(0.01), Trap(Disc(20))
    ours, quiet = (
        Run(
            condensate, trap, prepare_seed(condensate, trap, (0, 10), preparation=way).fields, RunOptions(may_cap=False)
        ).finish()
        for way in (preparation, "quiet")
    )
    assert (ours.regime, ours.period) == (quiet.regime, pytest.approx(quiet.period, rel=0.08))


@pytest.mark.parametrize(("distance", "noted"), [(6, False), (20, True)])
def test_a_row_says_when_vortices_part_by_half_the_channel(distance, noted, tmp_path):
    scenes = {"a": {"molecules": {"distance": distance, "angle": 90}, "duration": 150}}
    found, row = scene_of({"nu": 1e-3, "width": 28, "scenes": scenes}, tmp_path, grid={"refine": False})
    assert (
        ("joined ends" in row["note"]) == noted == bool((found["x"].max("track") - found["x"].min("track") > 28).any())
    )
