"""Which of a plan's files hold, by the records that lie with them. All paths are taken from the working folder."""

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
    """A simulation's file. The `objection` says why it must be redone. Only its own, sound file has a `start`.

    A batch of shots `is_tied` if it has the checksum of the state that it started from.
    """

    exists: bool
    objection: str = ""
    checksum: str = ""
    start: Start | None = None
    is_tied: bool = False


class Holdings:
    """It reads each file's attributes or record once, so make a new one after jobs have run."""

    def __init__(self, plan: Frozen) -> None:
        self._plan = plan
        self._stored = dict[str, Stored]()
        self._makings = dict[str, Making | None]()

    def _maker(self, path: str) -> Task:
        return self._plan.tasks[self._plan.makers[path]]

    def stored(self, task: Task) -> Stored:
        if task.declared not in self._stored:
            self._stored[task.declared] = self._inspect(task)
        return self._stored[task.declared]

    def noiseless(self, task: Task) -> Task | None:
        """The task that a batch of shots starts from."""
        return self._maker(task.inputs[0]) if isinstance(task.job, ShotsJob) else None

    def _inspect(self, task: Task) -> Stored:
        noiseless = self.noiseless(task)
        start = self.stored(noiseless).start if noiseless else None
        try:
            if not (attributes := stored_attributes(task.outputs[0])):
                return Stored(exists=False)
            reason = objection(task.simulated, task.outputs[0], attributes, start)
        except DamagedFileError:
            return Stored(exists=True, objection=DAMAGED)
        if reason == FOREIGN:
            return Stored(exists=True, objection=FOREIGN)
        is_tied = bool(Start.taken_by(attributes).checksum)
        return Stored(True, reason, checksum_of(attributes), Start.offered_by(attributes), is_tied)

    def forget(self, path: str) -> None:
        """What was read of a file that has since been moved away."""
        self._stored.pop(self._plan.makers[path], None)
        self._makings.pop(self._plan.makers[path], None)

    def damaged_starts(self) -> list[str]:
        """Of the seeds and scenes that shots are still to be made from, which are read whole to find out."""
        wanted = set()
        for task in self._plan.tasks.values():
            if (noiseless := self.noiseless(task)) and self.stored(noiseless).start:
                batch = self.stored(task)
                if batch.objection or not batch.exists or task.forced_by:
                    wanted.add(noiseless.outputs[0])
        return [path for path in sorted(wanted) if not is_sound_start(path)]

    def record(self, task: Task) -> Record:
        return Record(self._plan.layout.root, task.outputs)

    def making(self, task: Task) -> Making | None:
        if task.declared not in self._makings:
            self._makings[task.declared] = self.record(task).read()
        return self._makings[task.declared]

    def sources(self, task: Task) -> str:
        """A hash of the checksums that the task's inputs were stored with; empty if one of them is missing."""
        found = [self._checksum(self._maker(path)) for path in task.inputs]
        return "" if None in found else digest(found)

    def _checksum(self, task: Task) -> object:
        if not task.job:
            making = self.making(task)
            return making.checksums if making else None
        if known := self._stored.get(task.declared):
            return known.checksum if known.exists else None
        return checksum_in(task.declared)

    def follows_the_config(self, task: Task) -> bool:
        """Whether a fit, table or figure was made with the plan's settings, from its inputs as they are now.

        It outlasts inputs that were deleted, as to save room.
        """
        making = self.making(task)
        if making is None or making.settings != self._plan.recipes[task.declared].settings:
            return False
        return self.sources(task) in ("", making.sources)

    def follows_the_code(self, task: Task) -> bool:
        making = self.making(task)
        return making is not None and making.code == self._plan.recipes[task.declared].code

    def accept_code(self, task: Task) -> None:
        """Record that its owner takes it to hold for the code as it is now."""
        if making := self.making(task):
            self._makings[task.declared] = making = making._replace(code=self._plan.recipes[task.declared].code)
            self.record(task).write(making)

    def leftover_tables(self) -> list[Record]:
        """The records of those that an earlier config made, and that this one has no rows for."""
        layout = self._plan.layout
        unplanned = [layout.table(table.name) for table in TABLES if table.name not in layout.tables]
        records = [Record(layout.root, [path]) for path in unplanned if Path(path).exists()]
        return [record for record in records if record.path.exists()]

    def is_altered_table(self, task: Task) -> bool:
        """A table has no checksum of its own that its readers could check, so this reads it whole."""
        making = self.making(task)
        path = task.outputs[0]
        return making is not None and path.endswith(".csv") and making.checksums != [checksums.of_file(path)]
