"""A case's static jobs: its scans of V(d), its landscape and its anatomy."""

import itertools
import math
from dataclasses import replace

from vmsim.geometry.channel import StraightChannel
from vmsim.numerics import nodes
from vmsim.sweep.config.schema import Scan
from vmsim.sweep.jobs.kinds import AnatomyJob, CoresJob, ScanJob, SurveyJob
from vmsim.sweep.plan.planner import ROOM_SHARE, Planner

MAX_SCAN_POINTS = 10_000
# The first third of a released molecule's way in is a transient.
_TRUSTED_SHARE_OF_RELEASE = 2 / 3
# A pin must be at least this many cells wide, and so many pins must fit side by side in the box.
_NARROWEST_PIN = 0.75
_PINS_PER_BOX = 10
# A trap's size is rounded up to a multiple of this, in ξ, so that traps of about one size share a box.
_SIZE_STEP = 5.0
# Cores wider than this, in ξ, hardly feel the grid, so they are measured on one that is coarser by this factor.
_WIDE_CORE = 2.5
_COARSENING = 1.2
# The least extent of a landscape, in ξ.
_LEAST_EXTENT = 6
# The size of the anatomy's molecule: in the geometry as a share of its width, and in the box in ξ.
_ANATOMY_SHARE = 0.4
_ANATOMY_BOX_DISTANCE = 8.5


def trusted_distance(scan: ScanJob) -> float:
    """Return the greatest distance, in ξ, up to which the scan gives V(d)."""
    furthest = scan.distances[-1]
    if scan.release:
        return min(furthest, _TRUSTED_SHARE_OF_RELEASE * scan.release)
    return furthest


def best_scan(scans: list[ScanJob]) -> ScanJob:
    """Return the pinned scan in the largest box or, if none is pinned, any scan in the largest box."""
    return max(scans, key=lambda scan: (scan.method == "pinned", scan.box))


def _default_box(plan: Planner, scan: Scan) -> float:
    """Return the side of a box, in ξ, that has room for any molecule of the geometry and for the scan's distances."""
    size = min(plan.geometry.span)
    if not isinstance(plan.geometry, StraightChannel):
        size = _SIZE_STEP * math.ceil(size / _SIZE_STEP)
    # The box is twice the geometry's size. Past 180 ξ, where a scan grows costly, a little less will do.
    for_geometry = max(min(2 * size, 180.0), 1.8 * size)
    for_distances = 2.5 * max(scan.distances) if scan.distances else 0
    return max(80.0, for_geometry, for_distances)


def _distances(plan: Planner, scan: Scan, box: float, cell: float) -> list[float]:
    """Return the scan's distances in order: those given, or else some that keep clear of the box's edge."""
    # They reach a third of the box, or 60 ξ if that is more and the box has room for it.
    stop = min(0.4 * box, max(60, box / 3))
    distances = sorted(scan.distances or nodes.scan_distances(plan.condensate, stop, cell))
    if len(distances) > MAX_SCAN_POINTS:
        raise plan.refuse("scan.distances", f"{len(distances):,} points are past the limit of {MAX_SCAN_POINTS:,}")
    return distances


def _default_release(furthest: float, box: float) -> float:
    """Return the distance from which to release a molecule: far enough out for its transient to pass, if it fits."""
    return max(furthest, min(60, 1.5 * furthest, 0.75 * box))


def _check_fits(plan: Planner, key: str, distance: float, box: float) -> None:
    if distance > ROOM_SHARE * box:
        raise plan.refuse(
            key,
            f"{distance:g} does not fit scan.box = {box:g}; stay within {ROOM_SHARE * box:g}, "
            f"or use a box of {2 * distance:g} or more",
        )


def _check_pin_width(plan: Planner, pin_width: float, box: float, cell: float) -> None:
    narrowest = _NARROWEST_PIN * cell
    widest = box / _PINS_PER_BOX
    if not narrowest <= pin_width <= widest:
        raise plan.refuse(
            "scan.pin_width", f"{pin_width:g} must be from {narrowest:.2g}, which the grid resolves, to {widest:g}"
        )


def _scan_job(plan: Planner, scan: Scan, method: str, box: float) -> ScanJob:
    cell = plan.box_cell(box)
    distances = _distances(plan, scan, box, cell)
    furthest = distances[-1]
    _check_fits(plan, "scan.distances", furthest, box)

    release = None
    if method == "relax":
        # A released molecule passes through every distance on its way in, so only the furthest matters.
        distances = [furthest]
        release = scan.release or _default_release(furthest, box)
        _check_fits(plan, "scan.release", release, box)
    if furthest > box / 2:
        plan.warnings.append(f"scan.distances: beyond half the box, d = {box / 2:g}, its edge bends V(d)")
    if scan.pin_width:
        _check_pin_width(plan, scan.pin_width, box, cell)
    return ScanJob(
        **plan.mixture,
        spacing=plan.box_spacing,
        method=method,
        box=box,
        distances=tuple(distances),
        release=release,
        pin_width=scan.pin_width,
    )


def plan_scans(plan: Planner) -> list[ScanJob]:
    """Return a scan of V(d) for each method and each box."""
    jobs: dict[tuple[str, float], ScanJob] = {}
    for scan in plan.sections.scan:
        boxes = scan.box or [_default_box(plan, scan)]
        for method, box in itertools.product(scan.method, boxes):
            if (method, box) in jobs:
                raise plan.refuse("scan", f"{method} in a box of {box:g} is given twice; keep one")
            jobs[method, box] = _scan_job(plan, scan, method, box)
    if not jobs:
        raise plan.refuse("scan", "[] is empty; give one scan, or leave the key out")
    return list(jobs.values())


def plan_cores(plan: Planner, box: float) -> CoresJob:
    """Return the job that measures the cores for the screened model, in a box of this side in ξ."""
    run = plan.sections.run
    spacing = plan.box_spacing
    if plan.condensate.core_size > _WIDE_CORE:
        spacing *= _COARSENING
    # The cores are measured a little less far out than a scan goes by default.
    stop = min(0.39 * box, max(50, box / 3.6))
    return CoresJob(
        **plan.mixture,
        spacing=round(spacing, 6),
        box=box,
        distances=tuple(nodes.core_distances(plan.condensate, stop)),
        settle_time=run.settle_time if run.preparation == "settled" else None,
    )


def plan_surveys(plan: Planner) -> list[SurveyJob]:
    """Return the jobs that share out the points of the landscape."""
    landscape = plan.sections.landscape
    run = plan.sections.run
    default_extent, greatest_extent = nodes.landscape_extents(plan.geometry)
    extent = landscape.extent or default_extent
    if not min(_LEAST_EXTENT, default_extent) <= extent <= greatest_extent:
        raise plan.refuse("landscape.extent", f"{extent:g} must be from {_LEAST_EXTENT} to {greatest_extent:g}")

    spacing = nodes.landscape_spacing(plan.condensate, plan.sections.grid.spacing, plan.geometry)
    # This refuses a grid that is too large, or too coarse for the geometry.
    plan.grid_shape(spacing)
    quiet = landscape.corrections and run.preparation == "quiet"
    first_part = SurveyJob(
        **plan.mixture,
        spacing=spacing,
        geometry=plan.geometry,
        extent=extent,
        density=landscape.density,
        settle_time=run.settle_time if landscape.corrections and not quiet else None,
        quiet=quiet,
        parts=landscape.jobs,
        part=0,
    )
    return [replace(first_part, part=part) for part in range(landscape.jobs)]


def _check_anatomy_fits(plan: Planner, key: str, distance: float, room: float) -> None:
    if distance > ROOM_SHARE * room:
        raise plan.refuse(key, f"{distance:g} does not fit; stay within {ROOM_SHARE * room:g}")


def plan_anatomy(plan: Planner, box: float) -> AnatomyJob:
    """Return the job that pins one molecule in the geometry, and one in a box of this side in ξ, for their pictures."""
    anatomy = plan.sections.anatomy
    narrowest = min(plan.geometry.span)
    _, span_y = plan.geometry.span
    channel_distance = anatomy.channel_distance or _ANATOMY_SHARE * narrowest
    box_distance = anatomy.box_distance or min(_ANATOMY_BOX_DISTANCE, box / 3)
    _check_anatomy_fits(plan, "anatomy.channel_distance", channel_distance, span_y)
    _check_anatomy_fits(plan, "anatomy.box_distance", box_distance, box)
    return AnatomyJob(
        **plan.mixture,
        spacing=plan.spacing,
        geometry=plan.geometry,
        box=box,
        channel_distance=channel_distance,
        box_distance=box_distance,
        # A molecule lies across a tall trap, unless it is too long for that.
        along_x=plan.geometry.is_tall and channel_distance <= ROOM_SHARE * narrowest,
    )
