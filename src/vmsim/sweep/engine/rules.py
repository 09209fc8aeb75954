"""What the rules in workflow/rules ask of vmsim. They hold one Rules, so that no other name enters their namespace."""

import atexit
import math
import os
import re
import shlex
import subprocess
import sys
import time
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from contextlib import chdir
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any

from snakemake.logging import logger

from vmsim._support.netcdf import switch_off_locks
from vmsim.sweep.config.reading import ConfigError
from vmsim.sweep.engine import client, config_source
from vmsim.sweep.engine.frozen import Frozen, thaw
from vmsim.sweep.engine.slots import Slots
from vmsim.sweep.engine.stock import TICKETS, Stock
from vmsim.sweep.jobs import costs
from vmsim.sweep.plan.captions import caption
from vmsim.sweep.plan.layout import Layout
from vmsim.sweep.plan.sweeps import load_sweep
from vmsim.sweep.plan.tasks import Task, tasks_of
from vmsim.sweep.storage.fingerprints import digest, script_fingerprint
from vmsim.sweep.storage.release import local_edit

# How many sweeps each workflow has included, since a module may be used more than once.
_INCLUDED = Counter[int]()
_WILDCARDS = ("job", "case", "model", "figure", "label")


def _codes(tasks: Iterable[Task]) -> dict[str, str]:
    """A simulation's is the same in every release, so an upgrade changes no simulation's command."""
    found = defaultdict(set)
    for task in tasks:
        found[task.rule].add(local_edit(task.job) if task.job else script_fingerprint(task.script_file))
    return {rule: "+".join(sorted(hashes - {""})) or "released" for rule, hashes in found.items()}


class Rules:
    """`namespace` is the Snakefile's `globals()`. A bad config ends the call here, with a message and no traceback."""

    def __init__(self, namespace: dict[str, Any]) -> None:
        switch_off_locks()
        self._workflow, self._rules, config = namespace["workflow"], namespace["rules"], namespace["config"]
        self._in_module, self._files = bool(namespace["__name__"]), list[str]()
        self._variable = f"VMSIM_PLAN_{_INCLUDED[id(self._workflow)]}"
        _INCLUDED[id(self._workflow)] += 1
        if not self._workflow.is_main_process:
            client.leave_pool()
        if not self._workflow.is_main_process and self._variable in os.environ:
            self._frozen = thaw(os.environ[self._variable])
        else:
            self._frozen = self._planned(config)
        config.update(self._frozen.config)
        self.layout, self.path, self.caption = self._frozen.layout, self._frozen.layout.file, caption
        self._tasks = {(task.rule, *task.wildcards.values()): task for task in self._frozen.tasks.values()}
        self._receipts = {task.outputs[0]: name for name, task in self._frozen.tasks.items() if task.job}
        self._threads = {
            job.name: case.sections.run.threads for case in self.layout.cases.values() for job in case.jobs
        }
        self._slots: dict[str, Slots] = {}
        self._wants_overview = False

    def _planned(self, config: dict[str, Any]) -> Frozen:
        """The files are read afresh, since Snakemake's own reading hides repeated keys and merges cases."""
        given = self._in_module and bool(config)
        self._files = [] if given else config_source.config_files(self._workflow)
        try:
            sweep = load_sweep(self._files, config if given else self._workflow.config_settings.config)
        except ConfigError as error:
            sys.exit(str(error))
        if self._workflow.is_main_process:
            for line in filter(None, [sweep.notice, *(f"Warning: {warning}" for warning in sweep.warnings)]):
                logger.warning(line)
        tasks = tasks_of(sweep, layout := Layout(sweep))
        return Frozen(
            sweep, layout, tasks, config_source.as_snakemake_reads(self._files, config), _codes(tasks.values())
        )

    @cached_property
    def _plan_file(self) -> str:
        """Take stock, and freeze the plan. It waits for the first job, since only then are the call's flags known."""
        workflow, frozen = self._workflow, self._frozen
        if not workflow.is_main_process:
            return os.environ.get(self._variable) or str(frozen.save())
        for late in set(map(str, workflow.configfiles)) - set(self._files):
            if self._files and not workflow.overwrite_configfiles and config_source.has_keys(late):
                sys.exit(f"Error in the Snakefile: `configfile:` names {late} too late; move it above `include:`")
        frozen.prefix = str(self._rules.resolved_config.output[0]).removesuffix(self.path("config.yaml"))
        triggers = {trigger.name for trigger in workflow.rerun_triggers}
        heeded = [part for part, trigger in (("settings", "PARAMS"), ("code", "CODE")) if trigger in triggers]
        stock, tickets = Stock(frozen, heeded, accepting=workflow.touch), TICKETS.absolute()
        Path(frozen.prefix).mkdir(parents=True, exist_ok=True)
        with chdir(frozen.prefix or "."):
            stock.take(tickets / digest(frozen.prefix))
        for reason, count in stock.redone.items():
            logger.warning(
                f"Warning: stored simulations to be redone: {count}, as {reason}. Each old file stays until then"
            )
        if workflow.executor_plugin is None or workflow.dryrun or workflow.touch:
            return "(written when the sweep starts)"
        self._prepare_to_run()
        atexit.register(self._conclude, stock, time.time() - 0.05, Path(frozen.prefix).absolute())
        os.environ[self._variable] = str(frozen.save())
        return os.environ[self._variable]

    def _prepare_to_run(self) -> None:
        workflow, frozen, wishes, now = self._workflow, self._frozen, self._workflow.dag_settings, time.time()
        forced = {*map(str, wishes.forcerun), *(wishes.targets if wishes.forcetargets else ())}
        for name, task in frozen.tasks.items():
            again = wishes.forceall or forced & {
                self._rule(task.rule).name,
                *(frozen.prefix + path for path in (name, *task.outputs)),
            }
            frozen.tasks[name] = replace(
                task, checkpoint_interval=frozen.sweep.checkpoint_interval, not_before=now if again else 0
            )
        for rule in frozen.codes if not workflow.local_exec else ():
            size = workflow.group_settings.group_components.get(self._rule(rule).group, 1)
            at_once = min(size, workflow.resource_settings.cores or size)
            frozen.shares[rule] = size if "mem_mb" in workflow.global_resources else math.ceil(size / at_once), at_once
        if workflow.overwrite_configfiles:
            workflow.config_settings.configfiles = config_source.copies_of(
                list(map(Path, workflow.overwrite_configfiles))
            )
        # An idle worker holds memory that Snakemake cannot count, and lies outside any container.
        client.open_pool(
            warm=not (self._isolated or {"mem", "mem_mb", "mem_mib"} & set(workflow.global_resources.keys()))
        )
        if "vmsim" not in workflow.output_settings.log_handler_settings and not workflow.output_settings.quiet:
            logger.info("For one line of progress instead, add `logger: vmsim` to profiles/default/config.yaml")

    def _conclude(self, stock: Stock, started: float, folder: Path) -> None:
        """Print the findings. If a job failed and the overview page did not get its turn, make one of what there is."""
        page, findings = self._tasks["overview",], Path(self.layout.findings)
        if not self._wants_overview:
            return
        with chdir(folder):
            if page.declared in (missing := stock.unmade(started)) and any(missing.values()):
                params = page.params | {
                    "missing": {path: log for path, log in missing.items() if path not in page.outputs}
                }
                partial = replace(self._frozen, tasks={page.declared: replace(page, params=params)}, prefix="")
                subprocess.run([*client.PROGRAM, "job", page.declared, "--plan", partial.save()], check=False)
            if findings.exists() and findings.stat().st_mtime >= started and not self._workflow.output_settings.quiet:
                print(findings.read_text(encoding="utf-8"), file=sys.stderr)

    def _rule(self, name: str) -> Any:
        return getattr(self._rules, name).rule

    def _task(self, rule: str, wildcards: Any) -> Task:
        values = dict(wildcards.items())
        if (task := self._tasks.get((rule, *(values[key] for key in _WILDCARDS if key in values)))) is None:
            raise ValueError(f"this sweep's config gives the rule {rule} no such file to make")
        return task

    @property
    def _isolated(self) -> bool:
        return bool(self._workflow.deployment_settings.deployment_method)

    def one_of(self, rule: str, wildcard: str) -> str:
        """A constraint to the values that the sweep has, so that a rule claims no file of anyone else's."""
        values = {task.wildcards[wildcard] for key, task in self._tasks.items() if key[0] == rule}
        return "|".join(map(re.escape, sorted(values))) or "(?!)"

    def receipts(self, paths: Iterable[str]) -> list[str]:
        """`paths`, with each stored simulation replaced by its receipt."""
        assert self._plan_file
        return [self._receipts.get(path, path) for path in paths]

    def sources(self, rule: str, wildcards: Any) -> list[str]:
        return self.receipts(self._task(rule, wildcards).inputs)

    def inputs(self, rule: str) -> Callable[[Any], list[str]]:
        def files(wildcards: Any) -> list[str]:
            paths = self.receipts((task := self._task(rule, wildcards)).inputs)
            self._wants_overview |= rule == "overview"
            ticket = TICKETS / digest(self._frozen.prefix) / digest(task.declared)
            return [*paths, str(ticket.absolute() if self._frozen.prefix else ticket)]

        return files

    def settings(self, rule: str) -> Callable[[Any], str]:
        """A hash of them, by which Snakemake sees a change."""
        return lambda wildcards: (
            self._plan_file and self._frozen.recipes.get(self._task(rule, wildcards).declared, [""])[0]
        )

    def command(self, wildcards: Any, threads: int) -> str:
        """Its plan differs from call to call, but Snakemake reruns no job for a parameter that takes `threads`."""
        own = ["vmsim"] if self._isolated else client.PROGRAM
        return shlex.join([*own, "job", "--plan", self._plan_file, *["--threads", str(threads)] * (threads > 1)])

    def code(self, rule: str) -> str:
        return self._frozen.codes.get(rule, "released")

    def conda(self, wildcards: Any) -> str | None:
        name = self._frozen.sweep.conda_environment
        return str(Path(name).absolute()) if name and Path(name).exists() else name

    def threads(self, wildcards: Any) -> int:
        return self._threads[wildcards.job]

    def longest_first(self, rule: str) -> Callable[[Any], int]:
        return lambda wildcards: round(costs.cost(job).seconds) if (job := self._task(rule, wildcards).job) else 0

    def _request(self, rule: str, wildcards: Any, attempt: int) -> tuple[int, int]:
        """Minutes and MB. A landscape may need a survey of quiet molecules."""
        task, limits = self._task(rule, wildcards), self._frozen.sweep.limits
        job, failures = task.job or task.params["quiet"] or task.params["survey"], attempt - 1
        in_turn, at_once = self._frozen.shares.get(rule, (1, 1))
        if limits.runtime and self._workflow.is_main_process and not self._workflow.local_exec:
            slots = self._slots.get(rule) or self._slots.setdefault(
                rule, Slots(self._rule(rule), limits.runtime, logger.warning)
            )
            own = [job] if in_turn == 1 else self.layout.jobs[job.folder].values()
            stored, *watched = (Path(self._frozen.prefix, self.layout.simulation(each)) for each in (job, *own))
            failures = slots.failures(stored, attempt, task.log, watched)
        minutes, memory = costs.runtime_minutes(job, attempt), costs.memory_mb(job, failures + 1)
        return min(minutes, max(1, (limits.runtime or 10**9) // in_turn)), min(
            memory, (limits.memory or 10**12) // at_once
        )

    def runtime(self, rule: str) -> Callable[[Any, int], int]:
        return lambda wildcards, attempt: self._request(rule, wildcards, attempt)[0]

    def memory(self, rule: str) -> Callable[[Any, int], int]:
        return lambda wildcards, attempt: self._request(rule, wildcards, attempt)[1]
