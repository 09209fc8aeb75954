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
from vmsim.sweep.engine.stored_results import StoredResults, ticket_of
from vmsim.sweep.plan.frozen import Frozen, thaw
from vmsim.sweep.plan.tasks import Task
from vmsim.sweep.storage.claims import FolderInUseError, claim_folder, free_folder, rival_in

# How many sweeps each workflow has included, since a module may be used more than once.
_INCLUDED: Counter[int] = Counter()
# A dry run shows this in its commands, in place of the plan's file.
_NOT_STARTED = "(written when the sweep starts)"
# The garbage collector starts after so many new objects.
_COLLECTOR_THRESHOLD = 100_000
_MEMORY_RESOURCES = {"mem", "mem_mb", "mem_mib"}


def _advice_on(error: OSError) -> str:
    if error.errno in NO_ROOM:
        return ". Make room on the disk, and give the same command again"
    if isinstance(error, PermissionError):
        return ". In a folder that a group shares, run `chmod -R g+rwX` on it once, and let each member use `umask 002`"
    return ""


def _announce_halt(reason: str) -> None:
    # By this mark, vmsim's logger knows to hide the errors that only follow from the halt.
    logger.error(f"Error: {reason}", extra={"vmsim_halts": True})


def _collect_garbage_rarely() -> None:
    """A plan and its jobs live to the end, and the collector would spend a tenth of the time searching them."""
    threshold, _, _ = gc.get_threshold()
    gc.set_threshold(max(_COLLECTOR_THRESHOLD, threshold))


class Call:
    """It is made while Snakemake parses the Snakefile, whose `globals()` are the `namespace`.

    That happens in Snakemake's main process, which plans the sweep, and again in each job on a cluster, which reads
    that plan from its file.

    Attributes:
        plan: the sweep and all of its tasks.
        is_isolated: whether jobs run in a container or a conda environment.
    """

    def __init__(self, namespace: dict[str, Any]) -> None:
        switch_off_locks()
        self._workflow = namespace["workflow"]
        self._rules = namespace["rules"]
        self._config_files: list[str] = []
        self._wants_overview = False
        self._slots: dict[str, Slots] = {}
        self._halt = Halt(_announce_halt)
        self.is_isolated = bool(self._workflow.deployment_settings.deployment_method)

        # The main process names the plan's file to a cluster's jobs in this environment variable.
        _INCLUDED[id(self._workflow)] += 1
        self._plan_variable = f"VMSIM_PLAN_{_INCLUDED[id(self._workflow)]}"
        self._plan_file = ""
        if not self._workflow.is_main_process:
            client.leave_pool()
            self._plan_file = os.environ.get(self._plan_variable, "")
        self.plan = thaw(self._plan_file) if self._plan_file else self._new_plan(namespace)
        namespace["config"].update(self.plan.config)

        # Snakemake tells a workflow nothing of this flag, and calls none of its functions under it.
        if "--unlock" in sys.argv:
            atexit.register(self._unlock, Path.cwd())
        _collect_garbage_rarely()

    def _new_plan(self, namespace: dict[str, Any]) -> Frozen:
        config = namespace["config"]
        # Only a Snakemake module has a name. If it was given a config of its own, no file is read.
        is_module_with_config = namespace["__name__"] and config
        if not is_module_with_config:
            self._config_files = config_source.config_files(self._workflow)
        return config_source.plan_of(self._workflow, self._config_files, config)

    def begin(self) -> str:
        """Mark which stored results hold, save the plan, and return the name of its file. Only the first call acts.

        This cannot be done while the Snakefile is parsed, since the call's flags are not known until the first job.
        """
        if self._plan_file:
            return self._plan_file
        try:
            if self._workflow.is_main_process:
                self._plan_file = self._begin_in_main_process()
            else:
                self._plan_file = self.plan.save()
        except FolderInUseError as error:
            sys.exit(f"Error: {error}")
        except OSError as error:
            sys.exit(f"Error: the sweep cannot start: {error}{_advice_on(error)}")
        return self._plan_file

    def ticket(self, task: Task) -> Path:
        """Return the task's ticket. Snakemake asks only for those that its targets need, which shows what they are."""
        if task.rule == "overview":
            self._wants_overview = True
        return ticket_of(task)

    def failures(self, task: Task, attempt: int) -> int:
        """Return how many of the attempts before this one count against the job."""
        submits_to_a_cluster = self._workflow.is_main_process and not self._workflow.local_exec
        if not submits_to_a_cluster:
            return attempt - 1
        if attempt > 1:
            self._halt.read_note()
        if not self.plan.sweep.limits.runtime:
            return attempt - 1
        if task.rule not in self._slots:
            self._slots[task.rule] = Slots(self._rule(task.rule), self.plan, logger.warning)
        return self._slots[task.rule].failures(task, attempt)

    def _rule(self, name: str) -> Any:
        """Return Snakemake's object for one of vmsim's rules. In a module, that may bear another name."""
        return getattr(self._rules, name).rule

    def _prefix(self) -> str:
        """Return the prefix that a Snakemake module puts before vmsim's paths. It shows only in the rules' outputs."""
        output = str(self._rules.resolved_config.output[0])
        prefix, found, _ = output.rpartition(self.plan.layout.file("config.yaml"))
        if not found:
            sys.exit("Error in the Snakefile: move vmsim's files with `prefix` or the key `results`, in no other way")
        return prefix

    def _unlock(self, project: Path) -> None:
        # A module may have been imported without the rule that shows the prefix.
        with suppress(AttributeError):
            free_folder(project / (self._prefix() + self.plan.layout.root))

    def _stored_results(self) -> StoredResults:
        """Return them, to be judged as the flags `--touch`, `--rerun-triggers` and `--force` ask."""
        workflow = self._workflow
        heeds_code = any(trigger.name == "CODE" for trigger in workflow.rerun_triggers)
        due = set() if workflow.touch else self._heed_forcing()
        return StoredResults(self.plan, heeds_code=heeds_code, accepting=workflow.touch, due=due)

    def _begin_in_main_process(self) -> str:
        workflow = self._workflow
        config_source.refuse_late_files(workflow, self._config_files)
        self.plan.prefix = self._prefix()
        folder = Path(self.plan.prefix + self.plan.layout.root)
        stored = self._stored_results()

        writes = workflow.executor_plugin is not None and not workflow.dryrun
        if writes:
            if workflow.execution_settings.lock:
                claim = claim_folder(folder)
                atexit.register(claim.unlink, missing_ok=True)
        elif rival := rival_in(folder):
            logger.warning(f"Warning: {folder} is in use by {rival}, so this list may lack jobs that are outdated")
            stored.leave_as_it_is()
            return _NOT_STARTED

        runs_jobs = writes and not workflow.touch
        for warning in stored.mark(thoroughly=runs_jobs):
            logger.warning(f"Warning: {warning}")
        if not runs_jobs:
            return _NOT_STARTED
        return self._prepare_for_jobs(stored)

    def _prepare_for_jobs(self, stored: StoredResults) -> str:
        """Set up all that running jobs need, and return the name of the plan's file."""
        workflow = self._workflow
        self._heed_groups()
        config_source.hand_copies_to_jobs(workflow)
        # An idle worker holds memory that Snakemake cannot count, and lies outside any container.
        counts_memory = not _MEMORY_RESOURCES.isdisjoint(workflow.global_resources)
        pool = client.open_pool(warm=not (self.is_isolated or counts_memory))

        if "vmsim" not in workflow.output_settings.log_handler_settings and not workflow.output_settings.quiet:
            logger.info("For one line of progress instead, add `logger: vmsim` to profiles/default/config.yaml")
        # On a full disk, each line that Snakemake cannot add to its own log would print a traceback.
        logging.raiseExceptions = False

        plan_file = self.plan.save()
        os.environ[self._plan_variable] = plan_file
        self._halt.listen(pool, plan_file)
        atexit.register(self._halt.close)
        if workflow.executor_plugin.name == "slurm":
            watch_for_preemption(workflow, logger.warning)

        # This is compared with the dates of logs, so it is by the file server's clock, and in whole seconds.
        started = math.floor(Path(plan_file).stat().st_mtime)
        atexit.register(self._conclude, stored, started, Path(self.plan.prefix).absolute())
        return plan_file

    def _heed_forcing(self) -> set[str]:
        """Mark the tasks that the flags force.

        Returns:
            The simulations that must run although Snakemake does not know it: those that were named by their stored
            file, which is not their declared output, and those that start from a forced one.
        """
        plan = self.plan
        flags = self._workflow.dag_settings
        named = set(flags.forcerun)
        if flags.forcetargets:
            named.update(flags.targets)
        if not named and not flags.forceall:
            return set()
        # Each is the name of a rule or of a file.
        forced = {os.path.normpath(name) for name in named}

        def is_named(path: str) -> bool:
            return os.path.normpath(plan.prefix + path) in forced

        forced_rules = {rule for rule in plan.codes if self._rule(rule).name in forced}
        this_call = uuid.uuid4().hex[:12]
        forced_files: set[str] = set()
        due: set[str] = set()
        for name, task in plan.tasks.items():
            snakemake_knows = flags.forceall or task.rule in forced_rules or is_named(name)
            has_a_named_file = any(is_named(output) for output in task.outputs)
            if snakemake_knows or has_a_named_file:
                plan.tasks[name] = replace(task, forced_by=this_call)
                forced_files.update(task.outputs)
            if task.job and not snakemake_knows and (has_a_named_file or not forced_files.isdisjoint(task.inputs)):
                due.add(name)
        return due

    def _heed_groups(self) -> None:
        """Note in the plan how many of each rule's jobs share one of a cluster's allocations, in turn and at once."""
        workflow = self._workflow
        if workflow.local_exec:
            return
        for rule in self.plan.codes:
            size = workflow.group_settings.group_components.get(self._rule(rule).group, 1)
            at_once = min(size, workflow.resource_settings.cores or size)
            in_turn = math.ceil(size / at_once)
            # Under a limit on memory, Snakemake may have to run them all one after another.
            if "mem_mb" in workflow.global_resources:
                in_turn = size
            self.plan.shares[rule] = (in_turn, at_once)

    def _conclude(self, stored: StoredResults, started: float, folder: Path) -> None:
        """Print the findings. If a job failed and the overview page did not get its turn, make one of what there is."""
        # A call that Snakemake's own lock turned away never gets a scheduler.
        if not self._wants_overview or self._workflow.scheduler is None:
            return
        page = self.plan.tasks[self.plan.layout.file("index.html")]
        with chdir(folder):
            missing = stored.unmade(started)
            # Only a job that ran and failed has its log named there.
            has_failures = any(missing.values())
            if page.declared in missing and has_failures:
                self._make_partial_overview(page, missing)

            if self._halt.reason:
                print(f"The sweep did not finish, as {self._halt.reason}", file=sys.stderr)
            elif not self._workflow.output_settings.quiet:
                self._print_findings(started)

    def _print_findings(self, started: float) -> None:
        """Print them only if this call has written them."""
        findings = Path(self.plan.layout.findings)
        if findings.exists() and findings.stat().st_mtime >= started:
            print(findings.read_text(encoding="utf-8"), file=sys.stderr)

    def _make_partial_overview(self, page: Task, missing: dict[str, str]) -> None:
        """Run a plan of one job, which makes the overview page and says on it what is `missing`."""
        other_missing = {path: log for path, log in missing.items() if path not in page.outputs}
        task = replace(page, params=page.params | {"missing": other_missing})
        plan = replace(self.plan, tasks={page.declared: task}, prefix="")
        # The disk may be full, which has then been said.
        errors = subprocess.DEVNULL if self._halt.reason else None
        with suppress(OSError):
            command = [*client.PROGRAM, "job", page.declared, "--plan", plan.save()]
            subprocess.run(command, check=False, stderr=errors)
