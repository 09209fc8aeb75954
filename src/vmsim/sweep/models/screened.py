"""The screened model: V(d) and the cores from the box, and the walls in closed form."""

from typing import TYPE_CHECKING

from vmsim.condensate.setup import Setup
from vmsim.sweep.models.kind import ModelKind

if TYPE_CHECKING:
    from vmsim.pointvortex.cores import Cores
    from vmsim.pointvortex.hamiltonians import Hamiltonian

# A core reaches the walls if its size is over this share of the width. Its filled part is several times that size.
_WIDEST_CORE = 0.135
# Cores that were measured out to this distance, in ξ, tell enough of wider molecules.
_FAR_ENOUGH = 16
# In a narrow geometry, it is enough to reach its width divided by this.
_WIDTH_PER_DISTANCE = 2.5


def _caveat(setup: Setup, cores: "Cores | None") -> str:
    """Why the model may be poor for this case; empty if nothing speaks against it."""
    if cores is None:
        return "it lacks the corrections for the cores, and may be 20 % off or more"
    width = min(setup.geometry.span)
    if setup.condensate.core_size > _WIDEST_CORE * width:
        return "its cores reach the walls, so it may be 10 % off or more"
    widest_measured = cores.distances[-1]
    if widest_measured < min(_FAR_ENOUGH, width / _WIDTH_PER_DISTANCE):
        return f"molecules wider than {widest_measured:.2g} ξ radiate, and may be 10 % off or more"
    return ""


class ScreenedImages(ModelKind):
    """The model that needs no simulation in the case's own geometry."""

    compiled = True
    rests_on = ("scan", "cores")

    def objection(self, setup: Setup) -> str:
        if not setup.geometry.is_flat:
            return "the screened model needs a flat bottom inside a built-in wall"
        return ""

    def build(self, setup: Setup, *files: str) -> "Hamiltonian":
        from vmsim.pointvortex import Screened
        from vmsim.sweep.models.core_data import stored_cores
        from vmsim.sweep.models.scan_data import potential_from_origin, potential_in_the_plane
        from vmsim.sweep.storage.files import read_dataset, settings_of

        scan_file, cores_file = files
        # The cores were measured in the box, so they go with the box's V(d), and not with that of the plane.
        cores = stored_cores(read_dataset(cores_file), potential_from_origin(scan_file), setup.condensate)
        scan = read_dataset(scan_file)
        potential = potential_in_the_plane(scan, setup.condensate, settings_of(scan)["box"])
        model = Screened(potential, setup.condensate, setup.geometry, cores=cores)
        caveat = _caveat(setup, cores)
        if caveat:
            model.caveat = caveat
        return model
