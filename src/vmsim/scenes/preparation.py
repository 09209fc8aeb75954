"""The fields at the start of a scene, with its vortices counted."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from vmsim.condensate import Condensate
from vmsim.condensate.equation.term import Symmetry
from vmsim.condensate.protocol import Protocol
from vmsim.geometry.placement import Vortex, positions_of_vortices
from vmsim.gpe.domains import ConfinedDomain
from vmsim.gpe.preparation.imprint import aimed_imprint, imprint
from vmsim.gpe.preparation.quiet import quiet_molecule, quiet_state
from vmsim.gpe.preparation.start import at_the_start
from vmsim.gpe.statics.free_energy import further_terms_keep
from vmsim.gpe.statics.ground_state import bare_amplitudes
from vmsim.numerics.components import both_components
from vmsim.scenes import rules
from vmsim.scenes.doubts import note_on_free_walls
from vmsim.scenes.least_energy import TIED, least_energy
from vmsim.scenes.prepared import Scene, joins, partners_in, wall_angle_in, with_note
from vmsim.scenes.rules import Couple
from vmsim.scenes.tracks import EDGE

# In degrees: a wall that lies further than this from its `wall_angle` gets a note.
_ANGLE_TOLERANCE = 15
# Quiet vortices whose speeds are uncertain by more than this share get a note.
_NEARLY_QUIET = 0.02


def _imprinted(
    condensate: Condensate, domain: ConfinedDomain, vortices: tuple[Vortex, ...], wall_angles: Mapping[int, float]
) -> Scene:
    amplitudes = bare_amplitudes(condensate, domain)
    places = positions_of_vortices(vortices)
    if wall_angles:
        # The rules allow an imprinted scene only one angle.
        [(index, degrees)] = wall_angles.items()
        return Scene(vortices, aimed_imprint(domain, amplitudes, vortices, index, degrees), places)
    fields = imprint(domain, amplitudes, vortices, cores=False)
    return Scene(vortices, fields, places, note=note_on_free_walls(domain.geometry, vortices))


def _is_like_a_seed(domain: ConfinedDomain, vortices: tuple[Vortex, ...]) -> bool:
    """Whether they are a seed's molecule of charge +1, or its image under a time reversal that the equation allows."""
    if not rules.is_one_molecule(vortices):
        return False
    return vortices[0].charge > 0 or further_terms_keep(Symmetry.TIME_REVERSAL, domain)


def _quiet_molecule(condensate: Condensate, domain: ConfinedDomain, vortices: tuple[Vortex, ...]) -> Scene:
    """One quiet molecule, made in the same way as a seed's, so that the two give the same orbit."""
    # This puts component 1 first. It swaps the two or not, so it also undoes itself.
    order = np.argsort([vortex.component for vortex in vortices])
    found = quiet_molecule(condensate, domain, positions_of_vortices(vortices)[order])
    fields = both_components(found.fields)
    if vortices[0].charge < 0:
        # Time reversal turns the charges round.
        fields = fields.conj()
    return Scene(vortices, fields, found.positions[order], found.problem)


def _set_moving(condensate: Condensate, domain: ConfinedDomain, pinned: Scene) -> Scene:
    """The quiet state that is reached from a pinned one."""
    has_free_wall = EDGE in partners_in(domain, pinned)
    found = quiet_state(condensate, domain, pinned.vortices, pinned.fields, has_free_wall=has_free_wall)
    if found.problem:
        problem = "these vortices do not move quietly: they are too close or too fast; use `pinned`"
        return Scene(pinned.vortices, found.fields, found.positions, problem)
    scene = Scene(pinned.vortices, found.fields, found.positions)
    # A quiet state does not depend on the pins' width, so of the pinned state's notes only this one still holds.
    if TIED in pinned.note:
        scene = with_note(scene, TIED)
    if found.speed_error > _NEARLY_QUIET:
        scene = with_note(scene, f"it is only nearly quiet: its first speeds may be off by {found.speed_error:.0%}")
    return scene


def _with_stray_walls_noted(
    domain: ConfinedDomain, scene: Scene, couples: Sequence[Couple], wall_angles: Mapping[int, float]
) -> Scene:
    if not joins(domain, scene, couples):
        scene = with_note(
            scene, "its domain walls join other vortices than its molecules and pairs name; see `partner`"
        )
    for index, wanted in wall_angles.items():
        found = wall_angle_in(domain, scene, index)
        if partners_in(domain, scene)[index] != EDGE:
            scene = with_note(scene, f"the wall of track {index} ends on another vortex, in spite of its wall_angle")
        elif abs(math.remainder(found - wanted, 360)) > _ANGLE_TOLERANCE:
            scene = with_note(scene, f"the wall of track {index} has slid from {wanted:g}° to {found:g}°")
    return scene


def _check(
    condensate: Condensate,
    domain: ConfinedDomain,
    vortices: tuple[Vortex, ...],
    couples: Sequence[Couple],
    wall_angles: Mapping[int, float],
    preparation: str,
) -> None:
    """Raise a ValueError if the scene cannot be prepared as it is asked for."""
    if problem := rules.objection(condensate, domain.geometry, vortices):
        raise ValueError(problem)
    if preparation not in rules.PREPARATIONS:
        raise ValueError(f"preparation = {preparation!r}: it must be one of {', '.join(rules.PREPARATIONS)}")
    has_twist = domain._seam_sign < 0
    needs_twist = rules.is_twisted(vortices)
    if domain.has_walls and has_twist != needs_twist:
        raise ValueError(f"these charges need a Channel with twisted={needs_twist}")
    if problem := rules.objection_to_walls(domain.geometry, vortices, couples, wall_angles, preparation):
        raise ValueError(problem)


def prepare_scene(
    condensate: Condensate,
    domain: ConfinedDomain,
    vortices: Sequence[Vortex],
    *,
    preparation: str = "pinned",
    couples: Sequence[Couple] = (),
    protocol: Protocol | None = None,
    wall_angles: Mapping[int, float] | None = None,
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
        wall_angles: by a vortex's place in the list, the direction in which its wall sets off for the edge, in degrees
            from the x axis. Otherwise it takes the way of least energy, or if it is `imprinted` points to −x.

    Returns:
        An object with the `fields`, the `positions` of their zeros, and a `note`. Unless it is `reached`, its
        `problem` says why not.

    Raises:
        ValueError: for a vortex outside the cloud or on top of another, charges that the domain cannot hold, or walls
            that cannot be laid as they are told.
    """
    given = tuple(Vortex(component, charge, float(x), float(y)) for component, charge, x, y in vortices)
    wall_angles = wall_angles or {}
    _check(condensate, domain, given, couples, wall_angles, preparation)

    condensate, domain = at_the_start(protocol, condensate, domain)
    if preparation == "imprinted":
        return _imprinted(condensate, domain, given, wall_angles)
    if preparation == "quiet" and _is_like_a_seed(domain, given) and not wall_angles:
        scene = _quiet_molecule(condensate, domain, given)
    else:
        scene = least_energy(condensate, domain, given, couples, wall_angles)
        if preparation == "quiet" and scene.reached and given:
            scene = _set_moving(condensate, domain, scene)
    if not scene.reached:
        return scene
    return _with_stray_walls_noted(domain, scene, couples, wall_angles)
