"""The paper's sum of separate vortices, with each of three versions of V(d)."""

from typing import TYPE_CHECKING

from vmsim.condensate.setup import Setup
from vmsim.geometry.channel import StraightChannel
from vmsim.molecule import published
from vmsim.sweep.models.kind import ModelKind

if TYPE_CHECKING:
    from vmsim.pointvortex.hamiltonians import Hamiltonian


class _Sum(ModelKind):
    predictive = False

    def objection(self, setup: Setup) -> str:
        if not isinstance(setup.geometry, StraightChannel):
            return "the paper's sum describes only the channel"
        return "" if setup.condensate.is_equal else "the paper's sum describes only equal components"


class Published(_Sum):
    def absence(self, setup: Setup) -> str:
        if published.table_key(setup.condensate):
            return ""
        return f"the paper has no V(d) for nu = {setup.condensate.nu:g}, g12 = {setup.condensate.g12:g}"

    def build(self, setup: Setup, *files: str) -> "Hamiltonian":
        from vmsim.pointvortex import SumOfVortices, published_potential

        return SumOfVortices(published_potential(setup.condensate), setup.geometry.span[1])


class Fitted(_Sum):
    rests_on = ("fit",)

    def build(self, setup: Setup, *files: str) -> "Hamiltonian":
        from vmsim.pointvortex import NotApplicableError, SumOfVortices
        from vmsim.sweep.models.scan_data import fitted_potential, misfit
        from vmsim.sweep.storage.files import read_table

        row = read_table(files[0]).iloc[0]
        if (potential := fitted_potential(row)) is None:
            raise NotApplicableError(row["note"])
        model = SumOfVortices(potential, setup.geometry.span[1])
        model.caveat = misfit(row)
        return model


class Spline(_Sum):
    automatic, rests_on = False, ("scan",)

    def build(self, setup: Setup, *files: str) -> "Hamiltonian":
        from vmsim.pointvortex import SumOfVortices
        from vmsim.sweep.models.scan_data import whole_potential

        return SumOfVortices(whole_potential(files[0]), setup.geometry.span[1])
