"""A settled molecule: pin it, let it settle with the pins off, and move the pins by what it missed.

A molecule's coordinates here are (Δx, Δy, centre y, centre x), in ξ, as in a `Placement`.
"""

from typing import NamedTuple

import numpy as np

from vmsim._support.arrays import Complex, Real
from vmsim.condensate import Condensate
from vmsim.geometry.channel import WALL_LAYER
from vmsim.geometry.placement import molecule_positions, separation_of
from vmsim.geometry.seam import whole_laps
from vmsim.gpe.domains import ConfinedDomain, Domain
from vmsim.gpe.preparation.imprint import field_count, imprint_molecule
from vmsim.gpe.statics.imaginary_time import flow
from vmsim.molecule.statics.pinning import PinnedMolecule, locate_molecule, pin_molecule

# A tight molecule is still sliding when it is released, so its period depends on this flow being accurate in time.
_SETTLE_STEP = 0.3
# In ξ: the search ends once no coordinate misses by this much.
_CLOSE_ENOUGH = 0.002
_MAX_ATTEMPTS = 20
# In ξ: pins closer than this to each other or to a wall give a state that is still sliding when the run starts.
_CLEARANCE = 2.0
# In ξ: the pins move by at most this in one attempt.
_LONGEST_MOVE = 4.0
# In ξ: the search gives up when they would move by less than this.
_SHORTEST_MOVE = 1e-4
# If a vortex is lost before any pins have held, the pins' coordinates shrink to this share.
_RETREAT = 0.88


class Settled(NamedTuple):
    """Settled `fields`, the `positions` of their zeros, and the largest `miss` of any coordinate, in ξ."""

    fields: Complex
    positions: Real
    miss: float


class _Attempt(NamedTuple):
    """The coordinates of some pins that held, and by how much each coordinate of the settled molecule missed."""

    pins: Real
    misses: Real


def settle(condensate: Condensate, domain: Domain, fields: Complex, settle_time: float) -> Complex:
    """The fields after they have shed the strain of their pins, for an imaginary `settle_time` in ħ/(μ+ν)."""
    return flow(condensate, domain, fields, settle_time, step=_SETTLE_STEP)


def _coordinates(positions: Real) -> Real:
    separation_x, separation_y = separation_of(positions)
    centre_x, centre_y = positions.mean(axis=0)
    return np.array([separation_x, separation_y, centre_y, centre_x])


def placement(positions: Real, domain: ConfinedDomain, near: Real) -> Real:
    """The coordinates of a molecule. In a channel, each vortex is taken on the lap closest to its place in `near`."""
    if domain.has_walls:
        positions = positions.copy()
        positions[:, 0] -= whole_laps(positions[:, 0] - near[:, 0], domain.length)
    return _coordinates(positions)


def _adjustable(condensate: Condensate, domain: ConfinedDomain, wanted: Real) -> np.ndarray:
    """For each coordinate, whether the search may change it. Symmetry may keep one at zero."""
    target = _coordinates(wanted)
    _, _, centre_y, centre_x = target
    mirror_axes = domain.geometry.mirror_axes(equal=condensate.is_equal, centred=centre_x == 0 and centre_y == 0)
    if len(mirror_axes) == 2 and not domain._has_extra_potential:
        return target != 0
    centre_can_move = field_count(condensate, domain, wanted) == 2
    return np.array([True, True, centre_can_move, centre_can_move])


def _allowed(condensate: Condensate, domain: ConfinedDomain, pins: Real, target: Real) -> Real:
    """The coordinates of the pins, kept clear of the walls and of each other, and pointing the way of the target."""
    separation_x, separation_y, centre_y, centre_x = pins
    separation = np.array([separation_x, separation_y])
    wanted_separation = target[:2]
    distance = np.hypot(*wanted_separation)
    # Only cores that repel each other need to be kept apart.
    least = min(_CLEARANCE, distance / 2) if condensate.g12 > 0 else 0
    if distance > 0 and separation @ wanted_separation < least * distance:
        separation = wanted_separation * least / distance
    positions = molecule_positions(separation, centre_y, centre_x)
    # A geometry's own clearance already leaves out the layer at its wall.
    return _coordinates(domain.geometry.drawn_inside(positions, _CLEARANCE - WALL_LAYER))


def _pinned(condensate: Condensate, domain: ConfinedDomain, pins: Real, components: int) -> PinnedMolecule:
    separation_x, separation_y, centre_y, centre_x = pins
    separation = (separation_x, separation_y)
    start = imprint_molecule(condensate, domain, molecule_positions(separation, centre_y, centre_x), components)
    return pin_molecule(condensate, domain, separation, centre_y=centre_y, centre_x=centre_x, start=start)


def _retreated(domain: ConfinedDomain, pins: Real, last: _Attempt | None) -> Real:
    """The pins to try after a vortex was lost: halfway back to the `last` that held, or else further from the walls."""
    if last is not None:
        return (pins + last.pins) / 2
    # A channel has no wall along x.
    along_x = 1 if domain.has_walls else _RETREAT
    return pins * np.array([along_x, _RETREAT, _RETREAT, along_x])


def _updated(jacobian: Real, last: _Attempt, present: _Attempt) -> Real:
    """Broyden's update of the matrix that says how the settled molecule follows its pins."""
    moved = present.pins - last.pins
    unexplained = present.misses - last.misses - jacobian @ moved
    return jacobian + np.outer(unexplained, moved) / (moved @ moved)


def _newton_step(jacobian: Real, misses: Real) -> Real:
    step, *_ = np.linalg.lstsq(jacobian, -misses)
    return step * min(1, _LONGEST_MOVE / np.abs(step).max())


def settled_molecule(condensate: Condensate, domain: ConfinedDomain, wanted: Real, settle_time: float) -> Settled:
    """Search for the pins from which a molecule settles where it is wanted.

    Args:
        condensate: the mixture.
        domain: a `Channel` or a `Trap`.
        wanted: a row of (x, y) for each of its two vortices, in ξ.
        settle_time: the imaginary time for which it settles, in ħ/(μ+ν).

    Returns:
        The attempt that came closest. Its miss is inf if every attempt lost a vortex.
    """
    target = _coordinates(wanted)
    adjustable = _adjustable(condensate, domain, wanted)
    components = field_count(condensate, domain, wanted)
    pins = _allowed(condensate, domain, target, target) * adjustable
    jacobian: Real = np.eye(len(target))
    best = None
    last = None

    for _ in range(_MAX_ATTEMPTS):
        pinned = _pinned(condensate, domain, pins, components)
        fields = settle(condensate, domain, pinned.fields, settle_time)
        positions = locate_molecule(domain, fields)
        misses = (placement(positions, domain, wanted) - target) * adjustable

        if np.isnan(misses).any() or not pinned.converged:
            next_pins = _retreated(domain, pins, last)
        else:
            miss = float(np.abs(misses).max())
            if best is None or miss < best.miss:
                best = Settled(fields, positions, miss)
            if best.miss < _CLOSE_ENOUGH:
                break
            present = _Attempt(pins, misses)
            if last is not None:
                jacobian = _updated(jacobian, last, present)
            last = present
            next_pins = _allowed(condensate, domain, pins + _newton_step(jacobian, misses), target) * adjustable

        if np.abs(next_pins - pins).max() < _SHORTEST_MOVE:
            break
        pins = next_pins

    if best is None:
        return Settled(fields, positions, np.inf)
    return best
