"""First guesses at a molecule's fields, with the right topology."""

import numpy as np

from vmsim.arrays import Complex, Real
from vmsim.condensate import Condensate
from vmsim.gpe.domains import Domain


def molecule_positions(separation: tuple[float, float], centre_y: float = 0.0) -> Real:
    """(x, y) of the vortex in each component."""
    half = np.asarray(separation, dtype=float) / 2
    return np.array([half, -half]) + np.array([0.0, centre_y])


def _core(distance: Real) -> Real:
    return distance / np.sqrt(distance**2 + 2)


def _channel_vortex(domain: Domain, vortex: complex) -> Complex:
    """arg[sinh a(z−z₀) / cosh a(z−z̄₀)] + πy₀x/D², with the nearest copies along the ribbon."""
    rate = np.pi / domain.width
    waves = np.outer(np.exp(1j * rate * domain.y), np.exp(rate * domain.x))
    own, image = waves * np.exp(-rate * vortex), waves * np.exp(-rate * vortex.conjugate())
    far = np.exp(-rate * domain.length)
    flow = (1 - 1 / own) * (1 - far * own) * (1 - far / own)
    flow *= ((1 + 1 / image) * (1 + far * image) * (1 + far / image)).conj()
    phase = np.angle(flow) + rate * vortex.imag * (domain.x / domain.width - 1)
    along = (domain.x - vortex.real + domain.length / 2) % domain.length - domain.length / 2
    across = domain.y[:, None]
    amplitude = _core(np.hypot(along, across - vortex.imag)) * np.tanh(domain.width / 2 - np.abs(across))
    return amplitude * np.exp(1j * phase)


def _box_vortex(condensate: Condensate, domain: Domain, vortex: complex, other: complex) -> Complex:
    """A free vortex, whose phase meets the other's away from the domain wall and on the box's edge."""
    z = domain.z
    span = other - vortex
    fraction = np.clip(((z - vortex) / span).real, 0, 1) if span else 0
    from_wall = np.abs(z - vortex - fraction * span)
    from_edge = domain.width / 2 - np.maximum(np.abs(z.real), np.abs(z.imag))
    screening = np.exp(-from_wall / condensate.josephson_length) * from_edge / (from_edge + from_wall)
    relative = np.angle((z - vortex) * (z - other).conj())
    return _core(np.abs(z - vortex)) * np.exp(1j * (np.angle(z - vortex) - (1 - screening) * relative / 2))


def imprint(condensate: Condensate, domain: Domain, positions: Real, components: int) -> Complex:
    """Fields with a vortex of charge +1 at each of the two `positions`. One component means a centred molecule."""
    vortices = [complex(x, y) for x, y in positions]
    if domain.has_walls:
        return np.array([_channel_vortex(domain, vortex) for vortex in vortices[:components]])
    return np.array([_box_vortex(condensate, domain, vortices[i], vortices[1 - i]) for i in range(components)])
