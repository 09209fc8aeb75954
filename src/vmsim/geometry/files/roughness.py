"""Whether a potential's bottom is rough, and which part of it is the roughness.

Lengths are in ξ, and potentials in μ + ν.
"""

import math

import numpy as np
from scipy import ndimage

from vmsim._support.arrays import Real
from vmsim.geometry.files.filtering import steps_of
from vmsim.geometry.files.scaling import Table

# Less roughness than this moves a period by about 0.1 %.
LEAST_ROUGHNESS = 4e-4

# `is_rough` looks at what blurring over this length takes out.
_FINE_BLUR = 0.7
# It takes local means of the square of that, over this length.
_FINE_WINDOW = 1.0
# These quantiles of the local means stand for the bottom's quiet parts and for its usual ones.
_QUIET_QUANTILE = 0.15
_USUAL_QUANTILE = 0.6

# `ripples_of` measures the roughness in the same way, but with these lengths.
_COARSE_BLUR = 1.5
_COARSE_WINDOW = 2.0
# It takes a quantile below the median, to leave out the flanks of any dimple.
_ROUGHNESS_QUANTILE = 0.4
# A feature stands out from the roughness if it is this many times as high.
_STANDS_OUT = 1.5
# This keeps a divisor above zero.
_TINY = 1e-9


def _blurred_within(values: Real, region: np.ndarray, widths: Real) -> Real:
    """Gaussian means that take only the points of the `region`. The `widths` are in points, along y and x."""
    weight = ndimage.gaussian_filter(region.astype(float), widths)
    return ndimage.gaussian_filter(values * region, widths) / np.maximum(weight, _TINY)


def is_rough(table: Table, inner: np.ndarray) -> bool:
    """Whether the `inner` region has fine ripples all over. The flanks of a dimple or a wall lie only in places."""
    steps = np.array(steps_of(table))
    fine = table.values
    # Each pass takes out more of what is smooth but curved.
    for _ in range(3):
        fine = fine - ndimage.gaussian_filter(fine, _FINE_BLUR / steps)
    local_variance = _blurred_within(fine**2, inner, _FINE_WINDOW / steps)[inner]
    in_quiet_parts, in_usual_parts = np.sqrt(np.quantile(local_variance, [_QUIET_QUANTILE, _USUAL_QUANTILE]))
    # The ripples are all over if even the quiet parts have a third of the usual.
    return bool(in_quiet_parts > max(LEAST_ROUGHNESS, in_usual_parts / 3))


def ripples_of(residuals: Table, inner: np.ndarray) -> tuple[float, Real]:
    """The roughness as a root mean square, and its ripples on (y, x).

    The `residuals` are a table less its trend. The ripples are those without the features that stand out, such as a
    dimple.
    """
    steps = np.array(steps_of(residuals))
    coarse = _blurred_within(residuals.values, inner, _COARSE_BLUR / steps)
    local_variance = _blurred_within((residuals.values - coarse) ** 2, inner, _COARSE_WINDOW / steps)[inner]
    roughness = math.sqrt(np.quantile(local_variance, _ROUGHNESS_QUANTILE))

    stands_out = np.abs(coarse) > _STANDS_OUT * roughness
    # This is 1 on a feature, and fades to 0 round it.
    near_feature = (2 * ndimage.gaussian_filter(stands_out.astype(float), _COARSE_BLUR / steps)).clip(0, 1)
    return roughness, residuals.values - coarse * near_feature
