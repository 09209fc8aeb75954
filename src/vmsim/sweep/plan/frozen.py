"""The sweep as it was when Snakemake started, in a file that every job reads in place of the config."""

import hashlib
import pickle
import time
from collections import defaultdict
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any

from vmsim._support.atomic import replacing
from vmsim.sweep.jobs.kinds import Job
from vmsim.sweep.plan.layout import Layout
from vmsim.sweep.plan.sweeps import Sweep
from vmsim.sweep.plan.tasks import Task, tasks_of
from vmsim.sweep.storage.corrections import corrections_since
from vmsim.sweep.storage.fingerprints import digest, script_fingerprint
from vmsim.sweep.storage.recipes import Recipe
from vmsim.sweep.storage.release import local_edit

SCRATCH = Path(".snakemake", "vmsim")
# The file of an old plan is deleted after 90 days.
_KEPT_SECONDS = 90 * 24 * 3600
_NAME_LENGTH = 12
# The share of a rule that is in no group: its jobs run one in turn, and one at once.
_UNGROUPED = (1, 1)


@dataclass
class Frozen:
    """All that the rules and the jobs need to know of a sweep."""

    sweep: Sweep
    layout: Layout
    # By their declared outputs.
    tasks: dict[str, Task]
    # What a project's own rules see under the name `config`.
    config: dict[str, Any]
    # A hash of each rule's code.
    codes: dict[str, str]
    # The hashes of the settings and the code behind each output.
    recipes: dict[str, Recipe]
    # A hash of the solver's code, for each task that may simulate.
    solvers: dict[str, str]
    # For each rule, how many of its jobs a cluster's group runs in turn, and how many at once.
    shares: dict[str, tuple[int, int]] = field(default_factory=dict)
    # A module's prefix, under which all the paths lie.
    prefix: str = ""

    @cached_property
    def makers(self) -> dict[str, str]:
        """For each file, the key in `tasks` of the task that makes it."""
        return {output: name for name, task in self.tasks.items() for output in task.outputs}

    def task_for(self, output: str) -> Task:
        """The task that declares this `output`, as Snakemake spells it."""
        task = self.tasks.get(output.removeprefix(self.prefix))
        if task is None:
            raise ValueError(f"this sweep makes no {output}; move files with the key `results` or a module's `prefix`")
        return task

    def minutes(self, task: Task, attempt: int) -> int:
        """The time that the task asks of a cluster. The jobs that a group runs in turn share the sweep's limit."""
        wanted = task.cost.minutes_to_ask(attempt - 1)
        limit = self.sweep.limits.runtime
        if not limit:
            return wanted
        in_turn, _ = self.shares.get(task.rule, _UNGROUPED)
        return min(wanted, max(1, limit // in_turn))

    def memory_mb(self, task: Task, failures: int) -> int:
        """The memory that the task asks of a cluster. The jobs that a group runs at once share the sweep's limit."""
        wanted = task.cost.mb_to_ask(failures)
        limit = self.sweep.limits.memory
        if not limit:
            return wanted
        _, at_once = self.shares.get(task.rule, _UNGROUPED)
        return min(wanted, limit // at_once)

    def save(self) -> str:
        """Write the plan to a file that is named after its contents, and return that file's path."""
        _delete_old_plans()
        content = pickle.dumps(self)
        name = hashlib.sha256(content).hexdigest()[:_NAME_LENGTH]
        path = SCRATCH.absolute() / f"{name}.plan"
        with replacing(path) as scratch:
            scratch.write_bytes(content)
        return str(path)


def _delete_old_plans() -> None:
    for path in SCRATCH.glob("*.plan"):
        # It may be another user's, or have gone just now.
        with suppress(OSError):
            if path.stat().st_mtime < time.time() - _KEPT_SECONDS:
                path.unlink()


def _codes(tasks: Iterable[Task]) -> dict[str, str]:
    """A hash of each rule's code. For an unedited solver it is "released", so that an upgrade redoes no simulation."""
    hashes = defaultdict(set)
    for task in tasks:
        code = local_edit(task.job) if task.job else script_fingerprint(task.script_file)
        hashes[task.rule].add(code)

    codes = {}
    for rule, found in hashes.items():
        found.discard("")
        codes[rule] = "+".join(sorted(found)) if found else "released"
    return codes


def solver_of(job: Job, edit: str) -> str:
    """A hash of the code that computes the job, with that `edit` to it."""
    return digest((edit, corrections_since(0, job)))


def _settings_text(task: Task, results: str) -> str:
    """The task's params as text, less the name of the `results` folder, since a copy of it may have another."""
    start_of_paths = repr(results)[:-1]  # The opening quote and the name, without the closing quote.
    return repr(task.params).replace(start_of_paths, "")


def _recipes(tasks: Iterable[Task], solvers: dict[str, str], results: str) -> dict[str, Recipe]:
    """The recipe of each output. It includes the recipes of the task's inputs, so those tasks must come first."""
    recipes: dict[str, Recipe] = {}
    for task in tasks:
        if task.job:
            recipe = Recipe(settings=task.job.name, code=solvers[task.declared])
        else:
            sources = [recipes[path] for path in task.inputs]
            settings = digest((_settings_text(task, results), [source.settings for source in sources]))
            code = digest((script_fingerprint(task.script_file), [source.code for source in sources]))
            recipe = Recipe(settings, code)
        for output in task.outputs:
            recipes[output] = recipe
    return recipes


def freeze(sweep: Sweep, config: dict[str, Any]) -> Frozen:
    """Plan the sweep's tasks for the code as it is now. `config` is what a project's own rules are to see."""
    layout = Layout(sweep)
    tasks = tasks_of(sweep, layout)
    jobs = {name: task.simulated for name, task in tasks.items() if task.may_simulate}
    solvers = {name: solver_of(job, local_edit(job)) for name, job in jobs.items()}
    return Frozen(
        sweep=sweep,
        layout=layout,
        tasks=tasks,
        config=config,
        codes=_codes(tasks.values()),
        recipes=_recipes(tasks.values(), solvers, layout.root),
        solvers=solvers,
    )


@lru_cache(maxsize=2)
def thaw(path: str) -> Frozen:
    """Read a plan that `Frozen.save` wrote."""
    return pickle.loads(Path(path).read_bytes())
