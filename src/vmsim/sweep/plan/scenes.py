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

# The cells of the finer grid are this share of the scene's own.
_FINER_SHARE = 0.8


@dataclass(frozen=True)
class PlannedScene:
    """One scene. `family` is its label in the config, `values` are its swept ones, and `finer` checks its grid."""

    label: str
    family: str
    values: tuple[tuple[str, float], ...]
    job: SceneJob
    finer: SceneJob | None


def scene_count(section: SceneSection) -> int:
    """Count the scenes of one family, without planning them."""
    value_counts = [len(values) for _, values in swept_in(tree_of(section))]
    return len(section.preparation) * math.prod(value_counts)


def _job(plan: Planner, entry: Entry, label: str, *, filmed: bool) -> SceneJob:
    """Return the job of one scene. A `filmed` one keeps enough frames for an animation."""
    run = plan.sections.run
    preparation = entry.given["preparation"]
    try:
        vortices, couples = vortices_of(entry)
        wall_angles = wall_angles_of(entry)
        duration = entry.positive("duration", "time", run.duration)
    except ValueError as error:
        # An entry's error starts with the key that is at fault.
        key, fault = str(error).split(": ", 1)
        raise plan.refuse(key, fault) from None

    if problem := objection(plan.condensate, plan.geometry, vortices):
        if plan.setup.scales:
            problem += " (in ξ)"
        raise plan.refuse(f"scenes.{label}", problem)
    if problem := objection_to_walls(plan.geometry, vortices, couples, wall_angles, preparation):
        raise plan.refuse(f"scenes.{label}", problem)

    spacing, _ = spacing_and_limit(plan, duration, f"{entry.key}.duration")
    snapshots = run.frames if filmed else run.snapshots
    snapshots_key = "run.frames" if filmed else "run.snapshots"
    check_snapshots(plan, spacing, snapshots_key, snapshots)
    return SceneJob(
        **plan.mixture,
        spacing=spacing,
        geometry=plan.geometry,
        vortices=vortices,
        couples=couples,
        preparation=preparation,
        duration=duration,
        dt=run.dt,
        sample_interval=run.sample_interval,
        snapshots=snapshots,
        protocol=plan.setup.protocol,
        wall_angles=tuple(wall_angles.items()),
    )


def _on_finer_grid(plan: Planner, job: SceneJob) -> SceneJob:
    length, width = job.geometry.box
    rows, columns = job.grid_shape
    cell = min(length / columns, width / rows)
    spacing = round(_FINER_SHARE * cell, 6)
    # This refuses a grid that is too large.
    plan.grid_shape(spacing)
    return replace(job, spacing=spacing, dt=None, snapshots=0)


def _family(plan: Planner, family: str, section: SceneSection) -> Iterator[PlannedScene]:
    """Yield a scene for each preparation and each choice of the swept values. The first is the one that is filmed."""
    check_name("scenes", family)
    tree = tree_of(section)
    # This has the values of each swept number, under its place in the section.
    swept = dict(swept_in(tree))
    value_choices = itertools.product(*swept.values())
    for index, (preparation, values) in enumerate(itertools.product(section.preparation, value_choices)):
        choice = dict(zip(swept, values, strict=True))
        by_name = {swept_name(tree, place): value for place, value in choice.items()}

        label_parts = [family]
        if len(section.preparation) > 1:
            label_parts.append(preparation)
        label_parts += [value.tag(name) for name, value in by_name.items()]
        label = "_".join(label_parts)
        check_name("scenes", label)

        given = with_choice(tree, choice) | {"preparation": preparation}
        job = _job(plan, Entry(f"scenes.{family}", given, plan.setup), label, filmed=index == 0)
        finer = _on_finer_grid(plan, job) if plan.sections.grid.refine else None
        columns = tuple(value.column(name) for name, value in by_name.items())
        yield PlannedScene(label, family, columns, job, finer)


def plan_scenes(plan: Planner) -> list[PlannedScene]:
    """Return the scenes of all the case's families."""
    scenes: list[PlannedScene] = []
    for family, section in plan.sections.scenes.items():
        scenes += _family(plan, family, section)
    check_distinct("scenes", (scene.label for scene in scenes))
    # Each family has an animation, whose name must differ from those of the seeds' animations.
    scene_animations = [f"scene_{family}" for family in plan.sections.scenes]
    check_distinct("animations", [*plan.sections.animations, *scene_animations])
    return scenes
