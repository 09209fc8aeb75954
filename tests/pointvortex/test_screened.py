from functools import cache
from unittest.mock import Mock

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from support import TRACKS, case_of, greatest_miss, reference
from vmsim import Condensate
from vmsim.geometry import Disc, Harmonic, Rectangle, Stadium, StraightChannel
from vmsim.geometry.placement import molecule_positions
from vmsim.gpe import TwistedBox, pin_molecule
from vmsim.pointvortex import NotApplicableError, Screened, SumOfVortices, billiard, orbit, published_potential
from vmsim.pointvortex.box_share import box_share
from vmsim.sweep.models.core_data import stored_cores
from vmsim.sweep.models.scan_data import potential_in_the_plane, scan_potential
from vmsim.sweep.stages.simulate.cores import cores
from vmsim.sweep.stages.simulate.scan import scan

NEUTRAL = Condensate(2e-3)
POTENTIAL = published_potential(NEUTRAL)


@cache
def from_the_box(scan_job, cores_job):
    never_saved = Mock(load=lambda: None)
    points = scan(scan_job, never_saved)
    found = stored_cores(cores(cores_job, never_saved), scan_potential(points), scan_job.condensate)
    return potential_in_the_plane(points, scan_job.condensate, scan_job.box), found


@cache
def model_of(name):
    case = case_of(TRACKS[name]["case"], scan={"box": 80})
    potential, found = from_the_box(case.scans[0], case.cores[0])
    return Screened(potential, case.setup.condensate, case.setup.geometry, cores=found)


def orbit_of(name, **options):
    seeds = dict(TRACKS[name]["case"]["seeds"])
    return orbit(model_of(name), (0, seeds.pop("separation_y", 0)), **seeds, **options)


def test_without_screening_it_is_the_papers_sum():
    unscreened = Screened(POTENTIAL, NEUTRAL, StraightChannel(40), screening_length=1e5, wall_layer=0, ribbon=False)
    summed, positions = SumOfVortices(POTENTIAL, 40), molecule_positions((7, 12), centre_y=5)
    x, y = np.meshgrid([0, 5, 18], [0, 9, 25])
    assert unscreened.energy(x, y) == pytest.approx(summed.energy(x, y), abs=2e-3)
    assert unscreened.velocities(positions) == pytest.approx(summed.velocities(positions), abs=2e-5)


@pytest.mark.parametrize("nu", [1e-5, 4e-3])
def test_without_the_boxs_share_v_does_not_depend_on_the_box(nu):
    condensate, distance = Condensate(nu), np.array([20.0])
    raw = {
        box: np.diff([pin_molecule(condensate, TwistedBox(box), (d, 0)).energy for d in (0, *distance)])
        for box in (50, 100)
    }
    small, large = (energy - box_share(condensate, box, distance) for box, energy in raw.items())
    assert abs(small - large) < 0.15 * abs(raw[50] - raw[100])


def test_one_vortex_in_a_disc():
    found = orbit(Screened(POTENTIAL, NEUTRAL, Disc(25)), (0, 0), centre_x=10).verdict
    assert (found.regime, 2 * np.pi / found.centre_period) == (
        "stationary",
        pytest.approx(1 / (23.506**2 - 100), rel=1e-4),
    )


@pytest.mark.parametrize("trap", [Rectangle(200, 40), Stadium(200, 40)])
def test_a_long_trap_is_the_channel(trap):
    general, images = (
        Screened(POTENTIAL, NEUTRAL, where, wall_layer=1, ribbon=False) for where in (trap, StraightChannel(40))
    )
    positions = np.random.default_rng(0).uniform(-14, 14, (30, 2, 2))
    assert general.total_energy(positions) == pytest.approx(images.total_energy(positions), abs=1e-4)


def test_a_rectangles_corner_reflects_a_vortex_three_times():
    model, place = Screened(POTENTIAL, NEUTRAL, Rectangle(300, 300), wall_layer=0), np.array([135.0, 130.0])
    images = {(165, 130): -1, (135, 170): -1, (165, 170): 1}
    expected = sum(
        charge * (place - image)[::-1] * [-1, 1] / np.sum((place - image) ** 2) for image, charge in images.items()
    )
    assert model.velocities(np.array([place, place]))[0] == pytest.approx(expected, rel=0.01)


@given(st.sampled_from(["stadium_swing", "channel_asymmetric"]), st.lists(st.floats(-12, 12), min_size=4, max_size=4))
@pytest.mark.long
def test_the_motion_is_the_energys_gradient(name, coordinates):
    model, positions = model_of(name), np.reshape(coordinates, (2, 2)) + np.array([[0.3, 0.2], [0, 0]])
    steps = 1e-5 * np.eye(4).reshape(4, 2, 2)
    slopes = (model.total_energy(positions + steps) - model.total_energy(positions - steps)) / 2e-5
    assert model._evaluated(positions.reshape(1, 4)).slopes[0] == pytest.approx(slopes, abs=1e-6)
    assert slopes @ model.velocities(positions).ravel() == pytest.approx(0, abs=1e-6)


def test_energy_and_momentum_are_conserved():
    unequal = Condensate(2e-3, asymmetry=0.2)
    for geometry, moment in (StraightChannel(40), lambda p: p[..., 1]), (Disc(25), lambda p: (p**2).sum(axis=-1)):
        model = Screened(POTENTIAL, unequal, geometry)
        positions = orbit(model, (3, 9), centre_y=4, duration=4000).positions
        assert np.ptp(model.total_energy(positions)) < 1e-6
        assert np.ptp(moment(positions) @ unequal.densities) < 1e-5 < np.ptp(moment(positions)[:, 0])


SHORT = {
    "ellipse_outer": pytest.mark.xfail(
        strict=True,
        raises=AssertionError,
        reason="6.2 % short: the walls and the tension nearly cancel, which magnifies the straight wall's error",
    ),
}


@cache
def verdict_of(name):
    return orbit_of(name).verdict


@pytest.mark.parametrize(
    "name",
    [
        pytest.param(name, marks=SHORT.get(name, ()))
        for name, known in TRACKS.items()
        # It needs a flat bottom.
        if "period" in known and not name.startswith("harmonic")
    ],
)
@pytest.mark.long
def test_reference_periods(name):
    known = TRACKS[name]
    verdict = verdict_of(name)
    tolerance = 0.15 if known["case"]["g12"] > 0.5 else 0.045
    assert (verdict.regime, verdict.period) == (known["regime"], pytest.approx(known["period"], rel=tolerance))


@pytest.mark.long
def test_the_outer_orbit_of_the_ellipse_is_no_further_off_than_is_known():
    known = TRACKS["ellipse_outer"]
    verdict = verdict_of("ellipse_outer")
    assert verdict.regime == known["regime"]
    assert verdict.period / known["period"] - 1 == pytest.approx(-0.062, abs=0.002)


@pytest.mark.parametrize("name", ["disc_off_centre", "stadium_off_centre"])
@pytest.mark.long
def test_reference_tracks(name):
    found = orbit_of(name, duration=reference(f"tracks/{name}")["time"].max())
    assert greatest_miss(found.time, found.positions, name) < 1


@cache
def pendulum_errors():
    whole = model_of("stadium_swing")
    plain = Screened(whole.potential, Condensate(2e-3, 0.9), whole.geometry)
    return [orbit(model, (0, 11)).verdict.period / 2050 - 1 for model in (plain, whole)]


@pytest.mark.long
def test_the_cores_are_what_mends_the_pendulum():
    without, with_cores = pendulum_errors()
    assert without < -0.15 and abs(with_cores) < -without / 2


@pytest.mark.xfail(
    strict=True,
    raises=AssertionError,
    reason="6.4 % long: the cores are measured in a box, where no wall deforms them",
)
@pytest.mark.long
def test_they_mend_it_to_six_per_cent():
    _, with_cores = pendulum_errors()
    assert abs(with_cores) < 0.06


@pytest.mark.long
def test_the_pendulum_is_no_further_off_than_is_known():
    _, with_cores = pendulum_errors()
    assert with_cores == pytest.approx(0.064, abs=0.002)


@pytest.mark.long
def test_a_disc_is_regular_and_a_stadium_can_be_chaotic(monkeypatch):
    monkeypatch.setattr("vmsim.pointvortex.billiards._COMPANIONS", 0)
    start = molecule_positions((0, 13.4), centre_x=4)
    disc, stadium = (billiard(model_of(name), start) for name in ("disc_filled", "stadium_swing"))
    assert disc.is_regular and stadium.exponent > 2 * stadium.resolution
    assert len(disc.sections[0]) > 10


def test_it_says_where_it_does_not_apply():
    with pytest.raises(NotApplicableError, match="flat bottom"):
        Screened(POTENTIAL, NEUTRAL, Harmonic(30))
    with pytest.raises(NotApplicableError, match="outside its range"):
        orbit(Screened(POTENTIAL, NEUTRAL, Disc(25)), (0, 46))
