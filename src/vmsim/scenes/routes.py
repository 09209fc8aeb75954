"""The ways in which a scene's domain walls may run, from the shortest on.

A length here is weighted by the density, as a wall's tension is. Walls join as many vortices as they can, and only
those that are left over run to the edge.
"""

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from scipy.ndimage import map_coordinates
from scipy.optimize import linear_sum_assignment

from vmsim._support.arrays import Complex, Real
from vmsim.geometry.placement import Vortex, winding_of
from vmsim.geometry.seam import shorter_way
from vmsim.gpe.domains import ConfinedDomain
from vmsim.gpe.preparation.laying import Route, direction_of
from vmsim.scenes.rules import Couple, walls_to_each_side

# The way to a trap's edge is sought in these directions, 5° apart.
_DIRECTIONS = np.exp(2j * np.pi * np.arange(72) / 72)
# Two ways to the edge count as different if they are this many radians apart.
_DISTINCT = math.pi / 4
# In ξ: on the way to the edge, the density is taken at points this far apart.
_STRIDE = 0.5
# Between two vortices, it is taken at this many points.
_POINTS_ON_A_WALL = 24
# A density that varies by less than this share along a wall does not bend it.
_LEVEL = 0.02
# Lengths are sorted to this many decimals, so that round-off does not decide between equal ones.
_DECIMALS = 9
_MOST_PLANS = 4
# A route that is given this length is taken only if there is no other.
_FORBIDDEN = 1e9
# The directions to the two sides of a channel.
_UP = 1j
_DOWN = -1j


class Plan(NamedTuple):
    """A route for each wall, and their total length."""

    length: float
    routes: tuple[Route, ...]


class WayOut(NamedTuple):
    """A straight line to a trap's edge. Its `direction` is a complex number of size 1."""

    length: float
    direction: complex


class Cloud:
    """The lengths of straight lines through a cloud without vortices, weighted by its density over the greatest.

    Points, offsets and directions are x + iy, in ξ.
    """

    def __init__(self, domain: ConfinedDomain, density: Real) -> None:
        self.domain = domain
        self._density = density / density.max()

    def _density_at(self, points: Complex) -> Real:
        domain = self.domain
        rows = (points.imag - domain.y[0]) / domain.dy
        columns = (points.real - domain.x[0]) / domain.dx
        if domain.has_walls:
            # A channel repeats along x. A point in the cell across the seam takes the last column's value.
            column_count = len(domain.x)
            columns = np.minimum(columns % column_count, column_count - 1)
        return map_coordinates(self._density, [rows, columns], order=1)

    def _densities_along(self, starts: Complex, offsets: Complex) -> Real:
        shares = (np.arange(_POINTS_ON_A_WALL) + 0.5) / _POINTS_ON_A_WALL
        return self._density_at(starts[..., None] + offsets[..., None] * shares)

    def lengths(self, starts: Complex, offsets: Complex) -> Real:
        """The weighted length of each line from a start to that start plus its offset."""
        return np.abs(offsets) * self._densities_along(starts, offsets).mean(axis=-1)

    def is_level_along(self, start: complex, offset: complex) -> bool:
        """Whether the density is nearly the same all along the line, so that a wall there stays straight."""
        densities = self._densities_along(np.array([start]), np.array([offset]))
        return bool(np.ptp(densities) < _LEVEL * densities.max())

    def lengths_to_the_edge(self, start: complex, directions: Complex) -> Real:
        """The weighted length of the line that leaves the cloud in each of the directions."""
        diagonal = math.hypot(self.domain.length, self.domain.width)
        distances = np.arange(_STRIDE / 2, diagonal, _STRIDE)
        return _STRIDE * self._density_at(start + np.outer(directions, distances)).sum(axis=1)

    def ways_out(self, start: complex) -> list[WayOut]:
        """Each way to a trap's edge that is shorter than its neighbours, with the shortest first."""
        lengths = self.lengths_to_the_edge(start, _DIRECTIONS)
        is_local_minimum = lengths <= np.minimum(np.roll(lengths, 1), np.roll(lengths, -1))
        ways: list[WayOut] = []
        for index in np.argsort(lengths.round(_DECIMALS), kind="stable"):
            direction = complex(_DIRECTIONS[index])
            is_new = all(abs(np.angle(direction / way.direction)) > _DISTINCT for way in ways)
            if is_local_minimum[index] and is_new:
                ways.append(WayOut(float(lengths[index]), direction))
        return ways


class _Matching:
    """Each of the `starts`, which wind one way, gets one of the `ends`, which wind the other, or else an exit.

    An exit is the direction to a side of the channel, or None for anywhere on a trap's edge. The tables of offsets and
    lengths have a row for each start, and a column for each end and then for each exit.
    """

    def __init__(
        self, cloud: Cloud, places: Complex, starts: list[int], ends: list[int], exits: list[complex | None]
    ) -> None:
        self._starts = starts
        # The vortex that each column stands for. An exit has none.
        self._partners: list[int | None] = list(ends)
        self._partners += [None] * len(exits)
        self._offsets = np.zeros((len(starts), len(starts)), complex)
        self._lengths = np.zeros((len(starts), len(starts)))
        # For each row, the ways to a trap's edge other than the shortest.
        self._other_ways: dict[int, list[WayOut]] = {}

        to_ends = slice(0, len(ends))
        offsets = shorter_way(places[ends] - places[starts, None], cloud.domain.geometry.repeat)
        self._offsets[:, to_ends] = offsets
        self._lengths[:, to_ends] = cloud.lengths(places[starts, None], offsets)

        to_exits = slice(len(ends), None)
        for row, start in enumerate(starts):
            if None in exits:
                shortest, *others = cloud.ways_out(places[start])
                self._offsets[row, to_exits] = shortest.direction
                self._lengths[row, to_exits] = shortest.length
                self._other_ways[row] = others
            elif exits:
                self._offsets[row, to_exits] = exits
                self._lengths[row, to_exits] = cloud.lengths_to_the_edge(places[start], np.array(exits))

    def _route(self, row: int, column: int) -> Route:
        return Route(self._starts[row], self._partners[column], complex(self._offsets[row, column]))

    def _shortest_plan(self, lengths: Real) -> Plan:
        rows, columns = linear_sum_assignment(lengths)
        routes = tuple(self._route(row, column) for row, column in zip(rows, columns, strict=True))
        return Plan(float(lengths[rows, columns].sum()), routes)

    def plans(self) -> Iterator[Plan]:
        """The shortest plan, and then for each of its walls the shortest plans in which that wall runs otherwise."""
        shortest = self._shortest_plan(self._lengths)
        yield shortest
        for row, route in enumerate(shortest.routes):
            # Exits that are alike give the same route in several columns.
            columns = [column for column in range(len(self._partners)) if self._route(row, column) == route]
            lengths = self._lengths.copy()
            lengths[row, columns] = _FORBIDDEN
            yield self._shortest_plan(lengths)

            if route.partner is None:
                length_of_the_rest = shortest.length - self._lengths[row, columns[0]]
                for way in self._other_ways.get(row, []):
                    routes = list(shortest.routes)
                    routes[row] = route._replace(offset=way.direction)
                    yield Plan(length_of_the_rest + way.length, tuple(routes))


def likely_routes(
    cloud: Cloud, vortices: Sequence[Vortex], couples: Sequence[Couple], wall_angles: Mapping[int, float], slack: float
) -> list[tuple[Route, ...]]:
    """A few ways in which all the walls may run.

    Args:
        cloud: the cloud without vortices.
        vortices: the scene's list.
        couples: pairs of places in that list, whose vortices a wall must join.
        wall_angles: by a vortex's place in the list, the direction in degrees in which its wall must run to the edge.
        slack: how much longer than the shortest a way may be, in ξ.

    Returns:
        The ways, with the shortest first. Each has a route for every wall.
    """
    places = np.array([complex(vortex.x, vortex.y) for vortex in vortices])
    fixed_routes = [Route(first, second, complex(places[second] - places[first])) for first, second in couples]
    fixed_routes += [Route(index, None, direction_of(angle)) for index, angle in wall_angles.items()]
    taken = set(itertools.chain(*couples, wall_angles))
    free = [index for index in range(len(vortices)) if index not in taken]
    if not free:
        return [tuple(fixed_routes)]

    # Walls start on the more numerous kind, so that those that are left over can run to the edge.
    positive = [index for index in free if winding_of(vortices[index]) > 0]
    negative = [index for index in free if winding_of(vortices[index]) < 0]
    ends, starts = sorted([positive, negative], key=len)
    exits: list[complex | None] = []
    if cloud.domain.has_walls:
        upwards, downwards = walls_to_each_side(vortices, wall_angles)
        exits += [_UP] * upwards + [_DOWN] * downwards
    else:
        exits += [None] * (len(starts) - len(ends))

    matching = _Matching(cloud, places, starts, ends, exits)
    plans = sorted(matching.plans(), key=lambda plan: round(plan.length, _DECIMALS))
    longest = plans[0].length + slack
    likely = []
    for plan in plans:
        routes = (*fixed_routes, *plan.routes)
        if plan.length <= longest and routes not in likely:
            likely.append(routes)
    return likely[:_MOST_PLANS]
