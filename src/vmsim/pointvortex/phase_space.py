"""A model's fixed points, classified by the Hessian, and the separatrices through its saddles."""

import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Literal

import numpy as np
from scipy.integrate import solve_ivp
from scipy.optimize import brentq, root

from vmsim._support.arrays import Real
from vmsim.pointvortex.hamiltonians import Hamiltonian, NotApplicableError

Kind = Literal["minimum", "maximum", "saddle", "ring"]

_X_AXIS = 0
_Y_AXIS = 1
# The step of the Hessian's finite differences, in ξ.
_STEP = 1e-3
# Fixed points that are closer than this, in ξ, count as one.
_RESOLUTION = 0.02
# The gradient is searched for a change of sign at so many points along an axis, and along each side of a quadrant.
_AXIS_POINTS = 4000
_QUADRANT_POINTS = 161
# A separatrix starts this far from its saddle, in ξ, and is returned as so many points.
_NUDGE = 0.05
_BRANCH_POINTS = 300


@dataclass(frozen=True)
class FixedPoint:
    """A separation at which a centred molecule stands still.

    Attributes:
        kind: what the energy has there. In a round trap, a `ring` is a whole circle of such separations.
        period: of small orbits round a minimum or maximum.
        growth_rate: of small departures from a saddle.
        centre_mass: the effective mass for the centre's motion along the geometry's longer side.
        relative_mass: the same for the separation's motion.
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
    step = _STEP
    if x == y == 0:
        # Step well past any false dip, to where the form of V(d) shows the real curvature.
        step = max(_STEP, 3 * model.core_radius)
    differences = np.array(
        [model.gradient(x + dx, y + dy) - model.gradient(x - dx, y - dy) for dx, dy in step * np.eye(2)]
    )
    return (differences + differences.T) / (4 * step)


def _kind_of(lower_eigenvalue: float, higher_eigenvalue: float) -> Kind:
    if lower_eigenvalue > 0:
        return "minimum"
    if higher_eigenvalue < 0:
        return "maximum"
    return "saddle"


def _describe(model: Hamiltonian, x: float, y: float) -> FixedPoint:
    energy = float(model.energy(x, y))
    if model.geometry.symmetry.round and (x or y):
        return FixedPoint(
            x, y, "ring", energy, period=math.nan, growth_rate=math.nan, centre_mass=math.nan, relative_mass=math.nan
        )

    hessian = _hessian(model, x, y)
    lower, higher = np.linalg.eigvalsh(hessian)
    kind = _kind_of(lower, higher)
    berry_curvature = math.pi * float(model.momentum_factor(x, y))
    rate = math.sqrt(abs(lower * higher)) / berry_curvature
    across = _X_AXIS if model.geometry.is_tall else _Y_AXIS
    return FixedPoint(
        x,
        y,
        kind,
        energy,
        period=math.nan if kind == "saddle" else 2 * math.pi / rate,
        growth_rate=rate if kind == "saddle" else math.nan,
        centre_mass=model.centre_mass(x if across == _X_AXIS else y),
        relative_mass=berry_curvature**2 / hessian[across, across],
    )


def _roots_on_axis(model: Hamiltonian, axis: int, end: float) -> list[Real]:
    """Return the fixed points on the positive half of an `axis`, out to the distance `end`."""
    direction = np.eye(2)[axis]

    def slope(distance: float) -> Real:
        return model.gradient(*(distance * direction))[axis]

    distances = np.linspace(max(_RESOLUTION, 1.5 * model.core_radius), end, _AXIS_POINTS)
    distances = distances[model.margin(*np.outer(direction, distances)) > 0]
    rising = model.gradient(*np.outer(direction, distances))[axis] > 0
    sign_changes = np.flatnonzero(np.diff(rising))
    return [direction * brentq(slope, distances[i], distances[i + 1]) for i in sign_changes]


def _roots_off_axis(model: Hamiltonian) -> list[Real]:
    """Return the fixed points inside the first quadrant."""
    x, y = np.meshgrid(
        np.linspace(0, model.extent, _QUADRANT_POINTS)[1:], np.linspace(0, model.width, _QUADRANT_POINTS)[1:-1]
    )
    # A cell of this grid may hold one if both components of the gradient change sign between its corners.
    rising = model.gradient(x, y) > 0
    corners = np.array([rising[:, :-1, :-1], rising[:, 1:, :-1], rising[:, :-1, 1:], rising[:, 1:, 1:]])
    changes_sign = corners.any(axis=0) & ~corners.all(axis=0)
    in_range = model.margin(x, y)[1:, 1:] > 0
    candidates = changes_sign.all(axis=0) & in_range

    found: list[Real] = []
    for start in zip(x[:-1, :-1][candidates], y[:-1, :-1][candidates], strict=True):
        result = root(lambda point: model.gradient(*point), start)
        point = np.abs(result.x)
        usable = result.success and point.min() > _RESOLUTION and model.margin(*point) > 0
        if usable and all(math.dist(point, other) > _RESOLUTION for other in found):
            found.append(point)
    return found


def _with_mirror_images(points: Real | list[Real]) -> set[tuple[float, float]]:
    images = set()
    for x, y in points:
        for x_sign, y_sign in itertools.product((1, -1), repeat=2):
            # Adding 0 turns −0.0 into 0.0.
            images.add((float(x_sign * x + 0), float(y_sign * y + 0)))
    return images


def fixed_points(model: Hamiltonian) -> list[FixedPoint]:
    """Find the separations at which a centred molecule stands still, within the model's range.

    Args:
        model: a `Hamiltonian`.

    Returns:
        Each with its `separation_x` and `separation_y` in ξ, its `kind` and `energy`, and its `period` or
        `growth_rate`. Mirror images are included.
    """
    if not (model.keeps_centred and model.geometry.symmetry.mirrors):
        raise NotApplicableError("a phase portrait needs equal components, and a geometry with both mirror axes")
    on_y_axis = _roots_on_axis(model, _Y_AXIS, model.width)
    if model.geometry.symmetry.round:
        radii = [0.0] + [float(y) for _, y in on_y_axis]
        return [_describe(model, 0.0, radius) for radius in radii]

    on_x_axis = _roots_on_axis(model, _X_AXIS, model.extent)
    places = {(0.0, 0.0)} | _with_mirror_images(on_x_axis + on_y_axis + _roots_off_axis(model))
    outwards = sorted(places, key=lambda place: (math.hypot(*place), place))
    return [_describe(model, x, y) for x, y in outwards]


def _distance_to_nearest(places: Real, point: Real) -> float:
    return np.hypot(*(places - point).T).min()


def _branch_follower(model: Hamiltonian, saddle_places: Real) -> Callable[[float, float, float], Real]:
    """Return a function that follows the orbit from (x, y) to a saddle, or to the end of the model's range.

    Its third argument is 1 to go forwards in time, and −1 to go backwards. It remembers what it has followed.
    """

    def heading(_: float, point: Real, sense: float) -> Real:
        # At unit speed, since the molecule itself would take for ever to reach a saddle.
        velocity = model.velocity(*point)
        return sense * velocity / max(np.hypot(*velocity), 1e-300)

    def room(_: float, point: Real, _sense: float) -> float:
        x, y = point
        from_saddles = _distance_to_nearest(saddle_places, point) - 0.9 * _NUDGE
        return min(from_saddles, float(model.margin(x, y)), model.extent - abs(x))

    room.terminal = True  # type: ignore[attr-defined]

    @cache
    def follow(x: float, y: float, sense: float) -> Real:
        longest = 4 * max(model.width, model.extent)
        path = solve_ivp(
            heading, (0, longest), (x, y), args=(sense,), events=room, dense_output=True, rtol=1e-8, atol=1e-8
        )
        return path.sol(np.linspace(0, path.t[-1], _BRANCH_POINTS)).T

    return follow


def _branch_starts(model: Hamiltonian, place: Real) -> list[tuple[Real, float]]:
    """Return a point on each of a saddle's four branches, with 1 if the branch leaves it and −1 if it arrives."""
    linearised_motion = np.array([[0, 1], [-1, 0]]) @ _hessian(model, *place)
    rates, directions = np.linalg.eig(linearised_motion)
    starts = []
    for rate, direction in zip(rates.real, directions.real.T, strict=True):
        for side in (1, -1):
            starts.append((place + side * _NUDGE * direction, np.sign(rate)))
    return starts


def separatrices(model: Hamiltonian, points: list[FixedPoint]) -> list[tuple[FixedPoint, Real]]:
    """Find the orbits that part one regime from another.

    Args:
        model: a `Hamiltonian`.
        points: its `fixed_points`.

    Returns:
        Each saddle with each of its branches, as rows of (Δx, Δy) in ξ, up to another saddle or the range's end.
    """
    saddles = [point for point in points if point.kind == "saddle"]
    places = np.array([(saddle.separation_x, saddle.separation_y) for saddle in saddles])
    follow = _branch_follower(model, places)
    saddles_are_symmetric = _with_mirror_images(places) == {(x, y) for x, y in places}
    mirrored = model.keeps_centred and model.geometry.symmetry.mirrors and saddles_are_symmetric

    branches = []
    for saddle, place in zip(saddles, places, strict=True):
        for start, sense in _branch_starts(model, place):
            # With mirrors, a branch is the image of one that starts in the first quadrant. Each mirror reverses time.
            signs = np.copysign(1, start) if mirrored else np.ones(2)
            x, y = np.round(signs * start, 8)
            line = signs * follow(x, y, sense * signs.prod())
            # A branch that arrives from another saddle is listed only as one that leaves that saddle.
            if sense > 0 or _distance_to_nearest(places, line[-1]) > _NUDGE:
                branches.append((saddle, np.vstack([place, line])))
    return branches
