"""The grid and the step of anything in real time, and what a protocol does to them."""

import math
from dataclasses import replace

from vmsim.condensate import Condensate
from vmsim.condensate.equation.extremes import Extremes
from vmsim.condensate.protocol import extremes_of
from vmsim.geometry.base import GeometryError
from vmsim.numerics import resolution
from vmsim.numerics.fast_terms import plain_steps_note
from vmsim.sweep.plan.planner import THIN_SHARE, Planner

MAX_SAMPLES = 10_000_000
MAX_STEPS = 10**11
# A run's snapshots may hold this many complex numbers, which take 16 GB.
MAX_SNAPSHOT_CELLS = 2**31
# A run may hold up to twice the snapshots that it is asked for, and each has two fields.
_FIELDS_PER_SNAPSHOT = 4
# In cells: a beam with a waist below the first is refused, and one below the second gets a warning.
_LEAST_WAIST = 1.5
_SAFE_WAIST = 2.2
_LEAST_STEPS_A_PERIOD = 10
# This stands in for ν = 0, which no condensate may have.
_TINY_NU = 1e-9


def _minority_share(condensate: Condensate) -> float:
    return min(condensate.densities) / sum(condensate.densities)


def _warn_of_extremes(plan: Planner, extremes: Extremes) -> None:
    """Warn if the protocol makes the domain wall unstable, or drains one component."""
    worst = extremes.condensate
    if worst.nu > max(plan.condensate.nu, worst.snaking_nu):
        plan.warn(
            f"protocol: it takes nu to {worst.nu:.3g}, above {worst.snaking_nu:.2g}, where the domain wall at "
            f"g12 = {worst.g12:g} is unstable and breaks up"
        )
    # A detuning drains a component most where the coupling is weakest.
    drained = replace(worst, nu=max(extremes.least_nu, _TINY_NU))
    share = _minority_share(drained)
    if share < THIN_SHARE <= _minority_share(plan.condensate):
        plan.warn(
            f"case {plan.setup.name}: its protocol drains the minority component to as little as {100 * share:.2g} % "
            "of the atoms, which may be too thin to hold a vortex of its own"
        )


def _checked_extremes(plan: Planner, duration: float) -> Extremes:
    """Return the worst that the protocol brings in this time. Refuse it if that cannot be run."""
    try:
        extremes = extremes_of(plan.setup.protocol, plan.condensate, duration)
        plan.geometry.check_holds(extremes.condensate.fill_level)
    except GeometryError as error:
        raise plan.refuse("protocol", error.problem) from None
    except ValueError as error:
        problem = str(error)
        if plan.setup.scales:
            problem += " (in vmsim's own units)"
        raise plan.refuse("protocol", problem) from None
    _warn_of_extremes(plan, extremes)
    if note := plain_steps_note(plan.setup.equation):
        plan.warn(f"protocol: {note}")
    return extremes


def _check_step(plan: Planner, dt_limit: float) -> None:
    dt = plan.sections.run.dt
    if dt and dt >= dt_limit:
        raise plan.refuse(
            "run.dt",
            f"{dt:g} is past this grid's stability limit, {dt_limit:.4f}; "
            f"use auto, or at most {resolution.STEP_SAFETY * dt_limit:.3g}",
        )


def _check_duration(plan: Planner, key: str, duration: float, step: float) -> None:
    run = plan.sections.run
    look_interval = resolution.sample_interval(plan.condensate)
    if run.sample_interval:
        look_interval = min(run.sample_interval, look_interval)
    if duration / look_interval > MAX_SAMPLES or duration / step > MAX_STEPS:
        raise plan.refuse(
            key,
            f"{duration:g} with run.dt = {run.dt or 'auto'} and a look at the vortices every {look_interval:g} "
            f"is past the limit of {MAX_SAMPLES:,} looks or {MAX_STEPS:.0e} steps; shorten it",
        )


def _check_modulations(plan: Planner, shortest_period: float, step: float) -> None:
    if shortest_period < _LEAST_STEPS_A_PERIOD * step:
        raise plan.refuse(
            "protocol.modulations",
            f"a period of {plan.setup.time(shortest_period)} is too short for a step of {plan.setup.time(step)} to "
            f"resolve; lengthen it, or set run.dt to {shortest_period / (2 * _LEAST_STEPS_A_PERIOD):.2g} or less",
        )


def _check_waist(plan: Planner, waist: float, cell: float) -> None:
    waist_in_cells = waist / cell
    if waist_in_cells >= _SAFE_WAIST:
        return
    has_further_terms = bool(plan.setup.protocol and plan.setup.protocol.terms)
    key = "protocol" if has_further_terms else "protocol.beams"
    narrowest = "a detail" if has_further_terms else "a waist"
    problem = (
        f"{narrowest} of {plan.setup.length(waist)} is too narrow for the grid, whose cells are "
        f"{plan.setup.length(cell)}; widen it, or set grid.spacing to {waist / _SAFE_WAIST:.2g}"
    )
    if waist_in_cells < _LEAST_WAIST:
        raise plan.refuse(key, problem)
    plan.warn(f"{key}: {problem}")


def spacing_and_limit(plan: Planner, duration: float, key: str = "run.duration") -> tuple[float, float]:
    """Return the grid's spacing for a run of this `duration`, and the longest step that is stable on that grid.

    Refuse whatever the grid or the step cannot resolve. `key` is the one under which the config has the duration.
    """
    geometry = plan.geometry
    if plan.setup.protocol:
        extremes = _checked_extremes(plan, duration)
        spacing = resolution.spacing_under(extremes, plan.condensate, plan.sections.grid.spacing, geometry)
    else:
        extremes = None
        spacing = plan.spacing

    rows, columns = plan.grid_shape(spacing, slack=1)
    length, width = geometry.box
    dx = length / columns
    dy = width / rows
    dt_limit = resolution.stability_limit(plan.condensate, dx, dy, geometry, extremes=extremes)
    _check_step(plan, dt_limit)

    step = plan.sections.run.dt or dt_limit
    _check_duration(plan, key, duration, step)
    if extremes:
        _check_modulations(plan, extremes.quickest, step)
        _check_waist(plan, extremes.finest_detail, max(dx, dy))
    return spacing, dt_limit


def check_snapshots(plan: Planner, spacing: float, key: str, count: int) -> None:
    """Refuse so many snapshots if they would be too large to keep. `key` is the one that set their `count`."""
    cells = math.prod(plan.grid_shape(spacing, slack=1))
    if _FIELDS_PER_SNAPSHOT * count * cells > MAX_SNAPSHOT_CELLS:
        raise plan.refuse(key, f"{count} frames of this grid may pass 16 GB; keep fewer")
