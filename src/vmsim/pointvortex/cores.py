"""What a filled core changes, as functions of the distance d alone."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import CubicHermiteSpline, CubicSpline, PPoly

from vmsim._support.arrays import Real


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
        d, self._end, flat = cores.distances, 1.5 * cores.distances[-1], np.zeros(4)
        slopes = CubicSpline(np.log(d), values)(np.log(d), 1) / d[:, None]
        # The extra energy is that of motion, and goes with the cores' parting.
        centre, last = np.r_[0, values[0, 1:]], values[-1] + slopes[-1] * (self._end - d[-1]) / 2
        # Far apart, the momentum is that of point vortices.
        last[1] = 1
        nodes = np.r_[0, d, self._end], np.vstack([centre, values, last]), np.vstack([flat, slopes, flat])
        curves = CubicHermiteSpline(*nodes)
        # One call gives both, and the calls are what an orbit's time goes on.
        self._both = PPoly(
            np.concatenate([curves.c, np.pad(curves.derivative().c, [(1, 0), (0, 0), (0, 0)])], axis=2), curves.x
        )

    def __call__(self, distance: ArrayLike) -> tuple[Real, Real]:
        """Their values and their slopes, each with the four in its last axis."""
        both = self._both(np.minimum(distance, self._end))
        return both[..., :4], both[..., 4:]
