"""A first guess whose domain walls lie along chosen straight lines."""

import cmath
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from vmsim._support.arrays import Complex, Real
from vmsim.geometry.placement import Vortex, winding_of
from vmsim.gpe.domains import ConfinedDomain
from vmsim.gpe.preparation.imprint import bare_imprint
from vmsim.gpe.preparation.relative_phase import turned_by

# In ξ: a wall to the edge is drawn this far past the grid, so that its far end leaves no vortex on it.
_OVERSHOOT = 3.0
# Added to each vortex's place, since a phase is undefined on a cell's very centre.
_OFF_CENTRE = 1e-6 + 1e-6j
# In radians: the size of the bend that `nudged` gives.
_NUDGE = 0.2


class Route(NamedTuple):
    """A wall from the vortex at the place `start` in a scene's list.

    It runs to the vortex `partner`, at the `offset` x + iy from its start. With no partner, it runs to the cloud's
    edge in the direction of that offset.
    """

    start: int
    partner: int | None
    offset: complex


def _unwrapped(phase: Real) -> Real:
    """A phase with no vortex in it, without its jumps of 2π."""
    phase = phase.copy()
    phase[:, 0] = np.unwrap(phase[:, 0])
    return np.unwrap(phase, axis=1)


def _past_the_grid(domain: ConfinedDomain, start: complex, direction: complex) -> complex:
    """The offset that leads from `start` to just beyond the grid."""
    direction /= abs(direction)
    if not domain.has_walls:
        return direction * math.hypot(domain.length, domain.width)
    edge = math.copysign(domain.width / 2 + _OVERSHOOT, direction.imag)
    return direction * (edge - start.imag) / direction.imag


def _drawing_in(domain: ConfinedDomain, start: complex, route: Route, thickness: float) -> Real:
    """The change of the relative phase that draws a wall of winding +1 onto its route."""
    present = domain._flow_round(start)
    if route.partner is None:
        span = _past_the_grid(domain, start, route.offset)
    else:
        span = route.offset
        present = present * domain._flow_round(start + span).conj()
    # In a channel, the cells are taken the shorter way round from the wall's middle.
    from_start = domain._offsets_from(start + span / 2) + span / 2
    share_along_wall = np.clip((from_start / span).real, 0, 1) if span != 0 else 0
    from_wall = np.abs(from_start - share_along_wall * span)
    wanted = np.angle(from_start * (from_start - span).conj()) * np.exp(-from_wall / thickness)
    return _unwrapped(wanted - np.angle(present))


def with_walls_laid(
    domain: ConfinedDomain, amplitudes: Real, vortices: Sequence[Vortex], routes: Sequence[Route], thickness: float
) -> Complex:
    """Fields with the `vortices`, whose relative phase is 0 but within about `thickness` ξ of the `routes`."""
    places = [complex(vortex.x, vortex.y) + _OFF_CENTRE for vortex in vortices]
    for route in routes:
        if route.partner is not None:
            # In a channel, this is the copy of the partner that the wall reaches.
            places[route.partner] = places[route.start] + route.offset
    moved = [vortex._replace(x=place.real, y=place.imag) for vortex, place in zip(vortices, places, strict=True)]
    turn = np.zeros(domain.shape)
    for route in routes:
        turn += winding_of(vortices[route.start]) * _drawing_in(domain, places[route.start], route, thickness)
    return turned_by(bare_imprint(domain, amplitudes, moved, cores=True), turn)


def nudged(domain: ConfinedDomain, fields: Complex) -> Complex:
    """With each wall bent a little, in a way that has no symmetry, so that a minimiser cannot stop on a saddle."""
    along = np.sin(2 * np.pi * domain.x / domain.length + 1)
    across = 2 * domain.y[:, None] / domain.width
    return turned_by(fields, _NUDGE * (1 + along + across))


def direction_of(degrees: float) -> complex:
    return cmath.rect(1, math.radians(degrees))
