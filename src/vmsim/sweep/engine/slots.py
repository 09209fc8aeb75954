"""What a simulation asks of a cluster, and whether it gets another slot after one has ended."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from vmsim.sweep.storage.checkpoints import checkpoint_of


def refusal_of(output: str | Path) -> Path:
    """While this file exists, the job under Snakemake fails at once, with the text that it holds."""
    return Path(output).with_suffix(".given-up")


def _last_saved(outputs: list[Path]) -> int:
    """A job saves only after it has advanced, so a new checkpoint or result is progress."""
    latest = 0
    for path in (*outputs, *map(checkpoint_of, outputs)):
        # Opening, unlike asking for the date, gets past an NFS client's cache.
        with suppress(OSError), path.open("rb"):
            latest = max(latest, path.stat().st_mtime_ns)
    return latest


@dataclass
class _Course:
    saved: int
    attempt: int = 1
    failures: int = 0
    given_up: bool = False


class Slots:
    """Under a ceiling on time, an attempt at one of a `rule`'s jobs that made progress does not count as a failure.

    Snakemake has no retries for a single job, so the rule's are kept one ahead of its furthest job.
    """

    def __init__(self, rule: Any, minutes: int, tell: Callable[[str], None]) -> None:
        self._rule, self._retries, self._minutes, self._tell = rule, rule.restart_times, minutes, tell
        self._courses: dict[Path, _Course] = {}

    def failures(self, output: Path, attempt: int, log: str, watched: list[Path]) -> int:
        """Call before each attempt. Progress on any of the `watched` outputs counts."""
        if output not in self._courses:
            refusal_of(output).unlink(missing_ok=True)
            self._courses[output] = _Course(_last_saved(watched))
            self._rule.restart_times = max(self._rule.restart_times, self._retries + 1)
        if attempt > (course := self._courses[output]).attempt:
            before, course.saved, course.attempt = course.saved, _last_saved(watched), attempt
            course.failures += course.saved == before
            if course.saved != before:
                self._tell(f"{output}: slot {attempt - 1} has ended; it carries on from its checkpoint in another")
            elif course.failures > self._retries:
                course.given_up = True
                refusal_of(output).parent.mkdir(parents=True, exist_ok=True)
                refusal_of(output).write_text(
                    f"it made no progress in its last slot, of at most {self._minutes} min, and is given up. Raise "
                    f"limits.runtime or limits.memory, unless {log} shows another cause. Its checkpoint is kept",
                    encoding="utf-8",
                )
                self._tell(f"{output}: {refusal_of(output).read_text(encoding='utf-8')}")
            live = (each.attempt for path, each in self._courses.items() if not (each.given_up or path.exists()))
            self._rule.restart_times = max([attempt - course.given_up, *live])
        return course.failures
