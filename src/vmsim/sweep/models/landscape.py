"""The landscape: GPE energies from the case's own geometry."""

from typing import TYPE_CHECKING

from vmsim.condensate.setup import Setup
from vmsim.sweep.models.kind import ModelKind

if TYPE_CHECKING:
    from vmsim.pointvortex.hamiltonians import Hamiltonian


class Surveyed(ModelKind):
    rests_on = ("landscape",)

    def objection(self, setup: Setup) -> str:
        if not setup.condensate.is_equal:
            return "a molecule of unequal components does not stay centred, and the landscape knows no other"
        return "" if setup.geometry.symmetry.mirrors else "the landscape needs a trap with both mirror axes"

    def build(self, setup: Setup, *files: str) -> "Hamiltonian":
        from vmsim.sweep.models.landscape_data import stored_landscape
        from vmsim.sweep.storage.files import read_dataset

        return stored_landscape(read_dataset(files[0]), setup.geometry)
