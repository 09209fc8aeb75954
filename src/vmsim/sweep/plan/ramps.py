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


class _End(NamedTuple):
    """The `time` at which a run or a scene ends. For a message, `what` names it and `key` is what sets its length."""

    what: str
    key: str
    time: float


def _earliest_ends(runs: Sequence[RunJob], scenes: Sequence[PlannedScene]) -> list[_End]:
    """That of the runs, which all have one length, and that of the shortest scene of each entry in the config."""
    ends = []
    if runs:
        run = runs[-1]
        key = "run.duration" if run.duration else "run.max_duration"
        ends.append(_End("the run", key, run.max_duration))
    durations: dict[str, list[float]] = {}
    for scene in scenes:
        durations.setdefault(scene.family, []).append(scene.job.duration)
    for family, of_family in durations.items():
        ends.append(_End(f"scene {family}", "its duration", min(of_family)))
    return ends


def warn_of_ramps(
    plan: Planner, ramps: Sequence[RampAccount], runs: Sequence[RunJob], scenes: Sequence[PlannedScene]
) -> None:
    """Add a warning to the `plan` for each doubt about a table, and for each ramp that outlasts a run or a scene."""
    ends = _earliest_ends(runs, scenes)
    shown = plan.setup.time
    for ramp in ramps:
        for doubt in ramp.doubts:
            plan.warn(doubt)
        source = f" in {ramp.table}" if ramp.table else ""
        for end in ends:
            if ramp.end > end.time * (1 + _ROUNDING):
                plan.warn(
                    f"protocol.ramps: the ramp of {ramp.of}{source} outlasts {end.what}: it goes on until "
                    f"t = {shown(ramp.end)}, and {end.what} ends at {shown(end.time)}. Check the ramp's times, "
                    f"or raise {end.key}"
                )


def readings(ramps_of_cases: Iterable[tuple[str, Sequence[RampAccount]]]) -> list[Reading]:
    """How the tables were read, from each case's name and ramps. A reading that cases share is listed once."""
    found: dict[object, Reading] = {}
    for case, ramps in ramps_of_cases:
        for index, ramp in enumerate(ramps):
            way_of_reading = (index, ramp.table, ramp.of, *ramp.findings.values())
            if ramp.table and way_of_reading not in found:
                title = f"{ramp.table}, the ramp of {ramp.of}, as case {case} has it"
                found[way_of_reading] = Reading(title, ramp.findings | {"in the run": ramp.course})
    return list(found.values())
