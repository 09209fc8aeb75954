"""The ways in which a scene's domain walls may run, from the shortest on.

A length here is weighted by the density, as a wall's tension is. Walls join as many vortices as they can, and only
those that are left over run to the edge.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from scipy.ndimage import map_coordinates
from scipy.optimize import linear_sum_assignment

from vmsim._support.arrays import Complex, Real
from vmsim.geometry.placement import Vortex, winding_of
from vmsim.gpe.domains import ConfinedDomain
from vmsim.gpe.preparation.laying import Route, direction_of
from vmsim.scenes.rules import Couple, walls_to_each_side

_DIRECTIONS = np.exp(2j * np.pi * np.arange(72) / 72)
# Two ways to the edge count as different if they are this many radians apart.
_DISTINCT = math.pi / 4
# In ξ: between the points at which a line's density is taken.
_STRIDE = 0.5
_POINTS_ON_A_WALL = 24
# A density that varies by less than this share along a wall does not bend it.
_LEVEL = 0.02
_MOST_PLANS = 4
_FORBIDDEN = 1e9


class Plan(NamedTuple):
    length: float
    routes: tuple[Route, ...]


class Cloud:
    """The `density` of a cloud without vortices, as a share of its greatest, along straight lines."""

    def __init__(self, domain: ConfinedDomain, density: Real) -> None:
        self.domain = domain
        self._density = density / density.max()

    def _density_at(self, points: Complex) -> Real:
        domain = self.domain
        rows = (points.imag - domain.y[0]) / domain.dy
        columns = (points.real - domain.x[0]) / domain.dx
        if domain.has_walls:
            columns = np.minimum(columns % domain.shape[1], domain.shape[1] - 1)
        return map_coordinates(self._density, [rows, columns], order=1)

    def _along(self, starts: Complex, offsets: Complex) -> Real:
        shares = (np.arange(_POINTS_ON_A_WALL) + 0.5) / _POINTS_ON_A_WALL
        return self._density_at(starts[..., None] + offsets[..., None] * shares)

    def lengths(self, starts: Complex, offsets: Complex) -> Real:
        return np.abs(offsets) * self._along(starts, offsets).mean(axis=-1)

    def is_level_along(self, start: complex, offset: complex) -> bool:
        densities = self._along(np.array([start]), np.array([offset]))
        return bool(np.ptp(densities) < _LEVEL * densities.max())

    def lengths_to_the_edge(self, start: complex, directions: Complex) -> Real:
        distances = np.arange(_STRIDE / 2, math.hypot(self.domain.length, self.domain.width), _STRIDE)
        return _STRIDE * self._density_at(start + np.outer(directions, distances)).sum(axis=1)

    def ways_out(self, start: complex) -> list[tuple[float, complex]]:
        """The length and direction of each way to a trap's edge that is shorter than its neighbours, shortest first."""
        lengths = self.lengths_to_the_edge(start, _DIRECTIONS)
        is_dip = lengths <= np.minimum(np.roll(lengths, 1), np.roll(lengths, -1))
        ways: list[tuple[float, complex]] = []
        for index in np.argsort(lengths.round(9), kind="stable"):
            direction = complex(_DIRECTIONS[index])
            if is_dip[index] and all(abs(np.angle(direction / other)) > _DISTINCT for _, other in ways):
                ways.append((float(lengths[index]), direction))
        return ways


class _Matching:
    """Each of the `starts`, which wind one way, gets one of the `ends`, which wind the other, or else an exit.

    An exit is 1j or −1j for a side of the channel, or None for anywhere on a trap's edge.
    """

    def __init__(
        self, cloud: Cloud, places: Complex, starts: list[int], ends: list[int], exits: list[complex | None]
    ) -> None:
        self._starts = starts
        self._partners: list[int | None] = [*ends, *[None] * len(exits)]
        self._offsets = np.zeros((len(starts), len(starts)), complex)
        self._lengths = np.zeros((len(starts), len(starts)))
        self._other_ways: dict[int, list[tuple[float, complex]]] = {}

        offsets = places[ends] - places[starts, None]
        if cloud.domain.has_walls:
            offsets -= cloud.domain.length * np.round(offsets.real / cloud.domain.length)
        self._offsets[:, : len(ends)] = offsets
        self._lengths[:, : len(ends)] = cloud.lengths(places[starts, None], offsets)
        for row, start in enumerate(starts):
            if None in exits:
                (length, direction), *self._other_ways[row] = cloud.ways_out(places[start])
                self._offsets[row, len(ends) :] = direction
                self._lengths[row, len(ends) :] = length
            elif exits:
                self._offsets[row, len(ends) :] = exits
                self._lengths[row, len(ends) :] = cloud.lengths_to_the_edge(places[start], np.array(exits))

    def _route(self, row: int, column: int) -> Route:
        return Route(self._starts[row], self._partners[column], complex(self._offsets[row, column]))

    def _plan(self, lengths: Real) -> Plan:
        rows, columns = linear_sum_assignment(lengths)
        return Plan(float(lengths[rows, columns].sum()), tuple(map(self._route, rows, columns)))

    def plans(self) -> Iterator[Plan]:
        """The shortest, and then for each of its walls the shortest without that one."""
        shortest = self._plan(self._lengths)
        yield shortest
        for row, route in enumerate(shortest.routes):
            same = [column for column in range(len(self._starts)) if self._route(row, column) == route]
            lengths = self._lengths.copy()
            lengths[row, same] = _FORBIDDEN
            yield self._plan(lengths)
            if route.partner is None:
                for length, direction in self._other_ways.get(row, []):
                    routes = list(shortest.routes)
                    routes[row] = route._replace(offset=direction)
                    yield Plan(shortest.length - self._lengths[row, same[0]] + length, tuple(routes))


def likely_routes(
    cloud: Cloud, vortices: Sequence[Vortex], couples: Sequence[Couple], wall_angles: Mapping[int, float], slack: float
) -> list[tuple[Route, ...]]:
    """A route for each wall, in a few ways that are at most `slack` longer than the first, which is the shortest.

    The walls of the `couples`, and those that have `wall_angles`, run as they are told.
    """
    places = np.array([complex(vortex.x, vortex.y) for vortex in vortices])
    told = [Route(first, second, complex(places[second] - places[first])) for first, second in couples]
    told += [Route(index, None, direction_of(angle)) for index, angle in wall_angles.items()]
    taken = {index for couple in couples for index in couple} | set(wall_angles)
    free = [index for index in range(len(vortices)) if index not in taken]
    if not free:
        return [tuple(told)]

    positive = [index for index in free if winding_of(vortices[index]) > 0]
    negative = [index for index in free if winding_of(vortices[index]) < 0]
    ends, starts = sorted([positive, negative], key=len)
    exits: list[complex | None] = [None] * (len(starts) - len(ends))
    if cloud.domain.has_walls:
        upwards, downwards = walls_to_each_side(vortices, wall_angles)
        exits = [*[1j] * upwards, *[-1j] * downwards]

    plans = sorted(_Matching(cloud, places, starts, ends, exits).plans(), key=lambda plan: round(plan.length, 9))
    likely = dict.fromkeys(plan.routes for plan in plans if plan.length <= plans[0].length + slack)
    return [(*told, *routes) for routes in likely][:_MOST_PLANS]
