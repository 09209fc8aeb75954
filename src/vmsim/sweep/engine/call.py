"""One call of Snakemake: its plan, what its flags mean for that plan, and what is said at its end."""

import atexit
import gc
import logging
import math
import os
import subprocess
import sys
import uuid
from collections import Counter
from contextlib import chdir, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from snakemake.logging import logger

from vmsim._support.atomic import NO_ROOM
from vmsim._support.netcdf import switch_off_locks
from vmsim.sweep.engine import client, config_source
from vmsim.sweep.engine.halt import Halt
from vmsim.sweep.engine.preemption import watch_for_preemption
from vmsim.sweep.engine.slots import Slots
from vmsim.sweep.engine.stock import Stock, ticket_of
from vmsim.sweep.plan.frozen import thaw
from vmsim.sweep.plan.tasks import Task
from vmsim.sweep.storage.claims import FolderInUseError, claim_folder, free_folder, rival_in

# How many sweeps each workflow has included, since a module may be used more than once.
_INCLUDED = Counter[int]()
_NOT_STARTED = "(written when the sweep starts)"


def _advice_on(error: OSError) -> str:
    if error.errno in NO_ROOM:
        return ". Make room on the disk, and give the same command again"
    if isinstance(error, PermissionError):
        return ". In a folder that a group shares, run `chmod -R g+rwX` on it once, and let each member use `umask 002`"
    return ""


class Call:
    def __init__(self, namespace: dict[str, Any]) -> None:
        switch_off_locks()
        self._workflow = namespace["workflow"]
        self._rules = namespace["rules"]
        config = namespace["config"]
        _INCLUDED[id(self._workflow)] += 1
        self._variable = f"VMSIM_PLAN_{_INCLUDED[id(self._workflow)]}"
        self._files = list[str]()
        self._plan_file = ""
        self._wants_overview = False
        self._slots = dict[str, Slots]()
        self._halt = Halt(lambda reason: logger.error(f"Error: {reason}", extra={"vmsim_halts": True}))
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
        # Snakemake tells a workflow nothing of this flag, and calls none of its functions under it.
        if "--unlock" in sys.argv:
            atexit.register(self._unlock, Path.cwd())
        # A plan and its jobs live to the end, and the collector would spend a tenth of the time searching them.
        gc.set_threshold(max(100_000, gc.get_threshold()[0]))

    def begin(self) -> str:
        """Take stock and freeze the plan, once, and name its file. Only at the first job are the call's flags known."""
        if not self._plan_file:
            try:
                self._plan_file = self._take_stock() if self._workflow.is_main_process else self.plan.save()
            except FolderInUseError as error:
                sys.exit(f"Error: {error}")
            except OSError as error:
                sys.exit(f"Error: the sweep cannot start: {error}{_advice_on(error)}")
        return self._plan_file

    def ticket(self, task: Task) -> Path:
        """Snakemake asks for that of each job that the call's targets need."""
        self._wants_overview |= task.rule == "overview"
        return ticket_of(task)

    def failures(self, task: Task, attempt: int) -> int:
        """How many of the attempts before this one count against the job."""
        if not self._workflow.is_main_process or self._workflow.local_exec:
            return attempt - 1
        if attempt > 1:
            self._halt.read_note()
        if not self.plan.sweep.limits.runtime:
            return attempt - 1
        if task.rule not in self._slots:
            self._slots[task.rule] = Slots(getattr(self._rules, task.rule).rule, self.plan, logger.warning)
        return self._slots[task.rule].failures(task, attempt)

    def _prefix(self) -> str:
        """A module's, which shows only in its rules' outputs."""
        output = str(self._rules.resolved_config.output[0])
        prefix, found, _ = output.rpartition(self.plan.layout.file("config.yaml"))
        if not found:
            sys.exit("Error in the Snakefile: move vmsim's files with `prefix` or the key `results`, in no other way")
        return prefix

    def _unlock(self, project: Path) -> None:
        # A module may have been imported without that rule.
        with suppress(AttributeError):
            free_folder(project / (self._prefix() + self.plan.layout.root))

    def _take_stock(self) -> str:
        workflow, plan = self._workflow, self.plan
        config_source.refuse_late_files(workflow, self._files)
        plan.prefix = self._prefix()
        results = Path(plan.prefix + plan.layout.root)
        writes = workflow.executor_plugin is not None and not workflow.dryrun
        runs_jobs = writes and not workflow.touch
        heeds_code = "CODE" in {trigger.name for trigger in workflow.rerun_triggers}
        due = set() if workflow.touch else self._heed_forcing()
        stock = Stock(plan, heeds_code=heeds_code, accepting=workflow.touch, due=due)
        if writes and workflow.execution_settings.lock:
            atexit.register(claim_folder(results).unlink, missing_ok=True)
        elif not writes and (rival := rival_in(results)):
            logger.warning(f"Warning: {results} is in use by {rival}, so this list may lack jobs that are outdated")
            stock.leave_as_it_is()
            return _NOT_STARTED
        for warning in stock.take(thoroughly=runs_jobs):
            logger.warning(f"Warning: {warning}")
        return self._start(stock) if runs_jobs else _NOT_STARTED

    def _start(self, stock: Stock) -> str:
        workflow, plan = self._workflow, self.plan
        self._heed_groups()
        config_source.hand_copies_to_jobs(workflow)
        # An idle worker holds memory that Snakemake cannot count, and lies outside any container.
        counts_memory = bool({"mem", "mem_mb", "mem_mib"} & set(workflow.global_resources))
        pool = client.open_pool(warm=not (self.is_isolated or counts_memory))
        if "vmsim" not in workflow.output_settings.log_handler_settings and not workflow.output_settings.quiet:
            logger.info("For one line of progress instead, add `logger: vmsim` to profiles/default/config.yaml")
        # On a full disk, each line that Snakemake cannot add to its own log would print a traceback.
        logging.raiseExceptions = False
        os.environ[self._variable] = plan_file = plan.save()
        self._halt.listen(pool, plan_file)
        atexit.register(self._halt.close)
        if workflow.executor_plugin.name == "slurm":
            watch_for_preemption(workflow, logger.warning)
        # By a file server's clock, and in whole seconds, as the dates of the logs may be.
        started = math.floor(Path(plan_file).stat().st_mtime)
        atexit.register(self._conclude, stock, started, Path(plan.prefix).absolute())
        return plan_file

    def _heed_forcing(self) -> set[str]:
        """Mark the tasks that the flags force. Returns the simulations that follow, unknown to Snakemake."""
        plan, wishes = self.plan, self._workflow.dag_settings
        named = {*wishes.forcerun, *(wishes.targets if wishes.forcetargets else ())}
        if not named and not wishes.forceall:
            return set()
        forced = {os.path.normpath(name) for name in named}

        def is_named(path: str) -> bool:
            return os.path.normpath(plan.prefix + path) in forced

        rule_names = {rule: getattr(self._rules, rule).rule.name for rule in plan.codes}
        this_call = uuid.uuid4().hex[:12]
        redone, due = set[str](), set[str]()
        for name, task in plan.tasks.items():
            by_snakemake = wishes.forceall or rule_names[task.rule] in forced or is_named(name)
            by_file = any(map(is_named, task.outputs))
            if by_snakemake or by_file:
                plan.tasks[name] = replace(task, forced_by=this_call)
                redone.update(task.outputs)
            if task.job and not by_snakemake and (by_file or not redone.isdisjoint(task.inputs)):
                due.add(name)
        return due

    def _heed_groups(self) -> None:
        workflow, plan = self._workflow, self.plan
        for rule in plan.codes if not workflow.local_exec else ():
            size = workflow.group_settings.group_components.get(getattr(self._rules, rule).rule.group, 1)
            at_once = min(size, workflow.resource_settings.cores or size)
            plan.shares[rule] = size if "mem_mb" in workflow.global_resources else math.ceil(size / at_once), at_once

    def _conclude(self, stock: Stock, started: float, folder: Path) -> None:
        """Print the findings. If a job failed and the overview page did not get its turn, make one of what there is."""
        # A call that Snakemake's own lock turned away never gets a scheduler.
        if not self._wants_overview or self._workflow.scheduler is None:
            return
        page = self.plan.tasks[self.plan.layout.file("index.html")]
        findings = Path(self.plan.layout.findings)
        with chdir(folder):
            missing = stock.unmade(started)
            if page.declared in missing and any(missing.values()):
                self._make_partial_overview(page, missing)
            if self._halt.reason:
                print(f"The sweep did not finish, as {self._halt.reason}", file=sys.stderr)
            elif findings.exists() and findings.stat().st_mtime >= started and not self._workflow.output_settings.quiet:
                print(findings.read_text(encoding="utf-8"), file=sys.stderr)

    def _make_partial_overview(self, page: Task, missing: dict[str, str]) -> None:
        gaps = {"missing": {path: log for path, log in missing.items() if path not in page.outputs}}
        partial = replace(self.plan, tasks={page.declared: replace(page, params=page.params | gaps)}, prefix="")
        # The disk may be full, which has then been said.
        with suppress(OSError):
            command = [*client.PROGRAM, "job", page.declared, "--plan", partial.save()]
            subprocess.run(command, check=False, stderr=subprocess.DEVNULL if self._halt.reason else None)
