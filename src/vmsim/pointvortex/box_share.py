"""What the edge of the twisted box adds to a scan's V(d), so that it can be taken out."""

import math

import numpy as np
from scipy.special import k0

from vmsim._support.arrays import Real
from vmsim.condensate import Condensate

# Images of the domain wall count out to this many screening lengths, but at most so many boxes each way.
_REACH = 9
_MOST_BOXES = 24
# The nodes of the integral along the domain wall.
_NODES = 6
# The images of the total phase that count on each side of the box.
_TOTAL_PHASE_IMAGES = 8


def _relative_phase(distance: Real, box: float, screening_length: float) -> Real:
    """Return the domain wall's energy with its images, as `Walls.relative_phase` does.

    The relative phase vanishes on the edge, so the images form a lattice, with alternate signs along the domain wall.
    """
    count = int(np.clip(math.ceil(_REACH * screening_length / box), 1, _MOST_BOXES))
    across, along = np.mgrid[-count : count + 1, -count : count + 1].reshape(2, -1)
    signs = (-1.0) ** along
    if count == _MOST_BOXES:
        # Half of the outermost column makes the alternating sum converge where nothing screens it.
        signs[np.abs(along) == count] *= 0.5
    is_image = (along != 0) | (across != 0)

    def summed_over_images(shift: Real) -> Real:
        ranges = np.hypot(box * along[is_image] + shift[:, None], box * across[is_image])
        return k0(ranges / screening_length) @ signs[is_image]

    between_ends = 2 * (summed_over_images(np.zeros_like(distance)) - summed_over_images(distance))

    # The mean over two parallel lines is one integral, over the offset between their points.
    places, weights = np.polynomial.legendre.leggauss(_NODES)
    mean = np.zeros(len(distance))
    for share, weight in zip((places + 1) / 2, weights, strict=True):
        mean += weight * (1 - share) * summed_over_images(share * distance)
    return between_ends + (distance / screening_length) ** 2 * mean


def _total_phase(first: Real, second: Real, box: float) -> Real:
    """Return h, the edge's part of the Green's function, for two places on the x axis.

    Two sides of the box make a channel, whose Green's function is then mirrored in the other two.
    """
    rate = np.pi / (2 * box)
    apart = rate * np.abs(first - second) + 1e-12
    regular = -np.log(rate * np.tanh(apart) / apart)
    for image in range(-_TOTAL_PHASE_IMAGES, _TOTAL_PHASE_IMAGES + 1):
        if image != 0:
            sign = (-1) ** image
            regular -= sign * np.log(np.abs(np.tanh(rate * (first - image * box - sign * second))))
    return regular


def box_share(condensate: Condensate, box: float, distance: Real) -> Real:
    """Return a molecule's W in the box less its W in the plane, in W₀, with both measured from d = 0.

    Args:
        condensate: the mixture.
        box: the side of the box, in ξ.
        distance: the sizes of the molecule, in ξ. It lies along x, at the box's centre.
    """
    weights = condensate.densities
    weight_1, weight_2 = weights
    total = sum(weights)
    distance = np.r_[0, distance]
    places = [distance * weight_2 / total, -distance * weight_1 / total]

    share = np.zeros(len(distance))
    for i, j in np.ndindex(2, 2):
        share += np.pi / total * weights[i] * weights[j] * _total_phase(places[i], places[j], box)
    share += np.pi * math.prod(weights) / total * _relative_phase(distance, box, condensate.josephson_length)
    at_origin = share[0]
    return share[1:] - at_origin
