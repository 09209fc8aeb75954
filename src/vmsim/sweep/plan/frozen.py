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
_KEPT_SECONDS = 90 * 86400


@dataclass
class Frozen:
    """`codes` has a hash of each rule's code, and `shares` how many of its jobs a group runs in turn and at once."""

    sweep: Sweep
    layout: Layout
    tasks: dict[str, Task]
    config: dict[str, Any]
    codes: dict[str, str]
    recipes: dict[str, Recipe]
    # The solver's code as it was, for each task that may simulate.
    solvers: dict[str, str]
    shares: dict[str, tuple[int, int]] = field(default_factory=dict)
    # A module's prefix, under which all the paths lie.
    prefix: str = ""

    @cached_property
    def makers(self) -> dict[str, str]:
        """The name of the task that makes each file."""
        return {output: name for name, task in self.tasks.items() for output in task.outputs}

    def task_for(self, output: str) -> Task:
        if (task := self.tasks.get(output.removeprefix(self.prefix))) is None:
            raise ValueError(f"this sweep makes no {output}; move files with the key `results` or a module's `prefix`")
        return task

    def minutes(self, task: Task, attempt: int) -> int:
        """What the task asks of a cluster. The members of a group share the sweep's limits."""
        in_turn, _ = self.shares.get(task.rule, (1, 1))
        return min(task.cost.minutes_to_ask(attempt - 1), max(1, (self.sweep.limits.runtime or 10**9) // in_turn))

    def memory_mb(self, task: Task, failures: int) -> int:
        _, at_once = self.shares.get(task.rule, (1, 1))
        return min(task.cost.mb_to_ask(failures), (self.sweep.limits.memory or 10**12) // at_once)

    def save(self) -> str:
        for old in SCRATCH.glob("*.plan"):
            # It may be another user's, or have gone just now.
            with suppress(OSError):
                if old.stat().st_mtime < time.time() - _KEPT_SECONDS:
                    old.unlink()
        content = pickle.dumps(self)
        path = SCRATCH.absolute() / f"{hashlib.sha256(content).hexdigest()[:12]}.plan"
        with replacing(path) as scratch:
            scratch.write_bytes(content)
        return str(path)


def _codes(tasks: Iterable[Task]) -> dict[str, str]:
    """A simulation's is the same in every release, so an upgrade changes no simulation's command."""
    found = defaultdict(set)
    for task in tasks:
        found[task.rule].add(local_edit(task.job) if task.job else script_fingerprint(task.script_file))
    return {rule: "+".join(sorted(hashes - {""})) or "released" for rule, hashes in found.items()}


def solver_of(job: Job, edit: str) -> str:
    """A hash of the code that computes the job, with that `edit` to it."""
    return digest((edit, corrections_since(0, job)))


def _recipes(tasks: Iterable[Task], solvers: dict[str, str], results: str) -> dict[str, Recipe]:
    """By each of a task's outputs."""
    found: dict[str, Recipe] = {}
    for task in tasks:
        if task.job:
            recipe = Recipe(task.job.name, solvers[task.declared])
        else:
            sources = [found[path] for path in task.inputs]
            # A copy of the results may lie under another name.
            settings = repr(task.params).replace(repr(results)[:-1], "")
            recipe = Recipe(
                digest((settings, [each.settings for each in sources])),
                digest((script_fingerprint(task.script_file), [each.code for each in sources])),
            )
        found |= dict.fromkeys(task.outputs, recipe)
    return found


def freeze(sweep: Sweep, config: dict[str, Any]) -> Frozen:
    """`config` is what a project's own rules are to see."""
    tasks = tasks_of(sweep, layout := Layout(sweep))
    codes = _codes(tasks.values())
    jobs = {name: task.simulated for name, task in tasks.items() if task.may_simulate}
    solvers = {name: solver_of(job, local_edit(job)) for name, job in jobs.items()}
    return Frozen(sweep, layout, tasks, config, codes, _recipes(tasks.values(), solvers, layout.root), solvers)


@lru_cache(maxsize=2)
def thaw(path: str) -> Frozen:
    return pickle.loads(Path(path).read_bytes())
