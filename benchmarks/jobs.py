"""What a whole job spends beside stepping."""

import statistics
import subprocess
import sys
import tempfile
import time
import timeit
from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any
from unittest.mock import patch

from vmsim import Condensate
from vmsim.geometry import Rectangle, Stadium, StraightChannel
from vmsim.gpe import Stepper
from vmsim.pointvortex import Screened, orbit
from vmsim.sweep.models.core_data import stored_cores
from vmsim.sweep.models.scan_data import scan_potential
from vmsim.sweep.plan.sweeps import resolve_sweep
from vmsim.sweep.stages.simulate import run
from vmsim.sweep.stages.simulate.cores import cores
from vmsim.sweep.stages.simulate.scan import scan
from vmsim.sweep.stages.simulate.survey import survey
from vmsim.sweep.storage.checkpoints import Checkpoint
from vmsim.sweep.storage.files import write_dataset

_CONFIG = {
    "cases": {
        "wide": {"nu": 2e-4, "g12": 0.9, "width": 100, "seeds": {"separation_y": 21}},
        "narrow": {
            "nu": 2e-3,
            "g12": [0, 0.9],
            "width": 40,
            "landscape": {"corrections": False, "jobs": 1},
            "seeds": {"separation_y": [6.5, 8, 11, 16, 18, 21]},
        },
    },
    "grid": {"spacing": 0.78125},
}
# This script does what a worker must do before its first run can take a step.
_START = """
import numpy as np
import vmsim.sweep.engine.worker, vmsim.sweep.stages.simulate.run
from vmsim import Condensate
from vmsim.gpe import Channel, Run
Run(Condensate(2e-4), Channel(100, shape=(128, 256)), np.ones((1, 128, 256), complex))
print("ready", flush=True)
"""


def _no_seed_error(*_: Any) -> tuple[float, str]:
    """Stand in for the measurement of a seed's error, to time a run without it."""
    return 0.0, ""


def _observing_share(job: Any, checkpoint: Checkpoint) -> float:
    """Return the share of a run's time that is not stepping, once its seed has been prepared."""
    spent: Counter[str] = Counter()

    def timed(name: str, function: Callable[..., Any]) -> Callable[..., Any]:
        def wrapper(*arguments: Any, **options: Any) -> Any:
            start = time.perf_counter()
            result = function(*arguments, **options)
            spent[name] += time.perf_counter() - start
            return result

        return wrapper

    def whole() -> None:
        write_dataset(run.simulate(job, checkpoint), checkpoint.path.with_suffix(".nc"), job.settings)

    with (
        patch.object(Stepper, "advance", timed("stepping", Stepper.advance)),
        patch.object(run, "prepare_seed", timed("seeding", run.prepare_seed)),
        patch.object(run, "seed_error", _no_seed_error),
    ):
        timed("whole", whole)()
    return 1 - spent["stepping"] / (spent["whole"] - spent["seeding"])


def _mean_evaluations(stage: Callable[..., Any], jobs: list[Any], checkpoint: Checkpoint) -> float:
    """Return how often the `jobs` evaluate the energy to find one pinned minimum."""
    counts = []
    for job in jobs:
        counts.extend(stage(job, checkpoint)["evaluations"].values)
    return statistics.mean(counts)


def _cost_of_seed_error(job: Any, checkpoint: Checkpoint) -> float:
    """Return a run's time with its seed's error measured, divided by its time without."""

    def seconds() -> float:
        return timeit.timeit(lambda: run.simulate(job, checkpoint), number=1)

    with_error = []
    without_error = []
    for _ in range(4):
        with_error.append(seconds())
        with patch.object(run, "seed_error", _no_seed_error):
            without_error.append(seconds())
    return min(with_error) / min(without_error)


def _slowest_screened_orbit(case: Any, checkpoint: Checkpoint) -> float:
    """Return the seconds of the slowest of three orbits in each of three geometries, for the `case` of g₁₂ = 0.9g."""
    condensate = Condensate(2e-3, 0.9)
    potential = scan_potential(scan(case.scans[0], checkpoint))
    measured_cores = stored_cores(cores(case.cores[0], checkpoint), potential, condensate)
    seconds = []
    for geometry in StraightChannel(40), Stadium(70, 40), Rectangle(60, 40):
        model = Screened(potential, condensate, geometry, cores=measured_cores)
        for separation_y in 6.5, 11, 18:
            repeats = timeit.repeat(partial(orbit, model, (0, separation_y)), number=1, repeat=3)
            seconds.append(min(repeats))
    return max(seconds)


def _start_seconds() -> float:
    start = time.perf_counter()
    with subprocess.Popen([sys.executable, "-c", _START], stdout=subprocess.PIPE) as process:
        assert process.stdout and process.stdout.readline() == b"ready\n"
        return time.perf_counter() - start


def table() -> Iterator[list[str]]:
    """Yield rows of a label, a measurement and its target."""
    wide, neutral, repulsive = resolve_sweep(_CONFIG).cases.values()
    with tempfile.TemporaryDirectory() as folder:
        checkpoint = Checkpoint(Path(folder) / "job.nc", "benchmark", 300)

        evaluations = _mean_evaluations(scan, [neutral.scans[0], repulsive.scans[0]], checkpoint)
        yield ["energy evaluations a pinned minimum, over a scan", f"{evaluations:.0f}", "≤ 100"]
        evaluations = _mean_evaluations(survey, [neutral.surveys[0], repulsive.surveys[0]], checkpoint)
        yield ["energy evaluations a pinned minimum, over a landscape", f"{evaluations:.0f}", "≤ 100"]

        ratios = [_cost_of_seed_error(job, checkpoint) for job in [*neutral.runs, *repulsive.runs]]
        measured = f"{statistics.mean(ratios):.2f}, at most {max(ratios):.2f}"
        yield ["a run with its seed's error, over one without, at D = 40", measured, "< 2"]

        slowest = _slowest_screened_orbit(repulsive, checkpoint)
        yield ["an orbit of the screened model, the slowest of nine", f"{slowest:.2f} s", "< 0.2 s"]

        share = _observing_share(wide.runs[0], checkpoint)
        yield ["detection, diagnostics and writing, in a run at 256 × 128", f"{100 * share:.1f} %", "≤ 10 %"]

    start = statistics.median(_start_seconds() for _ in range(5))
    yield ["a worker's start: imports, cached kernels and plans", f"{start:.2f} s", "≤ 2 s"]
