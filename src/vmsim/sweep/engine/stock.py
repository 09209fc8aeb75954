"""Show Snakemake which stored files still hold, in its own terms of files and dates.

Our records decide, since Snakemake's are lost in a copy. A simulation that holds has a receipt. Every other job reads
a ticket, which is newer than its outputs just when they are outdated. Both are set afresh by every call.
"""

import os
import time
from collections import Counter
from collections.abc import Collection
from pathlib import Path

from vmsim._support.atomic import write_text
from vmsim.sweep.engine.frozen import SCRATCH, Frozen
from vmsim.sweep.plan.tasks import Task
from vmsim.sweep.storage.corrections import corrections_since
from vmsim.sweep.storage.fingerprints import digest
from vmsim.sweep.storage.recipes import Recipe, Record
from vmsim.sweep.storage.release import local_edit
from vmsim.sweep.storage.simulations import EDITED, accept, why_outdated


def write_receipt(task: Task) -> None:
    status = (stored := Path(task.outputs[0])).stat()
    write_text(f"{stored.name} holds: {status.st_size} bytes, written at {status.st_mtime_ns}\n", task.declared)


class Stock:
    """`heeded` has the parts of a Recipe whose change counts. With `accepting`, all that is there is taken to hold."""

    def __init__(self, plan: Frozen, heeded: Collection[str], *, accepting: bool) -> None:
        self._plan, self._heeded, self._accepting = plan, heeded, accepting
        self.makers = {output: task for task in plan.tasks.values() for output in task.outputs}
        self.redone, self.outdated = Counter[str](), set[str]()

    def _recipe(self, task: Task) -> Recipe:
        if task.job:
            return Recipe(task.job.name, digest((local_edit(task.job), corrections_since(0, task.job))))
        sources = [self._plan.recipes[self.makers[path].declared] for path in task.inputs]
        # A copy of the results may lie under another name.
        settings = repr(task.params).replace(repr(self._plan.layout.root)[:-1], "")
        return Recipe(
            digest((settings, [each.settings for each in sources])),
            digest((self._plan.codes[task.rule], [each.code for each in sources])),
        )

    def _check_simulation(self, task: Task) -> None:
        assert task.job
        stored, receipt = Path(task.outputs[0]), Path(task.declared)
        reason = why_outdated(task.job, stored)
        if reason == EDITED and self._accepting:
            accept(task.job, stored)
        if reason and (reason != EDITED or ("code" in self._heeded and not self._accepting)):
            self.redone[reason] += 1
            self.outdated.add(task.declared)
        if task.declared in self.outdated or not stored.exists():
            receipt.unlink(missing_ok=True)
        elif not receipt.exists():
            write_receipt(task)
            os.utime(receipt, ns=(stored.stat().st_mtime_ns,) * 2)

    def holds(self, task: Task) -> bool:
        """Of a job that is no simulation."""
        made, wanted = Record(self._plan.layout.root, task.outputs).read(), self._plan.recipes[task.declared]
        return made is not None and all(getattr(made, part) == getattr(wanted, part) for part in self._heeded)

    def take(self, tickets: Path) -> None:
        """Call in the folder that the plan's paths start from."""
        tickets.mkdir(parents=True, exist_ok=True)
        for declared, task in self._plan.tasks.items():
            self._plan.recipes[declared] = self._recipe(task)
            if task.job:
                self._check_simulation(task)
                continue
            dates = [output.stat().st_mtime for output in map(Path, task.outputs) if output.exists()]
            if any(self.makers[path].declared in self.outdated for path in task.inputs):
                self.outdated.add(declared)
            elif self._accepting and len(dates) == len(task.outputs):
                Record(self._plan.layout.root, task.outputs).write(self._plan.recipes[declared])
            stale = dates and (declared in self.outdated or not self.holds(task))
            # Snakemake passes over a newer input whose content it has seen before.
            (ticket := tickets / digest(declared)).write_text(f"outdated at {time.time()}" if stale else "")
            os.utime(ticket, (max(dates) + 0.001 if stale else 1,) * 2)

    def unmade(self, since: float) -> dict[str, str]:
        """Each output that does not hold, with its job's log if that job has run `since` then."""
        missing: dict[str, str] = {}
        for task in self._plan.tasks.values():
            log, waits = Path(task.log), any(path in missing for path in task.inputs)
            if not (Path(task.declared).exists() if task.job else self.holds(task) and not waits):
                missing |= dict.fromkeys(task.outputs, task.log * (log.exists() and log.stat().st_mtime >= since))
        return missing


TICKETS = SCRATCH / "tickets"
