"""Prepare a molecule where it is wanted, settled or quiet."""

from dataclasses import dataclass

import numpy as np

from vmsim._support.arrays import Complex, Real
from vmsim._support.exports import formerly
from vmsim.condensate import Condensate
from vmsim.condensate.protocol import Protocol
from vmsim.geometry.placement import molecule_at, molecule_positions
from vmsim.gpe.domains import ConfinedDomain
from vmsim.gpe.preparation.quiet import quiet_molecule
from vmsim.gpe.preparation.relative_phase import balanced
from vmsim.gpe.preparation.start import at_the_start
from vmsim.gpe.statics.free_energy import relative_phase_is_free
from vmsim.molecule.statics.settling import placement, settled_molecule
from vmsim.numerics.resolution import SETTLE_TIME
from vmsim.scenes.preparation import prepare_scene

# In ξ: a seed that misses its place by more than this is out of reach.
_GREATEST_MISS = 0.05


@dataclass(frozen=True)
class Seed:
    """Prepared fields and their vortices' `positions`.

    If the seed was out of reach, they are the closest that were found, and the `problem` says why.
    """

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
    if relative_phase_is_free(condensate, domain):
        fields = balanced(fields)
    if not np.isfinite(miss):
        return Seed(fields, positions, "no pins gave a molecule that survived settling")
    if miss > _GREATEST_MISS:
        # Adding 0.0 turns −0.0 into 0.0.
        along, across, centre_y, centre_x = placement(positions, domain, wanted).round(2) + 0.0
        centre = f"y = {centre_y:g}" if domain.geometry.lets_drift else f"({centre_x:g}, {centre_y:g})"
        return Seed(fields, positions, f"it settles no closer than separation ({along:g}, {across:g}) about {centre}")
    return Seed(fields, positions)


def seed_at(
    condensate: Condensate,
    domain: ConfinedDomain,
    wanted: Real,
    preparation: str,
    settle_time: float,
    protocol: Protocol | None,
) -> Seed:
    """As `prepare_seed`, but from the `wanted` positions, on (component, xy), which may lie past a channel's seam."""
    if preparation in ("pinned", "imprinted"):
        scene = prepare_scene(condensate, domain, molecule_at(wanted), preparation=preparation, protocol=protocol)
        return Seed(scene.fields, scene.positions, scene.problem)

    condensate, domain = at_the_start(protocol, condensate, domain)
    if preparation == "settled":
        return _settled(condensate, domain, wanted, settle_time)
    if preparation == "quiet":
        quiet = quiet_molecule(condensate, domain, wanted)
        return Seed(quiet.fields, quiet.positions, quiet.problem, quiet.speed_error)
    raise ValueError(f"preparation = {preparation!r}: it must be settled, quiet, pinned or imprinted")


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
    protocol: Protocol | None = None,
) -> Seed:
    """The fields of one molecule, from which a `Run` starts.

    Args:
        condensate: the mixture.
        domain: a `Channel` or a `Trap`.
        separation: (X₁ − X₂, Y₁ − Y₂) of its two vortices, in ξ.
        centre_y: of their midpoint, in ξ.
        centre_x: of their midpoint, in ξ.
        settle_time: the imaginary time for which a `settled` molecule relaxes with its pins off, in ħ/(μ+ν).
        preparation: a `quiet` molecule moves from the first instant as it will go on moving. A `settled` one starts
            at rest, and its period can depend on `settle_time`. `pinned` and `imprinted` are as in `prepare_scene`.
        protocol: a `Protocol`, whose values at t = 0 it is prepared with.

    Returns:
        An object with the `fields`, and the `positions` of their zeros on (component, xy). Unless it is `reached`,
        those are the closest that were found, and its `problem` says why.

    Raises:
        ValueError: if a vortex would lie outside the cloud, or the preparation is not known.

    Example:
        >>> from vmsim.gpe import Channel
        >>> seed = prepare_seed(Condensate(nu=0.01), Channel(width=24), separation=(0, 6), preparation="quiet")
        >>> seed.reached, seed.positions[:, 1].round(2).tolist()
        (True, [3.0, -3.0])
    """
    domain.geometry.check_holds(condensate.fill_level)
    wanted = molecule_positions(separation, centre_y, centre_x)
    if problem := domain.geometry.misplaced(wanted):
        raise ValueError(f"separation {separation} about ({centre_x}, {centre_y}) {problem}")
    return seed_at(condensate, domain, wanted, preparation, settle_time, protocol)
