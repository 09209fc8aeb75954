"""What a simulation asks of a cluster, and whether it gets another slot after one has ended."""

from collections import Counter

from vmsim.sweep.config.schema import Limits
from vmsim.sweep.jobs import costs
from vmsim.sweep.jobs.kinds import Job
from vmsim.sweep.storage.checkpoints import checkpoint_of


def _last_saved(output: str) -> int | None:
    """A job saves only after it has advanced, so a new checkpoint is progress."""
    checkpoint = checkpoint_of(output)
    try:
        # Opening, unlike asking for the date, gets past an NFS client's cache.
        with checkpoint.open("rb"):
            return checkpoint.stat().st_mtime_ns
    except OSError:
        return None


class Slots:
    """Under a ceiling on time, an attempt that made progress does not count as a failure."""

    def __init__(self, limits: Limits) -> None:
        self._limits = limits
        self._saved: dict[str, int | None] = {}
        self.extra: Counter[str] = Counter()

    def runtime(self, job: Job, attempt: int) -> int:
        return min(filter(None, [costs.runtime_minutes(job, attempt), self._limits.runtime]))

    def memory(self, job: Job, output: str, attempt: int) -> int:
        return min(filter(None, [costs.memory_mb(job, attempt - self.extra[output]), self._limits.memory]))

    def watch(self, output: str) -> None:
        """Call before the job's first attempt."""
        if self._limits.runtime:
            self._saved[output] = _last_saved(output)

    def after_failure(self, output: str, log: str, attempt: int, retries: int) -> str:
        """Grant an `extra` attempt if this one made progress. Returns what to tell the user."""
        if output not in self._saved:
            return ""
        before, self._saved[output] = self._saved[output], _last_saved(output)
        if self._saved[output] not in (None, before):
            self.extra[output] += 1
            return f"{output}: slot {attempt} has ended; it carries on from its checkpoint in another"
        if attempt <= retries + self.extra[output]:
            return ""
        return (
            f"{output} made no progress in its last slot, of at most {self._limits.runtime} min, and is given up. "
            f"Raise limits.runtime or limits.memory, unless {log} shows another cause. Its checkpoint is kept"
        )
