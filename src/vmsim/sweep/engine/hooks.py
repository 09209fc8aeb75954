"""The one place that reaches into Snakemake, which has no setting for any of this. pyproject.toml pins its version.

Only vmsim's own jobs are affected: those with a `worker_script` among their params.
"""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

# First, since Snakemake's modules import each other in a circle.
import snakemake.api  # noqa: F401
from snakemake.dag import DAG
from snakemake.jobs import Job
from snakemake.persistence import PersistenceBase
from snakemake.scheduling.job_scheduler import JobScheduler
from snakemake_interface_executor_plugins.executors.real import RealExecutor

from vmsim._support.project_files import project_folder

if TYPE_CHECKING:
    from vmsim.sweep.engine.supervisor import Supervisor

_originals: dict[tuple[type, str], Any] = {}


def is_ours(job: Any) -> bool:
    return not job.is_group() and "worker_script" in job.rule.params.keys()  # noqa: SIM118


def simulates(job: Any) -> bool:
    return is_ours(job) and "job" in job.rule.params.keys()  # noqa: SIM118


def _around(owner: type, name: str) -> Callable[[Callable[..., Any]], None]:
    """Put a function round a method or property. It gets the original before its own arguments."""
    original = _originals.setdefault((owner, name), getattr(owner, name))

    def replace(wrapper: Callable[..., Any]) -> None:
        inner = original.fget if isinstance(original, property) else original

        def method(*arguments: Any, **options: Any) -> Any:
            return wrapper(inner, *arguments, **options)

        setattr(owner, name, property(method) if isinstance(original, property) else method)

    return replace


def _decide_what_is_outdated(supervisor: "Supervisor") -> None:
    """Our own records decide, since Snakemake's are lost in a copy and outdated by every upgrade."""

    @_around(DAG, "update_needrun")
    async def _(original: Any, dag: Any, **options: Any) -> None:
        supervisor.force_outdated(dag)
        await original(dag, **options)

    for trigger in "params_changed", "input_changed", "code_changed", "software_stack_changed":

        @_around(PersistenceBase, trigger)
        def _(original: Any, records: Any, job: Any, file: Any = None) -> Any:
            return [] if is_ours(job) else original(records, job, file)

    @_around(PersistenceBase, "incomplete")
    async def _(original: Any, records: Any, job: Any) -> Any:
        # Our files are written whole or not at all.
        return [] if is_ours(job) else await original(records, job)


def _keep_old_simulations() -> None:
    """Snakemake deletes a job's output before it starts, and again if it fails."""
    for method in "remove_existing_output", "cleanup":

        @_around(Job, method)
        async def _(original: Any, job: Any, *arguments: Any, **options: Any) -> None:
            if not simulates(job):
                await original(job, *arguments, **options)


def install(supervisor: "Supervisor") -> None:
    _decide_what_is_outdated(supervisor)
    _keep_old_simulations()

    @_around(Job, "is_run")
    def _(original: Any, job: Any) -> bool:
        # A `run:` block would otherwise get a whole new Snakemake, only to wait for a worker.
        return original(job) and not is_ours(job)

    @_around(Job, "restart_times")
    def _(original: Any, job: Any) -> int:
        return original(job) + (supervisor.extra_attempts(job, original(job)) if simulates(job) else 0)

    @_around(RealExecutor, "format_job_exec")
    def _(original: Any, executor: Any, job: Any) -> str:
        # The project's `configfile:` would be read again in the job, typos and all.
        own = executor.snakefile
        if is_ours(job) and supervisor.reads_project_config:
            executor.snakefile = str(project_folder() / "Snakefile")
        try:
            return original(executor, job)
        finally:
            executor.snakefile = own

    @_around(JobScheduler, "schedule")
    def _(original: Any, scheduler: Any) -> bool:
        # `onstart` and `onerror` are left to the project's own Snakefile.
        with supervisor.running(scheduler):
            return original(scheduler)
