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

# Finer detail, or an offset of the floor, is ignored below these sizes, in μ + ν. Each moves a period by about 0.1 %.
_LEAST_DETAIL = 1e-3
_LEAST_OFFSET = 2e-3
# A file whose sides are not between these lengths, in ξ, has probably been read in the wrong unit.
_SMALLEST_EXTENT = 10.0
_LARGEST_EXTENT = 5000.0
# A file's potential is cut off at this height, in μ + ν.
_HIGHEST = 2 * POTENTIAL_CEILING
# Atoms reach this far above the floor, in μ + ν.
_TAIL_HEIGHT = 1.5
# The floor is taken to lie no more than this above the file's lowest value.
_DEEPEST_DIMPLE = 3.0
# A digest keeps this many digits of its hash.
_DIGEST_DIGITS = 16
# This stands in for an infinite wall where differences are taken.
_HUGE = 1e30
_EIGHT_NEIGHBOURS = np.array([[1, 1, 1], [1, 0, 1], [1, 1, 1]], bool)


def _spikes(values: Real, lowest: float) -> np.ndarray:
    """Whether each pixel lies far from all its neighbours, in a place that atoms could reach."""
    values = values.clip(-_HUGE, _HUGE)
    low = ndimage.minimum_filter(values, footprint=_EIGHT_NEIGHBOURS, mode="mirror")
    high = ndimage.maximum_filter(values, footprint=_EIGHT_NEIGHBOURS, mode="mirror")
    beyond_neighbours = np.maximum(values - high, low - values)
    # The neighbours' own spread counts too, so that a pixel on a steep wall or at its corner is no spike.
    stands_out = beyond_neighbours > POTENTIAL_CEILING + 3 * (high - low)
    is_reachable = np.minimum(values, low) < lowest + POTENTIAL_CEILING
    return stands_out & is_reachable


def _refuse_spikes(table: Table, as_read: Table) -> None:
    """Refuse a pixel far from all its neighbours, which is a camera's fault or stands for a missing value.

    The message quotes the table `as_read`, in the file's own units.
    """
    lowest = float(table.values.min())
    spikes = np.zeros(table.values.shape, bool)
    for rows in strips(len(table.y)):
        start = max(0, rows.start - 1)
        with_neighbours = table.values[start : rows.stop + 1]
        if with_neighbours.max() > with_neighbours.min() + POTENTIAL_CEILING:
            own_rows = slice(rows.start - start, rows.stop - start)
            spikes[rows] = _spikes(with_neighbours, lowest)[own_rows]

    places = np.argwhere(spikes)
    if len(places) > 0:
        row, column = places[0]
        x, y, values = as_read
        raise GeometryError(
            "path",
            f"the pixel at (x, y) = ({x[column]:g}, {y[row]:g}) holds {values[row, column]:g}, far from "
            f"all its neighbours, as do {len(places) - 1} more; give each its neighbours' value",
        )


def _refuse_odd_size(table: Table) -> None:
    length = np.ptp(table.x)
    width = np.ptp(table.y)
    if not _SMALLEST_EXTENT <= min(length, width) <= max(length, width) <= _LARGEST_EXTENT:
        raise GeometryError(
            "coordinate_units",
            f"as it is read, the file is {length:.3g} × {width:.3g} ξ; say what its coordinates are in, such as um",
        )


def _measure_from(values: Real, level: float) -> None:
    """Subtract `level` from the values, and cut off the highest. It works in place, since a file may be large."""
    values -= level
    np.minimum(values, _HIGHEST, out=values)


def _has_steps(values: Real) -> bool:
    """Whether the potential leaps by over μ + ν between two pixels of a row, one of which is well inside the cloud."""
    for rows in strips(len(values)):
        strip = values[rows]
        from_the_cloud = np.minimum(strip[:, 1:], strip[:, :-1]) < 0.5
        if (np.abs(np.diff(strip, axis=1))[from_the_cloud] > 1).any():
            return True
    return False


class _Survey(NamedTuple):
    """What a file shows before its floor is chosen. Potentials are in μ + ν.

    Attributes:
        lowest: the file's lowest value.
        lowest_on_edge: its lowest value along its border.
        is_resolved: whether it is smooth from pixel to pixel.
        seen: the table as the default grid would have it, measured from `lowest`.
        bottom: the bottom of `seen`.
        detail: the size of the detail inside the cloud that the default grid would alias.
    """

    lowest: float
    lowest_on_edge: float
    is_resolved: bool
    seen: Table
    bottom: bottom.Bottom
    detail: float


def _highest_reached(values: Real) -> float:
    """A potential above which there are hardly any atoms, for `values` that are measured from their lowest."""
    # The floor is not yet known, and lies above the lowest value if there is a dimple. This stands in for it.
    typical_low = float(np.median(values[values <= 0.5 * values.max()], overwrite_input=True))
    return min(typical_low, _DEEPEST_DIMPLE) + _TAIL_HEIGHT


def _surveyed(file: Scaled, xi_um: float | None, time_ms: float | None) -> _Survey:
    table = file.bare(xi_um, time_ms)
    _refuse_odd_size(table)
    _refuse_spikes(table, file.table)

    values = table.values
    lowest = float(values.min())
    lowest_on_edge = float(min(values[[0, -1]].min(), values[:, [0, -1]].min()))
    _measure_from(values, lowest)

    # The two modules have the same three functions. Those for a large file need less memory.
    methods = large if file.is_large else filtering
    resolved = methods.is_resolved(table, _highest_reached(values))
    seen = methods.seen_by_grid(table, DEFAULT_SPACING, resolved=resolved)
    trap_bottom = bottom.bottom_of(seen)
    inner_region = seen._replace(values=trap_bottom.inner.astype(float))
    detail = methods.detail_within(table, inner_region, resolved=resolved)
    return _Survey(lowest, lowest_on_edge, resolved, seen, trap_bottom, detail)


def _offset(survey: _Survey, given_floor: float | None) -> tuple[float, float]:
    """The potential to take for 0, and by how much it may be wrong."""
    if given_floor is not None:
        # Adding zero turns −0.0 into 0.0, so that both give the same digest.
        return given_floor + 0.0, 0.0
    offset = survey.lowest + survey.bottom.floor
    if abs(offset) <= max(1.2 * survey.bottom.doubt, _LEAST_OFFSET):
        # A file's own zero stands if the floor may well lie there.
        return 0.0, min(abs(offset), abs(survey.lowest))
    return round(offset, 4), survey.bottom.doubt


def _origin(survey: _Survey, centre: Any) -> tuple[float, ...]:
    """The point of the file to take for the origin, in ξ."""
    if centre is None:
        return (0.0, 0.0)
    if centre == "auto":
        return tuple(np.round(survey.bottom.centre, 3))
    return centre


def _digest(table: Table, treatments: dict[str, bool]) -> str:
    """A hash of every point of the table, and of the names of those `treatments` that apply to it."""
    hasher = hashlib.sha256(table.x.tobytes() + table.y.tobytes())
    for rows in strips(len(table.y)):
        hasher.update(table.values[rows].tobytes())
    for name, applies in treatments.items():
        if applies:
            hasher.update(name.encode())
    return hasher.hexdigest()[:_DIGEST_DIGITS]


def conditioned(
    file: Scaled, xi_um: float | None, time_ms: float | None, *, floor: float | None, centre: Any, smooth: bool
) -> Conditioned:
    """The file's potential in ξ and μ + ν, measured from its floor and its centre.

    Args:
        file: its numbers and their units.
        xi_um: ξ in µm, to convert units.
        time_ms: ħ/(μ+ν) in ms, to convert units.
        floor: the potential to take for 0, in μ + ν; None to find it.
        centre: the point to take for the origin, in ξ; "auto" for the cloud's middle; None for the file's own.
        smooth: whether to take the roughness out of its bottom.

    Raises:
        GeometryError: if its units cannot be converted, its size is implausible, or a pixel is faulty.
    """
    survey = _surveyed(file, xi_um, time_ms)
    seen = survey.seen
    offset, doubt = _offset(survey, floor)
    origin = _origin(survey, centre)
    origin_x, origin_y = origin
    x, y, values = file.bare(xi_um, time_ms)
    _measure_from(values, offset)
    table = Table(x - origin_x, y - origin_y, values)

    rough = survey.bottom.roughness > 0
    detail = survey.detail if survey.detail > _LEAST_DETAIL else 0.0
    filtered = rough or not survey.is_resolved or detail > 0
    ripples = None
    if rough and smooth:
        ripples = Table(seen.x - origin_x, seen.y - origin_y, survey.bottom.ripples)
    digest = _digest(table, {"filtered": filtered, "linear": not survey.is_resolved, "smoothed": ripples is not None})

    account = Account(file, xi_um, time_ms)
    highest_wall = filtering.highest_wall(DEFAULT_SPACING) if filtered else math.inf
    stepped = not survey.is_resolved and _has_steps(values)
    account.tell_depth(survey.lowest_on_edge - offset, highest_wall, stepped=stepped)
    account.tell_floor(offset, doubt)
    account.tell_roughness(survey.bottom.roughness, detail, smoothed=smooth)
    cloud_area = survey.bottom.inner.mean() * np.ptp(seen.x) * np.ptp(seen.y)
    account.tell_centre(np.subtract(survey.bottom.centre, origin), origin, size=math.sqrt(cloud_area))

    blur = None
    if file.is_large:
        table, blur = large.reduced(table, filtered=filtered, resolved=survey.is_resolved)
    if table.values.shape != file.shape:
        account.tell_reduction(table)

    return Conditioned(
        table=table,
        blur=blur,
        digest=digest,
        is_large=file.is_large,
        is_physical=file.is_physical,
        unit_as_read=file.unit_as_read,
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
