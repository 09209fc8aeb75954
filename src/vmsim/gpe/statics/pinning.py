"""The state of least energy with a molecule held in place."""

from dataclasses import dataclass

import numpy as np

from vmsim.arrays import Complex, Real
from vmsim.condensate import Condensate
from vmsim.gpe.domains import Domain
from vmsim.gpe.statics.imprint import imprint, molecule_positions
from vmsim.gpe.statics.minimise import MAX_EVALUATIONS, TOLERANCE, Minimum, Projector, minimise
from vmsim.vortices.detect import find_vortices

PIN_WIDTH = 0.7
# A zero further than this from its pin has slipped off it, and left a dimple to meet the constraint.
_SLIP = 1.5


def _pin_projector(domain: Domain, pins: Real) -> Projector:
    """A function that removes each field's Gaussian-weighted mean about its pin."""
    supports = []
    for x, y in pins:
        # In a channel the Gaussian continues across the seam, with the twist's sign.
        turns = np.round((domain.x - x) / domain.length) * domain.has_walls
        along = (-1) ** turns * np.exp(-0.5 * ((domain.x - x - turns * domain.length) / PIN_WIDTH) ** 2)
        weight = np.outer(np.exp(-0.5 * ((domain.y - y) / PIN_WIDTH) ** 2), along)
        cells = np.nonzero(np.abs(weight) > 1e-20)
        supports.append((cells, weight[cells] / np.linalg.norm(weight[cells])))

    def project(fields: Complex) -> Complex:
        for field, (cells, weight) in zip(fields, supports, strict=True):
            field[cells] -= weight * (weight @ field[cells])
        return fields

    return project


def locate_molecule(domain: Domain, fields: Complex) -> Real:
    """(x, y) of each component's zero; NaN unless each holds just one vortex, of charge +1."""
    found = [find_vortices(domain, field) for field in fields]
    if any(len(vortices) != 1 or vortices[0, 2] != 1 for vortices in found):
        return np.full((2, 2), np.nan)
    first = found[0][0, :2]
    return np.array([first, found[1][0, :2] if len(found) == 2 else -first])


@dataclass(frozen=True)
class PinnedMolecule(Minimum):
    """A minimum, with the measured `positions` of its zeros. They are NaN if the pins did not hold."""

    positions: Real

    @property
    def separation(self) -> Real:
        return self.positions[0] - self.positions[1]

    @property
    def distance(self) -> float:
        return float(np.hypot(*self.separation))


def pin_molecule(
    condensate: Condensate,
    domain: Domain,
    separation: tuple[float, float],
    *,
    centre_y: float = 0.0,
    start: Complex | None = None,
    tolerance: float = TOLERANCE,
    max_evaluations: int = MAX_EVALUATIONS,
) -> PinnedMolecule:
    """Minimise with pins `separation` apart, from `start` or an imprint. Check `converged` on the result.

    A pin holds the Gaussian-weighted mean of its component at zero, so the zero itself lies a little off it.
    """
    pins = molecule_positions(separation, centre_y)
    if not (np.abs(pins) < np.array([domain.length, domain.width]) / 2).all():
        raise ValueError(f"pins at {pins.tolist()} lie outside the {domain.length:g} × {domain.width:g} domain")
    if start is None:
        start = imprint(condensate, domain, pins, components=1 if centre_y == 0 else 2)
    project = _pin_projector(domain, pins[: len(start)])
    best = minimise(
        condensate,
        domain,
        project(start.copy()),
        project=project,
        tolerance=tolerance,
        max_evaluations=max_evaluations,
    )
    positions = locate_molecule(domain, best.fields)
    if not np.abs(positions - pins).max() < _SLIP:
        positions[:] = np.nan
    return PinnedMolecule(best.fields, best.energy, best.evaluations, best.converged, positions)
