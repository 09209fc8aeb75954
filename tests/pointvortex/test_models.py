import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from support import reference
from vmsim import Condensate
from vmsim.condensate import vortex_energy, vortex_mass, vortex_speed
from vmsim.pointvortex import SplinePotential, SumOfVortices, fixed_points, orbit, published_potential, separatrices
from vmsim.pointvortex.orbits import orbit_distance


def published(g12, nu=2e-4, width=100):
    return SumOfVortices(published_potential(Condensate(nu, g12)), width)


@pytest.mark.parametrize(
    ("g12", "origin", "others"),
    [
        (0, "minimum", [(0, 33.177, "saddle")]),
        (0.9, "maximum", [(14.830, 0, "saddle"), (0, 15.873, "minimum"), (0, 35.429, "saddle")]),
    ],
)
def test_published_fixed_points(g12, origin, others):
    expected = [(0, 0, origin)] + [(sign * x, sign * y, kind) for x, y, kind in others for sign in (-1, 1)]
    found = [(point.separation_x, point.separation_y, point.kind) for point in fixed_points(published(g12))]
    assert found == [pytest.approx(point, abs=0.01) for point in expected]


@pytest.mark.parametrize(
    ("g12", "start", "regime", "period"),
    [
        (0, 20, "clockwise", 12491),
        (0, 45, "unbound", np.nan),
        (0.9, 9, "anticlockwise", 418),
        (0.9, 21, "pendulum", 5352),
        (0.9, 34, "clockwise", 24469),
        (0.9, 0, "stationary", np.nan),
    ],
)
def test_published_orbits(g12, start, regime, period):
    verdict = orbit(published(g12), (0, start)).verdict
    assert (verdict.regime, verdict.period) == (regime, pytest.approx(period, rel=0.002, nan_ok=True))


def test_an_accurate_potential_loses_the_pendulum():
    scan = reference("pinned_energies", nu=2e-4, g12=0.9, box=180)
    model = SumOfVortices(SplinePotential(scan.distance, scan.energy), 100)
    assert orbit(model, (0, 21)).verdict.regime == "unbound"
    assert orbit(model, (0, 9)).verdict.period == pytest.approx(1786, rel=0.03)


def test_small_orbits_have_the_hessians_period():
    well = next(point for point in fixed_points(published(0.9)) if point.kind == "minimum")
    assert orbit(published(0.9), (0, well.separation_y + 0.15)).verdict.period == pytest.approx(well.period, rel=0.002)
    assert well.centre_mass == pytest.approx(2 * vortex_mass(well.separation_y / 2, 100))
    assert well.relative_mass > 0


@given(st.floats(-30, 30), st.floats(1, 60))
def test_the_four_equations_reduce_to_the_two(x, y):
    model = published(0.9)
    first, second = model.velocities(np.array([[x, y], [-x, -y]]) / 2)
    assert first - second == pytest.approx(model.velocity(x, y), abs=1e-12)
    assert first + second == pytest.approx(0, abs=1e-12)


def test_an_off_centre_orbit_keeps_its_energy_and_momentum():
    model = published(0, nu=2e-3, width=40)
    found = orbit(model, (3, 6), centre_y=5)
    heights = found.positions[:, :, 1]
    assert found.verdict.regime == "clockwise"
    assert np.ptp(vortex_energy(heights, 40).sum(axis=1) + model.potential(np.hypot(*found.separation.T))) < 1e-6
    assert heights.mean(axis=1) == pytest.approx(5)
    assert found.drift_speed == pytest.approx(vortex_speed(heights[:-1], 40).mean(), rel=1e-4)


def test_separatrices_keep_their_saddles_energy_and_part_the_regimes():
    model = published(0.9)
    branches = separatrices(model, fixed_points(model))
    assert len(branches) == 10
    for saddle, line in branches:
        assert model.energy(*line.T) == pytest.approx(saddle.energy, abs=1e-5)
    outer = max(line[:, 1].max() for saddle, line in branches if saddle.separation_y == 0)
    assert [orbit(model, (0, outer + step)).verdict.regime for step in (-0.05, 0.05)] == ["pendulum", "clockwise"]


def test_the_distance_between_orbits():
    angle = np.linspace(0, 2 * np.pi, 400)
    circle = np.transpose([np.cos(angle), np.sin(angle)])
    assert orbit_distance(10 * circle, circle[::-1] * [10, 12]) == pytest.approx(2, abs=0.01)


def test_the_paper_has_only_four_cases():
    with pytest.raises(ValueError, match="the paper has no"):
        published_potential(Condensate(1e-3))
