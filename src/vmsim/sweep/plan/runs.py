"""A case's real-time runs: one for each seed, and one for each animation."""

import itertools
import math
from dataclasses import replace

from vmsim.geometry.base import Geometry
from vmsim.geometry.placement import Placement
from vmsim.numerics import resolution
from vmsim.sweep.config.names import check_distinct, check_name
from vmsim.sweep.config.schema import Sections, SeedGrid
from vmsim.sweep.jobs.kinds import RunJob
from vmsim.sweep.plan.planner import Planner

MAX_SAMPLES = 10_000_000
MAX_STEPS = 10**11
MAX_SNAPSHOT_CELLS = 2**31
DEFAULT_SEEDS = 8


def seed_grids(sections: Sections, geometry: Geometry) -> list[SeedGrid]:
    if sections.seeds is not None:
        return sections.seeds
    start, stop = geometry.default_separations()
    distances, (x, y) = {"start": start, "stop": stop, "count": DEFAULT_SEEDS}, geometry.across
    grid = SeedGrid.model_validate({"separation_x" if x else "separation_y": distances})
    if not (x and y):
        return [grid]
    return [SeedGrid(separation_x=(round(x * d, 2),), separation_y=(round(y * d, 2),)) for d in grid.separation_x]


def _from_origin(plan: Planner, snapshots_key: str, snapshots: int) -> RunJob:
    run, geometry, shape = plan.sections.run, plan.geometry, plan.grid_shape(plan.spacing, slack=1)
    limit = resolution.stability_limit(
        plan.condensate, geometry.box[0] / shape[1], geometry.box[1] / shape[0], geometry
    )
    if run.dt and run.dt >= limit:
        raise plan.refuse(
            "run.dt",
            f"{run.dt:g} is past this grid's stability limit, {limit:.4f}; "
            f"use auto, or at most {resolution.STEP_SAFETY * limit:.3g}",
        )
    longest, close = (
        run.duration or run.max_duration or resolution.longest_run(geometry),
        resolution.sample_interval(plan.condensate),
    )
    interval = run.sample_interval or close
    if longest / min(interval, close) > MAX_SAMPLES or longest / (run.dt or limit) > MAX_STEPS:
        raise plan.refuse(
            "run.duration",
            f"{longest:g} with run.dt = {run.dt or 'auto'} and a look at the vortices every {min(interval, close):g} "
            f"is past the limit of {MAX_SAMPLES:,} looks or {MAX_STEPS:.0e} steps; shorten it",
        )
    if 4 * snapshots * math.prod(shape) > MAX_SNAPSHOT_CELLS:
        raise plan.refuse(snapshots_key, f"{snapshots} frames of this grid may pass 16 GB; keep fewer")
    dt, steps = resolution.stepping(limit, min(interval, longest), run.dt)
    return RunJob(
        **plan.mixture,
        **Placement(0.0, 0.0, 0.0)._asdict(),
        spacing=plan.spacing,
        geometry=geometry,
        refine=plan.sections.grid.refine,
        preparation=run.preparation,
        settle_time=run.settle_time if run.preparation == "settled" else None,
        duration=run.duration,
        max_duration=longest,
        dt=run.dt,
        sample_interval=round(dt * steps, 12),
        half_period=run.half_period,
        snapshots=snapshots,
    )


def _at(plan: Planner, key: str, run: RunJob, seed: Placement) -> RunJob:
    if problem := plan.geometry.misplaced(seed.positions):
        if plan.geometry.advice:
            raise plan.refuse("trap.centre", plan.geometry.advice)
        given = {name: value for name, value in seed._asdict().items() if value}
        main = max(
            given, key=lambda name: abs(given[name]) * (2 if name.startswith("centre") else 1), default="centre_x"
        )
        others = "".join(f" with {name} = {value:g}" for name, value in given.items() if name != main)
        raise plan.refuse(
            f"{key}.{main}", f"{given.get(main, 0):g}{others} {problem}" + " (in ξ)" * bool(plan.setup.scales)
        )
    job = replace(run, **seed._asdict())
    # Only an orbit without a mirror counts its turns.
    return job if job.mirror_axes or job.duration else replace(job, turns=plan.sections.run.turns)


def plan_runs(plan: Planner) -> list[RunJob]:
    seeds = dict.fromkeys(
        Placement(*values)
        for grid in seed_grids(plan.sections, plan.geometry)
        for values in itertools.product(*(getattr(grid, name) for name in Placement._fields))
    )
    run = _from_origin(plan, "run.snapshots", plan.sections.run.snapshots)
    return [_at(plan, "seeds", run, seed) for seed in seeds]


def plan_smoothed_runs(plan: Planner, runs: list[RunJob]) -> list[RunJob]:
    """In a rough potential, each run once more without the roughness, to measure what that does."""
    return [replace(run, geometry=calm, snapshots=1) for run in runs] if (calm := plan.geometry.smoothed) else []


def plan_films(plan: Planner) -> dict[str, RunJob]:
    check_distinct("animations", plan.sections.animations)
    films = {}
    for label, seed in plan.sections.animations.items():
        check_name("animations", label)
        film = replace(_from_origin(plan, "run.frames", plan.sections.run.frames), half_period=False)
        films[label] = _at(plan, f"animations.{label}", film, Placement(**dict(seed)))
    return films
