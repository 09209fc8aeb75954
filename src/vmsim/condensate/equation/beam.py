"""A focused laser beam, which pushes the atoms away or draws them in."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np

from vmsim._support.arrays import Real
from vmsim.condensate.equation.grid import Grid, offsets_in_x
from vmsim.condensate.equation.term import Changing, Demands, Hole, Potential, Variable, is_always_zero
from vmsim.condensate.mixture import Condensate
from vmsim.condensate.schedules import Value
from vmsim.geometry.base import Geometry
from vmsim.geometry.trap import THINNEST

# In n₀. At the cloud's thin edge, even a weak beam would otherwise seem to empty a hole of any size.
_LEAST_DENSITY = 0.05
# Two times that are closer than this lie on either side of a jump, across which a beam has no speed.
_INSTANT = 1e-6


class Beam(NamedTuple):
    """A laser beam, which adds height · exp(−2r²/waist²) to the potential. Each value may be a function of time.

    Args:
        height: in μ + ν. A positive one repels, and a negative one attracts.
        waist: in ξ.
        x: of its centre, in ξ.
        y: of its centre, in ξ.
    """

    height: Value
    waist: Value
    x: Value = 0.0
    y: Value = 0.0


def _hole_radius(height: Real | float, waist: Real | float, density: Real | float = 1.0) -> Real:
    """Within it, the beam leaves too little of the `density` for the phase to mean anything."""
    removable = np.maximum(density - THINNEST, _LEAST_DENSITY)
    return waist * np.sqrt(np.log(np.maximum(height / removable, 1)) / 2)


@dataclass(frozen=True, kw_only=True)
class BeamPotential(Potential):
    """Fᵢ = height · exp(−2r²/waist²) ψᵢ, where r is the distance from (x, y). It is a `Beam` with its `name`."""

    name: str
    height: Changing
    waist: Changing
    x: Changing = 0.0
    y: Changing = 0.0

    variables: ClassVar[Mapping[str, Variable]] = {
        "height": Variable("mu+nu"),
        "waist": Variable("xi", "above 0", axis="beam"),
        "x": Variable("xi", axis="beam"),
        "y": Variable("xi", axis="beam"),
    }

    def factors(self, grid: Grid) -> tuple[Real, Real]:
        """The potential is a factor on y times one on x. Values at several times give them a first axis of time."""
        height = np.expand_dims(self.height, -1)
        waist = np.expand_dims(self.waist, -1)
        across = grid.y - np.expand_dims(self.y, -1)
        along = offsets_in_x(grid, np.expand_dims(self.x, -1))
        return height * np.exp(-2 * (across / waist) ** 2), np.exp(-2 * (along / waist) ** 2)

    def potential(self, grid: Grid) -> Real:
        on_y, on_x = self.factors(grid)
        return np.outer(on_y, on_x)

    @property
    def keeps_inversion(self) -> bool:
        return is_always_zero(self.x) and is_always_zero(self.y)

    def demands(self, condensate: Condensate, times: Real) -> Demands:
        beam = self.at(times)
        intervals = np.diff(times)
        speeds = np.hypot(np.diff(beam.x), np.diff(beam.y)) / intervals
        return Demands(
            top=np.maximum(beam.height, 0),
            depth=np.maximum(-beam.height, 0),
            least_waist=float(beam.waist.min()),
            fastest=float(speeds[intervals > _INSTANT].max(initial=0)),
            widest_hole=float(_hole_radius(beam.height, beam.waist).max()),
        )

    def holes(self, condensate: Condensate, geometry: Geometry, time: float) -> list[Hole]:
        beam = self.at(time)
        density = geometry.local_density(np.array([beam.x]), np.array([beam.y]))
        radius = _hole_radius(beam.height, beam.waist, density).item()
        if radius > 0:
            return [Hole(beam.x, beam.y, radius, components=(0, 1))]
        return []

    @property
    def label(self) -> str:
        return f"beam {self.name}"

    def variable_name(self, key: str) -> str:
        return f"beam_{self.name}_{key}"

    def config_name(self, key: str) -> str:
        return f"{self.name}.{key}"
