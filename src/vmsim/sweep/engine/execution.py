"""Do one task of the plan: run its script, keep its log, and record that its output holds."""

import os
import runpy
from contextlib import chdir
from dataclasses import replace
from pathlib import Path

from vmsim._support.atomic import set_aside
from vmsim._support.netcdf import DamagedFileError, read_attributes, switch_off_locks
from vmsim._support.sources import edited_since_import
from vmsim.sweep.engine.client import POOL
from vmsim.sweep.engine.halt import CannotGoOnError
from vmsim.sweep.engine.slots import refusal_of
from vmsim.sweep.engine.stored_results import clear_ticket
from vmsim.sweep.plan.frozen import Frozen, solver_of, thaw
from vmsim.sweep.plan.holdings import Holdings
from vmsim.sweep.plan.tasks import Task
from vmsim.sweep.storage.fingerprints import script_fingerprint
from vmsim.sweep.storage.logs import log, logging_to
from vmsim.sweep.storage.receipts import checksum_of, write_receipt
from vmsim.sweep.storage.release import loaded_edit
from vmsim.sweep.storage.usage import recording_usage


def _refuse_other_solver(plan: Frozen, task: Task) -> None:
    """A sweep's simulations must all come from one code. A command that is pasted into a terminal may try another."""
    is_under_snakemake = POOL in os.environ
    if not task.may_simulate or not is_under_snakemake:
        return
    loaded_solver = solver_of(task.simulated, loaded_edit(task.simulated))
    if loaded_solver != plan.solvers[task.declared]:
        raise CannotGoOnError(
            "the solver's code has changed since the sweep started, and its results must not mix two codes. Give the "
            "same command again, after `snakemake --touch` if the edit is harmless"
        )


def _run_script(plan: Frozen, task: Task) -> None:
    try:
        _refuse_other_solver(plan, task)
        runpy.run_path(str(task.script_file), {"task": task})
    except Exception as error:
        log.info("the job failed", exc_info=True)
        error.add_note(f"See {plan.prefix}{task.log}")
        if isinstance(error, DamagedFileError):
            error.add_note(f"It is kept as {set_aside(error.path)}; give the same command again to redo it")
        raise


def _simulate(plan: Frozen, task: Task) -> None:
    """Store a simulation, and then write its receipt."""
    # Snakemake deletes the log that it knows of before each attempt, so a second log keeps all the attempts.
    attempt_log = Path(task.log).with_suffix(".attempt")
    with logging_to([task.log, str(attempt_log)]), recording_usage(attempt_log.with_suffix(".tsv")):
        _run_script(plan, task)

    stored = Path(task.outputs[0])
    write_receipt(task.declared, stored, checksum_of(read_attributes(stored)))
    attempt_log.unlink()


def _derive(plan: Frozen, task: Task, code: str) -> None:
    """Make a fit, a table or a figure. It gets a record only if it comes from the `code` that was planned."""
    holdings = Holdings(plan)
    record = holdings.record(task)
    record.path.unlink(missing_ok=True)
    clear_ticket(task)

    with logging_to([task.log]):
        _run_script(plan, task)

    if code == script_fingerprint(task.script_file) and not edited_since_import():
        making = record.making(plan.recipes[task.declared], holdings.sources(task))
        record.write(making)


def perform(plan_file: str, output: str, code: str, threads: int) -> None:
    """Do the task that makes `output`. The arguments are those of the command `vmsim job`."""
    switch_off_locks()
    plan = thaw(plan_file)
    task = replace(plan.task_for(output), threads=threads, checkpoint_interval=plan.sweep.checkpoint_interval)
    is_on_a_cluster = os.environ.get(POOL) == ""
    with chdir(plan.prefix or "."):
        if is_on_a_cluster and refusal_of(task).exists():
            raise RuntimeError(refusal_of(task).read_text(encoding="utf-8"))
        if task.job:
            _simulate(plan, task)
        else:
            _derive(plan, task, code)
