"""A file's potential made ready for the solver, with an account of what was done to it. A clean one stays as it is."""

import hashlib
import math
from typing import Any, NamedTuple

import numpy as np
from scipy import ndimage

from vmsim._support.arrays import Real
from vmsim.geometry.base import GeometryError
from vmsim.geometry.files import bottom, filtering, large
from vmsim.geometry.files.account import Account
from vmsim.geometry.files.scaling import Scaled, Table
from vmsim.geometry.files.state import Conditioned
from vmsim.geometry.files.strips import strips
from vmsim.geometry.trap import DEFAULT_SPACING, POTENTIAL_CEILING

# In μ + ν. Less fine detail than the first, or a smaller offset than the second, moves a period by about 0.1 %.
_DETAIL, _OFFSET = 1e-3, 2e-3
_LARGEST_EXTENT, _SMALLEST_EXTENT = 5000.0, 10.0
_HIGHEST = 2 * POTENTIAL_CEILING


def _spikes(values: Real, lowest: float) -> np.ndarray:
    ring = np.arange(9).reshape(3, 3) != 4
    values = values.clip(-1e30, 1e30)
    low = ndimage.minimum_filter(values, footprint=ring, mode="mirror")
    high = ndimage.maximum_filter(values, footprint=ring, mode="mirror")
    # A wall's own corner has neighbours on both sides of the wall.
    stands_out = np.maximum(values - high, low - values) > POTENTIAL_CEILING + 3 * (high - low)
    return stands_out & (np.minimum(values, low) < lowest + POTENTIAL_CEILING)


def _refuse_spikes(table: Table, own: Table) -> None:
    """One pixel far from all its neighbours is a camera's fault, or stands for a missing value."""
    lowest = float(table.values.min())
    spikes = np.zeros(table.values.shape, bool)
    for rows in strips(len(table.y)):
        start = max(0, rows.start - 1)
        with_neighbours = table.values[start : rows.stop + 1]
        if with_neighbours.max() > with_neighbours.min() + POTENTIAL_CEILING:
            spikes[rows] = _spikes(with_neighbours, lowest)[rows.start - start : rows.stop - start]
    if (places := np.argwhere(spikes)).size:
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


def _lower(values: Real, level: float) -> None:
    """Measure them from `level`, and limit them. It works in place, since a file may be large."""
    values -= level
    np.minimum(values, _HIGHEST, out=values)


def _has_steps(values: Real) -> bool:
    """Whether the potential leaps out of the cloud from one pixel to the next."""
    for rows in strips(len(values)):
        strip = values[rows]
        from_the_cloud = np.minimum(strip[:, 1:], strip[:, :-1]) < 0.5
        if (np.abs(np.diff(strip, axis=1))[from_the_cloud] > 1).any():
            return True
    return False


class _Survey(NamedTuple):
    """What a file shows before its floor is chosen. `seen` and the `bottom` are measured from its `lowest` value."""

    lowest: float
    lowest_on_edge: float
    is_resolved: bool
    seen: Table
    bottom: bottom.Bottom
    detail: float


def _surveyed(found: Scaled, xi_um: float | None, time_ms: float | None) -> _Survey:
    table = found.bare(xi_um, time_ms)
    _refuse_odd_size(table)
    _refuse_spikes(table, found.table)
    values = table.values
    lowest = float(values.min())
    lowest_on_edge = float(min(values[[0, -1]].min(), values[:, [0, -1]].min()))
    _lower(values, lowest)
    typical = float(np.median(values[values <= 0.5 * values.max()], overwrite_input=True))
    methods = large if found.is_large else filtering
    resolved = methods.is_resolved(table, min(typical, 3.0) + 1.5)
    seen = methods.seen_by_grid(table, DEFAULT_SPACING, resolved=resolved)
    shape = bottom.bottom_of(seen)
    detail = methods.detail_within(table, seen._replace(values=shape.inner * 1.0), resolved=resolved)
    return _Survey(lowest, lowest_on_edge, resolved, seen, shape, detail)


def _offset(survey: _Survey, floor: float | None) -> tuple[float, float]:
    """The potential to take for 0, and the doubt about it."""
    if floor is not None:
        return floor or 0.0, 0.0
    offset = survey.lowest + survey.bottom.floor
    if abs(offset) <= max(1.2 * survey.bottom.doubt, _OFFSET):
        # A file's own zero stands if the floor may well lie there.
        return 0.0, min(abs(offset), abs(survey.lowest))
    return round(offset, 4), survey.bottom.doubt


def _digest(table: Table, treatments: dict[str, bool]) -> str:
    """A hash of every point of the table, and of what else the solver's numbers depend on."""
    found = hashlib.sha256(table.x.tobytes() + table.y.tobytes())
    for rows in strips(len(table.y)):
        found.update(table.values[rows].tobytes())
    found.update("".join(name for name, applies in treatments.items() if applies).encode())
    return found.hexdigest()[:16]


def conditioned(
    found: Scaled, xi_um: float | None, time_ms: float | None, *, floor: float | None, centre: Any, smooth: bool
) -> Conditioned:
    """`floor` is in μ + ν, and `centre` is None, "auto" or a point in ξ."""
    survey = _surveyed(found, xi_um, time_ms)
    shape = survey.bottom
    seen = survey.seen
    offset, doubt = _offset(survey, floor)
    origin = tuple(np.round(shape.centre, 3)) if centre == "auto" else centre or (0.0, 0.0)
    x, y, values = found.bare(xi_um, time_ms)
    _lower(values, offset)
    table = Table(x - origin[0], y - origin[1], values)

    rough = shape.roughness > 0
    detail = survey.detail if survey.detail > _DETAIL else 0.0
    filtered = rough or not survey.is_resolved or detail > 0
    ripples = Table(seen.x - origin[0], seen.y - origin[1], shape.ripples) if rough and smooth else None
    digest = _digest(table, {"filtered": filtered, "linear": not survey.is_resolved, "smoothed": ripples is not None})

    account = Account(found, xi_um, time_ms)
    wall = filtering.highest_wall(DEFAULT_SPACING) if filtered else math.inf
    account.tell_depth(survey.lowest_on_edge - offset, wall, stepped=not survey.is_resolved and _has_steps(values))
    account.tell_floor(offset, doubt)
    account.tell_roughness(shape.roughness, detail, smoothed=smooth)
    cloud_size = math.sqrt(shape.inner.mean() * np.ptp(seen.x) * np.ptp(seen.y))
    account.tell_centre(np.subtract(shape.centre, origin), origin, cloud_size)

    blur = None
    if found.is_large:
        table, blur = large.reduced(table, filtered=filtered, resolved=survey.is_resolved)
    if table.values.shape != found.shape:
        account.tell_reduction(table)
    return Conditioned(
        table=table,
        blur=blur,
        digest=digest,
        is_large=found.is_large,
        is_physical=found.is_physical,
        unit_as_read=found.unit_as_read,
        is_resolved=survey.is_resolved,
        is_filtered=filtered,
        is_rough=rough,
        ripples=ripples,
        depth=round(min(float(values.max()), POTENTIAL_CEILING), 2),
        findings=account.findings,
        warnings=account.warnings,
        caveat="; ".join(account.caveats),
        advice=account.advice,
    )
