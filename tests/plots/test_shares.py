import numpy as np
import pandas as pd
import pytest
from scipy.stats import binomtest

from referee import entries_of, faults_of
from support import case_of
from vmsim.plots import outcomes, style
from vmsim.plots.shares import wilson_interval

SETUP = case_of({"nu": 0.01, "width": 30}).setup
COUNTS, SHOTS = [0, 3, 10], 10


def scipys(count, shots):
    return binomtest(count, shots).proportion_ci(0.682689492137, "wilson")


def table(family, **columns):
    shares = np.divide(COUNTS, SHOTS)
    rows = pd.DataFrame({"temperature": [1.0, 2.0, 3.0], "share_broken": shares, "share_pendulum": shares})
    fixed = {"case": SETUP.name, "family": family, "scene": "s", "shape": "channel", "shots": SHOTS}
    noiseless = {"noiseless_outcome": "pendulum", "noiseless_period": 400.0, "noiseless_break_time": np.nan}
    periods = {"period_mean": 410.0, "period_mean_error": 3.0, "period_spread": 17.0}
    return rows.assign(**fixed | noiseless | periods | columns)


@pytest.mark.parametrize("shots", [1, 7, 10_000])
def test_the_interval_is_wilsons(shots):
    for count in {0, 1, shots // 2, shots}:
        assert wilson_interval(count / shots, shots) == pytest.approx(scipys(count, shots), abs=1e-9)


def test_each_end_lies_one_of_its_own_standard_deviations_from_the_share():
    shares = np.array([0, 0.333333333333, 0.9, 1])
    shots = np.array([4, 3, 50, 7])
    low, high = wilson_interval(shares, shots)
    assert (low < high).all()
    for end in low, high:
        assert np.abs(end - shares) == pytest.approx(np.sqrt(end * (1 - end) / shots), abs=1e-9)


def test_an_unknown_share_has_no_interval():
    low, high = wilson_interval([np.nan, 0.5], 10)
    assert np.isnan(low).tolist() == np.isnan(high).tolist() == [True, False]


@pytest.mark.parametrize(
    "draw",
    [
        lambda: outcomes.noisy_orbits_figure(table(""), [SETUP], ["temperature"]),
        lambda: outcomes.broken_figure(table("s"), [SETUP], "s", ["temperature"]),
    ],
)
def test_a_shares_bars_are_its_interval(draw):
    with style.styled():
        figure = draw()
        assert faults_of(figure) == []
    ends = np.array(figure.axes[0].collections[0].get_segments())[..., 1]
    assert ends == pytest.approx(np.array([scipys(count, SHOTS) for count in COUNTS]), abs=1e-9)
    assert ends.min() >= 0 and ends.max() <= 1


@pytest.mark.parametrize(
    ("columns", "entries"),
    [
        ({}, ["spread of the shots", "without noise"]),
        ({"noiseless_period": [np.nan, 400, np.nan]}, ["spread of the shots", "without noise"]),
        ({"noiseless_period": np.nan}, ["spread of the shots"]),
        ({"period_mean": np.nan}, ["without noise"]),
    ],
)
def test_noisy_orbits_lists_just_what_it_draws(columns, entries):
    with style.styled():
        figure = outcomes.noisy_orbits_figure(table("", **columns), [SETUP], ["temperature"])
        assert (entries_of(figure), faults_of(figure)) == (entries, [])
