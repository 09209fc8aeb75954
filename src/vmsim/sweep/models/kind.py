"""What the sweep needs to know about a model."""

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING, Literal

from vmsim.condensate.setup import Setup

if TYPE_CHECKING:
    from vmsim.pointvortex.hamiltonians import Hamiltonian

Source = Literal["fit", "scan", "cores", "landscape"]
UNDER_A_PROTOCOL = "it knows only a condensate that no protocol changes"


class ModelKind(ABC):
    # Whether `models: auto` takes it, where it applies.
    automatic = True
    # Whether its periods and regimes are near the GPE's.
    predictive = True
    # Whether it loads compiled kernels, and so belongs in a worker that has them already.
    compiled = False
    # The case's files that `build` takes.
    rests_on: tuple[Source, ...] = ()

    @abstractmethod
    def objection(self, setup: Setup) -> str:
        """Why the model does not describe this case; empty if it does."""

    def absence(self, setup: Setup) -> str:
        """Why it does not exist for this case at all."""
        return ""

    def sources(self, setup: Setup) -> tuple[Source, ...]:
        return () if self.objection(setup) or setup.protocol else self.rests_on

    @abstractmethod
    def build(self, setup: Setup, *files: str) -> "Hamiltonian": ...
