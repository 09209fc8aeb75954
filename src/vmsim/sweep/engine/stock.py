"""Show Snakemake which stored files still hold, in its own terms of files and dates.

Our records decide, since Snakemake's are lost in a copy. A simulation that holds has a receipt. Every other job reads
a ticket, which is newer than its outputs just when they are outdated. Both are set afresh by every call.
"""

import math
import os
import time
from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from contextlib import chdir, suppress
from pathlib import Path

from vmsim._support.atomic import set_aside
from vmsim.sweep.plan.frozen import SCRATCH, Frozen
from vmsim.sweep.plan.holdings import Holdings
from vmsim.sweep.plan.tasks import Task
from vmsim.sweep.storage.fingerprints import digest
from vmsim.sweep.storage.receipts import restore_receipt
from vmsim.sweep.storage.simulations import EDITED, OTHER_START, accept

_LONG_AGO = 2
# In seconds. Lustre keeps dates to 1, and FAT to 2.
_COARSEST_DATES = 2


def ticket_of(task: Task) -> Path:
    return SCRATCH / "tickets" / digest(task.declared)


def _write_ticket(ticket: Path, text: str, date: float) -> None:
    # Only its owner may set a file's date, so it must be a new file.
    ticket.unlink(missing_ok=True)
    ticket.write_text(text)
    os.utime(ticket, (date, date))


def clear_ticket(task: Task) -> None:
    """Make it older than any output. Snakemake fails a job whose input's date lies ahead of its output's."""
    ticket = ticket_of(task)
    with suppress(FileNotFoundError):
        status = ticket.stat()
        if status.st_size == 0 and status.st_mtime <= _LONG_AGO:
            return
    ticket.parent.mkdir(parents=True, exist_ok=True)
    _write_ticket(ticket, "", _LONG_AGO)


def _bring_dates_back(paths: Iterable[str]) -> None:
    """A copy from another machine may have dates that lie ahead, and Snakemake fails any job that reads such a file."""
    for path in paths:
        with suppress(OSError):
            if Path(path).stat().st_mtime > time.time() + _COARSEST_DATES:
                os.utime(path)


class Stock:
    """Shows Snakemake which stored results still hold.

    A result whose settings have changed is always redone. One whose code has changed is redone only with `heeds_code`.
    With `accepting`, it is kept and marked as holding for the new code, so that later calls keep it too.
    `due` names the simulations that must be handed to their rule even if they hold.
    """

    def __init__(self, plan: Frozen, *, heeds_code: bool, accepting: bool, due: Collection[str] = ()) -> None:
        self._plan = plan
        self._heeds_code = heeds_code and not accepting
        self._accepting = accepting
        self._due = due

    def _objection(self, holdings: Holdings, task: Task, outdated: Collection[str]) -> str:
        """Why the simulation must be redone; empty if it holds, or is not there."""
        stored = holdings.stored(task)
        reason = stored.objection
        if reason == EDITED and self._accepting:
            accept(task.simulated, Path(task.outputs[0]))
        if reason == EDITED and not self._heeds_code:
            reason = ""
        # Without a checksum of their start, shots cannot show that it has come out the same.
        if stored.exists and not stored.is_tied and any(path in outdated for path in task.inputs):
            return reason or OTHER_START
        return reason

    def _holds(self, holdings: Holdings, task: Task) -> bool:
        return holdings.follows_the_config(task) and (not self._heeds_code or holdings.follows_the_code(task))

    def _set_ticket(self, task: Task, *, holds: bool) -> None:
        dates = [output.stat().st_mtime for output in map(Path, task.outputs) if output.exists()]
        # Under --touch no job runs that could clear it, and the next call looks at the record again.
        if holds or not dates or self._accepting:
            clear_ticket(task)
        else:
            # Snakemake passes over a newer input whose content it has seen before.
            _write_ticket(ticket_of(task), f"outdated at {time.time()}", math.floor(max(dates)) + _COARSEST_DATES)

    def _set_aside_damage(self, holdings: Holdings) -> Iterator[str]:
        tables = [task for task in self._plan.tasks.values() if not task.job and holdings.is_altered_table(task)]
        for path in *holdings.damaged_starts(), *(task.outputs[0] for task in tables):
            holdings.forget(path)
            yield f"{path} does not match its checksum. It is kept as {set_aside(Path(path)).name}, and is redone"

    def _set_aside_leftovers(self, holdings: Holdings) -> Iterator[str]:
        for record in holdings.leftover_tables():
            (path,) = record.outputs
            aside = Path(path).replace(f"{path}.outdated")
            # Any later file of that name is the user's own.
            record.path.unlink()
            yield f"{path} is from an earlier config, and this one has no rows for it. It is kept as {aside.name}"

    def _set_receipt(self, holdings: Holdings, task: Task, *, outdated: bool) -> None:
        stored = holdings.stored(task)
        if stored.exists and not outdated and task.declared not in self._due:
            restore_receipt(task.declared, Path(task.outputs[0]), stored.checksum)
        else:
            Path(task.declared).unlink(missing_ok=True)

    def take(self, *, thoroughly: bool) -> list[str]:
        """Returns the warnings. Only `thoroughly` does it read more of a file than its attributes."""
        redone = Counter[str]()
        outdated = set[str]()
        not_accepted = 0
        Path(self._plan.prefix, SCRATCH, "tickets").mkdir(parents=True, exist_ok=True)
        with chdir(self._plan.prefix or "."):
            holdings = Holdings(self._plan)
            warnings: list[str] = []
            if thoroughly:
                warnings += self._set_aside_damage(holdings)
                warnings += self._set_aside_leftovers(holdings)
            for task in self._plan.tasks.values():
                if task.job:
                    if reason := self._objection(holdings, task, outdated):
                        redone[reason] += 1
                        outdated.update(task.outputs)
                    self._set_receipt(holdings, task, outdated=bool(reason))
                    _bring_dates_back([task.declared])
                    continue
                _bring_dates_back(task.outputs)
                holds = outdated.isdisjoint(task.inputs) and self._holds(holdings, task)
                self._set_ticket(task, holds=holds)
                if holds and self._accepting:
                    holdings.accept_code(task)
                if not holds and Path(task.declared).exists():
                    outdated.update(task.outputs)
                    not_accepted += 1
        for why, count in redone.items():
            warnings.append(f"stored simulations to be redone: {count}, as {why}. No old file is deleted before then")
        if self._accepting and not_accepted:
            warnings.append(
                f"--touch excuses only a change of code. Files that do not follow the config: {not_accepted}. "
                "The next call makes them again"
            )
        return warnings

    def leave_as_it_is(self) -> None:
        """For a look at results that another call is writing. Snakemake needs only that each ticket exists."""
        with chdir(self._plan.prefix or "."):
            for task in self._plan.tasks.values():
                if not task.job and not ticket_of(task).exists():
                    clear_ticket(task)

    def unmade(self, since: float) -> dict[str, str]:
        """Each output that does not hold, with its job's log if that job has run `since` then."""
        holdings = Holdings(self._plan)
        missing: dict[str, str] = {}
        for task in self._plan.tasks.values():
            if task.job:
                holds = Path(task.declared).exists() and Path(task.outputs[0]).exists()
            else:
                holds = self._holds(holdings, task) and not any(path in missing for path in task.inputs)
            if not holds:
                log = Path(task.log)
                has_run = log.exists() and log.stat().st_mtime >= since
                missing |= dict.fromkeys(task.outputs, task.log if has_run else "")
        return missing
