"""One Snakemake call: which jobs are outdated, running them, and the word at the end."""

import logging
import sys
from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from vmsim._support.netcdf import switch_off_locks
from vmsim._support.project_files import project_folder
from vmsim.sweep.config.reading import ConfigError
from vmsim.sweep.engine import hooks
from vmsim.sweep.engine.config_source import freeze, sweep_of
from vmsim.sweep.engine.slots import Slots
from vmsim.sweep.engine.terminal import ProgressLine
from vmsim.sweep.engine.worker import Task
from vmsim.sweep.engine.workers import JobFailedError, Workers
from vmsim.sweep.plan.layout import Layout
from vmsim.sweep.storage.recipes import Recipes
from vmsim.sweep.storage.simulations import numbers_version, why_outdated

_logger = logging.getLogger("snakemake.logging")


def _plain(files: Any) -> Any:
    return str(files) if isinstance(files, str) else [str(file) for file in files]


class Supervisor:
    """The Snakefile makes one. A bad config ends the call here, with a message and no traceback."""

    def __init__(self, workflow: Any) -> None:
        switch_off_locks()
        self._workflow, self._in_charge = workflow, workflow.is_main_process
        self._given_files = len(workflow.overwrite_configfiles)
        try:
            self.sweep = sweep_of(workflow)
        except ConfigError as error:
            print(error, file=sys.stderr)
            sys.exit(1)
        for warning in self.sweep.warnings if self._in_charge else []:
            self._warn(warning)
        self.layout, self.slots = Layout(self.sweep), Slots(self.sweep.limits)
        self._recipes, self._workers = Recipes(self.sweep.results), Workers(self._warn)
        self._judged: set[Any] = set()
        self._redone: dict[Any, str] = {}
        hooks.install(self)

    @staticmethod
    def _warn(message: str) -> None:
        _logger.warning(f"Warning: {message}")

    @property
    def reads_project_config(self) -> bool:
        """Whether the Snakefile has a `configfile:` line."""
        return len(self._workflow.configfiles) > self._given_files

    def _task(self, job: Mapping[str, Any]) -> Task:
        params = dict(job["params"].items())
        return Task(
            script=project_folder() / "workflow" / "scripts" / params.pop("worker_script"),
            rule=str(job["rule"]),
            inputs=_plain(job["input"]),
            named={name: _plain(files) for name, files in job["input"].items()},
            outputs=_plain(job["output"]),
            params=params,
            wildcards=dict(job["wildcards"].items()),
            log=str(job["log"][0]),
            threads=job["threads"],
            checkpoint_interval=self.sweep.checkpoint_interval,
        )

    def _planned_task(self, job: Any) -> Task:
        parts = {name: getattr(job, name) for name in ("params", "input", "output", "wildcards", "log")}
        return self._task(parts | {"rule": job.rule.name, "threads": 1})

    def force_outdated(self, dag: Any) -> None:
        """Have Snakemake redo each stored file that no longer holds."""
        if not self._in_charge:
            return
        for level in dag.toposorted():
            for job in filter(hooks.is_ours, set(level) - self._judged):
                self._judged.add(job)
                if self._is_outdated(job):
                    dag.forcefiles.update(job.output)
        for reason, count in Counter(self._redone.values()).items():
            self._warn(f"stored simulations to be redone: {count}, as {reason}. Each old file stays until then")
        self._redone.clear()

    def _is_outdated(self, job: Any) -> bool:
        if hooks.simulates(job):
            output, simulation = str(job.output[0]), job.params.job
            self._recipes.plan_simulation(output, numbers_version(simulation))
            self.slots.watch(output)
            if reason := why_outdated(simulation, output):
                self._redone[job] = reason
            return bool(reason)
        task = self._planned_task(job)
        self._recipes.plan(task.outputs, task.script, task.params, task.inputs)
        return Path(task.outputs[0]).exists() and not self._recipes.followed(task.outputs)

    def perform(self, job: Mapping[str, Any]) -> None:
        """Run a rule's `worker_script`. `job` is the `locals()` of its `run:` block."""
        task = self._task(job)
        recorded = self._in_charge and not task.simulates
        if recorded:
            self._recipes.forget(task.outputs)
        self._workers.run(task)
        if recorded:
            self._recipes.remember(task.outputs)

    def extra_attempts(self, job: Any, retries: int) -> int:
        """Snakemake asks once after each failure."""
        output = str(job.output[0])
        on_cluster = self._in_charge and not self._workflow.local_exec
        if on_cluster and (message := self.slots.after_failure(output, job.log[0], job.attempt, retries)):
            _logger.warning(message)
        return self.slots.extra[output]

    @contextmanager
    def _compact_terminal(self) -> Iterator[None]:
        settings = self._workflow.output_settings
        wanted = not (settings.verbose or settings.printshellcmds)
        handlers: list[Any] = [h for h in _logger.handlers if wanted and h.name == "DefaultStreamHandler"]
        lines = [ProgressLine(handler.stream) for handler in handlers]
        for handler, line in zip(handlers, lines, strict=True):
            handler.addFilter(line)
        yield
        for line in lines:
            line.clear()

    @contextmanager
    def running(self, scheduler: Any) -> Iterator[None]:
        """Round the whole of Snakemake's work."""
        if not self._in_charge or self._workflow.dryrun or self._workflow.touch:
            yield
            self._workers.close()
            return
        freeze(self._workflow, self.sweep)
        with self._compact_terminal():
            yield
        self._conclude(scheduler.workflow.dag, scheduler.failed)
        self._workers.close()

    def _conclude(self, dag: Any, failed: set[Any]) -> None:
        """Print the findings. If the overview page did not get its turn, make one of what there is."""
        pages = [job for job in dag.needrun_jobs(exclude_finished=False) if job.rule.name == "overview"]
        if not pages:
            return
        if not dag.finished(pages[0]):
            task = self._planned_task(pages[0])
            undone = [job for job in dag.needrun_jobs() if hooks.is_ours(job) and job is not pages[0]]
            missing = {str(output): str(job.log[0]) if job in failed else "" for job in undone for output in job.output}
            self._recipes.forget(task.outputs)
            try:
                self._workers.run(replace(task, params=task.params | {"missing": missing}))
            except JobFailedError as error:
                self._warn(str(error))
                return
        _logger.info(Path(self.layout.findings).read_text(encoding="utf-8"))
