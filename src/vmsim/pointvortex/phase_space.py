"""A model's fixed points, classified by the Hessian, and the separatrices through its saddles."""

import itertools
import math
from dataclasses import dataclass
from functools import cache
from typing import Literal

import numpy as np
from scipy.integrate import solve_ivp
from scipy.optimize import brentq, root

from vmsim._support.arrays import Real
from vmsim.pointvortex.hamiltonians import Hamiltonian, NotApplicableError

Kind = Literal["minimum", "maximum", "saddle", "ring"]


@dataclass(frozen=True)
class FixedPoint:
    """`period` is that of small orbits round an extremum, and `growth_rate` that of departures from a saddle.
    In a round trap, a `ring` is a whole circle of separations at which the molecule stands still.

    The effective masses are for the motion of the centre and of the separation along the geometry's longer side.
    """

    separation_x: float
    separation_y: float
    kind: Kind
    energy: float
    period: float
    growth_rate: float
    centre_mass: float
    relative_mass: float


def _hessian(model: Hamiltonian, x: float, y: float) -> Real:
    # At the origin, step well past any false dip, to where the form shows the real curvature.
    step = max(1e-3, 3 * model.core_radius) if x == y == 0 else 1e-3
    rows = [model.gradient(x + i, y + j) - model.gradient(x - i, y - j) for i, j in step * np.eye(2)]
    return (np.array(rows) + np.transpose(rows)) / (4 * step)


def _describe(model: Hamiltonian, x: float, y: float) -> FixedPoint:
    if model.geometry.symmetry.round and (x or y):
        return FixedPoint(x, y, "ring", float(model.energy(x, y)), *[math.nan] * 4)
    hessian = _hessian(model, x, y)
    low, high = np.linalg.eigvalsh(hessian)
    kind: Kind = "minimum" if low > 0 else "maximum" if high < 0 else "saddle"
    curvature = math.pi * float(model.momentum_factor(x, y))
    rate = math.sqrt(abs(low * high)) / curvature
    period, growth = (math.nan, rate) if kind == "saddle" else (2 * math.pi / rate, math.nan)
    energy = float(model.energy(x, y))
    across = int(not model.geometry.is_tall)
    masses = model.centre_mass((x, y)[across]), curvature**2 / hessian[across, across]
    return FixedPoint(x, y, kind, energy, period, growth, *masses)


def _roots_on_axis(model: Hamiltonian, axis: int, end: float) -> list[Real]:
    direction = np.eye(2)[axis]
    steps = np.linspace(max(0.02, 1.5 * model.core_radius), end, 4000)
    steps = steps[model.margin(*np.outer(direction, steps)) > 0]
    changes = np.flatnonzero(np.diff(model.gradient(*np.outer(direction, steps))[axis] > 0))
    return [
        direction * brentq(lambda s: model.gradient(*(s * direction))[axis], steps[i], steps[i + 1]) for i in changes
    ]


def _roots_off_axis(model: Hamiltonian) -> list[Real]:
    x, y = np.meshgrid(np.linspace(0, model.extent, 161)[1:], np.linspace(0, model.width, 161)[1:-1])
    rising = model.gradient(x, y) > 0
    corners = np.array([rising[:, :-1, :-1], rising[:, 1:, :-1], rising[:, :-1, 1:], rising[:, 1:, 1:]])
    suspect = (corners.any(axis=0) & ~corners.all(axis=0)).all(axis=0) & (model.margin(x, y)[1:, 1:] > 0)
    found: list[Real] = []
    for start in zip(x[:-1, :-1][suspect], y[:-1, :-1][suspect], strict=True):
        result = root(lambda point: model.gradient(*point), start)
        point = np.abs(result.x)
        usable = result.success and point.min() > 0.02 and model.margin(*point) > 0
        if usable and all(math.dist(point, other) > 0.02 for other in found):
            found.append(point)
    return found


def fixed_points(model: Hamiltonian) -> list[FixedPoint]:
    """The separations at which a centred molecule stands still, within the model's range.

    Args:
        model: a `Hamiltonian`.

    Returns:
        Each with its `separation_x` and `separation_y` in ξ, its `kind` and `energy`, and its `period` or
        `growth_rate`. Mirror images are included.
    """
    if not (model.keeps_centred and model.geometry.symmetry.mirrors):
        raise NotApplicableError("a phase portrait needs equal components, and a geometry with both mirror axes")
    if model.geometry.symmetry.round:
        radii = [0.0, *(float(point[1]) for point in _roots_on_axis(model, 1, model.width))]
        return [_describe(model, 0.0, radius) for radius in radii]
    quadrant = [*_roots_on_axis(model, 0, model.extent), *_roots_on_axis(model, 1, model.width)]
    mirrors = list(itertools.product((1, -1), repeat=2))
    places = {(0.0, 0.0)} | {
        (float(i * x + 0), float(j * y + 0)) for x, y in quadrant + _roots_off_axis(model) for i, j in mirrors
    }
    return [_describe(model, x, y) for x, y in sorted(places, key=lambda place: (math.hypot(*place), place))]


def separatrices(model: Hamiltonian, points: list[FixedPoint]) -> list[tuple[FixedPoint, Real]]:
    """The orbits that part one regime from another.

    Args:
        model: a `Hamiltonian`.
        points: its `fixed_points`.

    Returns:
        Each saddle with each of its branches, as rows of (Δx, Δy) in ξ, up to another saddle or the range's end.
    """
    saddles = [point for point in points if point.kind == "saddle"]
    places = np.array([(saddle.separation_x, saddle.separation_y) for saddle in saddles])
    nudge = 0.05

    def heading(_: float, point: Real, sense: float) -> Real:
        velocity = model.velocity(*point)
        return sense * velocity / max(np.hypot(*velocity), 1e-300)

    def room(_: float, point: Real, __: float) -> float:
        from_saddles = np.hypot(*(places - point).T).min() - 0.9 * nudge
        return float(min(from_saddles, model.margin(*point), model.extent - abs(point[0])))

    @cache
    def followed(x: float, y: float, sense: float) -> Real:
        span = 0, 4 * max(model.width, model.extent)
        path = solve_ivp(heading, span, (x, y), args=(sense,), events=room, dense_output=True, rtol=1e-8, atol=1e-8)
        return path.sol(np.linspace(0, path.t[-1], 300)).T

    room.terminal = True  # type: ignore[attr-defined]
    # Between mirrors, a branch is the image of one that starts in the first quadrant, with time reversed by each.
    images = {(i * x, j * y) for x, y in places for i in (1, -1) for j in (1, -1)}
    mirrored = model.keeps_centred and model.geometry.symmetry.mirrors and images == set(map(tuple, places))
    branches = []
    for saddle, place in zip(saddles, places, strict=True):
        rates, directions = np.linalg.eig(np.array([[0, 1], [-1, 0]]) @ _hessian(model, *place))
        for (rate, direction), side in itertools.product(zip(rates.real, directions.real.T, strict=True), (1, -1)):
            start = place + side * nudge * direction
            signs = np.copysign(1, start) if mirrored else np.ones(2)
            line = signs * followed(*np.round(signs * start, 8), np.sign(rate) * signs.prod())
            # A branch that arrives from a saddle has been drawn as the one that leaves it.
            if rate > 0 or np.hypot(*(places - line[-1]).T).min() > nudge:
                branches.append((saddle, np.vstack([place, line])))
    return branches
