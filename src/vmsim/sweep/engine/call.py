"""One call of Snakemake: its plan, what its flags mean for that plan, and what is said at its end."""

import atexit
import gc
import math
import os
import subprocess
import sys
import time
from collections import Counter
from contextlib import chdir
from dataclasses import replace
from pathlib import Path
from typing import Any

from snakemake.logging import logger

from vmsim._support.netcdf import switch_off_locks
from vmsim.sweep.engine import client, config_source
from vmsim.sweep.engine.slots import Slots
from vmsim.sweep.engine.stock import Stock, ticket_of
from vmsim.sweep.plan.frozen import thaw
from vmsim.sweep.plan.tasks import Task

# How many sweeps each workflow has included, since a module may be used more than once.
_INCLUDED = Counter[int]()


class Call:
    def __init__(self, namespace: dict[str, Any]) -> None:
        switch_off_locks()
        self._workflow, self._rules, config = namespace["workflow"], namespace["rules"], namespace["config"]
        _INCLUDED[id(self._workflow)] += 1
        self._variable, self._files = f"VMSIM_PLAN_{_INCLUDED[id(self._workflow)]}", list[str]()
        self._plan_file, self._wants_overview, self._slots = "", False, dict[str, Slots]()
        self.is_isolated = bool(self._workflow.deployment_settings.deployment_method)
        if not self._workflow.is_main_process:
            client.leave_pool()
            self._plan_file = os.environ.get(self._variable, "")
        if self._plan_file:
            self.plan = thaw(self._plan_file)
        else:
            # A module has a name, and may have been given a config of its own.
            self._files = [] if namespace["__name__"] and config else config_source.config_files(self._workflow)
            self.plan = config_source.plan_of(self._workflow, self._files, config)
        config.update(self.plan.config)
        # A plan and its jobs live to the end, and the collector would spend a tenth of the time searching them.
        gc.set_threshold(max(100_000, gc.get_threshold()[0]))

    def begin(self) -> str:
        """Take stock and freeze the plan, once, and name its file. Only at the first job are the call's flags known."""
        if not self._plan_file:
            self._plan_file = self._take_stock() if self._workflow.is_main_process else self.plan.save()
        return self._plan_file

    def ticket(self, task: Task) -> Path:
        """Snakemake asks for that of each job that the call's targets need."""
        self._wants_overview |= task.rule == "overview"
        return ticket_of(task)

    def failures(self, task: Task, attempt: int) -> int:
        """How many of the attempts before this one count against the job."""
        if not self.plan.sweep.limits.runtime or not self._workflow.is_main_process or self._workflow.local_exec:
            return attempt - 1
        if task.rule not in self._slots:
            self._slots[task.rule] = Slots(getattr(self._rules, task.rule).rule, self.plan, logger.warning)
        return self._slots[task.rule].failures(task, attempt)

    def _take_stock(self) -> str:
        workflow, plan = self._workflow, self.plan
        config_source.refuse_late_files(workflow, self._files)
        plan.prefix, found, _ = str(self._rules.resolved_config.output[0]).rpartition(plan.layout.file("config.yaml"))
        if not found:
            sys.exit("Error in the Snakefile: move vmsim's files with `prefix` or the key `results`, in no other way")
        stock = Stock(plan, {trigger.name for trigger in workflow.rerun_triggers}, accepting=workflow.touch)
        for why, n in stock.take().items():
            logger.warning(f"Warning: stored simulations to be redone: {n}, as {why}. Each old file stays until then")
        if workflow.executor_plugin is None or workflow.dryrun or workflow.touch:
            return "(written when the sweep starts)"
        self._heed_flags()
        config_source.hand_copies_to_jobs(workflow)
        # An idle worker holds memory that Snakemake cannot count, and lies outside any container.
        client.open_pool(warm=not (self.is_isolated or {"mem", "mem_mb", "mem_mib"} & set(workflow.global_resources)))
        if "vmsim" not in workflow.output_settings.log_handler_settings and not workflow.output_settings.quiet:
            logger.info("For one line of progress instead, add `logger: vmsim` to profiles/default/config.yaml")
        atexit.register(self._conclude, stock, time.time() - 0.05, Path(plan.prefix).absolute())
        os.environ[self._variable] = plan.save()
        return os.environ[self._variable]

    def _heed_flags(self) -> None:
        """Those that force jobs, and those that group them."""
        workflow, plan, wishes = self._workflow, self.plan, self._workflow.dag_settings
        rules = {name: getattr(self._rules, name).rule for name in plan.codes}
        forced = {*map(str, wishes.forcerun), *(wishes.targets if wishes.forcetargets else ())}
        for name, task in plan.tasks.items():
            names = rules[task.rule].name, *(plan.prefix + path for path in (name, *task.outputs))
            if wishes.forceall or forced.intersection(names):
                plan.tasks[name] = replace(task, not_before=time.time())
        for rule in plan.codes if not workflow.local_exec else ():
            size = workflow.group_settings.group_components.get(rules[rule].group, 1)
            at_once = min(size, workflow.resource_settings.cores or size)
            plan.shares[rule] = size if "mem_mb" in workflow.global_resources else math.ceil(size / at_once), at_once

    def _conclude(self, stock: Stock, started: float, folder: Path) -> None:
        """Print the findings. If a job failed and the overview page did not get its turn, make one of what there is."""
        page, findings = self.plan.tasks[self.plan.layout.file("index.html")], Path(self.plan.layout.findings)
        if not self._wants_overview:
            return
        with chdir(folder):
            if page.declared in (missing := stock.unmade(started)) and any(missing.values()):
                gaps = {"missing": {path: log for path, log in missing.items() if path not in page.outputs}}
                partial = replace(self.plan, tasks={page.declared: replace(page, params=page.params | gaps)}, prefix="")
                subprocess.run([*client.PROGRAM, "job", page.declared, "--plan", partial.save()], check=False)
            if findings.exists() and findings.stat().st_mtime >= started and not self._workflow.output_settings.quiet:
                print(findings.read_text(encoding="utf-8"), file=sys.stderr)
