from dataclasses import asdict

import numpy as np
import pytest

from support import reference
from vmsim import Condensate
from vmsim.pointvortex import SplinePotential, fit_potential, published_potential
from vmsim.pointvortex.fitting import FitError
from vmsim.pointvortex.potentials import GaussianLinear, LogCosh

D = np.linspace(0, 40, 41)


def noisy(form, seed=0):
    return form(D) + np.random.default_rng(seed).normal(0, 1e-3, len(D))


@pytest.mark.parametrize("form", [LogCosh(0.08, 3, 0.2, 18, 30), GaussianLinear(9, 27, 0.28, 25)])
def test_known_parameters_come_back(form):
    fit = fit_potential(D, noisy(form))
    assert asdict(fit.potential) == pytest.approx(asdict(form), rel=0.03)
    assert not fit.degenerate
    assert np.std(fit.residuals) < 0.02


def test_the_errors_are_the_scatter_between_fits():
    fits = [fit_potential(D, noisy(LogCosh(0.08, 3, 0.2, 18, 30), seed)) for seed in range(30)]
    for name in "a", "l_a", "b", "l_b", "c":
        scatter = np.std([getattr(fit.potential, name) for fit in fits])
        assert np.mean([fit.errors[name] for fit in fits]) == pytest.approx(scatter, rel=0.4)


@pytest.mark.parametrize("seed", range(4))
def test_table_twos_degenerate_pair_becomes_one_term(seed):
    fit = fit_potential(D, noisy(published_potential(Condensate(2e-3)), seed))
    assert fit.degenerate
    assert (fit.potential.a, fit.potential.l_a, fit.potential.b) == pytest.approx(
        (1.1218 - 0.8672, 10.07, 0), rel=0.005
    )


@pytest.mark.parametrize(("nu", "d_eq"), [(2e-4, 15.5), (2e-3, 8.85)])
def test_d_eq_is_the_scans_own_minimum(nu, d_eq):
    scan = reference("pinned_energies", nu=nu, g12=0.9, box=180)
    fit = fit_potential(scan.distance, scan.energy, window=(3, 41))
    assert fit.d_eq == pytest.approx(d_eq, abs=0.1)
    assert fit.potential.slope(fit.d_eq) == pytest.approx(0, abs=1e-12)
    assert 3 < fit.window[0] < 4 and 40 < fit.window[1] < 41


def test_scans_that_cannot_be_fitted_say_why():
    with pytest.raises(FitError, match="scan further"):
        fit_potential(D, -D)
    with pytest.raises(FitError, match="needs 4 points"):
        fit_potential(D, D, window=(0, 2))


@pytest.mark.parametrize(("nu", "rim"), [(2e-4, 0.25), (2e-3, 0.49)])
def test_the_false_dip_is_known(nu, rim):
    assert published_potential(Condensate(nu, 0.9)).core_radius == pytest.approx(rim, abs=0.01)


def test_a_spline_adds_no_turning_points_of_its_own():
    spline = SplinePotential([0, 1, 2, 3, 3.1, 6, 9, 12], [0, 0.01, 0.02, 0.03, 1, 1.01, 1.02, 1.03])
    assert (np.diff(spline(np.linspace(0, 20, 500))) >= 0).all()


@pytest.mark.parametrize(
    "form", [LogCosh(0.08, 3, 0.2, 18, 30), GaussianLinear(9, 27, 0.28, 25), SplinePotential(D, np.cos(D / 9))]
)
def test_slopes_are_derivatives(form):
    d = np.array([0.5, 7.3, 39, 70])
    assert form.slope(d) == pytest.approx((form(d + 1e-5) - form(d - 1e-5)) / 2e-5, abs=1e-7)


def test_a_minimum_is_not_pulled_onto_a_point_of_a_scan_that_makes_the_spline_ring():
    distance = np.array([0, 0.6, 1.2, 1.3, 2.5, 4, 5.4, 7, 8.7, 10.45, 12.2, 15.5, 19, 22, 25])
    energy = 0.01 * (distance - 9.7) ** 2 + 2 * (distance < 1.25)
    assert SplinePotential(distance, energy).lowest() == pytest.approx(9.7, abs=0.05)
