import numpy as np
import pytest
from scipy import fft

from support import smooth_fields
from vmsim import Condensate
from vmsim.gpe import Channel, Stepper, both_components, energy, particle_number
from vmsim.gpe.statics.free_energy import energy_and_gradient

CONDENSATE = Condensate(0.03, 0.6)


def plain_step(condensate, width, psi, dt):
    """The same Strang step in plain NumPy, with nothing of vmsim's."""
    ny, nx = psi.shape[1:]
    g, nu = 1 / (1 + condensate.g12), condensate.nu / (1 + condensate.nu)
    twist = np.exp(1j * np.pi * np.arange(nx) / nx)
    kx, ky = np.pi / width * (fft.fftfreq(nx, 1 / nx) + 0.5), np.pi / width * np.arange(1, ny + 1)

    def interact(psi):
        excess = np.abs(psi) ** 2 - 1
        return psi * np.exp(-0.5j * dt * g * (excess + condensate.g12 * excess[::-1]))

    modes = fft.dst(fft.fft(interact(psi) / twist), axis=1) * np.exp(-0.5j * dt * (kx**2 + ky[:, None] ** 2))
    psi = fft.ifft(fft.idst(modes, axis=1)) * twist
    return interact(np.exp(-1j * nu * dt) * (np.cos(nu * dt) * psi + 1j * np.sin(nu * dt) * psi[::-1]))


def stepped(channel, fields, steps, condensate=CONDENSATE, **options):
    stepper = Stepper(condensate, channel, fields, **options)
    stepper.advance(steps)
    return stepper.fields


@pytest.mark.parametrize("components", [1, 2])
@pytest.mark.parametrize("shape", [(16, 32), (14, 30), (10, 18)])
def test_it_matches_a_plain_step_on_every_mode(shape, components):
    channel, rng = Channel(12, shape=shape), np.random.default_rng(3)
    fields = rng.uniform(0, 1.5, (components, *shape)) * np.exp(2j * np.pi * rng.random((components, *shape)))
    plain = both_components(fields)
    for _ in range(5):
        plain = plain_step(CONDENSATE, 12, plain, 0.05)
    assert np.abs(both_components(stepped(channel, fields, 5, dt=0.05)) - plain).max() < 1e-12


@pytest.mark.parametrize("components", [1, 2])
def test_tiles_change_nothing(components, monkeypatch):
    channel = Channel(20, shape=(14, 30))
    whole = stepped(channel, smooth_fields(channel, components), 20)
    monkeypatch.setattr("vmsim.gpe.dynamics.fast.steps._TILE_BYTES", 2000)
    assert np.abs(stepped(channel, smooth_fields(channel, components), 20) - whole).max() < 1e-12


def test_one_field_and_two_agree():
    channel = Channel(16)
    fields = smooth_fields(channel, 1)
    one, two = (stepped(channel, start, 200, dt=0.05) for start in (fields, both_components(fields)))
    assert np.abs(both_components(one) - two).max() < 1e-10


def test_threads_change_nothing():
    channel = Channel(16)
    one, two = (stepped(channel, smooth_fields(channel, 2), 20, threads=threads) for threads in (1, 2))
    assert np.abs(one - two).max() < 1e-12


def test_it_follows_the_energys_gradient():
    channel = Channel(16)
    fields = smooth_fields(channel, 2)
    rate = 1j * (stepped(channel, fields, 1, dt=1e-6) - fields) / 1e-6
    assert np.abs(rate - energy_and_gradient(CONDENSATE, channel, fields)[1]).max() < 1e-5


@pytest.mark.parametrize("components", [1, 2])
def test_second_order_in_dt(components):
    channel = Channel(16)
    fields = smooth_fields(channel, components)
    *coarse, fine = (stepped(channel, fields, steps, dt=2 / steps) for steps in (25, 50, 100, 3200))
    errors = np.array([np.abs(result - fine).max() for result in coarse])
    assert np.log2(errors[:-1] / errors[1:]) == pytest.approx([2, 2], abs=0.05)


@pytest.mark.parametrize("components", [1, 2])
def test_particle_number_is_conserved_to_round_off(components):
    channel = Channel(16)
    fields = smooth_fields(channel, components)
    assert particle_number(channel, stepped(channel, fields, 2000)) == pytest.approx(
        particle_number(channel, fields), rel=1e-11
    )


def test_rabi_oscillation():
    """With g₁₂ → g the interactions see only the total density, so the populations swap as cos² νt at every point."""
    condensate, channel = Condensate(0.05, 1 - 1e-12), Channel(24)
    uniform = np.outer(np.tanh(12 - np.abs(channel.y)), channel.twist)
    stepper = Stepper(condensate, channel, np.array([np.sqrt(2) * uniform, 0 * uniform]), dt=0.1)
    for time in range(10, 80, 10):
        stepper.advance(100)
        density = np.abs(stepper.fields) ** 2
        assert density[0] / density.sum(axis=0) == pytest.approx(np.cos(0.05 / 1.05 * time) ** 2, abs=1e-9)


@pytest.mark.parametrize("g12", [0, 0.5, -0.3])
def test_the_josephson_vortex_is_stationary(g12):
    """It is antiperiodic, so it fits the ribbon. The middle of the channel is watched until the walls are heard."""
    condensate, channel = Condensate(0.05, g12), Channel(60, spacing=0.625)
    fields = condensate.josephson_vortex(channel.x)[:, None] * np.tanh(30 - np.abs(channel.y))[:, None]
    middle = np.abs(channel.y) < 3
    assert np.abs(stepped(channel, fields, 200, condensate, dt=0.02) - fields)[:, middle].max() < 1e-5
    wrong = Condensate(0.04, g12).josephson_vortex(channel.x)[:, None] * np.tanh(30 - np.abs(channel.y))[:, None]
    assert np.abs(stepped(channel, wrong, 200, condensate, dt=0.02) - wrong)[:, middle].max() > 1e-2


@pytest.mark.parametrize(("nu", "g12"), [(0.05, 0), (0.02, 0.9), (0.2, -0.3)])
def test_the_josephson_vortex_has_the_energy_sigma(nu, g12):
    """W = σ_J D + (8/3) 2D + a constant: each of two walls is half a dark soliton in each of two components."""
    condensate, energies = Condensate(nu, g12), []
    for width in 40, 50:
        channel = Channel(width, shape=(4 * width, 8 * width))
        walls = np.tanh(width / 2 - np.abs(channel.y))[:, None]
        energies.append(energy(condensate, channel, condensate.josephson_vortex(channel.x)[:, None] * walls))
    assert (energies[1] - energies[0]) / 10 - 2 * 8 / 3 == pytest.approx(condensate.josephson_tension, rel=1e-6)


def test_an_unstable_step_is_refused():
    channel = Channel(16)
    with pytest.raises(ValueError, match="stability limit"):
        Stepper(CONDENSATE, channel, smooth_fields(channel, 1), dt=0.2)
