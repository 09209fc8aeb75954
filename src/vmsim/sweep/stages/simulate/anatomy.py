"""Static fields to look at: a pinned molecule in the channel or trap, and one in the box beside a simple vortex."""

import xarray as xr

from vmsim.gpe.domains import Domain, TwistedBox, domain_of
from vmsim.gpe.statics.pins import pin_widths
from vmsim.molecule.statics.pinning import PinnedMolecule, pin_molecule, with_narrowest_pins
from vmsim.numerics.components import both_components
from vmsim.sweep.jobs.kinds import AnatomyJob
from vmsim.sweep.storage.files import as_parts
from vmsim.sweep.storage.logs import log


def _pinned(job: AnatomyJob, domain: Domain, distance: float, *, along_x: bool = False) -> PinnedMolecule:
    separation = (distance, 0) if along_x else (0, distance)

    def pin(width: float) -> PinnedMolecule:
        return pin_molecule(job.condensate, domain, separation, pin_width=width)

    return with_narrowest_pins(pin, pin_widths(job.condensate, None))


def anatomy(job: AnatomyJob) -> xr.Dataset:
    """The three states, as `psi`, `box_psi` and `simple_psi`. The names with "channel" serve for a trap too."""
    channel = domain_of(job.geometry, shape=job.grid_shape)
    box = TwistedBox(job.box, spacing=job.spacing)
    in_channel = _pinned(job, channel, job.channel_distance, along_x=job.along_x)
    in_box = _pinned(job, box, job.box_distance)
    simple = _pinned(job, box, 0)
    if not (in_channel.held and in_box.held and simple.held):
        log.warning("%s: a molecule did not converge or stay on its pins; try other anatomy distances", job.name)

    box_fields = in_box.fields
    simple_fields = simple.fields
    if len(in_channel.fields) == 2:
        # A lopsided trap needs two fields where the box needs one, and the file has one dimension `field` for all.
        box_fields = both_components(box_fields)
        simple_fields = both_components(simple_fields)

    return xr.Dataset(
        as_parts("psi", ("field", "y", "x"), in_channel.fields)
        | as_parts("box_psi", ("field", "box_y", "box_x"), box_fields)
        | as_parts("simple_psi", ("field", "box_y", "box_x"), simple_fields),
        coords={"x": channel.x, "y": channel.y, "box_x": box.x, "box_y": box.y},
        attrs={"channel_distance": in_channel.distance, "box_distance": in_box.distance, "along_x": int(job.along_x)},
    )
