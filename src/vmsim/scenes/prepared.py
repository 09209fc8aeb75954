"""A scene's first fields, and what can be read from them."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
from scipy.ndimage import map_coordinates

from vmsim._support.arrays import Complex, Real
from vmsim.geometry.placement import Vortex
from vmsim.gpe.domains import ConfinedDomain
from vmsim.scenes.rules import Couple
from vmsim.scenes.walls import follow_walls

# In ξ: a wall's direction is read on a circle of this radius round its vortex.
_CIRCLE = 2.0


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


def with_note(scene: Scene, note: str) -> Scene:
    """The same scene, with this note after any that it has."""
    notes = [text for text in (scene.note, note) if text]
    return replace(scene, note="; ".join(notes))


def coherence_of(scene: Scene) -> Complex:
    """ψ₁ψ₂* on every cell. Its phase is the relative phase, which is π on a domain wall."""
    psi_1, psi_2 = scene.fields
    return psi_1 * psi_2.conj()


def walls_in(domain: ConfinedDomain, scene: Scene) -> tuple[np.ndarray, Real]:
    """For each vortex: the place in the list of the one at its wall's other end, or EDGE, and that wall's length."""
    placed = zip(scene.vortices, scene.positions, strict=True)
    zeros = [(vortex.component, x, y, vortex.charge) for vortex, (x, y) in placed]
    return follow_walls(domain, scene.fields, np.reshape(zeros, (-1, 4)))


def partners_in(domain: ConfinedDomain, scene: Scene) -> np.ndarray:
    """For each vortex: the place in the list of the one at its wall's other end, or EDGE."""
    partners, _ = walls_in(domain, scene)
    return partners


def joins(domain: ConfinedDomain, scene: Scene, couples: Iterable[Couple]) -> bool:
    """Whether a domain wall joins the two vortices of each of the couples."""
    partners = partners_in(domain, scene)
    return all(partners[first] == second for first, second in couples)


def wall_angle_in(domain: ConfinedDomain, scene: Scene, index: int) -> float:
    """The direction, in degrees, in which the wall leaves the vortex at this place in the list."""
    degrees = np.arange(360)
    x, y = scene.positions[index]
    rows = (y + _CIRCLE * np.sin(np.radians(degrees)) - domain.y[0]) / domain.dy
    columns = (x + _CIRCLE * np.cos(np.radians(degrees)) - domain.x[0]) / domain.dx
    on_circle = map_coordinates(coherence_of(scene), [rows, columns], order=1, mode="grid-wrap")
    closest_to_pi = np.abs(np.angle(on_circle)).argmax()
    return float(degrees[closest_to_pi])
