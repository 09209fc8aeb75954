from functools import cache

import numpy as np
import pytest

from support import reference
from vmsim import Condensate
from vmsim.geometry import Disc
from vmsim.geometry.placement import molecule_positions
from vmsim.gpe import Channel, Run, RunOptions, Trap, prepare_seed
from vmsim.gpe.preparation.quiet import quiet_molecule


@pytest.mark.parametrize("known", list(reference("rigid").itertuples()), ids=lambda k: f"{k.g12}-{k.distance}")
def test_it_has_the_exact_period_in_a_disc(known):
    condensate, trap = Condensate(known.nu, known.g12), Trap(Disc(known.radius))
    run = Run(condensate, trap, prepare_seed(condensate, trap, (0, known.distance), preparation="quiet").fields)
    assert (run.finish().regime, run.verdict.period) == (known.regime, pytest.approx(known.period, rel=0.01))
    assert np.hypot(*run.linker.molecule()[:, 0].T) == pytest.approx(known.distance / 2, abs=0.02)


def test_its_one_knob_does_not_move_the_period():
    condensate, channel = Condensate(2e-3, 0.9), Channel(40)
    found = (quiet_molecule(condensate, channel, molecule_positions((0, 6.5)), stride=stride) for stride in (0.3, 0.7))
    short, long = (Run(condensate, channel, molecule.fields).finish().period for molecule in found)
    assert short == pytest.approx(long, rel=0.005)


@cache
def jump(preparation, degree):
    """How far the track of an off-centre, unequal molecule strays from a polynomial in time."""
    condensate, trap = Condensate(3e-3, 0.9, 0.01, 0.005), Trap(Disc(22))
    seed = prepare_seed(condensate, trap, (3, 12), centre_x=3, centre_y=-1, preparation=preparation)
    assert seed.positions == pytest.approx(molecule_positions((3, 12), -1, 3), abs=0.005)
    run = Run(condensate, trap, seed.fields, RunOptions(duration=200, sample_interval=5))
    run.finish()
    track, time = run.linker.molecule().reshape(-1, 4), np.linspace(-1, 1, 41)
    return np.abs(track - np.vander(time, degree + 1) @ np.polyfit(time, track, degree)).max()


def test_off_centre_and_unequal_it_starts_without_a_jump():
    assert jump("quiet", 4) < 0.02 and jump("settled", 4) > 3 * jump("quiet", 4)


@pytest.mark.xfail(
    strict=True,
    raises=AssertionError,
    reason="0.024 against 0.046: a cubic cannot follow the arc itself that closely",
)
def test_against_a_cubic_too():
    assert jump("quiet", 3) < 0.02 and jump("settled", 3) > 4 * jump("quiet", 3)


def test_against_a_cubic_it_is_no_further_off_than_is_known():
    assert jump("quiet", 3) == pytest.approx(0.0244, abs=0.001)
    assert jump("settled", 3) == pytest.approx(0.046, abs=0.002)


def test_it_reaches_what_settling_cannot():
    condensate, channel = Condensate(0.012, 0.9), Channel(40)
    assert [prepare_seed(condensate, channel, (0, 14), preparation=way).reached for way in ("settled", "quiet")] == [
        False,
        True,
    ]


def test_a_seed_that_cannot_be_quiet_says_so():
    assert (
        "no molecule moves quietly"
        in prepare_seed(Condensate(2e-3, 0.9), Channel(24), (0, 22), preparation="quiet").problem
    )


def test_a_molecule_in_tune_with_the_channels_sound_is_not_fed_by_it():
    condensate, channel = Condensate(0.05), Channel(40)
    run = Run(
        condensate,
        channel,
        prepare_seed(condensate, channel, (0, 8), preparation="quiet").fields,
        RunOptions(duration=120),
    )
    run.finish()
    assert 7.3 < np.linalg.norm(np.subtract(*run.linker.molecule()[-1])) < 8.1
