"""`make bench`: print the tables of docs/speed.md. It takes about seven minutes on an otherwise idle machine."""

import os
from collections.abc import Iterable

# This must come before NumPy loads, so that each contender gets one core.
os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")

from llvmlite.binding import get_host_cpu_name
from tabulate import tabulate

import experiments
import jobs
import steps


def _print_table(headings: list[str], rows: Iterable[list[str]]) -> None:
    print()
    print(tabulate(rows, headings, "github", disable_numparse=True))


def main() -> None:
    print(f"{get_host_cpu_name()}, {os.cpu_count()} cores")
    times = {rows: steps.step_times(rows) for rows in steps.ROWS}
    sizes = [f"{2 * rows} × {rows}" for rows in steps.ROWS]
    _print_table(["a step", *sizes, "target at 256 × 128"], steps.table(times))
    _print_table(["a job", "measured", "target"], jobs.table())
    _print_table(["scenes, protocols and noise", "measured", "target"], experiments.table())


if __name__ == "__main__":
    main()
