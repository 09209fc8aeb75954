"""What the sweep needs to know about a model."""

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING, Literal

from vmsim.condensate.setup import Setup

if TYPE_CHECKING:
    from vmsim.pointvortex.hamiltonians import Hamiltonian

# The files of a case from which a model may be built.
Source = Literal["fit", "scan", "cores", "landscape"]
# Why no model describes a case with a protocol.
UNDER_A_PROTOCOL = "it knows only a condensate that no protocol changes"


class ModelKind(ABC):
    """One of the models that a config can name: where it applies, what it needs, and how it is built."""

    # Whether `models: auto` takes it, where it applies.
    automatic = True
    # Whether its periods and regimes are near the GPE's.
    predictive = True
    # Whether it loads compiled kernels, and so belongs in a worker that has them already.
    compiled = False
    # The case's files that `build` takes, in this order.
    rests_on: tuple[Source, ...] = ()

    @abstractmethod
    def objection(self, setup: Setup) -> str:
        """Why the model does not describe this case; empty if it does."""

    def absence(self, setup: Setup) -> str:
        """Why the model has no data for this case, so that it is left out even if it is named; empty if it has."""
        return ""

    def sources(self, setup: Setup) -> tuple[Source, ...]:
        """The files to make for this case. There are none if the model does not apply to it."""
        if self.objection(setup) or setup.protocol:
            return ()
        return self.rests_on

    @abstractmethod
    def build(self, setup: Setup, *files: str) -> "Hamiltonian":
        """The model for this case, from the paths of its `sources`."""
