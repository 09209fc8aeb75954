import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import fft

from vmsim import Condensate
from vmsim.condensate import simple_vortex_energy, vortex_energy, vortex_mass, vortex_speed, vortex_speed_in_ribbon
from vmsim.geometry.cells import cell_count
from vmsim.numerics.resolution import stepping


@pytest.mark.parametrize(("nu", "g12"), [(0, 0), (-1e-3, 0), (np.nan, 0), (1e-3, 1), (1e-3, -1), (1e-3, np.nan)])
def test_unphysical_parameters_are_refused(nu, g12):
    with pytest.raises(ValueError, match="must"):
        Condensate(nu, g12)


def test_closed_forms_give_the_known_numbers():
    assert Condensate(2e-4, 0.9).self_interaction == pytest.approx(1 / 1.9)
    assert simple_vortex_energy(180) == pytest.approx(33.3192, abs=0.01)
    assert vortex_speed(8.21, 40) == pytest.approx(-0.02954, abs=1e-5)
    assert vortex_speed_in_ribbon(8.21, 40) == pytest.approx(-0.01638, abs=1e-5)


@given(st.floats(-15, 15))
def test_speed_and_mass_follow_from_the_energy(y):
    below, at, above = vortex_energy(y + 1e-3 * np.array([-1, 0, 1]), 40)
    assert vortex_speed(y, 40) == pytest.approx((above - below) / 2e-3 / (2 * np.pi), abs=1e-8)
    assert vortex_mass(y, 40) == pytest.approx((2 * np.pi) ** 2 * 1e-6 / (above - 2 * at + below), rel=1e-5)


@given(st.floats(8, 2000), st.floats(0.2, 2))
def test_grids_are_even_and_just_fine_enough(length, spacing):
    cells = cell_count(length, spacing)
    assert cells % 2 == 0
    assert length / cells <= spacing * (1 + 1e-9)
    assert cells <= max(10, 1.25 * length / spacing)


@given(st.floats(0.01, 0.3), st.sampled_from([0.5, 2.0, 10.0]))
def test_the_automatic_step_is_safe_and_divides_the_interval(limit, interval):
    dt, steps = stepping(limit, interval)
    assert 0.48 * limit < dt <= 0.97 * limit * (1 + 1e-12)
    assert dt * steps == pytest.approx(interval)


@pytest.mark.parametrize("g12", [-0.5, 0, 0.5, 0.9])
def test_the_domain_wall_stops_being_a_minimum_at_the_snaking_coupling(g12):
    def lowest_curvature(nu):
        condensate, cells = Condensate(nu, g12), 120
        x, dx = np.linspace(-8, 8, cells, retstep=True)
        x, dx = x * condensate.josephson_length, dx * condensate.josephson_length
        psi = condensate.josephson_vortex(x)
        parts = np.stack([psi.real, psi.imag], axis=1).reshape(4, cells)
        modes = fft.dct(np.eye(cells), axis=0, norm="ortho")
        kinetic = modes.T @ np.diag(0.5 * (np.pi * np.arange(cells) / (cells * dx)) ** 2) @ modes
        coupling = np.kron([[1, g12], [g12, 1]], np.ones((2, 2))) / (1 + g12)
        hessian = np.block([[np.diag(2 * coupling[a, b] * parts[a] * parts[b]) for b in range(4)] for a in range(4)])
        hessian += np.kron(np.eye(4), kinetic + np.diag(np.abs(psi[0]) ** 2 - 1))
        hessian += condensate.rabi * np.kron([[1, -1], [-1, 1]], np.eye(2 * cells))
        return np.linalg.eigvalsh(hessian)[0] / condensate.rabi

    limit = Condensate(1e-3, g12).snaking_nu
    assert lowest_curvature(0.85 * limit) > -1e-4 > -1e-3 > lowest_curvature(1.15 * limit)


@pytest.mark.parametrize(
    "mixture", [(2e-3, 0.9, 0.01, 0), (0.05, 0.2, -0.3, 0.4), (5e-3, -0.4223, -0.753, 0), (1e-4, 0.9, 0, 0.5)]
)
def test_the_uniform_state_solves_the_equations(mixture):
    nu, g12, asymmetry, detuning = mixture
    (n1, n2), g, rabi, mu = Condensate(*mixture).densities, 1 / (1 + g12), nu / (1 + nu), 1 / (1 + nu)
    assert g * (1 + asymmetry) * n1 + g * g12 * n2 + detuning * mu / 2 - rabi * np.sqrt(n2 / n1) == pytest.approx(mu)
    assert g * (1 - asymmetry) * n2 + g * g12 * n1 - detuning * mu / 2 - rabi * np.sqrt(n1 / n2) == pytest.approx(mu)


def test_a_small_detuning_polarises_in_proportion():
    assert Condensate(2e-3, 0.9, detuning=1e-5).polarisation == pytest.approx(
        -1e-5 / 1.002 / 2 / (0.1 / 1.9 + 0.002 / 1.002)
    )


@pytest.mark.parametrize(("g12", "fate"), [(0.9, "separates"), (-0.9, "collapses")])
def test_an_unstable_mixture_is_refused(g12, fate):
    with pytest.raises(ValueError, match=fate):
        Condensate(2e-3, g12, asymmetry=0.5)
