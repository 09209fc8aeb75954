"""The grid and the step of anything in real time, and what a protocol does to them."""

import math
from dataclasses import replace

from vmsim.condensate.protocol import Extremes, extremes_of
from vmsim.geometry.base import GeometryError
from vmsim.numerics import resolution
from vmsim.sweep.plan.planner import THIN_SHARE, Planner

MAX_SAMPLES = 10_000_000
MAX_STEPS = 10**11
MAX_SNAPSHOT_CELLS = 2**31
# In cells: a narrower waist than the first is refused, and one under the second feels the grid.
_LEAST_WAIST, _SAFE_WAIST = 1.5, 2.2
_LEAST_STEPS_A_PERIOD = 10


def _extremes(plan: Planner, duration: float) -> Extremes:
    try:
        extremes = extremes_of(plan.setup.protocol, plan.condensate, duration)
        plan.geometry.check_holds(extremes.condensate.fill_level)
    except GeometryError as error:
        raise plan.refuse("protocol", error.problem) from None
    except ValueError as error:
        raise plan.refuse("protocol", f"{error}" + " (in vmsim's own units)" * bool(plan.setup.scales)) from None
    worst, start, name = extremes.condensate, plan.condensate, plan.setup.name
    if worst.nu > max(start.nu, worst.snaking_nu):
        plan.warn(
            f"protocol: it takes nu to {worst.nu:.3g}, above {worst.snaking_nu:.2g}, where the domain wall at "
            f"g12 = {worst.g12:g} is unstable and breaks up"
        )
    drained = replace(worst, nu=max(extremes.least_nu, 1e-9)).densities
    if (share := min(drained) / sum(drained)) < THIN_SHARE <= min(start.densities) / sum(start.densities):
        plan.warn(
            f"case {name}: its protocol drains the minority component to as little as {100 * share:.2g} % of the "
            "atoms, which may be too thin to hold a vortex of its own"
        )
    return extremes


def spacing_and_limit(plan: Planner, duration: float, key: str = "run.duration") -> tuple[float, float]:
    """The grid's spacing for a run of this `duration`, and its stability limit. `key` is the duration's."""
    run, geometry, extremes = (
        plan.sections.run,
        plan.geometry,
        _extremes(plan, duration) if plan.setup.protocol else None,
    )
    spacing = (
        resolution.spacing_under(extremes, plan.condensate, plan.sections.grid.spacing, geometry)
        if extremes
        else plan.spacing
    )
    shape = plan.grid_shape(spacing, slack=1)
    dx, dy = geometry.box[0] / shape[1], geometry.box[1] / shape[0]
    limit = resolution.stability_limit(plan.condensate, dx, dy, geometry, extremes=extremes)
    if run.dt and run.dt >= limit:
        raise plan.refuse(
            "run.dt",
            f"{run.dt:g} is past this grid's stability limit, {limit:.4f}; "
            f"use auto, or at most {resolution.STEP_SAFETY * limit:.3g}",
        )
    look = min(run.sample_interval or math.inf, resolution.sample_interval(plan.condensate))
    if duration / look > MAX_SAMPLES or duration / (run.dt or limit) > MAX_STEPS:
        raise plan.refuse(
            key,
            f"{duration:g} with run.dt = {run.dt or 'auto'} and a look at the vortices every {look:g} "
            f"is past the limit of {MAX_SAMPLES:,} looks or {MAX_STEPS:.0e} steps; shorten it",
        )
    if extremes and extremes.quickest < _LEAST_STEPS_A_PERIOD * (step := run.dt or limit):
        raise plan.refuse(
            "protocol.modulations",
            f"a period of {plan.setup.time(extremes.quickest)} is too short for a step of {plan.setup.time(step)} to "
            f"resolve; lengthen it, or set run.dt to {extremes.quickest / (2 * _LEAST_STEPS_A_PERIOD):.2g} or less",
        )
    if extremes and (cells := extremes.least_waist / max(dx, dy)) < _SAFE_WAIST:
        problem = (
            f"a waist of {plan.setup.length(extremes.least_waist)} is too narrow for the grid, whose cells are "
            f"{plan.setup.length(max(dx, dy))}; widen it, or set grid.spacing to "
            f"{extremes.least_waist / _SAFE_WAIST:.2g}"
        )
        if cells < _LEAST_WAIST:
            raise plan.refuse("protocol.beams", problem)
        plan.warn(f"protocol.beams: {problem}")
    return spacing, limit


def check_snapshots(plan: Planner, spacing: float, key: str, count: int) -> None:
    if 4 * count * math.prod(plan.grid_shape(spacing, slack=1)) > MAX_SNAPSHOT_CELLS:
        raise plan.refuse(key, f"{count} frames of this grid may pass 16 GB; keep fewer")
