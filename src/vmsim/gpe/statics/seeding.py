"""Prepare a quiet molecule where it is wanted: pin it, let it settle, and move the pins by what it missed."""

from dataclasses import dataclass

import numpy as np

from vmsim.arrays import Complex, Real
from vmsim.condensate import Condensate
from vmsim.gpe.domains import Channel
from vmsim.gpe.statics.imaginary_time import flow
from vmsim.gpe.statics.imprint import molecule_positions
from vmsim.gpe.statics.pinning import locate_molecule, pin_molecule
from vmsim.resolution import SETTLE_TIME

# A tight molecule is still sliding when it is released, so its period depends on this flow being accurate in time.
_SETTLE_STEP = 0.3
# The search aims at the first miss, and accepts the second.
_AIM, _ACCEPT = 0.002, 0.05
_MAX_ATTEMPTS = 20
# Pins closer than this to each other or to a wall give a state that is still sliding when the run starts.
_CLEARANCE = 2.0


@dataclass(frozen=True)
class Seed:
    """Settled fields and their vortices' `positions`. If the seed was out of reach, the closest found, and why."""

    fields: Complex
    positions: Real
    problem: str = ""

    @property
    def reached(self) -> bool:
        return not self.problem


def settle(condensate: Condensate, channel: Channel, fields: Complex, settle_time: float) -> Complex:
    """Let pinned fields shed the strain of their pins."""
    return flow(condensate, channel, fields, settle_time, step=_SETTLE_STEP)


def _placement(positions: Real, channel: Channel, near: Real) -> Real:
    """(Δx, Δy, centre y), with Δx taken the way round the ribbon that is closest to `near`."""
    along, across = positions[0] - positions[1]
    along -= channel.length * np.round((along - near[0]) / channel.length)
    return np.array([along, across, positions[:, 1].mean()])


def _allowed(pins: Real, target: Real, channel: Channel, repulsive: bool) -> Real:
    along, across, centre = pins
    distance = np.hypot(*target[:2])
    least = min(_CLEARANCE, distance / 2) if repulsive else 0
    if distance and pins[:2] @ target[:2] < least * distance:
        along, across = target[:2] * least / distance
    room = channel.width / 2 - _CLEARANCE
    first, second = np.clip([centre + across / 2, centre - across / 2], -room, room)
    along = np.clip(along, _CLEARANCE - channel.length, channel.length - _CLEARANCE)
    # What the target leaves at zero is zero by symmetry.
    return np.array([along, first - second, (first + second) / 2]) * (target != 0)


def prepare_seed(
    condensate: Condensate,
    channel: Channel,
    separation: tuple[float, float],
    *,
    centre_y: float = 0.0,
    settle_time: float = SETTLE_TIME,
) -> Seed:
    """A molecule that has the given `separation` and `centre_y` after settling. Check `reached` on the result."""
    if not (np.abs(molecule_positions(separation, centre_y)) < [channel.length / 2, channel.width / 2]).all():
        raise ValueError(f"separation {separation} about y = {centre_y} puts a vortex outside the channel")
    target = np.array([*separation, centre_y], dtype=float)
    pins, response = _allowed(target, target, channel, condensate.g12 > 0), np.eye(3)
    best, best_miss, last = None, np.inf, None
    for _ in range(_MAX_ATTEMPTS):
        pinned = pin_molecule(condensate, channel, (pins[0], pins[1]), centre_y=pins[2])
        fields = settle(condensate, channel, pinned.fields, settle_time)
        positions = locate_molecule(channel, fields)
        miss = (_placement(positions, channel, target) - target) * (target != 0)
        if np.isnan(miss).any() or not pinned.converged:
            # Lost to a wall: go back towards the last pins that held, or towards the channel's axis.
            following: Real = (pins + last[0]) / 2 if last else pins * [1, 0.88, 0.88]
        else:
            if np.abs(miss).max() < best_miss:
                best, best_miss = Seed(fields, positions), np.abs(miss).max()
            if best_miss < _AIM:
                break
            if last:
                # Broyden's update of how the settled vortices follow the pins.
                moved = pins - last[0]
                response += np.outer(miss - last[1] - response @ moved, moved) / (moved @ moved)
            last = pins, miss
            step = np.linalg.lstsq(response, -miss)[0]
            step *= min(1, 4 / np.abs(step).max())
            following = _allowed(pins + step, target, channel, condensate.g12 > 0)
        if np.abs(following - pins).max() < 1e-4:
            break
        pins = following
    if best is None:
        return Seed(fields, positions, "no pins gave a molecule that survived settling")
    if best_miss > _ACCEPT:
        along, across, centre = _placement(best.positions, channel, target).round(2) + 0.0
        problem = f"it settles no closer than separation ({along:g}, {across:g}) about y = {centre:g}"
        return Seed(best.fields, best.positions, problem)
    return best
