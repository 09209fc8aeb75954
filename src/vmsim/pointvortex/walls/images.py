"""The channel's walls, by the method of images."""

import cmath
import math

import numba
import numpy as np
from scipy.special import k0

from vmsim._support.arrays import Real
from vmsim._support.caches import kernel
from vmsim.pointvortex.walls import base
from vmsim.pointvortex.walls.base import (
    BY_X1,
    BY_X2,
    BY_Y1,
    BY_Y2,
    COLUMNS,
    VALUE,
    Walls,
    WallTerm,
    along_segment,
    looked_up,
    tabulated,
)

# Images of the domain wall count out to this many screening lengths.
_REACH = 9
# The most images that count in each direction, across the channel and along it.
_MOST_ACROSS = 3000
_MOST_ALONG = 6
# The nodes of the integrals along the domain wall, for an image next to the channel and for one further off.
_NEAR_NODES = 10
_FAR_NODES = 3
# Vortices stay this far from where the wall acts, in ξ.
_GAP = 0.5
# Below this |w|, ln|sinh(w)/w| comes from its series.
_SMALL_ARGUMENT = 1e-3

# The columns of the points: the coordinates of the domain wall's two ends.
_X1 = 0
_Y1 = 1
_X2 = 2
_Y2 = 3

# The columns of the table of images. The flip is −1 for a reflected image, and otherwise 1.
_SHIFT_X = 0
_SHIFT_Y = 1
_FLIP = 2
_IS_NEAR = 3

_TABLE = "float64[:, ::1]"


@numba.njit(inline="always")
def _log_sinh(w: complex) -> tuple[float, complex]:
    """Return ln|sinh w| and coth w, without overflow."""
    sign = 1.0 if w.real >= 0 else -1.0
    decay = cmath.exp(-2 * sign * w)
    log_sinh = sign * w.real + math.log(abs(1 - decay) / 2)
    coth = sign * (1 + decay) / (1 - decay)
    return log_sinh, coth


@numba.njit
def _regular_part(z: complex, source: complex, rate: float, shifts: Real) -> tuple[float, complex]:
    """Return h(z, z′) and ∂h/∂x − i ∂h/∂y, where z′ is the `source`.

    With a as the `rate`, h = ln|z − z′| − ln|sinh a(z − z′) / cosh a(z − z̄′)|. Each copy of the source along the
    ribbon, at one of the `shifts`, adds the second term again.
    """
    value = 0.0
    slope = 0j
    for shift in shifts:
        image, image_slope = _log_sinh(rate * (z - source.conjugate() - shift) + 0.5j * np.pi)
        w = rate * (z - source - shift)
        if shift == 0 and abs(w) < _SMALL_ARGUMENT:
            direct = math.log(rate) + (w * w).real / 6
            direct_slope = w / 3
        else:
            direct, direct_slope = _log_sinh(w)
            if shift == 0:
                direct = direct - math.log(abs(z - source))
                direct_slope = direct_slope - 1 / w
        value = value + image - direct
        slope = slope + rate * (image_slope - direct_slope)
    return value, slope


@kernel(f"{_TABLE}({_TABLE}, float64, float64, float64, float64[::1])", uses=base)
def _total_phase(points: Real, weight_1: float, weight_2: float, width: float, shifts: Real) -> Real:
    """Return Σᵢⱼ wᵢ wⱼ h(rᵢ, rⱼ) and its derivatives, for each row of `points`."""
    result = np.zeros((len(points), COLUMNS))
    rate = np.pi / (2 * width)
    weights = (weight_1, weight_2)
    for row in range(len(points)):
        x1, y1, x2, y2 = points[row]
        places = (complex(x1, y1), complex(x2, y2))
        for i in range(2):
            for j in range(2):
                value, slope = _regular_part(places[i], places[j], rate, shifts)
                weight = weights[i] * weights[j]
                result[row, VALUE] += weight * value
                # h is symmetric, so its second argument doubles the derivative that the first gives.
                result[row, BY_X1 + 2 * i] += 2 * weight * slope.real
                result[row, BY_Y1 + 2 * i] -= 2 * weight * slope.imag
    return result


@numba.njit(inline="always")
def _add_pair(out: Real, ends: Real, image: Real, table: Real, s: float, t: float, weight: float) -> float:
    """Return K between two points, and add `weight` times its derivatives to `out`.

    One point lies at the share `s` of the way along the domain wall, and the other at the share `t` along its image.
    """
    flip = image[_FLIP]
    x = (t - s) * (ends[_X1] - ends[_X2]) - image[_SHIFT_X]
    y = (1 - s) * ends[_Y1] + s * ends[_Y2] - flip * ((1 - t) * ends[_Y1] + t * ends[_Y2]) - image[_SHIFT_Y]
    value, slope = looked_up(table, x, y)
    slope *= weight
    out[BY_X1] += slope * x * (t - s)
    out[BY_X2] -= slope * x * (t - s)
    out[BY_Y1] += slope * y * (1 - s - flip * (1 - t))
    out[BY_Y2] += slope * y * (s - flip * t)
    return value


@kernel(f"{_TABLE}({_TABLE}, {_TABLE}, {_TABLE}, float64, {_TABLE}, {_TABLE})", uses=base)
def _relative_phase(points: Real, images: Real, table: Real, screening: float, near_rule: Real, far_rule: Real) -> Real:
    """Return the domain wall's energy with its images, and the derivatives, for each row of `points`.

    An image from b₁ to b₂ adds K(r₁−b₁) + K(r₂−b₂) − K(r₁−b₂) − K(r₂−b₁) + (r₁−r₂)·(b₁−b₂) ⟨K⟩/λ². Here K is K₀(r/λ),
    and ⟨K⟩ its mean over the points of both lines. A reflection swaps b₁ and b₂.
    """
    result = np.zeros((len(points), COLUMNS))
    for row in range(len(points)):
        out = result[row]
        ends = points[row]
        along = ends[_X1] - ends[_X2]
        across = ends[_Y1] - ends[_Y2]
        for image in images:
            flip = image[_FLIP]

            # The four terms between the ends.
            for s in range(2):
                for t in range(2):
                    sign = flip if s == t else -flip
                    out[VALUE] += sign * _add_pair(out, ends, image, table, s, t, sign)

            # The term between the whole lines.
            shares, weights = near_rule if image[_IS_NEAR] else far_rule
            product = (flip * along**2 + across**2) / screening**2
            mean = 0.0
            for i in range(len(shares)):
                for j in range(len(shares)):
                    weight = weights[i] * weights[j]
                    mean += weight * _add_pair(out, ends, image, table, shares[i], shares[j], weight * product)
            out[VALUE] += product * mean

            # Its factor `product` depends on the ends too.
            by_along = 2 * (flip * along) * mean / screening**2
            by_across = 2 * across * mean / screening**2
            out[BY_X1] += by_along
            out[BY_X2] -= by_along
            out[BY_Y1] += by_across
            out[BY_Y2] -= by_across
    return result


def _images_within(reach: float, width: float, repeat: float) -> Real:
    """Return a row for each image of the domain wall that can come within `reach` of it."""
    length = repeat if repeat < math.inf else 0
    most_along = min(_MOST_ALONG, math.ceil(reach / repeat))
    most_across = min(_MOST_ACROSS, 1 + math.ceil(reach / width))
    images = []
    for i in range(-most_along, most_along + 1):
        for j in range(-most_across, most_across + 1):
            if i == 0 and j == 0:
                continue
            # A molecule spans at most the channel's width, and three quarters of its length.
            gap_along = max(0, abs(i) - 0.75) * length
            gap_across = max(0, abs(j) - 1) * width
            if math.hypot(gap_along, gap_across) < reach:
                is_near = abs(i) + abs(j) <= 1
                images.append((i * length, j * width, (-1) ** j, is_near))
    return np.array(images, float)


class ChannelWalls(Walls):
    """Walls that act `width` apart. A ribbon repeats after the length `repeat`, which is inf for an endless channel."""

    def __init__(self, width: float, screening: float, repeat: float) -> None:
        self._width = width
        self._screening = screening
        self._repeat = repeat
        self._near_rule = along_segment(_NEAR_NODES)
        self._far_rule = along_segment(_FAR_NODES)

        # The total phase dies away fast along the channel, so two copies of the ribbon on each side are enough.
        self._shifts = repeat * np.arange(-2.0, 3) if repeat < math.inf else np.zeros(1)

        self._images = _images_within(_REACH * screening, width, repeat)
        longest = np.hypot(self._images[:, _SHIFT_X], self._images[:, _SHIFT_Y]).max() + 10 * width
        self._table = tabulated(lambda r: k0(r / screening), longest)

    def total_phase(self, points: Real, weights: tuple[float, float]) -> WallTerm:
        result = _total_phase(points, *weights, self._width, self._shifts)
        if self._repeat < math.inf:
            # The phase must close round the ribbon, which drives a uniform counterflow.
            heights = points[:, 1::2]
            moment = heights @ weights
            scale = 2 * np.pi / (self._repeat * self._width)
            result[:, VALUE] += scale * moment**2
            result[:, BY_Y1::2] += np.outer(2 * scale * moment, weights)
        return WallTerm.from_kernel(result)

    def relative_phase(self, points: Real) -> WallTerm:
        result = _relative_phase(points, self._images, self._table, self._screening, self._near_rule, self._far_rule)
        return WallTerm.from_kernel(result)

    def room(self, points: Real) -> Real:
        heights = points[:, 1::2]
        return self._width / 2 - _GAP - np.abs(heights).max(axis=1)
