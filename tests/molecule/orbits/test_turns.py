"""Orbits that no mirror completes."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from vmsim.geometry import Disc
from vmsim.molecule.orbits.episodes import episodes
from vmsim.vortices import classify

TIME = np.arange(0, 12000, 10.0)


def judged(angle, time=TIME, mirrored=False):
    separation = (10 + np.sin(time / 317) * (not mirrored))[:, None] * np.transpose([np.cos(angle), np.sin(angle)])
    return classify(time, separation, geometry=Disc(30), mirrored=mirrored)


@given(st.floats(700, 1500), st.sampled_from([1, -1]), st.floats(0, 6))
def test_a_modulated_rotation_has_its_mean_period_and_a_spread(period, sense, phase):
    verdict = judged(phase + sense * 2 * np.pi * TIME / period + 0.2 * np.sin(TIME / 431))
    assert verdict.regime == ("anticlockwise" if sense > 0 else "clockwise")
    assert verdict.period == pytest.approx(period, rel=0.005)
    assert 0 < verdict.period_uncertainty < verdict.period_spread < 0.07 * period
    assert verdict.rotation_rate == pytest.approx(sense * 2 * np.pi / period, rel=0.005)


@given(st.floats(900, 2500), st.floats(0, 6))
def test_a_modulated_pendulum(period, middle):
    verdict = judged(middle + (0.8 + 0.1 * np.sin(TIME / 700)) * np.sin(2 * np.pi * TIME / period))
    assert (verdict.regime, verdict.period) == ("pendulum", pytest.approx(period, rel=0.01))


@pytest.mark.parametrize("angle", [TIME / 200 + 2.4 * np.sin(TIME / 700), 5 * np.sin(TIME / 900) + TIME / 1500])
def test_an_orbit_that_is_not_regular_gets_no_period(angle):
    verdict = judged(angle)
    assert (verdict.regime, np.isnan(verdict.period), "not regular" in verdict.note) == ("irregular", True, True)


def test_one_turn_is_too_few():
    assert judged(TIME / 1500).regime == "undecided"


def test_in_a_round_trap_a_short_arc_gives_the_rate():
    verdict = judged(np.pi / 2 - 2 * np.pi * TIME / 1e5, mirrored=True)
    assert (verdict.regime, verdict.period, "0.12 of a turn" in verdict.note) == ("clockwise", pytest.approx(1e5), True)


@given(st.floats(0.1, 1.0), st.integers(3, 9), st.sampled_from([1, -1]), st.sampled_from([3.3, 4, 9, 20]))
def test_swings_that_end_by_going_over_the_top(amplitude, count, sense, beyond):
    time = np.arange(0, 1000 * (count + beyond / 4), 10.0)
    late = time - 1000 * count
    angle = np.pi / 2 + sense * np.where(
        late < 0, amplitude * np.sin(2 * np.pi * time / 1000), (amplitude + beyond) * late / late[-1]
    )
    first, second = episodes(time, 10 * np.transpose([np.cos(angle), np.sin(angle)]))
    assert (first.kind, first.turns, first.period) == (
        "pendulum",
        pytest.approx(count, abs=1),
        pytest.approx(1000, rel=0.02),
    )
    assert second.kind == ("anticlockwise" if sense > 0 else "clockwise") and 0 <= first.end - 1000 * count < 300
    assert judged(angle, time).regime == "irregular"
