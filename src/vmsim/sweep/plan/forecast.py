"""What a sweep holds and what it will take, as text."""

import math
from collections.abc import Mapping
from typing import Any

from tabulate import tabulate

from vmsim.condensate.laboratory import Scales, rounded
from vmsim.condensate.species import SPECIES
from vmsim.geometry.base import Geometry
from vmsim.geometry.channel import StraightChannel
from vmsim.sweep.config.atoms import cloud_size
from vmsim.sweep.jobs.costs import cost, grid_shape, time_step
from vmsim.sweep.jobs.kinds import Job
from vmsim.sweep.plan.cases import Case
from vmsim.sweep.plan.layout import Layout
from vmsim.sweep.plan.sweeps import Sweep
from vmsim.sweep.plan.tasks import tasks_of

# A small job is one that simulates nothing, such as a table or a figure. It takes about this much time and disk.
_SMALL_JOB_SECONDS = 0.7
_SMALL_JOB_MB = 0.2
# An animation takes this much disk for each frame.
_FRAME_MB = 0.1
# A run keeps from as many snapshots as it is asked for to twice as many.
_FRAMES_PER_SNAPSHOT = 1.5
_SECONDS_PER_HOUR = 3600


def _grid_text(job: Job) -> str:
    rows, columns = grid_shape(job)
    return f"{columns}x{rows}"


def _geometry_text(geometry: Geometry) -> str:
    length, width = geometry.span
    if isinstance(geometry, StraightChannel):
        return f"{width:g}"
    return f"{geometry.shape} {length:.3g}x{width:.3g}"


def _case_row(case: Case) -> list[object]:
    # The grid and the step are those of its first seed, or else of its first scene.
    runs: list[Any] = [*case.runs, *(scene.job for scene in case.scenes)]
    shots = 0
    for ensemble in case.ensembles:
        shots += sum(batch.count for batch in ensemble.batches)
    return [
        case.name,
        f"{case.setup.condensate.nu:g}",
        f"{case.setup.condensate.g12:g}",
        _geometry_text(case.setup.geometry),
        _grid_text(runs[0] if runs else case.anatomy),
        f"{time_step(runs[0]):.3g}" if runs else "",
        len(case.runs),
        len(case.scenes),
        shots,
        ", ".join(f"{scan.method} {scan.box:g} ({_grid_text(scan)})" for scan in case.scans),
        " ".join(case.models),
    ]


def _cases(sweep: Sweep) -> str:
    """A table of all the cases."""
    rows = [_case_row(case) for case in sweep.cases.values()]
    headers = ["case", "nu", "g12", "width or trap", "grid", "dt", "seeds", "scenes", "shots", "scans", "models"]
    return tabulate(rows, headers, disable_numparse=True)


def _mixtures(sweep: Sweep) -> str:
    """A table of the cases with unequal components; empty if there are none."""
    rows = []
    for case in sweep.cases.values():
        mixture = case.setup.condensate
        if not mixture.is_equal:
            rows.append([case.name, mixture.asymmetry, mixture.detuning, *mixture.densities, mixture.polarisation])
    if not rows:
        return ""
    headers = ["case", "asymmetry", "detuning", "n₁/n₀", "n₂/n₀", "polarisation"]
    # A case's name stays as it is, even if it looks like a number.
    return tabulate(rows, headers, floatfmt=".4g", disable_numparse=[headers.index("case")])


def _laboratory_row(case: Case, scales: Scales) -> list[str]:
    mixture = case.setup.condensate
    atoms = cloud_size(mixture, case.setup.geometry) * scales.n0_per_um2 * scales.xi_um**2
    return [
        case.name,
        f"{scales.xi_um:.5g}",
        f"{scales.time_ms:.6g}",
        f"{mixture.nu:.6g}",
        f"{mixture.g12:.5g}",
        f"{rounded(atoms, 3):,.0f}",
        f"{mixture.josephson_length * scales.xi_um:.3g}",
        f"{mixture.core_size * scales.xi_um:.3g}",
        f"{scales.confinement:.2f}",
    ]


def _species_sources(case: Case) -> dict[str, str]:
    """Where the case's scattering lengths were published, by species, if they are those of one that vmsim knows."""
    given = dict(case.setup.given)
    sources = {}
    for name, species in SPECIES.items():
        if all(math.isclose(given[f"{key}_a0"], getattr(species, key)) for key in ("a11", "a22", "a12")):
            sources[name] = species.source
    return sources


def _laboratories(sweep: Sweep) -> str:
    """A table of the cases with a laboratory, and the sources of their data; empty if there are none."""
    rows = []
    sources: dict[str, str] = {}
    for case in sweep.cases.values():
        if case.setup.scales:
            rows.append(_laboratory_row(case, case.setup.scales))
            sources |= _species_sources(case)
    if not rows:
        return ""
    headers = ["case", "ξ / µm", "ħ/(μ+ν) / ms", "ν/μ", "g₁₂/g", "atoms", "domain wall / µm", "core / µm", "μ/ħω_z"]
    table = tabulate(rows, headers, disable_numparse=True)
    credits = [f"{name}: {source}" for name, source in sources.items()]
    return "\n".join([table, *credits])


def _findings_text(title: str, findings: Mapping[str, str]) -> str:
    lines = [f"  {topic:<10} {text}" for topic, text in findings.items()]
    return "\n".join([f"{title}:", *lines])


def _potentials(sweep: Sweep) -> list[str]:
    """What was understood of each potential file. Cases that share a potential share one text."""
    # Going backwards leaves each potential with the first case that has it.
    first_cases = {}
    for case in reversed(sweep.cases.values()):
        if case.setup.geometry.findings:
            first_cases[case.setup.geometry] = case

    texts = []
    for geometry, case in reversed(first_cases.items()):
        path = geometry.settings["trap"]["path"]
        texts.append(_findings_text(f"{path}, as case {case.name} has it", geometry.findings))
    return texts


def _ramp_tables(layout: Layout) -> list[str]:
    """What was read from each ramp's table."""
    return [_findings_text(reading.title, reading.findings) for reading in layout.contents.readings]


def _small_job_count(sweep: Sweep, layout: Layout) -> int:
    """How many jobs simulate nothing."""
    # Every model's portrait has a task, but only those of the layout are made unless the user asks for another.
    others = [task for task in tasks_of(sweep, layout).values() if task.job is None and task.rule != "portrait"]
    return len(others) + len(layout.portraits())


def _frame_count(sweep: Sweep) -> float:
    """About how many frames the animations of seeds have in all."""
    snapshots = 0
    for case in sweep.cases.values():
        snapshots += sum(film.snapshots for film in case.films.values())
    return _FRAMES_PER_SNAPSHOT * snapshots


def _totals(sweep: Sweep, layout: Layout) -> str:
    """Two lines: the number of jobs, and the time, disk and memory that they take."""
    costs = []
    for jobs in layout.jobs.values():
        costs += [cost(job) for job in jobs.values()]
    small_jobs = _small_job_count(sweep, layout)

    seconds = sum(job.seconds for job in costs) + small_jobs * _SMALL_JOB_SECONDS
    disk_mb = sum(job.disk_mb for job in costs) + small_jobs * _SMALL_JOB_MB + _frame_count(sweep) * _FRAME_MB
    memory_mb = max(job.memory_mb for job in costs)
    kinds = ", ".join(f"{folder} {len(jobs):,}" for folder, jobs in layout.jobs.items() if jobs)
    return (
        f"{len(costs) + small_jobs:,} jobs: {len(costs):,} simulations ({kinds}) and {small_jobs:,} small ones\n"
        f"About {seconds / _SECONDS_PER_HOUR:.3g} core-hours and {disk_mb:,.0f} MB of disk in {sweep.results}; "
        f"the largest job needs about {memory_mb:,.0f} MB of memory"
    )


def forecast(sweep: Sweep) -> str:
    """What `vmsim check` prints: the cases, what was read from the user's files, and the cost of the whole sweep."""
    layout = Layout(sweep)
    parts = [
        _cases(sweep),
        _mixtures(sweep),
        _laboratories(sweep),
        *_potentials(sweep),
        *_ramp_tables(layout),
        _totals(sweep, layout),
    ]
    return "\n\n".join(part for part in parts if part)
