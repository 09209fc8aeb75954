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


def trusted_distance(scan: ScanJob) -> float:
    """The first third of a released molecule's way in is a transient."""
    return min(scan.distances[-1], 2 / 3 * scan.release) if scan.release else scan.distances[-1]


def best_scan(scans: list[ScanJob]) -> ScanJob:
    return max(scans, key=lambda scan: (scan.method == "pinned", scan.box))


def _scan(plan: Planner, scan: Scan, method: str, box: float) -> ScanJob:
    dx = plan.box_cell(box)
    distances = sorted(scan.distances or nodes.scan_distances(plan.condensate, min(0.4 * box, max(60, box / 3)), dx))
    if len(distances) > MAX_SCAN_POINTS:
        raise plan.refuse("scan.distances", f"{len(distances):,} points are past the limit of {MAX_SCAN_POINTS:,}")
    last, release = distances[-1], None
    if method == "relax":
        distances, release = [last], scan.release or max(last, min(60, 1.5 * last, 0.75 * box))
    for key, distance in ("scan.distances", last), ("scan.release", release or 0):
        if distance > ROOM_SHARE * box:
            raise plan.refuse(
                key,
                f"{distance:g} does not fit scan.box = {box:g}; stay within {ROOM_SHARE * box:g}, "
                f"or use a box of {2 * distance:g} or more",
            )
    if last > box / 2:
        plan.warnings.append(f"scan.distances: beyond half the box, d = {box / 2:g}, its edge bends V(d)")
    if scan.pin_width and not 0.75 * dx <= scan.pin_width <= box / 10:
        raise plan.refuse(
            "scan.pin_width",
            f"{scan.pin_width:g} must be from {0.75 * dx:.2g}, which the grid resolves, to {box / 10:g}",
        )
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
    # Traps of about one size share a box, and share it with the channel of that width.
    size = (
        min(plan.geometry.span)
        if isinstance(plan.geometry, StraightChannel)
        else 5.0 * math.ceil(min(plan.geometry.span) / 5)
    )
    jobs: dict[tuple[str, float], ScanJob] = {}
    for scan in plan.sections.scan:
        roomy = max(80.0, min(2 * size, 180.0), 1.8 * size, 2.5 * max(scan.distances or [0]))
        for method, box in itertools.product(scan.method, scan.box or [roomy]):
            if (method, box) in jobs:
                raise plan.refuse("scan", f"{method} in a box of {box:g} is given twice; keep one")
            jobs[method, box] = _scan(plan, scan, method, box)
    if not jobs:
        raise plan.refuse("scan", "[] is empty; give one scan, or leave the key out")
    return list(jobs.values())


def plan_cores(plan: Planner, box: float) -> CoresJob:
    run = plan.sections.run
    # Wide cores hardly feel the grid.
    spacing = plan.box_spacing * (1.2 if plan.condensate.core_size > 2.5 else 1)
    distances = tuple(nodes.core_distances(plan.condensate, min(0.39 * box, max(50, box / 3.6))))
    settle_time = run.settle_time if run.preparation == "settled" else None
    return CoresJob(**plan.mixture, spacing=round(spacing, 6), box=box, distances=distances, settle_time=settle_time)


def plan_surveys(plan: Planner) -> list[SurveyJob]:
    landscape, run = plan.sections.landscape, plan.sections.run
    usual, longest = nodes.landscape_extents(plan.geometry)
    if not min(6, usual) <= (extent := landscape.extent or usual) <= longest:
        raise plan.refuse("landscape.extent", f"{extent:g} must be from 6 to {longest:g}")
    spacing = nodes.landscape_spacing(plan.condensate, plan.sections.grid.spacing, plan.geometry)
    plan.grid_shape(spacing)
    quiet = landscape.corrections and run.preparation == "quiet"
    first = SurveyJob(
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
    return [replace(first, part=part) for part in range(landscape.jobs)]


def plan_anatomy(plan: Planner, box: float) -> AnatomyJob:
    given, width = plan.sections.anatomy, min(plan.geometry.span)
    confined, in_box = given.channel_distance or 0.4 * width, given.box_distance or min(8.5, box / 3)
    for key, distance, room in ("channel", confined, plan.geometry.span[1]), ("box", in_box, box):
        if distance > ROOM_SHARE * room:
            raise plan.refuse(
                f"anatomy.{key}_distance", f"{distance:g} does not fit; stay within {ROOM_SHARE * room:g}"
            )
    return AnatomyJob(
        **plan.mixture,
        spacing=plan.spacing,
        geometry=plan.geometry,
        box=box,
        channel_distance=confined,
        box_distance=in_box,
        # One that is too long to lie across the trap lies along it.
        along_x=plan.geometry.is_tall and confined <= ROOM_SHARE * width,
    )
