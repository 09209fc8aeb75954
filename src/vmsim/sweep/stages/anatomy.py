"""Static fields to look at: a pinned molecule in the channel, and one in the box beside a simple vortex."""

import xarray as xr

from vmsim.gpe.domains import Channel, TwistedBox
from vmsim.gpe.statics.pinning import pin_molecule
from vmsim.sweep.files import as_parts
from vmsim.sweep.jobs import AnatomyJob
from vmsim.sweep.logs import log


def anatomy(job: AnatomyJob) -> xr.Dataset:
    channel, box = Channel(job.width, spacing=job.spacing), TwistedBox(job.box, spacing=job.spacing)
    in_channel = pin_molecule(job.condensate, channel, (0, job.channel_distance))
    in_box, simple = (pin_molecule(job.condensate, box, (0, distance)) for distance in (job.box_distance, 0))
    if not all(state.converged and state.distance >= 0 for state in (in_channel, in_box, simple)):
        log.warning("%s: a molecule did not converge or stay on its pins; try other anatomy distances", job.name)
    return xr.Dataset(
        as_parts("psi", ("field", "y", "x"), in_channel.fields)
        | as_parts("box_psi", ("field", "box_y", "box_x"), in_box.fields)
        | as_parts("simple_psi", ("field", "box_y", "box_x"), simple.fields),
        coords={"x": channel.x, "y": channel.y, "box_x": box.x, "box_y": box.y},
        attrs={"channel_distance": in_channel.distance, "box_distance": in_box.distance},
    )
