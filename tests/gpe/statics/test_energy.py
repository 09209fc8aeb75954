import numpy as np
import pytest

from support import smooth_fields
from vmsim import Condensate
from vmsim.gpe import Channel, TwistedBox, both_components, energy
from vmsim.gpe.statics.free_energy import energy_and_gradient, local_terms

DOMAINS = [Channel(10, shape=(12, 30)), TwistedBox(12)]


def test_channel_modes_are_twisted_waves_between_hard_walls():
    channel = Channel(10, shape=(12, 30))
    kx, ky = -5 * np.pi / 20, 3 * np.pi / 10
    wave = np.outer(np.sin(ky * (channel.y + 5)), np.exp(1j * kx * channel.x))[None]
    assert channel.apply(channel.kinetic, wave) == pytest.approx((kx**2 + ky**2) / 2 * wave)


@pytest.mark.parametrize(("wave", "m", "n"), [(np.cos, 1, 2), (np.cos, 3, 0), (np.sin, 1, 1), (np.sin, 2, 4)])
def test_box_modes_are_odd_cosines_and_even_sines(wave, m, n):
    box = TwistedBox(12)
    mode = np.outer(wave(m * np.pi * (box.y / 12 + 0.5)), wave(n * np.pi * (box.x / 12 + 0.5)))[None] + 0j
    assert box.apply(box.kinetic, mode) == pytest.approx((m**2 + n**2) * (np.pi / 12) ** 2 / 2 * mode)


@pytest.mark.parametrize("g12", [0, 0.9, -0.5])
def test_each_local_term_at_other_densities(g12):
    channel, (a, b) = DOMAINS[0], (1.3 * np.exp(0.4j), 0.6 * np.exp(-1.1j))
    g, nu, n1, n2 = 1 / (1 + g12), 0.05 / 1.05, abs(a) ** 2, abs(b) ** 2
    total, gradient = local_terms(Condensate(0.05, g12), channel, np.multiply.outer([a, b], np.ones(channel.shape)))
    density = g / 2 * ((n1 - 1) ** 2 + (n2 - 1) ** 2) + g * g12 * (n1 - 1) * (n2 - 1) + nu * abs(a - b) ** 2
    assert total == pytest.approx(200 * density)
    # The paper's Eq. (1), with μ = 1 − ν.
    assert gradient[0, 3, 4] == pytest.approx((-(1 - nu) + g * n1 + g * g12 * n2) * a - nu * b)


@pytest.mark.parametrize("components", [1, 2])
@pytest.mark.parametrize("domain", DOMAINS)
def test_the_gradient_is_the_energys_derivative(domain, components):
    condensate = Condensate(0.05, 0.6)
    fields, change = smooth_fields(domain, components), 1e-5 * smooth_fields(domain, components, seed=1)
    total, gradient = energy_and_gradient(condensate, domain, fields)
    rise = energy(condensate, domain, fields + change) - energy(condensate, domain, fields - change)
    assert rise / 2 == pytest.approx(2 * domain.overlap(gradient, change).real, rel=1e-6)
    assert total == pytest.approx(energy(condensate, domain, both_components(fields)))


@pytest.mark.parametrize("domain", DOMAINS)
def test_padding_continues_a_field_smoothly(domain):
    wide = domain.padded(smooth_fields(domain, 1)[0], 6)
    for axis in 0, 1:
        assert (
            np.abs(np.diff(wide, 6, axis=axis)).max() < 2 * np.abs(np.diff(wide[6:-6, 6:-6], 6, axis=axis)).max() + 0.05
        )
