import numpy as np

from vmsim.geometry import Disc
from vmsim.scenes.flicker import without_flicker
from vmsim.scenes.history import history_of
from vmsim.scenes.outcomes import outcome_of
from vmsim.scenes.tracks import tracks_of
from vmsim.vortices import Linker


def mended(frames):
    """Frames of component 1's (x, charge), five units of time apart."""
    linker = Linker(geometry=Disc(30))
    for i, frame in enumerate(frames):
        linker.add(5.0 * i, np.array([(x, 0, charge) for x, charge in frame], float).reshape(-1, 3), np.empty((0, 3)))
    return without_flicker(tracks_of(linker, np.arange(len(frames)), np.empty((0, 4))), 1)


def kind_of(tracks):
    return outcome_of(history_of(tracks, 1, Disc(30)), Disc(30)).kind


def test_a_short_lived_pair_is_no_event_and_a_lasting_one_is():
    brief, lasting = (mended([[(0, 1)]] + [[(0, 1), (10, 1), (12, -1)]] * count + [[(0, 1)]] * 3) for count in (1, 3))
    assert (len(brief.x), brief.events, kind_of(brief)) == (1, [], "unchanged")
    assert (len(lasting.x), kind_of(lasting)) == (3, "new vortices")


def test_a_vortex_that_jumps_by_way_of_a_pair_keeps_its_track():
    found = mended([[(0, 1)], [(0, 1), (2, -1), (4, 1)], [(4, 1)], [(4, 1)]])
    assert (found.x.tolist(), found.events) == ([[0, 0, 4, 4]], [])


def test_a_zero_that_shows_at_the_edge_for_a_moment_is_left_out():
    assert len(mended([[(0, 1)], [(0, 1), (28, -1)], [(0, 1)]]).x) == 1
