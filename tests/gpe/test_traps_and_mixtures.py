"""The solver with a potential, and with unequal components."""

import numpy as np
import pytest

from support import smooth_fields
from vmsim import Condensate
from vmsim.geometry import Disc, Harmonic, Stadium
from vmsim.gpe import Channel, Run, RunOptions, Stepper, Trap, both_components, energy, ground_state, prepare_seed
from vmsim.gpe.dynamics.fast.conservation import conserved_energy
from vmsim.gpe.statics.free_energy import energy_and_gradient, local_terms, particle_number
from vmsim.vortices import find_vortices

UNEQUAL = Condensate(0.03, 0.6, asymmetry=0.3, detuning=-0.2)
TRAP = Trap(Stadium(14, 10), shape=(28, 36))


def stepped(condensate, domain, fields, steps, **options):
    stepper = Stepper(condensate, domain, fields, **options)
    stepper.advance(steps)
    return stepper.fields


def test_each_term_of_the_equations():
    a, b, nu, g = 1.3 * np.exp(0.4j), 0.6 * np.exp(-1.1j), 0.03 / 1.03, 1 / 1.6
    gradient = local_terms(UNEQUAL, TRAP, np.multiply.outer([a, b], np.ones(TRAP.shape)))[1]
    n1, n2, mu, potential = abs(a) ** 2, abs(b) ** 2, 1 - nu, TRAP.potential
    assert gradient[0] == pytest.approx((potential + 1.3 * g * n1 + 0.6 * g * n2 - mu - 0.1 * mu) * a - nu * b)
    assert gradient[1] == pytest.approx((potential + 0.7 * g * n2 + 0.6 * g * n1 - mu + 0.1 * mu) * b - nu * a)


@pytest.mark.parametrize("domain", [TRAP, Channel(12)])
def test_energy_gradient_and_step_agree(domain):
    fields, change = smooth_fields(domain, 2), 1e-5 * smooth_fields(domain, 2, seed=1)
    gradient = energy_and_gradient(UNEQUAL, domain, fields)[1]
    rise = energy(UNEQUAL, domain, fields + change) - energy(UNEQUAL, domain, fields - change)
    assert rise / 2 == pytest.approx(2 * domain.overlap(gradient, change).real, rel=1e-5)
    assert np.abs(1j * (stepped(UNEQUAL, domain, fields, 1, dt=1e-7) - fields) / 1e-7 - gradient).max() < 1e-4
    *coarse, fine = (stepped(UNEQUAL, domain, fields, steps, dt=1 / steps) for steps in (50, 100, 3200))
    assert np.log2(np.divide(*(np.abs(result - fine).max() for result in coarse))) == pytest.approx(2, abs=0.05)


@pytest.mark.parametrize("tile_bytes", [2**19, 3000])
def test_one_field_stands_for_two_in_a_trap(tile_bytes, monkeypatch):
    monkeypatch.setattr("vmsim.gpe.dynamics.fast.steps._TILE_BYTES", tile_bytes)
    fields, equal = smooth_fields(TRAP, 1), Condensate(0.03, 0.6)
    one, two = (stepped(equal, TRAP, start, 100, capped=True) for start in (fields, both_components(fields)))
    assert np.abs(both_components(one) - two).max() < 1e-9
    with pytest.raises(ValueError, match="give both"):
        Stepper(UNEQUAL, TRAP, fields)


@pytest.mark.parametrize("domain", [TRAP, Channel(12, shape=(14, 30))])
def test_a_capped_step_moves_each_mode_at_its_capped_energy(domain):
    faint = 1e-6 * np.random.default_rng(0).normal(size=(1, *domain.shape)) + 0j
    stepper = Stepper(Condensate(1e-12), domain, faint, dt=0.01, capped=True)
    stepper.advance(1)
    half = np.exp(-0.005j * ((0 if domain.potential is None else domain.potential) - 1))
    expected = half * domain.apply(np.exp(-0.01j * np.minimum(domain.kinetic, stepper.cap)), half * faint)
    assert domain.kinetic.max() > 1.5 * stepper.cap
    assert np.abs(stepper.fields - expected).max() < 1e-15


@pytest.mark.parametrize(("condensate", "components"), [(UNEQUAL, 2), (Condensate(0.03, 0.6), 1)])
def test_the_schemes_own_energy_is_conserved_to_fourth_order(condensate, components):
    fields = smooth_fields(TRAP, components) * TRAP.amplitude

    def drift(dt):
        end = stepped(condensate, TRAP, fields, round(2 / dt), dt=dt)
        return abs(np.subtract(*(conserved_energy(condensate, TRAP, state, dt, np.inf) for state in (fields, end))))

    assert np.log2(drift(0.04) / drift(0.02)) == pytest.approx(4, abs=0.2)


@pytest.mark.parametrize("condensate", [Condensate(2e-3, 0.9, 0.01, 0.02), Condensate(5e-3, -0.42, -0.75), UNEQUAL])
def test_the_ground_state_has_the_uniform_states_polarisation(condensate):
    trap = Trap(Disc(30), spacing=0.6)
    middle = np.abs(ground_state(condensate, trap)[:, trap.shape[0] // 2, trap.shape[1] // 2]) ** 2
    assert middle == pytest.approx(condensate.densities, rel=2e-3)
    assert energy(condensate, trap, ground_state(condensate, trap)) == pytest.approx(0, abs=1e-9)


def test_a_harmonic_cloud_has_thomas_and_fermis_number():
    trap = Trap(Harmonic(length=80, width=60))
    assert particle_number(trap, ground_state(Condensate(2e-3), trap)) == pytest.approx(np.pi * 40 * 30, rel=0.01)


def test_detuned_rabi_oscillation():
    """With g₁₂ → g the interactions see only the total density, so Rabi's formula holds at every point."""
    condensate, channel = Condensate(0.05, 1 - 1e-12, detuning=0.08), Channel(24)
    uniform = np.outer(np.tanh(12 - np.abs(channel.y)), channel.twist)
    stepper, rabi, detuning = (
        Stepper(condensate, channel, np.array([uniform, 0 * uniform]), dt=0.02),
        0.1 / 1.05,
        0.08 / 1.05,
    )
    for time in range(10, 60, 10):
        stepper.advance(500)
        density, rate = np.abs(stepper.fields) ** 2, np.hypot(rabi, detuning)
        assert density[1] / density.sum(axis=0) == pytest.approx((rabi / rate * np.sin(rate * time / 2)) ** 2, abs=1e-5)


@pytest.mark.parametrize("preparation", ["settled", "quiet"])
def test_swapping_the_components_and_both_signs_swaps_the_result(preparation):
    tracks, trap = [], Trap(Disc(14), spacing=0.7)
    for sign in 1, -1:
        condensate = Condensate(5e-3, 0.3, 0.1 * sign, 0.05 * sign)
        seed = prepare_seed(condensate, trap, (2 * sign, 7 * sign), centre_x=1, preparation=preparation)
        run = Run(condensate, trap, seed.fields, RunOptions(duration=300))
        run.finish()
        tracks.append(run.linker.molecule()[:, ::sign])
    assert np.abs(tracks[0] - tracks[1]).max() < 2e-3 < np.ptp(tracks[0].mean(axis=1), axis=0).max() / 100


@pytest.mark.parametrize("shape", [Disc(16), Harmonic(20), Stadium(40, 24, wall_height=30, wall_softness=1.5)])
def test_noise_makes_no_vortices_outside_the_cloud_or_at_its_edge(shape):
    trap, rng = Trap(shape), np.random.default_rng(0)
    field = prepare_seed(Condensate(5e-3), trap, (0, 8)).fields[0]
    for _ in range(20):
        noisy = field + 0.04 * (rng.normal(size=trap.shape) + 1j * rng.normal(size=trap.shape))
        assert find_vortices(trap, noisy) == pytest.approx(np.array([[0, 4, 1]]), abs=0.4)


def test_a_vortex_that_leaves_the_cloud_is_an_event():
    condensate, trap = Condensate(2e-3, 0.9, detuning=0.04), Trap(Stadium(50, 30))
    run = Run(condensate, trap, prepare_seed(condensate, trap, (0, 10), centre_y=2, preparation="quiet").fields)
    assert run.finish().regime == "unbound"
    event = run.linker.events[0]
    assert (event.kind, event.component) == ("wall_exit", 1) and trap.geometry.clearance(event.x, event.y) < 3
