"""A verdict is about what happened to the scene's own vortices, and about what lasted."""

import numpy as np
import pytest

from support import scene_of
from vmsim import Condensate
from vmsim.condensate.schedules import Ramp, Schedule
from vmsim.geometry import Disc, StraightChannel
from vmsim.gpe import Beam, Protocol, Trap
from vmsim.scenes import prepare_scene, run_scene
from vmsim.scenes.history import history_of
from vmsim.scenes.outcomes import outcome_of
from vmsim.scenes.tracks import tracks_of
from vmsim.scenes.trust import grid_misses
from vmsim.vortices import Linker

DISC = Disc(30)
SODIUM = {"species": "Na23", "axial_frequency": "1 kHz", "density": "100 /um^2", "rabi_frequency": "4 Hz"}
EDGE = -1


def history(frames, own=1, partners=None, geometry=DISC):
    """Frames of component 1's (x, charge) on the x axis, 2.5 units of time apart.

    `partners` has a frame's partners, as places in that frame; by default all walls run to the edge.
    """
    linker = Linker(geometry=geometry, slack=2)
    bonds = []
    for sample, frame in enumerate(frames):
        linker.add(2.5 * sample, np.reshape([(x, 0.0, charge) for x, charge in frame], (-1, 3)), np.empty((0, 3)))
        numbers = [*linker.latest, EDGE]
        for place, partner in enumerate(partners[sample] if partners else [EDGE] * len(frame)):
            bonds.append((sample, numbers[place], numbers[partner], 1.0))
    return history_of(tracks_of(linker, np.arange(len(frames)), np.reshape(bonds, (-1, 4))), own, geometry)


def told(*arguments, **options):
    outcome = outcome_of(history(*arguments, **options), DISC)
    return outcome.kind, outcome.words


ONE = [(0, 1)]
PAIR = [(0, 1), (4, -1)]


def test_a_zero_that_skims_the_edge_is_a_visitor_and_one_that_gets_deep_came_in():
    skimming = [ONE] + [[*ONE, (27, -1)]] * 20 + [ONE] * 3
    assert told(skimming) == (
        "unchanged",
        "1 lone vortex → 1 lone vortex; its own vortex stays; 1 passing zero is not counted",
    )
    deep = [ONE] + [[*ONE, (x, -1)] for x in (27, 25, 23, 21, 21, 23, 25, 27)] + [ONE] * 3
    assert told(deep) == (
        "came in",
        "1 lone vortex → 2 lone vortices → 1 lone vortex; its own vortex stays; a vortex came in at t = 2.5; "
        "a new vortex left the cloud at t = 22.5",
    )


def test_an_own_vortex_that_flickers_out_at_the_edge_keeps_its_track():
    found = history([[(28, 1)]] * 3 + [[]] * 2 + [[(27, 1)]] * 3)
    assert outcome_of(found, DISC).kind == "unchanged"
    assert np.isnan(found.tracks.x[0]).sum() == 2
    assert found.tracks.x[0, -1] == 27
    assert found.fleeting.tolist() == [True, True]
    assert told([[(28, 1)]] * 3 + [[]] * 2) == (
        "left the cloud",
        "1 lone vortex → no vortices; a vortex left the cloud at t = 7.5",
    )


@pytest.mark.parametrize(("geometry", "start"), [(DISC, 0), (StraightChannel(20), 17)])
def test_an_own_vortex_that_jumps_by_way_of_a_pair_is_no_annihilation(geometry, start):
    def frame(*zeros):
        return [((start + x + 20) % 40 - 20, charge) for x, charge in zeros]

    found = history([frame((0, 1))] * 2 + [frame((0, 1), (2, -1), (4, 1))] + [frame((4, 1))] * 3, geometry=geometry)
    assert outcome_of(found, geometry).kind == "unchanged"
    assert found.tracks.x[0].tolist() == [start] * 3 + [start + 4] * 3
    assert found.visitors.tolist() == [False, True, True]


def test_a_jump_that_outruns_sound_leaves_a_gap_in_the_track():
    found = history([ONE] * 2 + [[*ONE, (3, -1), (6, 1)]] + [[(6, 1)]] * 3)
    assert outcome_of(found, DISC).kind == "unchanged"
    np.testing.assert_array_equal(found.tracks.x[0], [0, 0, 0, np.nan, 6, 6])


def test_an_own_vortex_that_meets_a_zero_from_the_edge_has_left():
    kind, words = told([[(26, 1)]] * 3 + [[(26, 1), (28, -1)]] + [[]] * 3)
    assert (kind, words.split("; ")[1]) == ("left the cloud", "a vortex left the cloud at t = 10")


def test_a_vortex_that_vanishes_in_the_bulk_is_told():
    assert told([ONE] * 3 + [[]] * 3)[0] == "lost from view"


@pytest.mark.parametrize(
    ("last_frame", "last_partners"),
    [([], []), (PAIR, [EDGE, EDGE]), ([*PAIR, (-10, 1), (-12, -1)], [1, 0, 3, 2]), ([*PAIR, (28, 1)], [1, 0, EDGE])],
    ids=["a death", "a wall at the edge", "a birth", "an entry"],
)
def test_no_verdict_rests_on_the_last_sample(last_frame, last_partners):
    kind, words = told([PAIR] * 6 + [last_frame], 2, [[1, 0]] * 6 + [last_partners])
    states, *remarks = words.split("; ")
    assert (kind, states) == ("unchanged", "1 pair → 1 pair")
    assert "too near the end" in remarks[-1] or "passing zero" in remarks[-1]


@pytest.mark.parametrize(("samples", "kind"), [(2, "unchanged"), (5, "walls reached the edge")])
def test_a_wall_that_stays_at_the_edge_for_a_while_has_its_events(samples, kind):
    partners = [[1, 0]] * 5 + [[EDGE, EDGE]] * samples + [[1, 0]] * 6
    found = history([PAIR] * len(partners), 2, partners)
    events = [(event.time, event.kind, event.tracks) for event in found.lasting.events]
    assert outcome_of(found, DISC).kind == kind
    assert events == ([(12.5, "wall_reached_edge", (0, 1)), (25, "wall_left_edge", (0, 1))] if samples == 5 else [])


def test_the_finer_grid_is_judged_by_the_lasting_vortices():
    calm = history([ONE] * 8)
    visited = history([ONE] * 2 + [[(0.1, 1), (27, 1)]] * 5 + [ONE])
    assert grid_misses(calm, visited, DISC).max() == pytest.approx(0.1)
    far_visitor = history([ONE] * 2 + [[*ONE, (-27, 1)]] * 3 + [ONE] * 3)
    assert grid_misses(history([[*ONE, (27, 1)]] * 8, own=2), far_visitor, DISC).max() == DISC.clearance(27, 0)
    broken = history([ONE] * 2 + [[*ONE, (10, 1), (14, -1)]] * 6)
    assert grid_misses(calm, broken, DISC).max() == grid_misses(broken, calm, DISC).max() == 2


def test_a_vortex_whose_long_wall_stirs_the_edge_has_not_left(tmp_path):
    scene = {"vortices": {"x": 10, "wall_angle": 180}, "duration": 200}
    entry = {"nu": 0.01, "trap": {"shape": "disc", "radius": 22}, "scenes": {"a": scene}}
    found, row = scene_of(entry, tmp_path, grid={"refine": False})
    assert np.hypot(found["x"][0], found["y"][0]).max(skipna=False) < 15
    assert (row["outcome_kind"], row["wall_exit"], row["wall_entry"]) == ("unchanged", 0, 0)
    assert row["visitors"] == found["visitor"].sum() == found.sizes["track"] - 1 > 0
    assert found["event_fleeting"].all()


@pytest.mark.long
def test_an_imprinted_vortex_in_sodium_survives_and_its_grid_miss_is_of_the_whole_run(tmp_path):
    scene = {"vortices": {"x": "8 um"}, "preparation": "imprinted", "duration": "200 ms"}
    entry = {"laboratory": SODIUM, "trap": {"shape": "disc", "radius": "20 um"}, "scenes": {"a": scene}}
    row = scene_of(entry, tmp_path)[1]
    assert row["outcome_kind"] == "came in"
    assert row["outcome"].split("; ")[1] == "its own vortex stays"
    assert row["visitors"] > 10
    assert row["trusted_until"] < row["duration"]
    assert row["grid_miss"] > 0.5


@pytest.mark.parametrize(
    ("duration", "states", "pairs"),
    [(150, "2 molecules → 1 pair", 1), (170, "2 molecules → 1 pair → 2 lone vortices", 0)],
)
def test_the_states_that_lasted_are_told(duration, states, pairs, tmp_path):
    molecules = [{"y": 5, "distance": 5}, {"y": -5, "distance": 5, "charge": -1}]
    scenes = {"a": {"molecules": molecules, "duration": duration}}
    found, row = scene_of(
        {"nu": 0.02, "trap": {"shape": "disc", "radius": 28}, "scenes": scenes}, tmp_path, grid={"refine": False}
    )
    assert row["outcome"].startswith(f"{states}; a pair annihilated at t = 56.8; ")
    assert row["outcome"].endswith("a wall reached the edge at t = 145")
    assert (row["outcome_kind"], row["wall_reached_edge"], row["end_pairs"]) == ("annihilation", 1, pairs)
    assert found["event_kind"].values.tolist() == ["pair_annihilated", "wall_reached_edge"]
    assert not found["event_fleeting"].any()


def under(protocol, vortices, duration, nu=0.01):
    condensate, trap = Condensate(nu), Trap(Disc(18))
    scene = prepare_scene(condensate, trap, vortices, protocol=protocol)
    return run_scene(condensate, trap, scene, duration, protocol=protocol)


@pytest.mark.parametrize(
    "protocol",
    [
        Protocol(beams={"wide": Beam(Schedule(0, (Ramp(5, 20, 1.5),)), 25)}),
        Protocol(beams={"flash": Beam(Schedule(0, (Ramp(2.4, 0, 2), Ramp(2.6, 0, 0))), 12)}),
    ],
    ids=["wide", "flash"],
)
def test_a_beam_that_empties_nothing_hides_no_pair(protocol):
    assert under(protocol, [(1, 1, 5, 0), (1, -1, -5, 0)], 30).attrs["outcome"] == "1 pair → 1 pair"


def test_a_pair_that_a_beam_sheds_near_a_wall_does_not_break_it():
    spoon = Protocol(beams={"spoon": Beam(3, 2.5, Schedule(-10, (Ramp(0, 12, -2.8),)), 0)})
    found = under(spoon, [(1, 1, 0, 6), (2, 1, 0, -6)], 30)
    assert "new vortices were made" in found.attrs["outcome"]
    assert found.attrs["outcome_kind"] != "wall broke"
    assert np.isnan(found.attrs["break_time"])


def test_a_drained_component_breaks_no_wall_and_its_events_add_up():
    found = under(
        Protocol(detuning=Schedule(0, (Ramp(0, 100, 2.5),)), damping=0.03), [(1, 1, 3, 0), (2, 1, -3, 0)], 200, 0.02
    )
    assert found.attrs["outcome_kind"] == "left the cloud"
    assert "component 1 holds under 2% of the atoms" in found.attrs["note"]
    changes = {"pair_created": 2, "wall_entry": 1, "found": 1, "pair_annihilated": -2, "wall_exit": -1, "lost": -1}
    listed = found["event_kind"].values[~found["event_fleeting"].values]
    assert 2 + sum(changes.get(kind, 0) for kind in listed) == found["x"][~found["visitor"], -1].count()
