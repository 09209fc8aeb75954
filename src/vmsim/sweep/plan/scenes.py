"""A case's scenes, with swept ones multiplied out."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

from vmsim.scenes.rules import objection, objection_to_walls
from vmsim.sweep.config.entries import Entry
from vmsim.sweep.config.names import check_distinct, check_name
from vmsim.sweep.config.scenes import SceneSection, swept_name, vortices_of, wall_angles_of
from vmsim.sweep.config.sweepable import swept_in, tree_of, with_choice
from vmsim.sweep.jobs.kinds import SceneJob
from vmsim.sweep.plan.planner import Planner
from vmsim.sweep.plan.stepping import check_snapshots, spacing_and_limit

_FINER = 0.8


@dataclass(frozen=True)
class PlannedScene:
    """`family` is its label in the config, and `values` are its swept ones. `finer` is the same on a finer grid."""

    label: str
    family: str
    values: tuple[tuple[str, float], ...]
    job: SceneJob
    finer: SceneJob | None


def scene_count(section: SceneSection) -> int:
    return len(section.preparation) * math.prod(len(values) for _, values in swept_in(tree_of(section)))


def _job(plan: Planner, entry: Entry, label: str, *, filmed: bool) -> SceneJob:
    run = plan.sections.run
    try:
        vortices, couples = vortices_of(entry)
        wall_angles = wall_angles_of(entry)
        duration = entry.positive("duration", "time", run.duration)
    except ValueError as error:
        raise plan.refuse(*str(error).split(": ", 1)) from None
    if problem := objection(plan.condensate, plan.geometry, vortices):
        raise plan.refuse(f"scenes.{label}", problem + " (in ξ)" * bool(plan.setup.scales))
    if problem := objection_to_walls(plan.geometry, vortices, couples, wall_angles, entry.given["preparation"]):
        raise plan.refuse(f"scenes.{label}", problem)
    spacing = spacing_and_limit(plan, duration, f"{entry.key}.duration")[0]
    check_snapshots(
        plan, spacing, "run.frames" if filmed else "run.snapshots", snapshots := run.frames if filmed else run.snapshots
    )
    return SceneJob(
        **plan.mixture,
        spacing=spacing,
        geometry=plan.geometry,
        vortices=vortices,
        couples=couples,
        preparation=entry.given["preparation"],
        duration=duration,
        dt=run.dt,
        sample_interval=run.sample_interval,
        snapshots=snapshots,
        protocol=plan.setup.protocol,
        wall_angles=tuple(wall_angles.items()),
    )


def _finer(plan: Planner, job: SceneJob) -> SceneJob:
    cell = min(side / count for side, count in zip(job.geometry.box, job.grid_shape[::-1], strict=True))
    plan.grid_shape(spacing := round(_FINER * cell, 6))
    return replace(job, spacing=spacing, dt=None, snapshots=0)


def _family(plan: Planner, family: str, section: SceneSection) -> Iterator[PlannedScene]:
    """The first is kept frame by frame, for the animation."""
    check_name("scenes", family)
    dials = dict(swept_in(tree := tree_of(section)))
    choices = itertools.product(section.preparation, itertools.product(*dials.values()))
    for index, (preparation, choice) in enumerate(choices):
        given = with_choice(tree, dict(zip(dials, choice, strict=True))) | {"preparation": preparation}
        named = {swept_name(tree, place): value for place, value in zip(dials, choice, strict=True)}
        tags = [preparation] * (len(section.preparation) > 1) + [value.tag(name) for name, value in named.items()]
        check_name("scenes", label := "_".join([family, *tags]))
        job = _job(plan, Entry(f"scenes.{family}", given, plan.setup), label, filmed=index == 0)
        values = tuple(value.column(name) for name, value in named.items())
        yield PlannedScene(label, family, values, job, _finer(plan, job) if plan.sections.grid.refine else None)


def plan_scenes(plan: Planner) -> list[PlannedScene]:
    scenes = [scene for family, section in plan.sections.scenes.items() for scene in _family(plan, family, section)]
    check_distinct("scenes", (scene.label for scene in scenes))
    check_distinct("animations", [*plan.sections.animations, *(f"scene_{family}" for family in plan.sections.scenes)])
    return scenes
