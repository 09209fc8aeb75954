"""A case's real-time runs: one for each seed, and one for each animation."""

import itertools
from dataclasses import replace

from vmsim.condensate.protocol import extremes_of
from vmsim.geometry.base import Geometry
from vmsim.geometry.placement import Placement
from vmsim.numerics import resolution
from vmsim.sweep.config.names import check_distinct, check_name
from vmsim.sweep.config.schema import Sections, SeedGrid
from vmsim.sweep.jobs.kinds import RunJob
from vmsim.sweep.plan.planner import Planner
from vmsim.sweep.plan.stepping import check_snapshots, spacing_and_limit

DEFAULT_SEEDS = 8


def seed_grids(sections: Sections, geometry: Geometry) -> list[SeedGrid]:
    if sections.seeds is not None:
        return sections.seeds
    if sections.scenes:
        return []
    start, stop = geometry.default_separations()
    distances, (x, y) = {"start": start, "stop": stop, "count": DEFAULT_SEEDS}, geometry.across
    grid = SeedGrid.model_validate({"separation_x" if x else "separation_y": distances})
    if not (x and y):
        return [grid]
    return [SeedGrid(separation_x=(round(x * d, 2),), separation_y=(round(y * d, 2),)) for d in grid.separation_x]


def _from_origin(plan: Planner, snapshots_key: str, snapshots: int) -> RunJob:
    run, geometry = plan.sections.run, plan.geometry
    longest = run.duration or run.max_duration or resolution.longest_run(geometry)
    spacing, limit = spacing_and_limit(plan, longest)
    check_snapshots(plan, spacing, snapshots_key, snapshots)
    worst = extremes_of(plan.setup.protocol, plan.condensate, longest).condensate
    interval = run.sample_interval or resolution.sample_interval(worst)
    dt, steps = resolution.stepping(limit, min(interval, longest), run.dt)
    return RunJob(
        **plan.mixture,
        **Placement(0.0, 0.0, 0.0)._asdict(),
        spacing=spacing,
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
        protocol=plan.setup.protocol,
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
    if not seeds and plan.sections.scenes:
        return []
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
