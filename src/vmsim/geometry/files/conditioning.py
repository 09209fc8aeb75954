"""A file's potential made ready for the solver, with an account of what was done to it. A clean one stays as it is."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from vmsim._support.arrays import Real
from vmsim.geometry.base import GeometryError
from vmsim.geometry.files.account import Account
from vmsim.geometry.files.scaling import Scaled, Table
from vmsim.geometry.trap import DEFAULT_SPACING, POTENTIAL_CEILING

# In μ + ν. Less fine detail than the first, or a smaller offset than the second, moves a period by about 0.1 %.
_DETAIL, _OFFSET = 1e-3, 2e-3
_LARGEST_EXTENT, _SMALLEST_EXTENT = 5000.0, 10.0


@dataclass(frozen=True)
class Conditioned:
    """`table` is measured from the floor and the chosen centre. `ripples` are to be taken out of it."""

    table: Table
    is_physical: bool
    is_resolved: bool
    is_filtered: bool
    is_rough: bool
    ripples: Table | None
    depth: float
    findings: dict[str, str]
    warnings: list[str]
    caveat: str
    advice: str

    @property
    def treatment(self) -> str:
        """What, beside the table, the solver's numbers depend on."""
        return (
            "filtered" * self.is_filtered + "linear" * (not self.is_resolved) + "smoothed" * (self.ripples is not None)
        )

    def interpolant(self, spacing: float = DEFAULT_SPACING) -> Callable[[ArrayLike, ArrayLike], Real]:
        """U(x, y) for a grid of this spacing."""
        from vmsim.geometry.files.filtering import for_grid, spline

        table, lowest = self.table, -math.inf
        if self.is_filtered:
            table = for_grid(table, spacing, resolved=self.is_resolved)
            if self.ripples:
                table = table._replace(values=table.values - spline(self.ripples, 3)(table.y, table.x))
            lowest = table.values.min()
        curve = spline(table, 3 if self.is_filtered else 5)

        def potential(x: ArrayLike, y: ArrayLike) -> Real:
            inside = np.clip(y, *table.y[[0, -1]]), np.clip(x, *table.x[[0, -1]])
            return np.maximum(curve.ev(*np.broadcast_arrays(*inside)), lowest)

        return potential


def _refuse_spikes(table: Table, own: Table) -> None:
    """One pixel far from all its neighbours is a camera's fault, or stands for a missing value."""
    from scipy import ndimage

    ring, values = np.arange(9).reshape(3, 3) != 4, table.values.clip(-1e30, 1e30)
    low, high = (
        find(values, footprint=ring, mode="mirror") for find in (ndimage.minimum_filter, ndimage.maximum_filter)
    )
    # A wall's own corner has neighbours on both sides of the wall.
    spikes = np.maximum(values - high, low - values) > POTENTIAL_CEILING + 3 * (high - low)
    if (places := np.argwhere(spikes & (np.minimum(values, low) < low.min() + POTENTIAL_CEILING))).size:
        row, column = places[0]
        raise GeometryError(
            "path",
            f"the pixel at (x, y) = ({own.x[column]:g}, {own.y[row]:g}) holds {own.values[row, column]:g}, far from "
            f"all its neighbours, as do {len(places) - 1} more; give each its neighbours' value",
        )


def _refuse_odd_size(table: Table) -> None:
    if not _SMALLEST_EXTENT <= min(sizes := (np.ptp(table.x), np.ptp(table.y))) <= max(sizes) <= _LARGEST_EXTENT:
        raise GeometryError(
            "coordinate_units",
            "as it is read, the file is {:.3g} × {:.3g} ξ; say what its coordinates are in, such as um".format(*sizes),
        )


def _thinned(table: Table, step: float) -> Table:
    x, y = (slice(None, None, max(1, math.floor(step / (axis[1] - axis[0])))) for axis in (table.x, table.y))
    return Table(table.x[x], table.y[y], table.values[y, x])


def conditioned(
    found: Scaled, xi_um: float | None, time_ms: float | None, *, floor: float | None, centre: Any, smooth: bool
) -> Conditioned:
    """`floor` is in μ + ν, and `centre` is None, "auto" or a point in ξ."""
    from vmsim.geometry.files import bottom, filtering

    raw = found.bare(xi_um, time_ms)
    _refuse_odd_size(raw)
    _refuse_spikes(raw, found.table)
    lowest = float(raw.values.min())
    lifted = raw._replace(values=np.minimum(raw.values - lowest, 2 * POTENTIAL_CEILING))
    typical = float(np.median(lifted.values[lifted.values <= 0.5 * lifted.values.max()]))
    resolved = filtering.is_resolved(lifted, min(typical, 3.0) + 1.5)
    seen = filtering.for_grid(lifted, DEFAULT_SPACING, resolved=resolved)
    seen = _thinned(seen, max(0.5, math.sqrt(np.ptp(seen.x) * np.ptp(seen.y)) / 300))
    shape = bottom.bottom_of(seen)
    even = filtering.evened(lifted, 2.0, resolved=resolved)
    inner = filtering.spline(seen._replace(values=shape.inner * 1.0), 1)(even.y, even.x) > 0.99
    detail = float(np.quantile(np.abs(filtering.fine_detail(even))[inner], 0.95)) if inner.any() else 0.0

    offset, doubt = lowest + shape.floor, shape.doubt
    if floor is not None or abs(offset) <= max(1.2 * doubt, _OFFSET):
        # A file's own zero stands if the floor may well lie there.
        offset, doubt = floor or 0.0, min(abs(offset), abs(lowest)) * (floor is None)
    offset = offset if floor is not None else round(offset, 4)
    origin = tuple(np.round(shape.centre, 3)) if centre == "auto" else centre or (0.0, 0.0)
    table = Table(raw.x - origin[0], raw.y - origin[1], np.minimum(raw.values - offset, 2 * POTENTIAL_CEILING))
    rough = shape.roughness > 0
    edge = np.r_[raw.values[[0, -1]].ravel(), raw.values[:, [0, -1]].ravel()] - offset
    account = Account(found, xi_um, time_ms)
    filtered, wall = rough or not resolved or detail > _DETAIL, filtering.highest_wall(DEFAULT_SPACING)
    steps = np.abs(np.diff(table.values, axis=1))[np.minimum(table.values[:, 1:], table.values[:, :-1]) < 0.5]
    account.tell_depth(
        float(edge.min()), wall if filtered else math.inf, stepped=not resolved and steps.max(initial=0) > 1
    )
    account.tell_floor(offset, doubt)
    account.tell_roughness(shape.roughness, detail * (detail > _DETAIL), smoothed=smooth)
    account.tell_centre(
        np.subtract(shape.centre, origin), origin, math.sqrt(shape.inner.mean() * np.ptp(seen.x) * np.ptp(seen.y))
    )
    return Conditioned(
        table=table,
        is_physical=found.is_physical,
        is_resolved=resolved,
        is_filtered=filtered,
        is_rough=rough,
        ripples=Table(seen.x - origin[0], seen.y - origin[1], shape.ripples) if rough and smooth else None,
        depth=round(min(float(table.values.max()), POTENTIAL_CEILING), 2),
        findings=account.findings,
        warnings=account.warnings,
        caveat="; ".join(account.caveats),
        advice=account.advice,
    )
