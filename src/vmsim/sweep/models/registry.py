"""A new model is a file in this package and a line here. They stand in rising order of accuracy."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from vmsim.condensate.setup import Setup
from vmsim.sweep.models import landscape, screened, sums
from vmsim.sweep.models.kind import UNDER_A_PROTOCOL, ModelKind

if TYPE_CHECKING:
    from vmsim.pointvortex.hamiltonians import Hamiltonian

MODELS: dict[str, ModelKind] = {
    "published": sums.Published(),
    "fitted": sums.Fitted(),
    "spline": sums.Spline(),
    "screened": screened.ScreenedImages(),
    "landscape": landscape.Surveyed(),
}
# Those whose fixed points are worth reporting as the case's own, the best first.
PREDICTIVE = [name for name, model in reversed(MODELS.items()) if model.predictive]


def load_model(name: str, setup: Setup, files: Sequence[str]) -> "Hamiltonian":
    """`files` are those of the model's `sources`. Raises NotApplicableError if they give no model."""
    from vmsim.pointvortex.hamiltonians import NotApplicableError

    if objection := MODELS[name].objection(setup) or UNDER_A_PROTOCOL * bool(setup.protocol):
        raise NotApplicableError(objection)
    return MODELS[name].build(setup, *files)
