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
        if not setup.condensate.is_equal:
            return "the paper's sum describes only equal components"
        return ""


class Published(_Sum):
    """The sum with the V(d) that the paper gives."""

    def absence(self, setup: Setup) -> str:
        if published.table_key(setup.condensate):
            return ""
        return f"the paper has no V(d) for nu = {setup.condensate.nu:g}, g12 = {setup.condensate.g12:g}"

    def build(self, setup: Setup, *files: str) -> "Hamiltonian":
        from vmsim.pointvortex import SumOfVortices, published_potential

        _, width = setup.geometry.span
        return SumOfVortices(published_potential(setup.condensate), width)


class Fitted(_Sum):
    """The sum with the V(d) that was fitted to the case's own scan."""

    rests_on = ("fit",)

    def build(self, setup: Setup, *files: str) -> "Hamiltonian":
        from vmsim.pointvortex import NotApplicableError, SumOfVortices
        from vmsim.sweep.models.scan_data import fitted_potential, misfit
        from vmsim.sweep.storage.files import read_table

        (fit_file,) = files
        row = read_table(fit_file).iloc[0]
        potential = fitted_potential(row)
        if potential is None:
            raise NotApplicableError(row["note"])
        _, width = setup.geometry.span
        model = SumOfVortices(potential, width)
        model.caveat = misfit(row)
        return model


class Spline(_Sum):
    """The sum with a spline through the case's own scan for V(d)."""

    automatic = False
    rests_on = ("scan",)

    def build(self, setup: Setup, *files: str) -> "Hamiltonian":
        from vmsim.pointvortex import SumOfVortices
        from vmsim.sweep.models.scan_data import potential_from_origin

        (scan_file,) = files
        _, width = setup.geometry.span
        return SumOfVortices(potential_from_origin(scan_file), width)
