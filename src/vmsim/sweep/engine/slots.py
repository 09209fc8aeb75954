"""Whether a job on a cluster gets another slot after one has ended."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from vmsim._support.atomic import write_text
from vmsim.sweep.plan.frozen import Frozen
from vmsim.sweep.plan.tasks import Task
from vmsim.sweep.storage.checkpoints import last_saved


def refusal_of(task: Task) -> Path:
    """While this file exists, the job fails at once on a cluster, with the text that it holds."""
    return Path(task.log).with_suffix(".given-up")


@dataclass
class _Course:
    saved: int
    attempt: int = 1
    failures: int = 0


class Slots:
    """Under a ceiling on time, an attempt at one of a `rule`'s jobs that made progress does not count as a failure.

    Snakemake has no retries for a single job, so this sets the rule's, one ahead of its furthest job.
    """

    def __init__(self, rule: Any, plan: Frozen, tell: Callable[[str], None]) -> None:
        self._rule, self._plan, self._tell, self._courses = rule, plan, tell, dict[str, _Course]()
        try:
            self._retries, rule.restart_times = rule.restart_times, max(1, rule.restart_times)
        except (AttributeError, TypeError):
            self._retries = None
            tell("Warning: under this Snakemake each slot takes one of a job's `--retries`, so allow enough of them")

    def failures(self, task: Task, attempt: int) -> int:
        """Call before each attempt."""
        if self._retries is None:
            return attempt - 1
        name, refusal = self._plan.prefix + task.declared, self._plan.prefix / refusal_of(task)
        if name not in self._courses:
            refusal.unlink(missing_ok=True)
            self._courses[name] = _Course(self._last_saved(task))
        if attempt > (course := self._courses[name]).attempt:
            before, course.saved, course.attempt = course.saved, self._last_saved(task), attempt
            course.failures += course.saved == before
            if course.saved != before:
                self._tell(f"{name}: slot {attempt - 1} has ended; it carries on from its checkpoint in another")
            elif course.failures > self._retries:
                reason = (
                    f"it made no progress in its last slot, of at most {self._plan.sweep.limits.runtime} min, and is "
                    f"given up, with its checkpoint kept. Raise `limits`, unless {task.log} shows another cause"
                )
                write_text(reason, refusal)
                self._tell(f"{name}: {reason}")
            hopeful = (pair for pair in self._courses.items() if pair[1].failures <= self._retries)
            self._rule.restart_times = max([1, *(each.attempt for path, each in hopeful if not Path(path).exists())])
        return course.failures

    def _last_saved(self, task: Task) -> int:
        """Where a group runs its members in turn, the progress of any of them counts."""
        job, (in_turn, _) = task.simulated, self._plan.shares[task.rule]
        watched = [job] if in_turn == 1 else self._plan.layout.jobs[job.folder].values()
        return max(last_saved(Path(self._plan.prefix, path)) for path in self._plan.layout.simulations(watched))
