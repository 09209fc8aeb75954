"""A stored run's tracks, and what the classifier must be told about them."""

import numpy as np
import xarray as xr

from vmsim.condensate.equation.term import Symmetry
from vmsim.condensate.protocol import equation_of, extremes_of
from vmsim.molecule.orbits.verdict import Circumstances
from vmsim.sweep.jobs.kinds import RunJob
from vmsim.vortices.link import Linker, link_detections, linker_under


def relinked(job: RunJob, run: xr.Dataset) -> Linker:
    """Link the vortices that a stored run detected into tracks, and return the linker that holds them."""
    detections = np.transpose([run[f"vortex_{name}"].values for name in ("sample", "component", "x", "y", "charge")])
    linker = linker_under(extremes_of(job.protocol, job.condensate, job.longest), job.geometry)
    return link_detections(run["time"].values, detections, linker)


def circumstances_of(job: RunJob) -> Circumstances:
    """Return what the classifier of orbits needs to know of the job, besides its tracks."""
    mixture = job.condensate
    is_driven = bool(job.protocol)
    are_equal = equation_of(mixture, job.protocol).keeps(Symmetry.EXCHANGE)
    return Circumstances(job.geometry, are_equal, job.seed.is_centred, mixture.densities, job.half_period, is_driven)
