"""The simulations. Each holds just the settings that its numbers depend on, and is named after them.

So cases share a simulation that they have in common, and renaming a case reruns none. A setting that has a default
enters the name only when it differs from it, so a new one renames no stored simulation.

Each kind has a file of its own, so that an edit to it redoes no other kind. This file only lists them. An edit to it
redoes nothing, so it must hold no code that a simulation runs.
"""

from vmsim.sweep.jobs.kinds.anatomy import AnatomyJob
from vmsim.sweep.jobs.kinds.base import SPACING_SLACK, ConfinedJob, Job
from vmsim.sweep.jobs.kinds.cores import CoresJob
from vmsim.sweep.jobs.kinds.run import RunJob
from vmsim.sweep.jobs.kinds.scan import ScanJob
from vmsim.sweep.jobs.kinds.scene import SceneJob
from vmsim.sweep.jobs.kinds.shots import ShotsJob
from vmsim.sweep.jobs.kinds.survey import SurveyJob

__all__ = [
    "JOB_KINDS",
    "SPACING_SLACK",
    "AnatomyJob",
    "ConfinedJob",
    "CoresJob",
    "Job",
    "RunJob",
    "ScanJob",
    "SceneJob",
    "ShotsJob",
    "SurveyJob",
]

JOB_KINDS = (ScanJob, CoresJob, SurveyJob, AnatomyJob, RunJob, SceneJob, ShotsJob)
