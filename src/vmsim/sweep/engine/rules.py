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
from vmsim.sweep.engine.stock import ticket_of
from vmsim.sweep.plan.captions import caption
from vmsim.sweep.plan.stages import STAGES
from vmsim.sweep.plan.tables import TABLES
from vmsim.sweep.plan.tasks import Task
from vmsim.sweep.storage.fingerprints import script_fingerprint


def _key(rule: str, wildcards: Any) -> object:
    """A simulation's name alone tells it from every other."""
    return wildcards.get("job") or (rule, *map(wildcards.get, ("case", "model", "figure", "label")))


def _for_each_job(method: Callable[..., Any]) -> Any:
    """With its signature at hand, which Snakemake would otherwise work out several times for each job."""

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
        self._plan = plan = self._call.plan
        self.layout, self.path, self.caption = plan.layout, plan.layout.file, caption
        self._tasks = {_key(task.rule, task.wildcards): task for task in plan.tasks.values()}
        self._receipts = {task.outputs[0]: name for name, task in plan.tasks.items() if task.job}

    def _task(self, wildcards: Any, rule: str = "") -> Task:
        if (task := self._tasks.get(_key(rule, wildcards))) is None:
            raise ValueError("this sweep's config has no such file to make")
        return task

    def one_of(self, rule: str, wildcard: str) -> str:
        """A constraint to the values that the sweep has, so that a rule claims no file of anyone else's."""
        values = {task.wildcards[wildcard] for task in self._plan.tasks.values() if task.rule == rule}
        return "|".join(map(re.escape, sorted(values))) or "(?!)"

    def receipts(self, paths: Iterable[str]) -> list[str]:
        """`paths`, with each stored simulation replaced by its receipt."""
        self._call.begin()
        return [self._receipts.get(path, path) for path in paths]

    def sources(self, wildcards: Any, rule: str = "") -> list[str]:
        return self.receipts(self._task(wildcards, rule).inputs)

    def inputs(self, rule: str) -> Callable[[Any], list[str | Path]]:
        return lambda wildcards: [*self.sources(wildcards, rule), self._call.ticket(self._task(wildcards, rule))]

    def settings(self, rule: str) -> Callable[[Any], str]:
        """A hash of them, by which Snakemake sees a change."""
        return lambda wildcards: self._plan.recipes[self._task(wildcards, rule).declared].settings

    @_for_each_job
    def command(self, wildcards: Any, input: list[str], output: list[str], threads: int) -> str:
        """Its plan differs from call to call, but Snakemake reruns no job for a parameter that takes `threads`."""
        plan_file, task = self._call.begin(), self._plan.task_for(output[0])
        if not task.job and self._plan.prefix + str(ticket_of(task)) not in input:
            raise ValueError(f"{output[0]} is made from the files that vmsim plans, so its `input:` cannot be replaced")
        program = ["vmsim"] if self._call.is_isolated else PROGRAM
        return shlex.join([*program, "job", "--plan", plan_file, *["--threads", str(threads)] * (threads > 1)])

    def code(self, rule: str) -> str:
        return self._plan.codes.get(rule, "released")

    @_for_each_job
    def job_code(self, wildcards: Any, output: list[str]) -> str:
        """The hash of one job's script. Snakemake reruns no job for it, but the job's ticket does."""
        return script_fingerprint(self._plan.task_for(output[0]).script_file)

    @_for_each_job
    def conda(self, wildcards: Any) -> str | None:
        name = self._plan.sweep.conda_environment
        return str(Path(name).absolute()) if name and Path(name).exists() else name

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
        return self._plan.memory_mb(task := self._task(wildcards), self._call.failures(task, attempt))
