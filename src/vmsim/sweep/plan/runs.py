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
    """Return the seeds that the config gives. Without seeds or scenes, a case gets some across its narrowest part."""
    if sections.seeds is not None:
        return sections.seeds
    if sections.scenes:
        return []

    start, stop = geometry.default_separations()
    distances = {"start": start, "stop": stop, "count": DEFAULT_SEEDS}
    across_x, across_y = geometry.across
    if across_x == 0:
        return [SeedGrid.model_validate({"separation_y": distances})]
    along_x = SeedGrid.model_validate({"separation_x": distances})
    if across_y == 0:
        return [along_x]
    # A grid has every x with every y, so on a slanted line each seed needs a grid of its own.
    return [
        SeedGrid(separation_x=(round(across_x * d, 2),), separation_y=(round(across_y * d, 2),))
        for d in along_x.separation_x
    ]


def _template_run(plan: Planner, snapshots_key: str, snapshots: int) -> RunJob:
    """Return a run with all its settings but its seed. `snapshots_key` is the key that set its `snapshots`."""
    run = plan.sections.run
    longest = run.duration or run.max_duration or resolution.longest_run(plan.geometry)
    spacing, dt_limit = spacing_and_limit(plan, longest)
    check_snapshots(plan, spacing, snapshots_key, snapshots)

    extremes = extremes_of(plan.setup.protocol, plan.condensate, longest)
    interval = run.sample_interval or resolution.sample_interval(extremes.condensate)
    dt, steps_per_sample = resolution.stepping(dt_limit, min(interval, longest), run.dt)
    return RunJob(
        **plan.mixture,
        separation_x=0.0,
        separation_y=0.0,
        centre_y=0.0,
        centre_x=0.0,
        spacing=spacing,
        geometry=plan.geometry,
        refine=plan.sections.grid.refine,
        preparation=run.preparation,
        settle_time=run.settle_time if run.preparation == "settled" else None,
        duration=run.duration,
        max_duration=longest,
        dt=run.dt,
        sample_interval=round(dt * steps_per_sample, 12),
        half_period=run.half_period,
        snapshots=snapshots,
        protocol=plan.setup.protocol,
    )


def _main_coordinate(seed: Placement) -> str:
    """Name the coordinate that takes the seed's vortices furthest from the origin."""
    # A separation moves each vortex by only half of itself.
    shifts = {
        "separation_x": abs(seed.separation_x) / 2,
        "separation_y": abs(seed.separation_y) / 2,
        "centre_y": abs(seed.centre_y),
        "centre_x": abs(seed.centre_x),
    }
    if not any(shifts.values()):
        return "centre_x"
    return max(shifts, key=lambda name: shifts[name])


def _check_place(plan: Planner, key: str, seed: Placement) -> None:
    """Refuse a seed whose vortices do not fit the geometry, under the key that is most to blame."""
    problem = plan.geometry.misplaced(seed.positions)
    if not problem:
        return
    if plan.geometry.advice:
        raise plan.refuse("trap.centre", plan.geometry.advice)

    main = _main_coordinate(seed)
    nonzero = {name: value for name, value in seed._asdict().items() if value != 0}
    message = f"{nonzero.get(main, 0):g}"
    for name, value in nonzero.items():
        if name != main:
            message += f" with {name} = {value:g}"
    message += f" {problem}"
    if plan.setup.scales:
        message += " (in ξ)"
    raise plan.refuse(f"{key}.{main}", message)


def _run_from(plan: Planner, key: str, template: RunJob, seed: Placement) -> RunJob:
    """Return the `template` with this seed, which the config has under `key`."""
    _check_place(plan, key, seed)
    job = replace(template, **seed._asdict())
    # Only a run that has neither a mirror nor a duration to end it counts its turns.
    if job.mirror_axes or job.duration:
        return job
    return replace(job, turns=plan.sections.run.turns)


def _seeds(plan: Planner) -> list[Placement]:
    """Return each of the case's seeds once, in the order of the config."""
    seeds = []
    for grid in seed_grids(plan.sections, plan.geometry):
        for values in itertools.product(grid.separation_x, grid.separation_y, grid.centre_y, grid.centre_x):
            seeds.append(Placement(*values))
    return list(dict.fromkeys(seeds))


def plan_runs(plan: Planner) -> list[RunJob]:
    """Return a run for each seed."""
    seeds = _seeds(plan)
    if not seeds and plan.sections.scenes:
        return []
    template = _template_run(plan, "run.snapshots", plan.sections.run.snapshots)
    return [_run_from(plan, "seeds", template, seed) for seed in seeds]


def plan_smoothed_runs(plan: Planner, runs: list[RunJob]) -> list[RunJob]:
    """In a rough potential, repeat each run without the roughness, to measure what that does."""
    smoothed = plan.geometry.smoothed
    if smoothed is None:
        return []
    return [replace(run, geometry=smoothed, snapshots=1) for run in runs]


def plan_films(plan: Planner) -> dict[str, RunJob]:
    """Return the run of each animation, under its label. It keeps every frame, and goes the whole way round."""
    check_distinct("animations", plan.sections.animations)
    films = {}
    for label, seed in plan.sections.animations.items():
        check_name("animations", label)
        template = replace(_template_run(plan, "run.frames", plan.sections.run.frames), half_period=False)
        films[label] = _run_from(plan, f"animations.{label}", template, Placement(**dict(seed)))
    return films
