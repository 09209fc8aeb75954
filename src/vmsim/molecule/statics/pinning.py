"""The state of least energy with a molecule held in place."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from vmsim._support.arrays import Complex, Real
from vmsim.condensate import Condensate
from vmsim.geometry.placement import molecule_positions
from vmsim.gpe.domains import Domain
from vmsim.gpe.preparation.imprint import field_count, imprint_molecule
from vmsim.gpe.statics.ground_state import ground_energy
from vmsim.gpe.statics.minimise import MAX_EVALUATIONS, TOLERANCE, Minimum, minimise
from vmsim.gpe.statics.pins import PIN_WIDTH, Pins
from vmsim.vortices.detect import find_vortices

# A zero further than this from its pin, or than the pin's width, has slipped off it and left a dimple behind.
_SLIP = 1.5
# Evaluations for one point of a scan or a landscape, and for a first try from its neighbour.
_COLD, _WARM = 600, 80
OUTCOMES = ("held", "slipped", "broken", "unconverged")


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

    @property
    def held(self) -> bool:
        return self.converged and bool(np.isfinite(self.distance))


def pin_molecule(
    condensate: Condensate,
    domain: Domain,
    separation: tuple[float, float],
    *,
    centre_y: float = 0.0,
    centre_x: float = 0.0,
    pin_width: float = PIN_WIDTH,
    start: Complex | None = None,
    tolerance: float = TOLERANCE,
    max_evaluations: int = MAX_EVALUATIONS,
) -> PinnedMolecule:
    """The state of least energy with each of a molecule's vortices held by a pin.

    A pin holds the Gaussian-weighted mean of its component at zero, so the zero itself lies a little off it.

    Args:
        condensate: the mixture.
        domain: a `Channel`, `Trap` or `TwistedBox`.
        separation: (X₁ − X₂, Y₁ − Y₂) of the pins, in ξ.
        centre_y: of their midpoint, in ξ.
        centre_x: of their midpoint, in ξ.
        pin_width: the Gaussian's σ, in ξ.
        start: fields to start from, in place of a first guess.
        tolerance: it stops with about this much left to gain, in W₀.
        max_evaluations: of the energy, after which it gives up.

    Returns:
        An object with the `fields`, their `energy` in W₀, and the `positions` and `distance` of their zeros in ξ.
        Check that it has `converged`, and that the pins have `held`.

    Raises:
        ValueError: for pins outside the domain.

    Example:
        >>> from vmsim.gpe import TwistedBox
        >>> molecule = pin_molecule(Condensate(nu=0.01), TwistedBox(40), separation=(8, 0))
        >>> molecule.held, round(molecule.distance)
        (True, 8)
    """
    places = molecule_positions(separation, centre_y, centre_x)
    # A channel is the same at every x.
    centred = places - [centre_x, 0] if domain.has_walls else places
    if not (np.abs(centred) < np.array([domain.length, domain.width]) / 2).all():
        raise ValueError(f"pins at {places.tolist()} lie outside the {domain.length:g} × {domain.width:g} domain")
    if not pin_width > 0:
        raise ValueError(f"pin_width = {pin_width}: it must be positive")
    if start is None:
        start = imprint_molecule(condensate, domain, places, field_count(condensate, domain, places))
    pins = Pins(domain, places[: len(start)], pin_width)
    best = minimise(
        condensate,
        domain,
        pins.project(np.array(start, complex, order="C")),
        project=pins.project,
        tolerance=tolerance,
        max_evaluations=max_evaluations,
    )
    positions = locate_molecule(domain, best.fields)
    if domain.has_walls:
        positions[:, 0] -= domain.length * np.round((positions - places)[:, 0] / domain.length)
    if not np.abs(positions - places).max() < max(_SLIP, pin_width):
        positions[:] = np.nan
    energy = best.energy - ground_energy(condensate, domain)
    return PinnedMolecule(best.fields, energy, best.evaluations, best.converged, positions)


def pin_onward(
    condensate: Condensate,
    domain: Domain,
    separation: tuple[float, float],
    pin_width: float,
    *,
    centre_x: float = 0.0,
    neighbour: Complex | None = None,
) -> PinnedMolecule:
    """From the fields of a `neighbour`, which is quicker. Only a start from nothing may decide that a pin fails."""
    pin, spent = partial(pin_molecule, condensate, domain, separation, centre_x=centre_x, pin_width=pin_width), 0
    if neighbour is not None:
        warm = pin(start=neighbour, max_evaluations=_WARM)
        if warm.held:
            return warm
        spent = warm.evaluations
    cold = pin(max_evaluations=_COLD)
    return replace(cold, evaluations=spent + cold.evaluations)


def pin_apart(
    condensate: Condensate, domain: Domain, distance: float, pin_width: float, neighbour: Complex | None = None
) -> PinnedMolecule:
    """Pins `distance` apart along x. The centre of their weights is at the origin, where a molecule far from walls
    would keep it."""
    centre_x = -condensate.polarisation * distance / 2
    return pin_onward(condensate, domain, (distance, 0), pin_width, centre_x=centre_x, neighbour=neighbour)


def outcome_of(domain: Domain, molecule: PinnedMolecule) -> str:
    """One of OUTCOMES. A domain wall that breaks leaves new pairs of vortices along it, and a slip leaves none."""
    if np.isfinite(molecule.distance):
        return "held" if molecule.converged else "unconverged"
    for vortices in (find_vortices(domain, field) for field in molecule.fields):
        places, charges = vortices[:, :2] @ [1, 1j], vortices[:, 2]
        # The dimple at an abandoned pin may hold a close pair of zeros.
        if any(np.abs(places[charges > 0] - anti).min(initial=np.inf) > 2 * _SLIP for anti in places[charges < 0]):
            return "broken"
    return "slipped"
