"""A focused laser beam, which pushes the atoms away or draws them in."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np

from vmsim._support.arrays import Real
from vmsim.condensate.equation.grid import Grid, offsets_in_x
from vmsim.condensate.equation.term import Changing, Demands, Hole, Potential, Symmetry, Variable, is_always_zero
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
        weight_1: component 1 feels that potential times this. With 0 it does not feel the beam.
        weight_2: the same for component 2.
    """

    height: Value
    waist: Value
    x: Value = 0.0
    y: Value = 0.0
    weight_1: Value = 1.0
    weight_2: Value = 1.0


def _hole_radius(depletion: Real | float, waist: Real | float, density: Real | float = 1.0) -> Real:
    """Within it, a beam with this `depletion` at its centre leaves too little of the `density` to have a phase."""
    removable = np.maximum(density - THINNEST, _LEAST_DENSITY)
    return waist * np.sqrt(np.log(np.maximum(depletion / removable, 1)) / 2)


@dataclass(frozen=True, kw_only=True)
class BeamPotential(Potential):
    """Fᵢ = weightᵢ · height · exp(−2r²/waist²) ψᵢ, with r measured from (x, y). It is a `Beam` with its `name`."""

    name: str
    height: Changing
    waist: Changing
    x: Changing = 0.0
    y: Changing = 0.0
    weight_1: Changing = 1.0
    weight_2: Changing = 1.0

    variables: ClassVar[Mapping[str, Variable]] = {
        "height": Variable("mu+nu"),
        "waist": Variable("xi", "above 0", axis="beam"),
        "x": Variable("xi", axis="beam"),
        "y": Variable("xi", axis="beam"),
        "weight_1": Variable("1", axis="weight"),
        "weight_2": Variable("1", axis="weight"),
    }

    @property
    def values(self) -> dict[str, Value]:
        """A file records the weights only if one of them is not 1."""
        values = super().values
        if all(np.isscalar(weight) and weight == 1 for weight in (self.weight_1, self.weight_2)):
            del values["weight_1"]
            del values["weight_2"]
        return values

    @property
    def heights(self) -> Real:
        """What each component feels at the centre. Values at several times give it a first axis of time."""
        return np.stack([self.weight_1 * self.height, self.weight_2 * self.height], axis=-1)

    def factors(self, grid: Grid) -> tuple[Real, Real]:
        """The potential is a factor on (component, y) times one on x. Several times give both a first axis of time."""
        waist = np.expand_dims(self.waist, -1)
        across = grid.y - np.expand_dims(self.y, -1)
        along = offsets_in_x(grid, np.expand_dims(self.x, -1))
        on_y = np.exp(-2 * (across / waist) ** 2)
        on_x = np.exp(-2 * (along / waist) ** 2)
        return self.heights[..., :, None] * on_y[..., None, :], on_x

    def potential(self, grid: Grid) -> Real:
        on_y, on_x = self.factors(grid)
        return np.multiply.outer(on_y, on_x)

    @property
    def symmetries(self) -> Symmetry:
        kept = Symmetry.TIME_REVERSAL | Symmetry.RELATIVE_PHASE
        if self.weight_1 == self.weight_2:
            kept |= Symmetry.EXCHANGE
            if is_always_zero(self.x) and is_always_zero(self.y):
                kept |= Symmetry.INVERSION
        return kept

    def _depletions(self, condensate: Condensate) -> tuple[Changing, Changing]:
        """About how much density each component loses at the centre.

        A difference between the two potentials costs only the spin stiffness, since one component makes room for the
        other. So in a mixture with g₁₂ near g, a weak beam can empty one of them.
        """
        together = self.height * (self.weight_1 + self.weight_2) / 2
        apart = self.height * (self.weight_1 - self.weight_2) / 2 / condensate.spin_stiffness
        return together + apart, together - apart

    def demands(self, condensate: Condensate, times: Real) -> Demands:
        beam = self.at(times)
        intervals = np.diff(times)
        speeds = np.hypot(np.diff(beam.x), np.diff(beam.y)) / intervals
        greater_depletion = np.maximum(*beam._depletions(condensate))
        return Demands(
            top=np.maximum(beam.heights.max(axis=-1), 0),
            depth=np.maximum(-beam.heights.min(axis=-1), 0),
            finest_detail=float(beam.waist.min()),
            fastest=float(speeds[intervals > _INSTANT].max(initial=0)),
            widest_hole=float(_hole_radius(greater_depletion, beam.waist).max()),
        )

    def holes(self, condensate: Condensate, geometry: Geometry, time: float) -> list[Hole]:
        beam = self.at(time)
        density = geometry.local_density(np.array([beam.x]), np.array([beam.y]))
        first, second = (_hole_radius(loss, beam.waist, density).item() for loss in beam._depletions(condensate))
        if first == second:
            holes = [Hole(beam.x, beam.y, first, components=(0, 1))]
        else:
            holes = [Hole(beam.x, beam.y, first, components=(0,)), Hole(beam.x, beam.y, second, components=(1,))]
        return [hole for hole in holes if hole.radius > 0]

    @property
    def label(self) -> str:
        return f"beam {self.name}"

    def variable_name(self, key: str) -> str:
        return f"beam_{self.name}_{key}"

    def config_name(self, key: str) -> str:
        return f"{self.name}.{key}"
