"""Which of a plan's files still hold, that is, need not be made again. The records that lie with them decide that.

All paths are taken from the working folder.
"""

from pathlib import Path
from typing import NamedTuple

from vmsim._support import checksums
from vmsim._support.netcdf import DamagedFileError
from vmsim.sweep.jobs.kinds import ShotsJob
from vmsim.sweep.plan.frozen import Frozen
from vmsim.sweep.plan.tables import TABLES
from vmsim.sweep.plan.tasks import Task
from vmsim.sweep.storage.fingerprints import digest
from vmsim.sweep.storage.receipts import checksum_in, checksum_of
from vmsim.sweep.storage.recipes import Making, Record
from vmsim.sweep.storage.simulations import DAMAGED, FOREIGN, objection, stored_attributes
from vmsim.sweep.storage.starts import Start, is_sound_start


class Stored(NamedTuple):
    """What is known of a simulation's file."""

    exists: bool
    # Why it must be redone; empty if it holds.
    objection: str = ""
    checksum: str = ""
    # The prepared state that it offers to noisy shots. A damaged file, or another job's, offers none.
    start: Start | None = None
    # Whether it is a batch of shots that has the checksum of the state that it started from.
    is_tied: bool = False


class Holdings:
    """Answers questions about the plan's files. It reads each of them once, so make a new one after jobs have run."""

    def __init__(self, plan: Frozen) -> None:
        self._plan = plan
        self._stored: dict[str, Stored] = {}
        self._makings: dict[str, Making | None] = {}

    def _maker(self, path: str) -> Task:
        return self._plan.tasks[self._plan.makers[path]]

    def stored(self, task: Task) -> Stored:
        """What is known of the file of a task that simulates."""
        if task.declared not in self._stored:
            self._stored[task.declared] = self._inspect(task)
        return self._stored[task.declared]

    def noiseless(self, task: Task) -> Task | None:
        """The task that a batch of shots starts from; None for any other task."""
        if not isinstance(task.job, ShotsJob):
            return None
        (start_file,) = task.inputs
        return self._maker(start_file)

    def _inspect(self, task: Task) -> Stored:
        noiseless = self.noiseless(task)
        start = self.stored(noiseless).start if noiseless else None
        try:
            attributes = stored_attributes(task.output)
            if not attributes:
                return Stored(exists=False)
            reason = objection(task.simulated, task.output, attributes, start)
        except DamagedFileError:
            return Stored(exists=True, objection=DAMAGED)
        if reason == FOREIGN:
            return Stored(exists=True, objection=FOREIGN)
        return Stored(
            exists=True,
            objection=reason,
            checksum=checksum_of(attributes),
            start=Start.offered_by(attributes),
            is_tied=bool(Start.taken_by(attributes).checksum),
        )

    def forget(self, path: str) -> None:
        """Forget what was read of a file, since it has been moved away."""
        name = self._plan.makers[path]
        self._stored.pop(name, None)
        self._makings.pop(name, None)

    def damaged_starts(self) -> list[str]:
        """The damaged files among the seeds and scenes that shots are still to start from. Each is read whole."""
        needed = set()
        for task in self._plan.tasks.values():
            noiseless = self.noiseless(task)
            if noiseless is None or not self.stored(noiseless).start:
                continue
            batch = self.stored(task)
            if batch.objection or not batch.exists or task.forced_by:
                needed.add(noiseless.output)
        return [path for path in sorted(needed) if not is_sound_start(path)]

    def record(self, task: Task) -> Record:
        """The small file that says how a fit, table or figure was made."""
        return Record(self._plan.layout.root, task.outputs)

    def making(self, task: Task) -> Making | None:
        """What the task's record says; None if there is none, or its outputs are gone or have another size."""
        if task.declared not in self._makings:
            self._makings[task.declared] = self.record(task).read()
        return self._makings[task.declared]

    def sources(self, task: Task) -> str:
        """A hash of the checksums that the task's inputs were stored with; empty if one of them is missing."""
        found = [self._checksum(self._maker(path)) for path in task.inputs]
        return "" if None in found else digest(found)

    def _checksum(self, task: Task) -> str | list[str] | None:
        """The checksum of a simulation, or those of any other task's outputs; None if they are missing."""
        if not task.job:
            making = self.making(task)
            return making.checksums if making else None
        if known := self._stored.get(task.declared):
            return known.checksum if known.exists else None
        return checksum_in(task.declared)

    def follows_the_config(self, task: Task) -> bool:
        """Whether a fit, table or figure was made with the plan's settings, from its inputs as they are now.

        It still does if an input has been deleted, as one may do to save room.
        """
        making = self.making(task)
        if making is None or making.settings != self._plan.recipes[task.declared].settings:
            return False
        sources = self.sources(task)
        return not sources or sources == making.sources

    def follows_the_code(self, task: Task) -> bool:
        """Whether a fit, table or figure was made by the code as it is now."""
        making = self.making(task)
        return making is not None and making.code == self._plan.recipes[task.declared].code

    def accept_code(self, task: Task) -> None:
        """Record that the task's outputs hold for the code as it is now, as the user has said with --touch."""
        making = self.making(task)
        if making is None:
            return
        accepted = making._replace(code=self._plan.recipes[task.declared].code)
        self._makings[task.declared] = accepted
        self.record(task).write(accepted)

    def leftover_tables(self) -> list[Record]:
        """The records of the tables that an earlier config made, and that this one has no rows for."""
        layout = self._plan.layout
        unplanned = [layout.table(table.name) for table in TABLES if table.name not in layout.tables]
        records = [Record(layout.root, [path]) for path in unplanned if Path(path).exists()]
        return [record for record in records if record.path.exists()]

    def is_altered_table(self, task: Task) -> bool:
        """Whether the task's CSV file differs from what was written. It has no checksum inside, so it is read whole."""
        making = self.making(task)
        if making is None or not task.output.endswith(".csv"):
            return False
        return making.checksums != [checksums.of_file(task.output)]
