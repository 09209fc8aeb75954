"""Show Snakemake which stored files still hold, in its own terms of files and dates.

Our records decide, since Snakemake's are lost in a copy. A simulation that holds has a receipt. Every other job reads
a ticket, a small file that is newer than the job's outputs just when they are outdated. Every call sets both afresh.
"""

import math
import os
import time
from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from contextlib import chdir, suppress
from dataclasses import dataclass, field
from pathlib import Path

from vmsim._support.atomic import set_aside
from vmsim.sweep.plan.frozen import SCRATCH, Frozen
from vmsim.sweep.plan.holdings import Holdings
from vmsim.sweep.plan.tasks import Task
from vmsim.sweep.storage.fingerprints import digest
from vmsim.sweep.storage.receipts import restore_receipt
from vmsim.sweep.storage.simulations import EDITED, OTHER_START, accept

# The date of a ticket whose job need not run, in seconds since 1970.
_LONG_AGO = 2
# In seconds. Lustre keeps dates to 1, and FAT to 2.
_COARSEST_DATES = 2


def ticket_of(task: Task) -> Path:
    """Return the path of the ticket of a task that is not a simulation."""
    return SCRATCH / "tickets" / digest(task.declared)


def _write_ticket(ticket: Path, text: str, date: float) -> None:
    # Only its owner may set a file's date, so it must be a new file.
    ticket.unlink(missing_ok=True)
    ticket.write_text(text)
    os.utime(ticket, (date, date))


def clear_ticket(task: Task) -> None:
    """Make the ticket older than any output. Snakemake fails a job whose input's date lies ahead of its output's."""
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


@dataclass
class _Outdated:
    """What has been found to be outdated so far."""

    files: set[str] = field(default_factory=set)
    simulations_by_reason: Counter[str] = field(default_factory=Counter)
    other_jobs: int = 0


class StoredResults:
    """Shows Snakemake which of a plan's stored results still hold.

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
        """Return why the simulation must be redone, or an empty text if it holds or is not there."""
        stored = holdings.stored(task)
        reason = stored.objection
        if reason == EDITED and self._accepting:
            accept(task.simulated, Path(task.outputs[0]))
        if reason == EDITED and not self._heeds_code:
            reason = ""
        if reason:
            return reason
        # Without a checksum of their start, shots cannot show that it has come out the same when it was redone.
        if stored.exists and not stored.is_tied and any(path in outdated for path in task.inputs):
            return OTHER_START
        return ""

    def _holds(self, holdings: Holdings, task: Task) -> bool:
        """Whether a fit, table or figure is up to date, if its inputs are."""
        if not holdings.follows_the_config(task):
            return False
        return not self._heeds_code or holdings.follows_the_code(task)

    def _set_ticket(self, task: Task, *, holds: bool) -> None:
        dates = [Path(output).stat().st_mtime for output in task.outputs if Path(output).exists()]
        # Under --touch no job runs that could clear the ticket, and the next call looks at the record again.
        if holds or not dates or self._accepting:
            clear_ticket(task)
        else:
            after_the_outputs = math.floor(max(dates)) + _COARSEST_DATES
            # The text is new each time, since Snakemake passes over a newer input whose content it has seen before.
            _write_ticket(ticket_of(task), f"outdated at {time.time()}", after_the_outputs)

    def _set_aside_damage(self, holdings: Holdings) -> Iterator[str]:
        """Move damaged tables, and damaged starts of shots, out of the way. Yields a warning for each."""
        tasks = self._plan.tasks.values()
        tables = [task.outputs[0] for task in tasks if not task.job and holdings.is_altered_table(task)]
        for path in holdings.damaged_starts() + tables:
            holdings.forget(path)
            aside = set_aside(Path(path))
            yield f"{path} does not match its checksum. It is kept as {aside.name}, and is redone"

    def _set_aside_leftovers(self, holdings: Holdings) -> Iterator[str]:
        """Move the tables that only an earlier config had out of the way. Yields a warning for each."""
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

    def _mark_simulation(self, holdings: Holdings, task: Task, outdated: _Outdated) -> None:
        reason = self._objection(holdings, task, outdated.files)
        if reason:
            outdated.simulations_by_reason[reason] += 1
            outdated.files.update(task.outputs)
        self._set_receipt(holdings, task, outdated=bool(reason))
        _bring_dates_back([task.declared])

    def _mark_derived(self, holdings: Holdings, task: Task, outdated: _Outdated) -> None:
        _bring_dates_back(task.outputs)
        holds = outdated.files.isdisjoint(task.inputs) and self._holds(holdings, task)
        self._set_ticket(task, holds=holds)
        if holds and self._accepting:
            holdings.accept_code(task)
        if not holds and Path(task.declared).exists():
            outdated.files.update(task.outputs)
            outdated.other_jobs += 1

    def _warnings_of(self, outdated: _Outdated) -> Iterator[str]:
        for reason, count in outdated.simulations_by_reason.items():
            yield f"stored simulations to be redone: {count}, as {reason}. No old file is deleted before then"
        if self._accepting and outdated.other_jobs:
            yield (
                f"--touch excuses only a change of code. Files that do not follow the config: {outdated.other_jobs}. "
                "The next call makes them again"
            )

    def mark(self, *, thoroughly: bool) -> list[str]:
        """Set every receipt and ticket, and return the warnings for the user.

        Only `thoroughly` does it look for damage, for which it must read some files whole.
        """
        warnings: list[str] = []
        outdated = _Outdated()
        Path(self._plan.prefix, SCRATCH, "tickets").mkdir(parents=True, exist_ok=True)
        with chdir(self._plan.prefix or "."):
            holdings = Holdings(self._plan)
            if thoroughly:
                warnings += self._set_aside_damage(holdings)
                warnings += self._set_aside_leftovers(holdings)
            # Each task comes after those that it reads from, so it is known by then whether its inputs are outdated.
            for task in self._plan.tasks.values():
                if task.job:
                    self._mark_simulation(holdings, task, outdated)
                else:
                    self._mark_derived(holdings, task, outdated)
        warnings += self._warnings_of(outdated)
        return warnings

    def leave_as_it_is(self) -> None:
        """Only add the tickets that are missing, so that a dry run can look at results that another call is writing."""
        with chdir(self._plan.prefix or "."):
            for task in self._plan.tasks.values():
                if not task.job and not ticket_of(task).exists():
                    clear_ticket(task)

    def unmade(self, since: float) -> dict[str, str]:
        """Return each output that does not hold, with its job's log if the job has run `since` then, or no text."""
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
