"""Show Snakemake which stored files still hold, in its own terms of files and dates.

Our records decide, since Snakemake's are lost in a copy. A simulation that holds has a receipt. Every other job reads
a ticket, which is newer than its outputs just when they are outdated. Both are set afresh by every call.
"""

import os
import time
from collections import Counter
from collections.abc import Collection
from contextlib import chdir
from pathlib import Path

from vmsim._support.atomic import write_text
from vmsim.sweep.plan.frozen import SCRATCH, Frozen
from vmsim.sweep.plan.tasks import Task
from vmsim.sweep.storage.fingerprints import digest
from vmsim.sweep.storage.recipes import Record
from vmsim.sweep.storage.simulations import EDITED, accept, why_outdated


def write_receipt(task: Task) -> None:
    status = (stored := Path(task.outputs[0])).stat()
    write_text(f"{stored.name} holds: {status.st_size} bytes, written at {status.st_mtime_ns}\n", task.declared)


def ticket_of(task: Task) -> Path:
    return SCRATCH / "tickets" / digest(task.declared)


class Stock:
    """`triggers` are the names of Snakemake's rerun triggers. With `accepting`, all that is there is taken to hold."""

    def __init__(self, plan: Frozen, triggers: Collection[str], *, accepting: bool) -> None:
        self._plan, self._accepting = plan, accepting
        self._heeded = [part for part, trigger in (("settings", "PARAMS"), ("code", "CODE")) if trigger in triggers]

    def _check_simulation(self, task: Task) -> str:
        """Why it must be redone; empty if it holds, or is not there."""
        stored, receipt = Path(task.outputs[0]), Path(task.declared)
        reason = why_outdated(task.simulated, stored)
        if reason == EDITED and self._accepting:
            accept(task.simulated, stored)
        if reason == EDITED and (self._accepting or "code" not in self._heeded):
            reason = ""
        if reason or not stored.exists():
            receipt.unlink(missing_ok=True)
        elif not receipt.exists():
            write_receipt(task)
            os.utime(receipt, ns=(stored.stat().st_mtime_ns,) * 2)
        return reason

    def _holds(self, task: Task) -> bool:
        made, wanted = Record(self._plan.layout.root, task.outputs).read(), self._plan.recipes[task.declared]
        return made is not None and all(getattr(made, part) == getattr(wanted, part) for part in self._heeded)

    def _set_ticket(self, task: Task, *, outdated: bool) -> None:
        dates = [output.stat().st_mtime for output in map(Path, task.outputs) if output.exists()]
        if self._accepting and not outdated and len(dates) == len(task.outputs):
            Record(self._plan.layout.root, task.outputs).write(self._plan.recipes[task.declared])
        stale = dates and (outdated or not self._holds(task))
        # Snakemake passes over a newer input whose content it has seen before.
        (ticket := ticket_of(task)).write_text(f"outdated at {time.time()}" if stale else "")
        os.utime(ticket, (max(dates) + 0.001 if stale else 1,) * 2)

    def take(self) -> Counter[str]:
        """Returns how many stored simulations must be redone, for each reason."""
        redone, outdated = Counter[str](), set[str]()
        Path(self._plan.prefix, SCRATCH, "tickets").mkdir(parents=True, exist_ok=True)
        with chdir(self._plan.prefix or "."):
            for task in self._plan.tasks.values():
                if not task.job:
                    outdated.update(task.outputs if outdated.intersection(task.inputs) else ())
                    self._set_ticket(task, outdated=task.declared in outdated)
                elif reason := self._check_simulation(task):
                    redone[reason] += 1
                    outdated.update(task.outputs)
        return redone

    def unmade(self, since: float) -> dict[str, str]:
        """Each output that does not hold, with its job's log if that job has run `since` then."""
        missing: dict[str, str] = {}
        for task in self._plan.tasks.values():
            log, waits = Path(task.log), any(path in missing for path in task.inputs)
            if not (Path(task.declared).exists() if task.job else self._holds(task) and not waits):
                missing |= dict.fromkeys(task.outputs, task.log * (log.exists() and log.stat().st_mtime >= since))
        return missing
