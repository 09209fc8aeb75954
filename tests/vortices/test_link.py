import numpy as np
import pytest

from vmsim.vortices import Linker

STILL = [(0, -5, 1)]


def linked(*frames):
    linker = Linker(length=80, width=40)
    for i, frame in enumerate(frames):
        linker.add(2.0 * i, np.reshape(frame, (-1, 3)).astype(float), np.array(STILL, float))
    return linker


def test_a_track_runs_on_across_the_seam():
    linker = linked([(38.5, 3, 1)], [(39.7, 3, 1)], [(-39.1, 3, 1)], [(-38, 3, 1)])
    assert linker.molecule()[:, 0, 0] == pytest.approx([38.5, 39.7, 40.9, 42])
    assert linker.events == []


def test_leaving_through_a_wall():
    linker = linked([(0, 16, 1)], [(1, 18, 1)], [], [])
    assert linker.events == [(4, "wall_exit", 1, 1, 18)]
    assert np.isnan(linker.molecule()[2:, 0]).all()


def test_a_pair_comes_and_goes_without_stealing_the_track():
    pair = [(39.5, 0, 1), (-39.5, 0, -1)]
    linker = linked([(5, 5, 1)], [*pair, (6, 5, 1)], [(7, 5, 1), *pair], [(8, 5, 1)])
    assert [(event.time, event.kind, abs(event.x)) for event in linker.events] == [
        (2, "pair_created", 40),
        (6, "pair_annihilated", 40),
    ]
    assert linker.molecule()[:, 0, 0] == pytest.approx([5, 6, 7, 8])


def test_a_vortex_neither_changes_its_charge_nor_outruns_sound():
    assert [event.kind for event in linked([(0, 0, 1)], [(0, 0, -1)]).events] == ["lost", "found"]
    assert [event.kind for event in linked([(0, 0, 1)], [(20, 19, 1)]).events] == ["lost", "wall_entry"]


@pytest.mark.parametrize(("height", "kind"), [(0, "lost"), (9, "wall_exit")])
def test_only_a_vortex_by_the_wall_leaves_through_it(height, kind):
    linker = Linker(48, 24)
    for time, found in (0, [(0, height, 1)]), (10, [(1, height, 1)]), (20, []):
        linker.add(time, np.reshape(found, (-1, 3)).astype(float), np.array(STILL, float))
    assert [event.kind for event in linker.events] == [kind]
