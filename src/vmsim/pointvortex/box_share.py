"""What the edge of the twisted box adds to a scan's V(d), so that it can be taken out."""

import math

import numpy as np
from scipy.special import k0

from vmsim._support.arrays import Real
from vmsim.condensate import Condensate

# Screened images count out to this many screening lengths, within these many boxes each way.
_REACH, _FEWEST, _MOST = 9, 1, 24
_NODES = 6


def _relative_phase(distance: Real, box: float, screening_length: float) -> Real:
    """It vanishes on the edge, so the images of the domain wall form a lattice, with alternate signs along the wall."""
    count = int(np.clip(math.ceil(_REACH * screening_length / box), _FEWEST, _MOST))
    across, along = (steps.ravel() for steps in np.mgrid[-count : count + 1, -count : count + 1])
    # Half of the outermost column makes the alternating sum converge where nothing screens it.
    signs = (-1.0) ** along * np.where(np.abs(along) == count, 0.5 if count == _MOST else 1, 1)
    images = (along != 0) | (across != 0)

    def summed(shift: Real) -> Real:
        ranges = np.hypot(box * along[images] + shift[:, None], box * across[images])
        return k0(ranges / screening_length) @ signs[images]

    places, weights = np.polynomial.legendre.leggauss(_NODES)
    mean = sum(w * (1 - t) * summed(t * distance) for t, w in zip((places + 1) / 2, weights, strict=True))
    return 2 * (summed(0 * distance) - summed(distance)) + (distance / screening_length) ** 2 * mean


def _total_phase(first: Real, second: Real, box: float) -> Real:
    """h for two places on the x axis, as the images of a channel's Green's function in the box's other two sides."""
    rate = np.pi / (2 * box)
    apart = rate * np.abs(first - second) + 1e-12
    regular = -np.log(rate * np.tanh(apart) / apart)
    for step in *range(-8, 0), *range(1, 9):
        sign = (-1) ** step
        regular -= sign * np.log(np.abs(np.tanh(rate * (first - step * box - sign * second))))
    return regular


def box_share(condensate: Condensate, box: float, distance: Real) -> Real:
    """W in a box of side `box` less W in the plane, both from d = 0, for a molecule along x at the box's centre."""
    weights, total = condensate.densities, sum(condensate.densities)
    distance = np.r_[0, distance]
    places = distance * weights[1] / total, -distance * weights[0] / total
    share = sum(
        np.pi / total * weights[i] * weights[j] * _total_phase(places[i], places[j], box) for i, j in np.ndindex(2, 2)
    )
    share += np.pi * math.prod(weights) / total * _relative_phase(distance, box, condensate.josephson_length)
    return share[1:] - share[0]
