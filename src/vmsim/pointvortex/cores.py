"""What a filled core changes, as functions of the distance d alone."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import CubicSpline

from vmsim.arrays import Real


@dataclass(frozen=True)
class Cores:
    """Measured on quiet molecules in the box, at rising `distances`. All but the first are 1 for point vortices.

    `extra_energies` are what the motion conserves, less the pinned V(d). `momentum_factors` are as in `Hamiltonian`.
    Seen from afar, the total phase is that of vortices `spreads` times as far apart, and the relative phase is
    `strengths` times that of a point molecule.
    """

    distances: Real
    extra_energies: Real
    momentum_factors: Real
    spreads: Real
    strengths: Real


class CoreCurves:
    """The four, interpolated. Inside the first point and beyond the last they level off."""

    def __init__(self, cores: Cores) -> None:
        values = np.transpose([cores.extra_energies, cores.momentum_factors, cores.spreads, cores.strengths])
        d, self._end = cores.distances, 1.5 * cores.distances[-1]
        # The extra energy is that of motion, and goes with the core's parting.
        centre = np.r_[0, values[0, 1:]]
        self._curves = CubicSpline(np.r_[0, d, self._end], np.vstack([centre, values, values[-1]]), bc_type="clamped")

    def __call__(self, distance: ArrayLike) -> tuple[Real, Real]:
        """Their values and their slopes, each with the four in its last axis."""
        within = np.minimum(distance, self._end)
        return self._curves(within), self._curves(within, 1)
