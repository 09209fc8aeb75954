"""What a sweep says of its ramps: how each table was read, and which ramps a run does not see the end of."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from vmsim.sweep.config.ramps import RampAccount
from vmsim.sweep.jobs.kinds import RunJob
from vmsim.sweep.plan.planner import Planner
from vmsim.sweep.plan.scenes import PlannedScene

# A ramp and a run that end together may differ by this share, since each is rounded on its way from milliseconds.
_ROUNDING = 1e-5


class Reading(NamedTuple):
    """How one file was read, by topic."""

    title: str
    findings: dict[str, str]


def warn_of_ramps(
    plan: Planner, ramps: Sequence[RampAccount], runs: Sequence[RunJob], scenes: Sequence[PlannedScene]
) -> None:
    # The shortest of each kind, with the key that sets its length.
    ends: dict[tuple[str, str], float] = {}
    for run in runs:
        key = "run.duration" if run.duration else "run.max_duration"
        ends["the run", key] = run.max_duration
    for scene in scenes:
        which = f"scene {scene.family}", "its duration"
        ends[which] = min(scene.job.duration, ends.get(which, scene.job.duration))
    time = plan.setup.time
    for ramp in ramps:
        for doubt in ramp.doubts:
            plan.warn(doubt)
        source = f" in {ramp.table}" if ramp.table else ""
        for (what, key), end in ends.items():
            if ramp.end > end * (1 + _ROUNDING):
                plan.warn(
                    f"protocol.ramps: the ramp of {ramp.of}{source} outlasts {what}: it goes on until "
                    f"t = {time(ramp.end)}, and {what} ends at {time(end)}. Check the ramp's times, or raise {key}"
                )


def readings(ramps_of_cases: Iterable[tuple[str, Sequence[RampAccount]]]) -> list[Reading]:
    """Each way in which a table was read, as the first case that reads it so has it."""
    found: dict[object, Reading] = {}
    for case, ramps in ramps_of_cases:
        for place, ramp in enumerate(ramps):
            if ramp.table:
                title = f"{ramp.table}, the ramp of {ramp.of}, as case {case} has it"
                key = place, ramp.table, ramp.of, *ramp.findings.values()
                found.setdefault(key, Reading(title, ramp.findings | {"in the run": ramp.course}))
    return list(found.values())
