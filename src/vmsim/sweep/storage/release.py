"""The solver as it was released, to tell a user's own edit from an upgrade.

A release promises the numbers of every earlier one, but for its declared corrections. An edit promises nothing, so
it counts as a change of the numbers. `make seal` records the present code as the release.
"""

import importlib
import json
from functools import cache
from pathlib import Path

from vmsim._support.atomic import write_text
from vmsim._support.sources import edited_since_import
from vmsim.geometry.shapes import SHAPES
from vmsim.sweep.jobs.kinds import JOB_KINDS, ConfinedJob, Job
from vmsim.sweep.storage.fingerprints import digest, fingerprint, imported_modules, module_file

SEAL = Path(__file__).with_name("release.json")


def _computes(module: str) -> bool:
    """The rest of `sweep` only keeps the books, and a list of shapes or a table of units changes no job's numbers."""
    if module.startswith("vmsim.sweep."):
        return module.startswith("vmsim.sweep.stages.simulate.") or module == Job.__module__
    return module not in ("vmsim.geometry.shapes", "vmsim._support.exports", "vmsim._support.sources")


@cache
def _fingerprints(roots: tuple[str, ...]) -> dict[str, str]:
    modules = imported_modules(map(module_file, roots), _computes) | set(roots)
    return {module: fingerprint(module_file(module)) for module in sorted(modules)}


def solver_fingerprints() -> dict[str, str]:
    """Of every module that some simulation's numbers depend on."""
    stages = (f"vmsim.sweep.stages.simulate.{kind.stage}" for kind in JOB_KINDS)
    return _fingerprints((*stages, *(shape.__module__ for shape in SHAPES.values())))


@cache
def _edit(roots: tuple[str, ...]) -> str:
    released = json.loads(SEAL.read_text(encoding="utf-8"))
    edited = [item for item in _fingerprints(roots).items() if released.get(item[0]) != item[1]]
    return digest(edited) if edited else ""


def _roots(job: Job) -> tuple[str, ...]:
    shape = [type(job.geometry).__module__] if isinstance(job, ConfinedJob) else []
    return f"vmsim.sweep.stages.simulate.{job.stage}", *shape


def local_edit(job: Job) -> str:
    """A hash of the edits to the code on disk that `job` runs; empty if it is all as released."""
    return _edit(_roots(job))


def loaded_edit(job: Job) -> str:
    """The same for the code that this process runs. It loads all of that now, so a later edit does not reach it."""
    modules = _fingerprints(_roots(job))
    for module in modules:
        importlib.import_module(module)
    edit = local_edit(job)
    return "edited while it ran" if edited_since_import(map(module_file, modules)) else edit


if __name__ == "__main__":
    write_text(json.dumps(solver_fingerprints(), indent=1) + "\n", SEAL)
