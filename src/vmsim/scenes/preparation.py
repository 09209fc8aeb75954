"""The fields at the start of a scene, with its vortices counted."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from vmsim._support.arrays import Complex, Real
from vmsim.condensate import Condensate
from vmsim.condensate.protocol import Protocol
from vmsim.geometry.placement import Vortex
from vmsim.gpe.domains import ConfinedDomain
from vmsim.gpe.preparation.imprint import imprint, with_walls_between
from vmsim.gpe.preparation.pinned import locate, pinned_minimum
from vmsim.gpe.preparation.quiet import quiet_molecule, quiet_state
from vmsim.gpe.preparation.start import at_the_start
from vmsim.gpe.statics.ground_state import bare_amplitudes
from vmsim.gpe.statics.pins import PIN_WIDTH, pin_widths
from vmsim.numerics.components import both_components
from vmsim.scenes import rules
from vmsim.scenes.rules import Couple
from vmsim.scenes.walls import follow_walls

# Tried in turn when the narrow pin loses a vortex.
_WIDER_PINS = (1.1, 1.6)
# A zero further than this from its pin, or than the pin's width, has slipped off it.
_SLIP = 1.5


@dataclass(frozen=True)
class Scene:
    """Prepared `fields`, and the `positions` of their zeros in the order of the `vortices`.

    With a `problem` it is out of reach. `note` says what had to be done otherwise than asked.
    """

    vortices: tuple[Vortex, ...]
    fields: Complex
    positions: Real
    problem: str = ""
    note: str = ""
    pin_width: float = math.nan

    @property
    def reached(self) -> bool:
        return not self.problem


def _joins(domain: ConfinedDomain, scene: Scene, couples: Sequence[Couple]) -> bool:
    table = np.reshape(scene.vortices, (-1, 4))
    partners = follow_walls(domain, scene.fields, np.column_stack([table[:, 0], scene.positions, table[:, 1]]))[0]
    return all(partners[first] == second for first, second in couples)


def _pinned(
    condensate: Condensate, domain: ConfinedDomain, vortices: tuple[Vortex, ...], couples: Sequence[Couple]
) -> Scene:
    """With the narrowest pins that hold. If the walls then join others than the `couples`, they are laid by hand."""
    guesses = [imprint(domain, bare_amplitudes(condensate, domain), vortices, cores=True)]
    if couples:
        ends = [(vortices[first], vortices[second]) for first, second in couples]
        guesses.append(with_walls_between(guesses[0], domain, ends, min(condensate.josephson_length, 2.0)))
    places, misjoined = np.reshape(vortices, (-1, 4))[:, 2:], None
    for width in sorted({*pin_widths(condensate, None), *_WIDER_PINS}):
        for guess in guesses:
            best = pinned_minimum(condensate, domain, guess, vortices, width)
            positions = locate(domain, best.fields, vortices)
            note = f"narrow pins lost a vortex, so its pins are {width:g} ξ wide" * (width > PIN_WIDTH)
            scene = Scene(vortices, best.fields, positions, note=note, pin_width=width)
            if best.converged and np.abs(positions - places).max(initial=0) < max(_SLIP, width):
                if _joins(domain, scene, couples):
                    return scene
                misjoined = misjoined or scene
        if misjoined:
            return misjoined
    return replace(
        scene,
        note="",
        problem="no pins hold these vortices: one slips off, or a wall breaks at once; `imprinted` needs no pins",
    )


def _quiet(
    condensate: Condensate, domain: ConfinedDomain, vortices: tuple[Vortex, ...], couples: Sequence[Couple]
) -> Scene:
    if rules.is_one_molecule(vortices):
        # As a seed is made. Time reversal turns its charges round.
        order = np.argsort([vortex.component for vortex in vortices])
        found = quiet_molecule(condensate, domain, np.array(vortices)[order, 2:])
        fields = both_components(found.fields if vortices[0].charge > 0 else found.fields.conj())
        return Scene(vortices, fields, found.positions[order], found.problem)
    if not ((pinned := _pinned(condensate, domain, vortices, couples)).reached and vortices):
        return pinned
    found = quiet_state(condensate, domain, vortices, pinned.fields)
    problem = "these vortices do not move quietly: they are too close or too fast; use `pinned`"
    return Scene(vortices, found.fields, found.positions, problem * bool(found.problem))


def prepare_scene(
    condensate: Condensate,
    domain: ConfinedDomain,
    vortices: Sequence[Vortex],
    *,
    preparation: str = "pinned",
    couples: Sequence[Couple] = (),
    protocol: Protocol | None = None,
) -> Scene:
    """The fields that hold any list of vortices, for `run_scene`.

    Args:
        condensate: the mixture.
        domain: a `Trap`, or a `Channel` that is twisted just if each component's total charge is odd.
        vortices: each a `Vortex`, or its (component, charge, x, y) in ξ. At most 200.
        preparation: `pinned` is the least energy with a pin on each vortex. `imprinted` is the ground state times
            each vortex's phase, as from a phase mask. `quiet` vortices already move as they will go on moving.
        couples: pairs of places in that list, whose vortices a domain wall should join. Otherwise the nearest are.
        protocol: a `Protocol`, whose values at t = 0 the state is prepared with.

    Returns:
        An object with the `fields`, the `positions` of their zeros, and a `note`. Unless it is `reached`, its
        `problem` says why not.

    Raises:
        ValueError: for a vortex outside the cloud or on top of another, or charges that the domain cannot hold.
    """
    given = tuple(Vortex(component, charge, float(x), float(y)) for component, charge, x, y in vortices)
    if problem := rules.objection(condensate, domain.geometry, given):
        raise ValueError(problem)
    if preparation not in rules.PREPARATIONS:
        raise ValueError(f"preparation = {preparation!r}: it must be one of {', '.join(rules.PREPARATIONS)}")
    if domain.has_walls and (domain._seam_sign < 0) != rules.is_twisted(given):
        raise ValueError(f"these charges need a Channel with twisted={rules.is_twisted(given)}")
    condensate, domain = at_the_start(protocol, condensate, domain)
    if preparation == "imprinted":
        fields = imprint(domain, bare_amplitudes(condensate, domain), given, cores=False)
        return Scene(given, fields, np.reshape(given, (-1, 4))[:, 2:])
    scene = (_quiet if preparation == "quiet" else _pinned)(condensate, domain, given, couples)
    if scene.reached and not _joins(domain, scene, couples):
        note = "its domain walls join other vortices than its molecules and pairs name; see `partner`"
        return replace(scene, note="; ".join(filter(None, [scene.note, note])))
    return scene
