"""Static fields to look at: a pinned molecule in the channel or trap, and one in the box beside a simple vortex."""

import numpy as np
import xarray as xr

from vmsim.gpe.domains import Domain, TwistedBox, domain_of
from vmsim.gpe.statics.pins import pin_widths
from vmsim.molecule.statics.pinning import PinnedMolecule, pin_molecule
from vmsim.numerics.components import both_components
from vmsim.sweep.jobs.kinds import AnatomyJob
from vmsim.sweep.storage.files import as_parts
from vmsim.sweep.storage.logs import log


def _held(job: AnatomyJob, domain: Domain, distance: float, *, along_x: bool = False) -> PinnedMolecule:
    for width in pin_widths(job.condensate, None):
        if (
            molecule := pin_molecule(
                job.condensate, domain, (distance, 0) if along_x else (0, distance), pin_width=width
            )
        ).distance >= 0:
            break
    return molecule


def anatomy(job: AnatomyJob) -> xr.Dataset:
    channel, box = domain_of(job.geometry, shape=job.grid_shape), TwistedBox(job.box, spacing=job.spacing)
    in_channel, in_box = (
        _held(job, channel, job.channel_distance, along_x=job.along_x),
        _held(job, box, job.box_distance),
    )
    simple = _held(job, box, 0)
    if not all(state.held for state in (in_channel, in_box, simple)):
        log.warning("%s: a molecule did not converge or stay on its pins; try other anatomy distances", job.name)
    # A lopsided trap needs two fields where the box needs one.
    stored = both_components if len(in_channel.fields) == 2 else np.asarray
    return xr.Dataset(
        as_parts("psi", ("field", "y", "x"), in_channel.fields)
        | as_parts("box_psi", ("field", "box_y", "box_x"), stored(in_box.fields))
        | as_parts("simple_psi", ("field", "box_y", "box_x"), stored(simple.fields)),
        coords={"x": channel.x, "y": channel.y, "box_x": box.x, "box_y": box.y},
        attrs={"channel_distance": in_channel.distance, "box_distance": in_box.distance, "along_x": int(job.along_x)},
    )
