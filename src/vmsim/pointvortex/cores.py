"""How filled cores make a molecule differ from two point vortices, as functions of the distance d alone."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import CubicHermiteSpline, CubicSpline, PPoly

from vmsim._support.arrays import Real


@dataclass(frozen=True)
class Cores:
    """Four quantities, measured on quiet molecules in the box.

    Attributes:
        distances: of the molecules, in ξ and in rising order.
        extra_energies: the energy that the motion conserves, less the pinned V(d). It is 0 for point vortices, and the
            other three are 1.
        momentum_factors: as in `Hamiltonian.momentum_factor`.
        spreads: seen from afar, the total phase is that of point vortices so many times as far apart.
        strengths: seen from afar, the relative phase is so many times that of two point vortices.
    """

    distances: Real
    extra_energies: Real
    momentum_factors: Real
    spreads: Real
    strengths: Real


class CoreValues(NamedTuple):
    """The four quantities of `Cores`, or their slopes, at some distances."""

    extra_energy: Real
    momentum_factor: Real
    spread: Real
    strength: Real


_QUANTITIES = len(CoreValues._fields)


class CoreCurves:
    """The quantities of `Cores`, interpolated. Inside the first distance and beyond the last they level off."""

    def __init__(self, cores: Cores) -> None:
        d = cores.distances
        values = np.transpose([cores.extra_energies, cores.momentum_factors, cores.spreads, cores.strengths])
        slopes = CubicSpline(np.log(d), values)(np.log(d), 1) / d[:, None]
        self._end = 1.5 * d[-1]

        # The extra energy is that of motion, so it vanishes where the cores coincide.
        at_origin = CoreValues(*values[0])._replace(extra_energy=np.array(0.0))
        # Far apart, the momentum is that of point vortices.
        levelled = values[-1] + slopes[-1] * (self._end - d[-1]) / 2
        at_end = CoreValues(*levelled)._replace(momentum_factor=np.array(1.0))
        flat = np.zeros(_QUANTITIES)
        curves = CubicHermiteSpline(
            np.r_[0, d, self._end], np.vstack([at_origin, values, at_end]), np.vstack([flat, slopes, flat])
        )

        # An orbit spends its time on the calls, so one polynomial gives both the values and the slopes.
        slopes_as_cubics = np.pad(curves.derivative().c, [(1, 0), (0, 0), (0, 0)])
        self._values_and_slopes = PPoly(np.concatenate([curves.c, slopes_as_cubics], axis=2), curves.x)

    def __call__(self, distance: ArrayLike) -> tuple[CoreValues, CoreValues]:
        """Return the values and their slopes, each in the shape of `distance`."""
        both = self._values_and_slopes(np.minimum(distance, self._end))
        columns = [both[..., i] for i in range(2 * _QUANTITIES)]
        return CoreValues(*columns[:_QUANTITIES]), CoreValues(*columns[_QUANTITIES:])
