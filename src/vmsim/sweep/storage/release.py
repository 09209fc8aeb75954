"""The solver as it was released, to tell a user's own edit from an upgrade.

A release promises the numbers of every earlier one, but for its declared corrections. An edit promises nothing, so
it counts as a change of the numbers. The seal, release.json, holds the fingerprint of each module as released.
`make seal` and `make release-check` run this file.
"""

import argparse
import importlib
import json
import sys
from functools import cache
from pathlib import Path

from vmsim._support.atomic import write_text
from vmsim._support.sources import edited_since_import
from vmsim.geometry.shapes import SHAPES
from vmsim.sweep.jobs.kinds import JOB_KINDS, ConfinedJob, Job
from vmsim.sweep.storage.fingerprints import digest, imported_modules, module_file, solver_fingerprint

SEAL = Path(__file__).with_name("release.json")

_STAGES = "vmsim.sweep.stages.simulate"
_KINDS = "vmsim.sweep.jobs.kinds"
# Simulations import these, but they only list names or watch files.
_WITHOUT_NUMBERS = ("vmsim.geometry.shapes", "vmsim._support.exports", "vmsim._support.sources")

_WHO_SHOULD_SEAL = """\
If you have edited the solver for your own work, all is well: do NOT seal. Your sweeps notice the edit and redo their
simulations. Sealing would pass the old results off as those of your code.

If you are releasing this code to vmsim's users, run `make seal` and commit release.json. Otherwise the upgrade would
redo all of their stored simulations. docs/code.md has the steps of a release."""


def _is_part_of_the_solver(module: str) -> bool:
    """Most of `sweep` only plans, stores and analyses, and so changes no simulation's numbers."""
    if module.startswith("vmsim.sweep."):
        return module.startswith((f"{_STAGES}.", f"{_KINDS}."))
    return module not in _WITHOUT_NUMBERS


@cache
def _fingerprints(roots: tuple[str, ...]) -> dict[str, str]:
    """Return the fingerprints of the modules `roots`, and of all the solver's modules that they import."""
    imported = imported_modules([module_file(root) for root in roots], _is_part_of_the_solver)
    return {module: solver_fingerprint(module_file(module)) for module in sorted({*roots, *imported})}


def _roots_of_kind(kind: type[Job]) -> tuple[str, ...]:
    return f"{_STAGES}.{kind.stage}", kind.__module__


def _roots(job: Job) -> tuple[str, ...]:
    """Return the modules from which all the code that the job runs is imported."""
    roots = _roots_of_kind(type(job))
    if isinstance(job, ConfinedJob):
        return *roots, type(job.geometry).__module__
    return roots


def solver_fingerprints() -> dict[str, str]:
    """Return the fingerprint of every module that some simulation's numbers depend on."""
    roots = [shape.__module__ for shape in SHAPES.values()]
    for kind in JOB_KINDS:
        roots += _roots_of_kind(kind)
    return _fingerprints(tuple(roots))


def _unsealed(fingerprints: dict[str, str]) -> list[tuple[str, str]]:
    """Return each (module, fingerprint) that the seal does not have."""
    sealed = json.loads(SEAL.read_text(encoding="utf-8"))
    return [(module, found) for module, found in fingerprints.items() if sealed.get(module) != found]


@cache
def _edit(roots: tuple[str, ...]) -> str:
    edited = _unsealed(_fingerprints(roots))
    return digest(edited) if edited else ""


def local_edit(job: Job) -> str:
    """Return a hash of the edits to the code on disk that `job` runs. It is empty if that code is as released."""
    return _edit(_roots(job))


def loaded_edit(job: Job) -> str:
    """Return the same for the code that this process runs. It loads that now, so a later edit does not reach it."""
    modules = _fingerprints(_roots(job))
    for module in modules:
        importlib.import_module(module)
    edit = local_edit(job)
    if edited_since_import(module_file(module) for module in modules):
        return "edited while it ran"
    return edit


def _check_seal() -> None:
    edited = _unsealed(solver_fingerprints())
    if edited:
        listed = "".join(f"  {module}\n" for module, _ in edited)
        sys.exit(f"These modules of the solver differ from the last release:\n{listed}\n{_WHO_SHOULD_SEAL}")
    print("The solver is as it was sealed.")


def _write_seal() -> None:
    write_text(json.dumps(solver_fingerprints(), indent=1) + "\n", SEAL)
    print(
        "Sealed: the results of every release now count as this code's. If you are not making a release, "
        f"undo that with `git restore {SEAL}`."
    )


def _main() -> None:
    parser = argparse.ArgumentParser(
        description="Record the solver as released. Use `make seal`, which tests it first."
    )
    parser.add_argument("--check", action="store_true", help="write nothing, and fail if the solver is not as sealed")
    if parser.parse_args().check:
        _check_seal()
    else:
        _write_seal()


if __name__ == "__main__":
    _main()
