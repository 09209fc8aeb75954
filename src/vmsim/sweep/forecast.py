"""What a sweep holds and what it will take, as text."""

from tabulate import tabulate

from vmsim.sweep.config.sweeps import Sweep
from vmsim.sweep.costs import cost, grid_shape, time_step
from vmsim.sweep.jobs import Job
from vmsim.sweep.layout import TABLES, Layout

_SMALL_JOB_SECONDS, _SMALL_JOB_MB, _FRAME_MB = 3.0, 0.2, 0.1


def _grid(job: Job) -> str:
    return "{1}x{0}".format(*grid_shape(job))


def _small_job_count(layout: Layout) -> int:
    # Each case has a fit, trajectories, a comparison, checks and a page; the sweep has its config and two pages.
    per_case = (
        5 + bool(case.surveys) + len(case.models) + len(layout.case_figures(case)) + len(case.films)
        for case in layout.cases.values()
    )
    return sum(per_case) + len(layout.sweep_figures()) + len(TABLES) + 3


def forecast(sweep: Sweep) -> str:
    layout = Layout(sweep)
    rows = [
        [
            case.name,
            *(f"{value:g}" for value in (case.nu, case.g12, case.width)),
            _grid(case.anatomy),
            f"{time_step(case.runs[0]):.3g}" if case.runs else "",
            len(case.runs),
            ", ".join(f"{scan.method} {scan.box:g} ({_grid(scan)})" for scan in case.scans),
            " ".join(case.models),
        ]
        for case in sweep.cases.values()
    ]
    headers = ["case", "nu", "g12", "width", "grid", "dt", "seeds", "scans", "models"]
    costs = [cost(job) for jobs in layout.jobs.values() for job in jobs.values()]
    small = _small_job_count(layout)
    frames = sum(1.5 * film.snapshots for case in sweep.cases.values() for film in case.films.values())
    hours = (sum(job.seconds for job in costs) + small * _SMALL_JOB_SECONDS) / 3600
    disk = sum(job.disk_mb for job in costs) + small * _SMALL_JOB_MB + frames * _FRAME_MB
    kinds = ", ".join(f"{folder} {len(jobs):,}" for folder, jobs in layout.jobs.items())
    return (
        f"{tabulate(rows, headers, disable_numparse=True)}\n\n"
        f"{len(costs) + small:,} jobs: {len(costs):,} simulations ({kinds}) and {small:,} small ones\n"
        f"About {hours:.3g} core-hours and {disk:,.0f} MB of disk in {sweep.results}; "
        f"the largest job needs about {max(job.memory_mb for job in costs):,.0f} MB of memory"
    )
