"""What the rules in workflow/rules ask of vmsim. They hold one Rules, so that no other name enters their namespace."""

import inspect
import re
import shlex
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import Any

from vmsim.sweep.engine.call import Call
from vmsim.sweep.engine.client import PROGRAM
from vmsim.sweep.engine.stored_results import ticket_of
from vmsim.sweep.plan.captions import caption
from vmsim.sweep.plan.stages import STAGES
from vmsim.sweep.plan.tables import TABLES
from vmsim.sweep.plan.tasks import Task
from vmsim.sweep.storage.fingerprints import script_fingerprint


def _key(rule: str, wildcards: Any) -> object:
    """What tells one task from all others. For a simulation, its name is enough."""
    if job := wildcards.get("job"):
        return job
    return rule, wildcards.get("case"), wildcards.get("model"), wildcards.get("figure"), wildcards.get("label")


def _for_each_job(method: Callable[..., Any]) -> Any:
    """Mark a method that Snakemake calls for each job. Its signature is stored, as working it out each time is slow."""

    def bound(rules: "Rules") -> Callable[..., Any]:
        function = partial(method, rules)
        vars(function)["__signature__"] = inspect.signature(function)
        return function

    return property(bound)


class Rules:
    """`namespace` is the Snakefile's `globals()`. A bad config ends the call here, with a message and no traceback."""

    stages = STAGES
    tables = TABLES

    def __init__(self, namespace: dict[str, Any]) -> None:
        self._call = Call(namespace)
        self._plan = self._call.plan
        self.layout = self._plan.layout
        self.path = self.layout.file
        self.caption = caption
        self._tasks = {_key(task.rule, task.wildcards): task for task in self._plan.tasks.values()}
        self._receipts = {task.output: task.declared for task in self._plan.tasks.values() if task.job}

    def _task(self, wildcards: Any, rule: str = "") -> Task:
        task = self._tasks.get(_key(rule, wildcards))
        if task is None:
            raise ValueError("this sweep's config has no such file to make")
        return task

    def one_of(self, rule: str, wildcard: str) -> str:
        """A pattern that matches only the values that the sweep has, so that a rule claims no file of anyone else's."""
        values = {task.wildcards[wildcard] for task in self._plan.tasks.values() if task.rule == rule}
        if not values:
            return "(?!)"  # This matches nothing.
        return "|".join(re.escape(value) for value in sorted(values))

    def receipts(self, paths: Iterable[str]) -> list[str]:
        """`paths`, with each stored simulation replaced by its receipt."""
        self._call.begin()
        return [self._receipts.get(path, path) for path in paths]

    def sources(self, wildcards: Any, rule: str = "") -> list[str]:
        """The files that a job reads, as Snakemake knows them."""
        return self.receipts(self._task(wildcards, rule).inputs)

    def inputs(self, rule: str) -> Callable[[Any], list[str | Path]]:
        """The rule's input function. It gives a job's sources, and its ticket, whose date says if it is outdated."""
        return lambda wildcards: [*self.sources(wildcards, rule), self._call.ticket(self._task(wildcards, rule))]

    def settings(self, rule: str) -> Callable[[Any], str]:
        """A function that gives a hash of a job's settings, by which Snakemake sees a change."""
        return lambda wildcards: self._plan.recipes[self._task(wildcards, rule).declared].settings

    def code(self, rule: str) -> str:
        """A hash of the rule's code. It stands in the command, so that Snakemake sees an edit."""
        return self._plan.codes.get(rule, "released")

    @_for_each_job
    def job_code(self, wildcards: Any, output: list[str]) -> str:
        """The same for one figure, table or small stage. Snakemake sees an edit to those only by the job's ticket."""
        return script_fingerprint(self._plan.task_for(output[0]).script_file)

    @_for_each_job
    def command(self, wildcards: Any, input: list[str], output: list[str], threads: int) -> str:
        """`vmsim job --plan FILE`. Each call has another file, but no param that takes `threads` causes a rerun."""
        plan_file = self._call.begin()
        task = self._plan.task_for(output[0])
        if not task.job and self._plan.prefix + str(ticket_of(task)) not in input:
            raise ValueError(f"{output[0]} is made from the files that vmsim plans, so its `input:` cannot be replaced")
        program = ["vmsim"] if self._call.is_isolated else PROGRAM
        options = ["--threads", str(threads)] if threads > 1 else []
        return shlex.join([*program, "job", "--plan", plan_file, *options])

    @_for_each_job
    def conda(self, wildcards: Any) -> str | None:
        environment = self._plan.sweep.conda_environment
        if environment and Path(environment).exists():
            return str(Path(environment).absolute())
        return environment

    @_for_each_job
    def threads(self, wildcards: Any) -> int:
        return self._task(wildcards).threads

    @_for_each_job
    def longest_first(self, wildcards: Any) -> int:
        return round(self._task(wildcards).cost.seconds)

    @_for_each_job
    def runtime(self, wildcards: Any, attempt: int) -> int:
        return self._plan.minutes(self._task(wildcards), attempt)

    @_for_each_job
    def memory(self, wildcards: Any, attempt: int) -> int:
        task = self._task(wildcards)
        return self._plan.memory_mb(task, self._call.failures(task, attempt))
