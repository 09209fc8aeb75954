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
_START = """
import numpy as np
import vmsim.sweep.engine.worker, vmsim.sweep.stages.simulate.run
from vmsim import Condensate
from vmsim.gpe import Channel, Run
Run(Condensate(2e-4), Channel(100, shape=(128, 256)), np.ones((1, 128, 256), complex))
print("ready", flush=True)
"""


def _observing_share(job: Any, checkpoint: Checkpoint) -> float:
    """All of a run that is neither seeding nor stepping, over all of it that is not seeding."""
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
        patch.object(run, "seed_error", lambda *_: (0.0, "")),
    ):
        timed("whole", whole)()
    return 1 - spent["stepping"] / (spent["whole"] - spent["seeding"])


def _cost_of_seed_errors(jobs: list[Any], checkpoint: Checkpoint) -> list[float]:
    """Each run's time with its seed's error measured, over its time without."""

    def seconds(job: Any, measuring: Any) -> float:
        with patch.object(run, "seed_error", measuring):
            return timeit.timeit(lambda: run.simulate(job, checkpoint), number=1)

    turns = [[[seconds(job, way) for way in (run.seed_error, lambda *_: (0.0, ""))] for _ in range(4)] for job in jobs]
    return [min(whole for whole, _ in pairs) / min(bare for _, bare in pairs) for pairs in turns]


def _slowest_screened_orbit(case: Any, checkpoint: Checkpoint) -> float:
    potential, filled = scan_potential(scan(case.scans[0], checkpoint)), Condensate(2e-3, 0.9)
    found = stored_cores(cores(case.cores[0], checkpoint), potential, filled)
    models = [
        Screened(potential, filled, where, cores=found)
        for where in (StraightChannel(40), Stadium(70, 40), Rectangle(60, 40))
    ]
    return max(
        min(timeit.repeat(partial(orbit, model, (0, y)), number=1, repeat=3)) for model in models for y in (6.5, 11, 18)
    )


def _start_seconds() -> float:
    start = time.perf_counter()
    with subprocess.Popen([sys.executable, "-c", _START], stdout=subprocess.PIPE) as process:
        assert process.stdout and process.stdout.readline() == b"ready\n"
        return time.perf_counter() - start


def table() -> Iterator[list[str]]:
    wide, *narrow = resolve_sweep(_CONFIG).cases.values()
    with tempfile.TemporaryDirectory() as folder:
        checkpoint = Checkpoint(Path(folder) / "job.nc", "benchmark", 300)
        for name, stage, jobs in (
            ("scan", scan, [case.scans[0] for case in narrow]),
            ("landscape", survey, [case.surveys[0] for case in narrow]),
        ):
            counts = [count for job in jobs for count in stage(job, checkpoint)["evaluations"].values]
            yield [f"energy evaluations a pinned minimum, over a {name}", f"{statistics.mean(counts):.0f}", "≤ 100"]
        ratios = _cost_of_seed_errors([job for case in narrow for job in case.runs], checkpoint)
        measured = f"{statistics.mean(ratios):.2f}, at most {max(ratios):.2f}"
        yield ["a run with its seed's error, over one without, at D = 40", measured, "< 2"]
        yield [
            "an orbit of the screened model, the slowest of nine",
            f"{_slowest_screened_orbit(narrow[1], checkpoint):.2f} s",
            "< 0.2 s",
        ]
        share = _observing_share(wide.runs[0], checkpoint)
    yield ["detection, diagnostics and writing, in a run at 256 × 128", f"{100 * share:.1f} %", "≤ 10 %"]
    start = statistics.median(_start_seconds() for _ in range(5))
    yield ["a worker's start: imports, cached kernels and plans", f"{start:.2f} s", "≤ 2 s"]
