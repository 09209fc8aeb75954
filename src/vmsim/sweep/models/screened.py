"""The screened model: V(d) and the cores from the box, and the walls in closed form."""

from typing import TYPE_CHECKING

from vmsim.condensate.setup import Setup
from vmsim.sweep.models.kind import ModelKind

if TYPE_CHECKING:
    from vmsim.pointvortex.hamiltonians import Hamiltonian


# As a share of the width. The filled part of a core reaches several times as far.
_WIDEST_CORE = 0.135
# In ξ: cores that were measured out to this distance tell enough of wider molecules.
_ENOUGH = 16


class ScreenedImages(ModelKind):
    compiled = True
    rests_on = ("scan", "cores")

    def objection(self, setup: Setup) -> str:
        return "" if setup.geometry.is_flat else "the screened model needs a flat bottom inside a built-in wall"

    def build(self, setup: Setup, *files: str) -> "Hamiltonian":
        from vmsim.pointvortex import Screened
        from vmsim.sweep.models.core_data import stored_cores
        from vmsim.sweep.models.scan_data import potential_in_the_plane, whole_potential
        from vmsim.sweep.storage.files import read_dataset, settings_of

        # The cores were measured in the box too, so they go with its own V(d).
        cores = stored_cores(read_dataset(files[1]), whole_potential(files[0]), setup.condensate)
        scan = read_dataset(files[0])
        potential = potential_in_the_plane(scan, setup.condensate, settings_of(scan)["box"])
        model = Screened(potential, setup.condensate, setup.geometry, cores=cores)
        if cores is None:
            model.caveat = "it lacks the corrections for the cores, and may be 20 % off or more"
        elif setup.condensate.core_size > _WIDEST_CORE * min(setup.geometry.span):
            model.caveat = "its cores reach the walls, so it may be 10 % off or more"
        elif cores.distances[-1] < min(_ENOUGH, min(setup.geometry.span) / 2.5):
            model.caveat = f"molecules wider than {cores.distances[-1]:.2g} ξ radiate, and may be 10 % off or more"
        return model
