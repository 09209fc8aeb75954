"""The list of models. A new one is a file in this package and a line here."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from vmsim.condensate.setup import Setup
from vmsim.sweep.models import landscape, screened, sums
from vmsim.sweep.models.kind import UNDER_A_PROTOCOL, ModelKind

if TYPE_CHECKING:
    from vmsim.pointvortex.hamiltonians import Hamiltonian

# They stand in rising order of accuracy.
MODELS: dict[str, ModelKind] = {
    "published": sums.Published(),
    "fitted": sums.Fitted(),
    "spline": sums.Spline(),
    "screened": screened.ScreenedImages(),
    "landscape": landscape.Surveyed(),
}
# The models whose fixed points are worth reporting as the case's own, the best first.
PREDICTIVE = [name for name, model in reversed(MODELS.items()) if model.predictive]


def load_model(name: str, setup: Setup, files: Sequence[str]) -> "Hamiltonian":
    """The model of this name for a case, built from `files`, which are the paths of its `sources`.

    Raises:
        NotApplicableError: if it does not describe the case, or if the files give no model.
    """
    from vmsim.pointvortex.hamiltonians import NotApplicableError

    kind = MODELS[name]
    objection = kind.objection(setup)
    if objection:
        raise NotApplicableError(objection)
    if setup.protocol:
        raise NotApplicableError(UNDER_A_PROTOCOL)
    return kind.build(setup, *files)
