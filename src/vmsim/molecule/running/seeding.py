"""Prepare a molecule where it is wanted, settled or quiet."""

from dataclasses import dataclass

import numpy as np

from vmsim._support.arrays import Complex, Real
from vmsim._support.exports import formerly
from vmsim.condensate import Condensate
from vmsim.geometry.placement import molecule_positions
from vmsim.gpe.domains import ConfinedDomain
from vmsim.gpe.preparation.quiet import quiet_molecule
from vmsim.molecule.statics.settling import placement, settled_molecule
from vmsim.numerics.resolution import SETTLE_TIME

# A seed that misses by more than this is out of reach.
_ACCEPT = 0.05


@dataclass(frozen=True)
class Seed:
    """Prepared fields and their vortices' `positions`. If the seed was out of reach, the closest found, and why."""

    fields: Complex
    positions: Real
    problem: str = ""
    # For a quiet seed, how far its speed may be from the true one, as a share of it.
    speed_error: float = 0.0

    @property
    def reached(self) -> bool:
        return not self.problem


def _settled(condensate: Condensate, domain: ConfinedDomain, wanted: Real, settle_time: float) -> Seed:
    fields, positions, miss = settled_molecule(condensate, domain, wanted, settle_time)
    if not np.isfinite(miss):
        return Seed(fields, positions, "no pins gave a molecule that survived settling")
    if miss > _ACCEPT:
        along, across, centre_y, centre_x = placement(positions, domain, wanted).round(2) + 0.0
        centre = f"y = {centre_y:g}" if domain.geometry.lets_drift else f"({centre_x:g}, {centre_y:g})"
        return Seed(fields, positions, f"it settles no closer than separation ({along:g}, {across:g}) about {centre}")
    return Seed(fields, positions)


@formerly(channel="domain")
def prepare_seed(
    condensate: Condensate,
    domain: ConfinedDomain,
    separation: tuple[float, float],
    *,
    centre_y: float = 0.0,
    centre_x: float = 0.0,
    settle_time: float = SETTLE_TIME,
    preparation: str = "settled",
) -> Seed:
    """A molecule with the given `separation` and centre, in a `Channel` or a `Trap`. Check `reached` on the result.

    A `settled` one has relaxed in imaginary time for `settle_time`, on which its period can depend. A `quiet` one
    moves from the first instant as it will go on moving, and needs no time to be chosen.
    """
    domain.geometry.check_holds(condensate.fill_level)
    wanted = molecule_positions(separation, centre_y, centre_x)
    if problem := domain.geometry.misplaced(wanted):
        raise ValueError(f"separation {separation} about ({centre_x}, {centre_y}) {problem}")
    if preparation == "settled":
        return _settled(condensate, domain, wanted, settle_time)
    if preparation != "quiet":
        raise ValueError(f"preparation = {preparation!r}: it must be settled or quiet")
    found = quiet_molecule(condensate, domain, wanted)
    return Seed(found.fields, found.positions, found.problem, found.speed_error)
