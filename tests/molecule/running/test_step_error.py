"""The automatic step's error in a sensitive orbit, which no column of a result reports."""

import pytest

from vmsim import Condensate
from vmsim.gpe import Channel, Run, RunOptions, prepare_seed

pytestmark = pytest.mark.long


@pytest.fixture(scope="module")
def relative_error():
    condensate = Condensate(0.01, 0.5)
    channel = Channel(20)
    seed = prepare_seed(condensate, channel, (0, 5), centre_y=2, preparation="quiet")
    automatic, fine = (Run(condensate, channel, seed.fields, RunOptions(dt=dt)).finish() for dt in (None, 0.05))
    return abs(automatic.period / fine.period - 1)


@pytest.mark.xfail(strict=True, raises=AssertionError, reason="the step is chosen to be stable, and not by its error")
def test_the_period_is_within_half_a_percent(relative_error):
    assert relative_error < 0.005


def test_it_is_within_four_percent(relative_error):
    assert relative_error < 0.04
