"""The solver as it was released, to tell a user's own edit from an upgrade.

A release promises the numbers of every earlier one, but for its declared corrections. An edit promises nothing, so
it counts as a change of the numbers. `make seal` records the present code as the release.
"""

import json
from functools import cache
from pathlib import Path

from vmsim._support.atomic import write_text
from vmsim.geometry.shapes import SHAPES
from vmsim.sweep.jobs.kinds import JOB_KINDS, ConfinedJob, Job
from vmsim.sweep.storage.fingerprints import digest, fingerprint, imported_modules, module_file

SEAL = Path(__file__).with_name("release.json")


def _computes(module: str) -> bool:
    """The rest of `sweep` only keeps the books."""
    return not module.startswith("vmsim.sweep.") or module.startswith("vmsim.sweep.stages.simulate.")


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


def local_edit(job: Job) -> str:
    """A hash of the edits to the code that `job` runs; empty if it is all as released."""
    shape = [type(job.geometry).__module__] if isinstance(job, ConfinedJob) else []
    return _edit((f"vmsim.sweep.stages.simulate.{job.stage}", *shape))


if __name__ == "__main__":
    write_text(json.dumps(solver_fingerprints(), indent=1) + "\n", SEAL)
