import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from vmsim.gpe import Channel, TwistedBox
from vmsim.vortices import find_vortices

CHANNELS = [Channel(39, shape=(50, 100)), Channel(39, shape=(64, 100)), Channel(39, shape=(50, 140))]


def field_with(channel, vortices):
    """Cores as sharp as the GPE's, with exactly known zeros. It is antiperiodic for an odd number of them."""
    field = np.tanh(channel.width / 2 - np.abs(channel.y))[:, None] + 0j
    for x, y, charge in vortices:
        offset = channel.length / np.pi * np.sin(np.pi * (channel.z - complex(x, y)) / channel.length)
        field = field * (offset if charge > 0 else offset.conj()) / np.sqrt(np.abs(offset) ** 2 + 2)
    return field


def assert_found(channel, vortices):
    found = find_vortices(channel, field_with(channel, vortices))
    assert len(found) == len(vortices)
    assert (np.abs(found[:, 0]) <= channel.length / 2).all()
    for x, y, charge in vortices:
        misses = np.hypot((found[:, 0] - x + 39) % 78 - 39, found[:, 1] - y)
        assert misses.min() < 0.005
        assert found[misses.argmin(), 2] == charge


@given(st.sampled_from(CHANNELS), st.floats(-39, 39), st.floats(-17, 17), st.sampled_from([1, -1]))
def test_one_vortex_anywhere(channel, x, y, charge):
    assert_found(channel, [(x, y, charge)])


@pytest.mark.parametrize("x", [-39, -38.9, -38.61, 38.61, 38.8, 39, 0, 0.39])
@pytest.mark.parametrize("y", [0, 0.39, 3.1])
def test_across_the_seam_and_on_cell_edges(x, y):
    assert_found(CHANNELS[0], [(x, y, 1)])


@pytest.mark.parametrize("column", [0, 40, 99])
def test_exactly_on_a_grid_point(column):
    assert_found(CHANNELS[0], [(CHANNELS[0].x[column], CHANNELS[0].y[20], -1)])


@pytest.mark.parametrize("channel", CHANNELS)
def test_many_vortices_of_both_charges(channel):
    rng = np.random.default_rng(1)
    places = [(x, y) for x in np.linspace(-39, 39, 9, endpoint=False) for y in np.linspace(-14, 14, 5)]
    assert_found(channel, [(*(place + rng.uniform(-1, 1, 2)), rng.choice([-1, 1])) for place in places])


def test_the_empty_layer_at_a_wall_holds_no_vortices():
    channel, rng = CHANNELS[0], np.random.default_rng(2)
    field = field_with(channel, [(3, 4, 1)])
    for row in 0, -1:
        field[row] = 1e-3 * (rng.normal(size=100) + 1j * rng.normal(size=100))
    assert find_vortices(channel, field) == pytest.approx(np.array([[3, 4, 1]]), abs=0.005)


def test_in_the_box():
    box = TwistedBox(25, spacing=0.79)
    offset = box.z - (2.3 - 1.7j)
    found = find_vortices(box, offset / np.sqrt(np.abs(offset) ** 2 + 2))
    assert found == pytest.approx(np.array([[2.3, -1.7, 1]]), abs=0.005)
