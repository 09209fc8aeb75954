"""Each change of a simulation's numbers since the first release. Only ever append to the list.

A stored file's `revision` is how many of these its release had. It is redone if a later one affects it.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

from vmsim.sweep.jobs import Job


class Correction(NamedTuple):
    """`reason` is shown to the user. `affects` picks out the jobs of that `kind` whose numbers were wrong."""

    kind: type[Job]
    reason: str
    affects: Callable[[Any], bool]


CORRECTIONS: list[Correction] = []


def corrections_since(revision: int, job: Job) -> list[str]:
    """The reasons why `job`, as computed at `revision`, must be redone."""
    return [found.reason for found in CORRECTIONS[revision:] if isinstance(job, found.kind) and found.affects(job)]
