"""The pinned state of a scene. A minimiser only goes downhill, so it starts from each likely course of the walls."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from vmsim._support.arrays import Complex
from vmsim.condensate import Condensate
from vmsim.condensate.equation.term import Symmetry
from vmsim.condensate.mixture import BARELY_COUPLED
from vmsim.geometry.placement import Vortex, positions_of_vortices, winding_of
from vmsim.gpe.domains import ConfinedDomain
from vmsim.gpe.preparation.imprint import imprint
from vmsim.gpe.preparation.laying import Route, direction_of, nudged, with_walls_laid
from vmsim.gpe.preparation.pinned import locate, pinned_minimum
from vmsim.gpe.preparation.relative_phase import balanced, in_phase, turned_by
from vmsim.gpe.statics.free_energy import further_terms_keep, relative_phase_is_free
from vmsim.gpe.statics.ground_state import bare_amplitudes
from vmsim.gpe.statics.pins import PIN_WIDTH, pin_widths
from vmsim.scenes.prepared import Scene, coherence_of, joins, partners_in, wall_angle_in, walls_in, with_note
from vmsim.scenes.routes import Cloud, likely_routes
from vmsim.scenes.rules import Couple, is_straight, total_winding
from vmsim.scenes.tracks import EDGE

# In ξ: these widths are tried in turn when the narrow pin loses a vortex.
_WIDER_PINS = (1.1, 1.6)
# In ξ: a zero further than this from its pin, or than the pin's width, has slipped off it.
_SLIP = 1.5
# In ξ: a wall is laid no thicker than this, so that it keeps clear of its neighbours.
_THICKEST = 2.0
# Walls feel each other and the edge across their thickness, so a course that is this many thicknesses longer than the
# shortest may still have less energy.
_SLACK = 2.0
# In W₀: two minima whose energies are this close are equally good.
_TIE = 0.005
# A wall leaves a line to one side if the sine of their angle passes this.
_CLEAR_SIDE = 0.25

_NO_PINS = "no pins hold these vortices: one slips off, or a wall breaks at once; `imprinted` needs no pins"
TIED = (
    "its walls could lie in another way with the same energy, so their course is arbitrary; "
    "name its molecules and pairs, or give a lone vortex a wall_angle"
)


class _Minimum(NamedTuple):
    scene: Scene
    energy: float


def _walls_differ(first: Scene, second: Scene) -> bool:
    """Whether one has a wall where the other has none."""
    coherence = coherence_of(first)
    return bool(np.abs(coherence - coherence_of(second)).max() > np.abs(coherence).max())


class _Search:
    """The search for one scene's least energy. Each of its plans gives a route for every wall."""

    def __init__(
        self,
        condensate: Condensate,
        domain: ConfinedDomain,
        vortices: tuple[Vortex, ...],
        couples: Sequence[Couple],
        wall_angles: Mapping[int, float],
    ) -> None:
        self._condensate = condensate
        self._domain = domain
        self._vortices = vortices
        self._couples = couples
        self._wall_angles = wall_angles
        self._amplitudes = bare_amplitudes(condensate, domain)
        amplitude_1, amplitude_2 = self._amplitudes
        self._cloud = Cloud(domain, amplitude_1 * amplitude_2)
        slack = _SLACK * min(condensate.josephson_length, max(domain.geometry.span))
        self._plans = likely_routes(self._cloud, vortices, couples, wall_angles, slack)

    def _laid(self, routes: tuple[Route, ...]) -> Complex:
        thickness = min(self._condensate.josephson_length, _THICKEST)
        return with_walls_laid(self._domain, self._amplitudes, self._vortices, routes, thickness)

    def _guesses(self) -> Iterator[Complex]:
        """The fields to start from: a phase mask's, unless some wall has an angle, and then those of each plan."""
        if self._wall_angles:
            # These are not nudged, since a wall that is sent along a line of symmetry should stay on it.
            for routes in self._plans:
                yield self._laid(routes)
            return
        imprinted = imprint(self._domain, self._amplitudes, self._vortices, cores=True)
        if total_winding(self._vortices) != 0:
            imprinted = nudged(self._domain, in_phase(imprinted))
        yield imprinted
        for routes in self._plans:
            yield nudged(self._domain, self._laid(routes))

    def _held(self, guess: Complex, width: float) -> _Minimum | None:
        """The minimum that is reached from a guess, with pins of this width; None if they do not hold."""
        found = pinned_minimum(self._condensate, self._domain, guess, self._vortices, width)
        positions = locate(self._domain, found.fields, self._vortices)
        slips = np.abs(positions - positions_of_vortices(self._vortices))
        if not (found.converged and slips.max(initial=0) < max(_SLIP, width)):
            return None
        fields = found.fields
        only_nu_couples = further_terms_keep(Symmetry.RELATIVE_PHASE, self._domain)
        if only_nu_couples and self._condensate.nu < BARELY_COUPLED and not self._wall_angles:
            fields = balanced(fields)
        return _Minimum(Scene(self._vortices, fields, positions, pin_width=width), found.energy)

    def _is_plainly_least(self, scene: Scene) -> bool:
        """Whether its walls have only one likely course, and follow it straight through a level cloud."""
        if len(self._plans) > 1:
            return False
        partners, lengths = walls_in(self._domain, scene)
        for start, partner, offset in self._plans[0]:
            place = complex(self._vortices[start].x, self._vortices[start].y)
            if partners[start] != partner or not is_straight(lengths[start], abs(offset)):
                return False
            if not self._cloud.is_level_along(place, offset):
                return False
        return True

    def _walls_to_the_edge(self, scene: Scene) -> int:
        return int((partners_in(self._domain, scene) == EDGE).sum())

    def _sides(self, scene: Scene, viewpoints: list[complex]) -> list[int]:
        """For each vortex, seen from its viewpoint: 1 if its wall sets off with its flow, −1 against it, or else 0."""
        sides = []
        for index, (vortex, viewpoint) in enumerate(zip(self._vortices, viewpoints, strict=True)):
            outwards = complex(vortex.x, vortex.y) - viewpoint
            wall = direction_of(wall_angle_in(self._domain, scene, index))
            leftwards = (wall * outwards.conjugate()).imag
            is_clear = abs(leftwards) > _CLEAR_SIDE * abs(outwards)
            sides.append(vortex.charge * int(np.sign(leftwards)) if is_clear else 0)
        return sides

    def _rank(self, scene: Scene) -> tuple[list[int], ...]:
        """A key that decides between equal minima. It is the same for a scene that is turned, mirrored or swapped."""
        places = [complex(vortex.x, vortex.y) for vortex in self._vortices]
        from_the_next_vortex = self._sides(scene, [*places[1:], places[0]])
        from_the_origin = self._sides(scene, [0j] * len(places))
        return partners_in(self._domain, scene).tolist(), from_the_next_vortex, from_the_origin

    def _with_its_phase_set(self, scene: Scene) -> Scene:
        """The scene with the constant in its relative phase chosen. With no coupling, the energy leaves it open."""
        if self._wall_angles:
            # One constant can aim only one wall.
            index, wanted = next(iter(self._wall_angles.items()))
            miss = wall_angle_in(self._domain, scene, index) - wanted
            turn = winding_of(self._vortices[index]) * np.radians(miss)
            return replace(scene, fields=turned_by(scene.fields, turn))

        shortest_plan = self._plans[0]
        joined = [(route.start, route.partner) for route in shortest_plan if route.partner is not None]
        aligned = replace(scene, fields=in_phase(scene.fields))
        if joins(self._domain, scene, joined) and not joins(self._domain, aligned, joined):
            return scene
        return aligned

    def _best_of(self, minima: list[_Minimum]) -> Scene:
        """The minimum of least energy, among those whose walls join the vortices that they are meant to."""
        joining = [found for found in minima if joins(self._domain, found.scene, self._couples)]
        if joining:
            minima = joining
        if total_winding(self._vortices) == 0 and not self._wall_angles:
            # Two vortices that a phase mask joins are meant as a molecule or a pair, however near the edge they are.
            allowed = self._walls_to_the_edge(minima[0].scene)
            minima = [found for found in minima if self._walls_to_the_edge(found.scene) <= allowed]

        lowest = min(found.energy for found in minima)
        equals = [found.scene for found in minima if found.energy < lowest + _TIE]
        first, *others = equals
        if any(_walls_differ(first, other) for other in others):
            return with_note(min(equals, key=self._rank), TIED)
        return first

    def least(self, width: float) -> Scene | None:
        """The best state with pins of this width, in ξ; None if they do not hold."""
        minima: list[_Minimum] = []
        for guess in self._guesses():
            found = self._held(guess, width)
            if found is None:
                continue
            if relative_phase_is_free(self._condensate, self._domain):
                return self._with_its_phase_set(found.scene)
            if not minima and self._is_plainly_least(found.scene):
                return found.scene
            minima.append(found)
        return self._best_of(minima) if minima else None


def least_energy(
    condensate: Condensate,
    domain: ConfinedDomain,
    vortices: tuple[Vortex, ...],
    couples: Sequence[Couple],
    wall_angles: Mapping[int, float],
) -> Scene:
    """The pinned state of least energy, with the narrowest pins that hold. The arguments are as for `prepare_scene`.

    If no pins hold, the scene has a `problem`, and its fields are just a first guess.
    """
    search = _Search(condensate, domain, vortices, couples, wall_angles)
    for width in sorted({*pin_widths(condensate, None), *_WIDER_PINS}):
        scene = search.least(width)
        if scene is None:
            continue
        if width > PIN_WIDTH:
            return with_note(scene, f"narrow pins lost a vortex, so its pins are {width:g} ξ wide")
        return scene
    guess = imprint(domain, bare_amplitudes(condensate, domain), vortices, cores=True)
    return Scene(vortices, guess, np.full((len(vortices), 2), np.nan), problem=_NO_PINS)
