import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from vmsim.vortices import classify

TIME = np.arange(0, 3000, 5.0)


def rotation(period, sense, phase=np.pi / 2, time=TIME):
    angle = phase + sense * 2 * np.pi * time / period
    return np.transpose([8 * np.cos(angle), 11 * np.sin(angle)])


def pendulum(period, phase):
    beat = phase + 2 * np.pi * TIME / period
    radius, angle = 10 + np.cos(beat), 1.2 * np.sin(beat)
    return np.transpose([radius * np.sin(angle), radius * np.cos(angle)])


@given(st.floats(200, 1900), st.sampled_from([1, -1]), st.floats(0, 6.28), st.booleans())
def test_rotations_from_any_start(period, sense, phase, half_period):
    verdict = classify(TIME, rotation(period, sense, phase), width=40, half_period=half_period)
    assert verdict.regime == ("anticlockwise" if sense > 0 else "clockwise")
    assert verdict.period == pytest.approx(period, rel=1e-3)


@given(st.floats(400, 1900), st.floats(0, 6.28), st.sampled_from([1, -1]))
def test_pendulums_from_any_start(period, phase, side):
    verdict = classify(TIME, side * pendulum(period, phase), width=40)
    assert (verdict.regime, verdict.period) == ("pendulum", pytest.approx(period, rel=1e-3))


def test_jitter_neither_closes_an_orbit_nor_hides():
    track = rotation(5000, -1) + 0.08 * np.sin(TIME / 4)[:, None]
    verdict = classify(TIME, track, width=40)
    assert verdict.regime == "clockwise"
    assert abs(verdict.period - 5000) < 2 * verdict.period_uncertainty < 50


def test_too_short_a_track_is_undecided():
    verdict = classify(TIME, rotation(7000, -1), width=40)
    assert (verdict.regime, np.isnan(verdict.period)) == ("undecided", True)
    assert classify(TIME[:3], rotation(1e5, -1)[:3], width=40).regime == "undecided"


def test_too_few_samples_give_no_period():
    verdict = classify(TIME, rotation(13, -1), width=40)
    assert (verdict.regime, "sample interval" in verdict.note) == ("undecided", True)


def test_stationary_unbound_and_lost():
    assert classify(TIME, [0, 9] + 0.003 * rotation(300, 1), width=40).regime == "stationary"
    leaving = np.transpose([-0.02 * TIME, 30 + 0 * TIME])
    assert classify(TIME, leaving, width=40).regime == "unbound"
    leaving[50:] = np.nan
    assert classify(TIME, leaving, width=40, escaped=True).regime == "unbound"
    assert classify(TIME, leaving, width=40).regime == "undecided"


def test_round_off_growing_from_the_origin_is_no_orbit():
    time = np.arange(400.0)
    track = np.minimum(3, 1e-14 * np.exp(time / 5))[:, None] * np.transpose([np.cos(time / 9), np.sin(time / 9)])
    verdict = classify(time, track, width=40)
    assert (verdict.regime, "unstable" in verdict.note) == ("stationary", True)
