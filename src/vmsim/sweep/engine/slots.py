"""Whether a job on a cluster gets another slot, which is one allocation of time, after its last has ended."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from vmsim._support.atomic import write_text
from vmsim.sweep.plan.frozen import Frozen
from vmsim.sweep.plan.tasks import Task
from vmsim.sweep.storage.checkpoints import last_saved


def refusal_of(task: Task) -> Path:
    """Return the path of a file. While that exists, the job fails at once on a cluster, with the text that it holds."""
    return Path(task.log).with_suffix(".given-up")


@dataclass
class _History:
    """One job's attempts so far. `last_saved` is the date of its checkpoint when the latest attempt began."""

    last_saved: int
    attempt: int = 1
    failures: int = 0


class Slots:
    """Counts the failures of a `rule`'s jobs under a limit on time, where an attempt that made progress is no failure.

    Snakemake has no retries for a single job, so this keeps the rule's retries one ahead of its furthest job.
    """

    def __init__(self, rule: Any, plan: Frozen, tell: Callable[[str], None]) -> None:
        self._rule = rule
        self._plan = plan
        self._tell = tell
        self._histories: dict[str, _History] = {}
        try:
            self._allowed_failures = rule.restart_times
            rule.restart_times = max(1, rule.restart_times)
        except (AttributeError, TypeError):
            self._allowed_failures = None
            tell("Warning: under this Snakemake each slot takes one of a job's `--retries`, so allow enough of them")

    def failures(self, task: Task, attempt: int) -> int:
        """Return how many of the job's earlier attempts count as failures. Call this before each attempt."""
        if self._allowed_failures is None:
            return attempt - 1

        receipt = self._plan.prefix + task.declared
        if receipt not in self._histories:
            # An earlier call may have given the job up, but this one tries again.
            self._refusal(task).unlink(missing_ok=True)
            self._histories[receipt] = _History(self._last_saved(task))

        history = self._histories[receipt]
        # Snakemake may ask several times for one attempt.
        if attempt > history.attempt:
            history.attempt = attempt
            self._judge_last_slot(task, receipt, history)
            self._update_retries()
        return history.failures

    def _refusal(self, task: Task) -> Path:
        return self._plan.prefix / refusal_of(task)

    def _judge_last_slot(self, task: Task, receipt: str, history: _History) -> None:
        last_saved = self._last_saved(task)
        if last_saved != history.last_saved:
            history.last_saved = last_saved
            self._tell(f"{receipt}: slot {history.attempt - 1} has ended; it carries on from its checkpoint in another")
            return

        history.failures += 1
        if history.failures > self._allowed_failures:
            reason = (
                f"it made no progress in its last slot, of at most {self._plan.sweep.limits.runtime} min, and is "
                f"given up, with its checkpoint kept. Raise `limits`, unless {task.log} shows another cause"
            )
            write_text(reason, self._refusal(task))
            self._tell(f"{receipt}: {reason}")

    def _update_retries(self) -> None:
        """Allow the rule as many retries as its furthest job needs, of those that are neither done nor given up."""
        retries = 1
        for receipt, history in self._histories.items():
            if history.failures <= self._allowed_failures and not Path(receipt).exists():
                retries = max(retries, history.attempt)
        self._rule.restart_times = retries

    def _last_saved(self, task: Task) -> int:
        """Return when the job last saved. Where a group runs its members in turn, the progress of any one counts."""
        job = task.simulated
        in_turn, _ = self._plan.shares[task.rule]
        watched = [job] if in_turn == 1 else self._plan.layout.jobs[job.folder].values()
        return max(last_saved(Path(self._plan.prefix, path)) for path in self._plan.layout.simulations(watched))
