"""The one loop that steps a seed, a scene, a shot or a twin to its end, and keeps its job's checkpoint meanwhile."""

import math
import time
from collections.abc import Callable, Mapping
from typing import Any

from vmsim.scenes.simulation import Simulation
from vmsim.sweep.storage.checkpoints import Checkpoint
from vmsim.sweep.storage.logs import Progress, log

State = dict[str, Any]


def state_of(simulation: Simulation) -> State:
    """All that is needed to go on: a new simulation starts from the `fields`, and then resumes from the rest."""
    return simulation.record() | {"fields": simulation.fields}


def saved_under(prefix: str, saved: Mapping[str, Any]) -> State:
    """The state of the simulation that `step_to_the_end` saved with this `prefix`; empty if there is none."""
    return {name.removeprefix(prefix): value for name, value in saved.items() if name.startswith(prefix)}


def announce(simulation: Simulation, end: float | Callable[[], float]) -> Progress:
    """Log how the simulation sets off, and return its progress towards the `end`, which a function may estimate."""
    rows, columns = simulation.domain.shape
    log.info("from t = %g on %d × %d cells, with dt = %.4g", simulation.time, columns, rows, simulation.clock.dt)
    return Progress("t =", end, done=simulation.time)


def step_to_the_end(
    simulation: Simulation,
    checkpoint: Checkpoint,
    job_state: Callable[[], State],
    *,
    prefix: str = "",
    progress: Progress | None = None,
    worth_saving_from: float = -math.inf,
) -> None:
    """After each look, the checkpoint may save, and it ends the process if the job was told to stop.

    Args:
        simulation: new, or resumed.
        checkpoint: that of the job.
        job_state: returns what the job needs besides this simulation to go on.
        prefix: put before the names in the simulation's state, if the job has several simulations.
        progress: from `announce`, if the log should follow this simulation.
        worth_saving_from: until this reading of `time.monotonic`, only the `job_state` is saved.

    Raises:
        BlowUpError: if the simulation becomes unstable.
    """

    def whole_state() -> State:
        if time.monotonic() < worth_saving_from:
            return job_state()
        own = {prefix + name: value for name, value in state_of(simulation).items()}
        return job_state() | own

    while not simulation.finished:
        simulation.look()
        if progress is not None:
            progress.update(simulation.time)
        checkpoint.tick(whole_state)
