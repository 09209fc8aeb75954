"""The state of least energy with a molecule held in place."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from vmsim._support.arrays import Complex, Real
from vmsim.condensate import Condensate
from vmsim.geometry.placement import molecule_positions, separation_of
from vmsim.geometry.seam import whole_laps
from vmsim.gpe.domains import Domain
from vmsim.gpe.preparation.imprint import field_count, imprint_molecule
from vmsim.gpe.statics.ground_state import ground_energy
from vmsim.gpe.statics.minimise import MAX_EVALUATIONS, TOLERANCE, Minimum, minimise
from vmsim.gpe.statics.pins import PIN_WIDTH, Pins
from vmsim.vortices.detect import find_vortices

# In ξ: a zero further than this from its pin, or than the pin's width, has slipped off it and left a dimple behind.
_SLIP = 1.5
# One point of a scan or a landscape may evaluate the energy this often from a first guess.
_EVALUATIONS_FROM_A_GUESS = 600
# Before that, it may do so this often from the fields of its neighbour.
_EVALUATIONS_FROM_A_NEIGHBOUR = 80
# Checkpoints store an outcome by its place here.
OUTCOMES = ("held", "slipped", "broken", "unconverged")


def locate_molecule(domain: Domain, fields: Complex) -> Real:
    """A row of (x, y) for each component's zero, in ξ; NaN unless each holds just one vortex, of charge +1."""
    positions = []
    for field in fields:
        x, y, charges = find_vortices(domain, field).T
        if charges.tolist() != [1]:
            return np.full((2, 2), np.nan)
        positions.append(np.concatenate([x, y]))
    if len(fields) == 1:
        # One field stands for a centred molecule, whose other vortex lies opposite.
        positions.append(-positions[0])
    return np.array(positions)


@dataclass(frozen=True)
class PinnedMolecule(Minimum):
    """A minimum, with the measured `positions` of its zeros. They are NaN if the pins did not hold."""

    positions: Real

    @property
    def separation(self) -> Real:
        """(X₁ − X₂, Y₁ − Y₂) of the zeros, in ξ."""
        return separation_of(self.positions)

    @property
    def distance(self) -> float:
        """The distance between the zeros, in ξ."""
        return float(np.hypot(*self.separation))

    @property
    def held(self) -> bool:
        """Whether it converged with each vortex still on its pin."""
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
    half_size = np.array([domain.length, domain.width]) / 2
    if not (np.abs(centred) < half_size).all():
        raise ValueError(f"pins at {places.tolist()} lie outside the {domain.length:g} × {domain.width:g} domain")
    if not pin_width > 0:
        raise ValueError(f"pin_width = {pin_width}: it must be positive")

    if start is None:
        start = imprint_molecule(condensate, domain, places, field_count(condensate, domain, places))
    # One field that stands for both components takes only the first pin.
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
        # Each zero is given on the same lap of the channel as its pin.
        positions[:, 0] -= whole_laps(positions[:, 0] - places[:, 0], domain.length)
    is_on_its_pins = np.abs(positions - places).max() < max(_SLIP, pin_width)
    if not is_on_its_pins:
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
    """As `pin_molecule`, but it first tries from the fields of a `neighbour`, which is quicker.

    Only a start from a first guess may decide that the pins fail. The result counts the evaluations of both tries.
    """

    def pin(start: Complex | None, max_evaluations: int) -> PinnedMolecule:
        return pin_molecule(
            condensate,
            domain,
            separation,
            centre_x=centre_x,
            pin_width=pin_width,
            start=start,
            max_evaluations=max_evaluations,
        )

    spent = 0
    if neighbour is not None:
        molecule = pin(neighbour, _EVALUATIONS_FROM_A_NEIGHBOUR)
        if molecule.held:
            return molecule
        spent = molecule.evaluations
    molecule = pin(None, _EVALUATIONS_FROM_A_GUESS)
    return replace(molecule, evaluations=spent + molecule.evaluations)


def balanced_centre_x(condensate: Condensate, distance: float) -> float:
    """The midpoint of two vortices `distance` apart along x, if their centre is to be at the origin.

    That centre is weighted by the components' densities, and a molecule that is far from walls keeps it in place.
    """
    return -condensate.polarisation * distance / 2


def pin_apart(
    condensate: Condensate, domain: Domain, distance: float, pin_width: float, neighbour: Complex | None = None
) -> PinnedMolecule:
    """As `pin_onward`, with the pins `distance` ξ apart along x, and their weighted centre at the origin."""
    centre_x = balanced_centre_x(condensate, distance)
    return pin_onward(condensate, domain, (distance, 0), pin_width, centre_x=centre_x, neighbour=neighbour)


def with_narrowest_pins(pin: Callable[[float], PinnedMolecule], widths: Sequence[float]) -> PinnedMolecule:
    """Call `pin` with each of the `widths` in turn, until the vortices stay on their pins. Return the last try."""
    for width in widths:
        molecule = pin(width)
        if np.isfinite(molecule.distance):
            break
    return molecule


def _has_new_pair(domain: Domain, field: Complex) -> bool:
    """Whether some antivortex lies far from every vortex. A close pair may be just the dimple at an abandoned pin."""
    x, y, charges = find_vortices(domain, field).T
    places = x + 1j * y
    for antivortex in places[charges < 0]:
        to_nearest_vortex = np.abs(places[charges > 0] - antivortex).min(initial=np.inf)
        if to_nearest_vortex > 2 * _SLIP:
            return True
    return False


def outcome_of(domain: Domain, molecule: PinnedMolecule) -> str:
    """One of OUTCOMES. A domain wall that breaks leaves new pairs of vortices along it, and a slip leaves none."""
    if np.isfinite(molecule.distance):
        return "held" if molecule.converged else "unconverged"
    if any(_has_new_pair(domain, field) for field in molecule.fields):
        return "broken"
    return "slipped"
