"""`make bench`: about seven minutes on an otherwise idle machine. docs/speed.md holds the current table."""

import os

# Before NumPy loads, so that each contender gets one core.
os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")

from llvmlite.binding import get_host_cpu_name
from tabulate import tabulate

import experiments
import jobs
import steps


def main() -> None:
    print(f"{get_host_cpu_name()}, {os.cpu_count()} cores\n")
    times = {rows: steps.step_times(rows) for rows in steps.ROWS}
    sizes = [f"{2 * rows} × {rows}" for rows in steps.ROWS]
    print(
        tabulate(steps.table(times), ["a step", *sizes, "target at 256 × 128"], "github", disable_numparse=True),
        end="\n\n",
    )
    print(tabulate(jobs.table(), ["a job", "measured", "target"], "github", disable_numparse=True), end="\n\n")
    print(
        tabulate(
            experiments.table(), ["scenes, protocols and noise", "measured", "target"], "github", disable_numparse=True
        )
    )


if __name__ == "__main__":
    main()
