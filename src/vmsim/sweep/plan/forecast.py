"""What a sweep holds and what it will take, as text."""

import math
from typing import Any

from tabulate import tabulate

from vmsim.condensate.laboratory import rounded
from vmsim.condensate.species import SPECIES
from vmsim.geometry.channel import StraightChannel
from vmsim.sweep.config.atoms import cloud_size
from vmsim.sweep.jobs.costs import cost, grid_shape, time_step
from vmsim.sweep.jobs.kinds import Job
from vmsim.sweep.plan.cases import Case
from vmsim.sweep.plan.layout import Layout
from vmsim.sweep.plan.sweeps import Sweep
from vmsim.sweep.plan.tasks import tasks_of

_SMALL_JOB_SECONDS, _SMALL_JOB_MB, _FRAME_MB = 0.7, 0.2, 0.1


def _grid(job: Job) -> str:
    return "{1}x{0}".format(*grid_shape(job))


def _small_job_count(sweep: Sweep, layout: Layout) -> int:
    """Any other model's portrait is made only if it is asked for by name."""
    others = sum(task.job is None and task.rule != "portrait" for task in tasks_of(sweep, layout).values())
    return others + len(layout.portraits())


def _size(case: Case) -> str:
    geometry = case.setup.geometry
    return (
        f"{geometry.span[1]:g}"
        if isinstance(geometry, StraightChannel)
        else f"{geometry.shape} {geometry.span[0]:.3g}x{geometry.span[1]:.3g}"
    )


def _mixtures(sweep: Sweep) -> str:
    """A table of the cases with unequal components."""
    rows = [
        [case.name, mixture.asymmetry, mixture.detuning, *mixture.densities, mixture.polarisation]
        for case in sweep.cases.values()
        if not (mixture := case.setup.condensate).is_equal
    ]
    headers = ["case", "asymmetry", "detuning", "n₁/n₀", "n₂/n₀", "polarisation"]
    return tabulate(rows, headers, floatfmt=".4g", disable_numparse=[0]) if rows else ""


def _laboratories(sweep: Sweep) -> str:
    """A table of the cases with a laboratory."""
    rows, sources = [], dict[str, str]()
    for case in sweep.cases.values():
        if scales := case.setup.scales:
            mixture, given = case.setup.condensate, dict(case.setup.given)
            atoms = cloud_size(mixture, case.setup.geometry) * scales.n0_per_um2 * scales.xi_um**2
            lengths = (f"{size * scales.xi_um:.3g}" for size in (mixture.josephson_length, mixture.core_size))
            ratios = f"{scales.xi_um:.5g}", f"{scales.time_ms:.6g}", f"{mixture.nu:.6g}", f"{mixture.g12:.5g}"
            rows.append([case.name, *ratios, f"{rounded(atoms, 3):,.0f}", *lengths, f"{scales.confinement:.2f}"])
            sources |= {
                name: atom.source
                for name, atom in SPECIES.items()
                if all(math.isclose(given[f"{key}_a0"], getattr(atom, key)) for key in ("a11", "a22", "a12"))
            }
    headers = ["case", "ξ / µm", "ħ/(μ+ν) / ms", "ν/μ", "g₁₂/g", "atoms", "domain wall / µm", "core / µm", "μ/ħω_z"]
    credits = "".join(f"\n{name}: {source}" for name, source in sources.items())
    return tabulate(rows, headers, disable_numparse=True) + credits if rows else ""


def _potentials(sweep: Sweep) -> list[str]:
    """What was understood of each potential file."""
    first = {case.setup.geometry: case for case in reversed(sweep.cases.values()) if case.setup.geometry.findings}
    return [
        f"{geometry.settings['trap']['path']}, as case {case.name} has it:\n"
        + "\n".join(f"  {topic:<10} {text}" for topic, text in geometry.findings.items())
        for geometry, case in reversed(first.items())
    ]


def _ramp_tables(layout: Layout) -> list[str]:
    """What was read from each ramp's table."""
    return [
        f"{reading.title}:\n" + "\n".join(f"  {topic:<10} {text}" for topic, text in reading.findings.items())
        for reading in layout.contents.readings
    ]


def _row(case: Case) -> list[object]:
    runs: list[Any] = [*case.runs, *(scene.job for scene in case.scenes)]
    return [
        case.name,
        *(f"{value:g}" for value in (case.setup.condensate.nu, case.setup.condensate.g12)),
        _size(case),
        _grid(runs[0] if runs else case.anatomy),
        f"{time_step(runs[0]):.3g}" if runs else "",
        len(case.runs),
        len(case.scenes),
        sum(job.count for ensemble in case.ensembles for job in ensemble.batches),
        ", ".join(f"{scan.method} {scan.box:g} ({_grid(scan)})" for scan in case.scans),
        " ".join(case.models),
    ]


def forecast(sweep: Sweep) -> str:
    layout = Layout(sweep)
    rows = list(map(_row, sweep.cases.values()))
    headers = ["case", "nu", "g12", "width or trap", "grid", "dt", "seeds", "scenes", "shots", "scans", "models"]
    tables = filter(
        None,
        [
            tabulate(rows, headers, disable_numparse=True),
            _mixtures(sweep),
            _laboratories(sweep),
            *_potentials(sweep),
            *_ramp_tables(layout),
        ],
    )
    costs = [cost(job) for jobs in layout.jobs.values() for job in jobs.values()]
    small = _small_job_count(sweep, layout)
    frames = sum(1.5 * film.snapshots for case in sweep.cases.values() for film in case.films.values())
    hours = (sum(job.seconds for job in costs) + small * _SMALL_JOB_SECONDS) / 3600
    disk = sum(job.disk_mb for job in costs) + small * _SMALL_JOB_MB + frames * _FRAME_MB
    kinds = ", ".join(f"{folder} {len(jobs):,}" for folder, jobs in layout.jobs.items() if jobs)
    return (
        "".join(f"{table}\n\n" for table in tables)
        + f"{len(costs) + small:,} jobs: {len(costs):,} simulations ({kinds}) and {small:,} small ones\n"
        f"About {hours:.3g} core-hours and {disk:,.0f} MB of disk in {sweep.results}; "
        f"the largest job needs about {max(job.memory_mb for job in costs):,.0f} MB of memory"
    )
