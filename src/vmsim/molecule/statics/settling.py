"""A settled molecule: pin it, let it settle with the pins off, and move the pins by what it missed."""

import numpy as np

from vmsim._support.arrays import Complex, Real
from vmsim.condensate import Condensate
from vmsim.geometry.placement import molecule_positions
from vmsim.gpe.domains import ConfinedDomain, Domain
from vmsim.gpe.preparation.imprint import field_count, imprint_molecule
from vmsim.gpe.statics.imaginary_time import flow
from vmsim.molecule.statics.pinning import locate_molecule, pin_molecule

# A tight molecule is still sliding when it is released, so its period depends on this flow being accurate in time.
_SETTLE_STEP = 0.3
_AIM, _MAX_ATTEMPTS = 0.002, 20
# Pins closer than this to each other or to a wall give a state that is still sliding when the run starts.
_CLEARANCE = 2.0
# The pins move by at most this in one attempt, and after a loss they retreat to this share.
_LONGEST_MOVE, _RETREAT = 4.0, 0.88


def settle(condensate: Condensate, domain: Domain, fields: Complex, settle_time: float) -> Complex:
    """Let pinned fields shed the strain of their pins."""
    return flow(condensate, domain, fields, settle_time, step=_SETTLE_STEP)


def _coordinates(positions: Real) -> Real:
    return np.r_[positions[0] - positions[1], positions.mean(axis=0)[::-1]]


def placement(positions: Real, domain: ConfinedDomain, near: Real) -> Real:
    """(Δx, Δy, centre y, centre x), with each vortex taken the way round a ribbon that is closest to `near`."""
    turns = np.round((positions - near) / domain.length) * [domain.has_walls, 0]
    return _coordinates(positions - domain.length * turns)


def _adjustable(condensate: Condensate, domain: ConfinedDomain, wanted: Real) -> np.ndarray:
    """Which coordinates need aiming. What the target leaves at zero may be zero by symmetry."""
    geometry, given = domain.geometry, _coordinates(wanted) != 0
    if len(geometry.mirror_axes(equal=condensate.is_equal, centred=not given[2:].any())) == 2 and not domain._is_lit:
        return given
    return np.array([True, True, *[field_count(condensate, domain, wanted) == 2] * 2])


def _allowed(pins: Real, target: Real, domain: ConfinedDomain, repulsive: bool) -> Real:
    separation, distance = pins[:2], np.hypot(*target[:2])
    least = min(_CLEARANCE, distance / 2) if repulsive else 0
    if distance and separation @ target[:2] < least * distance:
        separation = target[:2] * least / distance
    return _coordinates(domain.geometry.drawn_inside(molecule_positions(separation, *pins[2:]), _CLEARANCE - 1))


def settled_molecule(
    condensate: Condensate, domain: ConfinedDomain, wanted: Real, settle_time: float
) -> tuple[Complex, Real, float]:
    """The fields whose vortices come closest to `wanted`, their positions, and the miss; inf if all were lost."""
    target, adjustable = _coordinates(wanted), _adjustable(condensate, domain, wanted)
    components = field_count(condensate, domain, wanted)
    pins, response = _allowed(target, target, domain, condensate.g12 > 0) * adjustable, np.eye(4)
    retreat = np.where([domain.has_walls, False, False, domain.has_walls], 1, _RETREAT)
    best, last = None, None
    for _ in range(_MAX_ATTEMPTS):
        start = imprint_molecule(condensate, domain, molecule_positions(pins[:2], *pins[2:]), components)
        pinned = pin_molecule(condensate, domain, (pins[0], pins[1]), centre_y=pins[2], centre_x=pins[3], start=start)
        fields = settle(condensate, domain, pinned.fields, settle_time)
        positions = locate_molecule(domain, fields)
        miss = (placement(positions, domain, wanted) - target) * adjustable
        if np.isnan(miss).any() or not pinned.converged:
            # Lost to a wall: go back towards the last pins that held, or away from the walls.
            following: Real = (pins + last[0]) / 2 if last else pins * retreat
        else:
            if best is None or np.abs(miss).max() < best[2]:
                best = fields, positions, float(np.abs(miss).max())
            if best[2] < _AIM:
                break
            if last:
                # Broyden's update of how the settled vortices follow the pins.
                moved = pins - last[0]
                response += np.outer(miss - last[1] - response @ moved, moved) / (moved @ moved)
            last = pins, miss
            step = np.linalg.lstsq(response, -miss)[0]
            step *= min(1, _LONGEST_MOVE / np.abs(step).max())
            following = _allowed(pins + step, target, domain, condensate.g12 > 0) * adjustable
        if np.abs(following - pins).max() < 1e-4:
            break
        pins = following
    return best or (fields, positions, np.inf)
