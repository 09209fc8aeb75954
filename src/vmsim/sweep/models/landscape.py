"""The landscape: GPE energies from the case's own geometry."""

from typing import TYPE_CHECKING

from vmsim.condensate.setup import Setup
from vmsim.sweep.models.kind import ModelKind

if TYPE_CHECKING:
    from vmsim.pointvortex.hamiltonians import Hamiltonian


class Surveyed(ModelKind):
    """The model that interpolates the energies of molecules that were pinned all over the geometry."""

    rests_on = ("landscape",)

    def objection(self, setup: Setup) -> str:
        if not setup.condensate.is_equal:
            return "a molecule of unequal components does not stay centred, and the landscape knows no other"
        if not setup.geometry.symmetry.mirrors:
            return "the landscape needs a trap with both mirror axes"
        return ""

    def build(self, setup: Setup, *files: str) -> "Hamiltonian":
        from vmsim.sweep.models.landscape_data import stored_landscape
        from vmsim.sweep.storage.files import read_dataset

        (landscape_file,) = files
        return stored_landscape(read_dataset(landscape_file), setup.geometry)
