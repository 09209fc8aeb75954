"""The channel's walls, by images."""

import cmath
import math

import numba
import numpy as np
from scipy.special import k0

from vmsim._support.arrays import Real
from vmsim._support.caches import kernel
from vmsim.pointvortex.walls import base
from vmsim.pointvortex.walls.base import Walls, along_segment, looked_up, tabulated

# Images count out to this many screening lengths, and at most so many across the channel and along it.
_REACH, _MOST_ACROSS, _MOST_ALONG = 9, 3000, 6
# Vortices stay this far from where the wall acts.
_GAP = 0.5


@numba.njit(inline="always")
def _log_sinh(w: complex) -> tuple[float, complex]:
    """ln|sinh w| and coth w, without overflow."""
    sign = 1.0 if w.real >= 0 else -1.0
    decay = cmath.exp(-2 * sign * w)
    return sign * w.real + math.log(abs(1 - decay) / 2), sign * (1 + decay) / (1 - decay)


@kernel("float64[:, ::1](float64[:, ::1], float64, float64, float64, float64[::1])")
def _harmonic(points: Real, first: float, second: float, width: float, shifts: Real) -> Real:
    """h = ln|z − z′| − ln|sinh a(z − z′)/cosh a(z − z̄′)|, plus the like for each copy along the ribbon."""
    result, rate, weights = np.zeros((len(points), 5)), np.pi / (2 * width), (first, second)
    for row in range(len(points)):
        for i in range(2):
            for j in range(2):
                z, other = (
                    complex(points[row, 2 * i], points[row, 2 * i + 1]),
                    complex(points[row, 2 * j], points[row, 2 * j + 1]),
                )
                value, slope = 0.0, 0j
                for shift in shifts:
                    direct = rate * (z - other - shift)
                    image, image_slope = _log_sinh(rate * (z - other.conjugate() - shift) + 0.5j * np.pi)
                    if shift == 0 and abs(direct) < 1e-3:
                        own, own_slope = math.log(rate) + (direct * direct).real / 6, direct / 3
                    else:
                        own, own_slope = _log_sinh(direct)
                        if shift == 0:
                            own, own_slope = own - math.log(abs(z - other)), own_slope - 1 / direct
                    value, slope = value + image - own, slope + rate * (image_slope - own_slope)
                weight = weights[i] * weights[j]
                result[row, 0] += weight * value
                # h is symmetric, so its second argument doubles what the first gives.
                result[row, 1 + 2 * i] += 2 * weight * slope.real
                result[row, 2 + 2 * i] -= 2 * weight * slope.imag
    return result


@numba.njit(inline="always")
def _add_pair(out: Real, ends: Real, table: Real, image: Real, s: float, t: float, weight: float) -> float:
    """Add `weight` times the derivatives of K between the point s of the segment and the point t of its image.

    Returns K itself.
    """
    flip = image[2]
    x = (t - s) * (ends[0] - ends[2]) - image[0]
    y = (1 - s) * ends[1] + s * ends[3] - flip * ((1 - t) * ends[1] + t * ends[3]) - image[1]
    value, slope = looked_up(table, x, y)
    slope *= weight
    out[1] += slope * x * (t - s)
    out[3] -= slope * x * (t - s)
    out[2] += slope * y * (1 - s - flip * (1 - t))
    out[4] += slope * y * (s - flip * t)
    return value


@kernel(
    "float64[:, ::1](float64[:, ::1], float64[:, ::1], float64[:, ::1], float64, float64[:, ::1], float64[:, ::1])",
    uses=base,
)
def _screened(points: Real, images: Real, table: Real, screening: float, near: Real, far: Real) -> Real:
    """Σ K(r₁−b₁) + K(r₂−b₂) − K(r₁−b₂) − K(r₂−b₁) + (r₁−r₂)·(b₁−b₂) ⟨K⟩/λ², where a reflection swaps b₁ and b₂.

    A row of `images` is the shift in x and y, −1 if it is reflected, and 1 if it is near.
    """
    result = np.zeros((len(points), 5))
    for row in range(len(points)):
        ends, out = points[row], result[row]
        along, across = ends[0] - ends[2], ends[1] - ends[3]
        for image in images:
            flip, rule = image[2], near if image[3] else far
            for s in range(2):
                for t in range(2):
                    sign = flip if s == t else -flip
                    out[0] += sign * _add_pair(out, ends, table, image, s, t, sign)
            product, mean = (flip * along**2 + across**2) / screening**2, 0.0
            for i in range(rule.shape[1]):
                for j in range(rule.shape[1]):
                    weight = rule[1, i] * rule[1, j]
                    mean += weight * _add_pair(out, ends, table, image, rule[0, i], rule[0, j], weight * product)
            out[0] += product * mean
            for axis, change in enumerate((flip * along, across)):
                out[1 + axis] += 2 * change * mean / screening**2
                out[3 + axis] -= 2 * change * mean / screening**2
    return result


class ChannelWalls(Walls):
    """Walls that act `width` apart. A ribbon repeats after the length `repeat`, which is inf for an endless channel."""

    def __init__(self, width: float, screening: float, repeat: float) -> None:
        self._width, self._screening, self._repeat = width, screening, repeat
        self._rules = along_segment(10), along_segment(3)
        step, reach = repeat if repeat < math.inf else 0, _REACH * screening
        self._shifts = step * np.arange(-2.0, 3) if step else np.zeros(1)
        across, along = min(_MOST_ACROSS, 1 + math.ceil(reach / width)), min(_MOST_ALONG, math.ceil(reach / repeat))
        self._images = np.array(
            [
                (i * step, j * width, (-1) ** j, abs(i) + abs(j) <= 1)
                for i in range(-along, along + 1)
                for j in range(-across, across + 1)
                if (i or j) and math.hypot(max(0, abs(i) - 0.75) * step, max(0, abs(j) - 1) * width) < reach
            ],
            float,
        )
        self._table = tabulated(lambda r: k0(r / screening), np.hypot(*self._images[:, :2].T).max() + 10 * width)

    def total_phase(self, points: Real, weights: tuple[float, float]) -> Real:
        result = _harmonic(points, *weights, self._width, self._shifts)
        if self._repeat < math.inf:
            # The phase must close round the ribbon, which drives a uniform counterflow.
            moment, scale = points[:, 1::2] @ weights, 2 * np.pi / (self._repeat * self._width)
            result[:, 0] += scale * moment**2
            result[:, 2::2] += np.outer(2 * scale * moment, weights)
        return result

    def relative_phase(self, points: Real) -> Real:
        return _screened(points, self._images, self._table, self._screening, *self._rules)

    def room(self, points: Real) -> Real:
        return self._width / 2 - _GAP - np.abs(points[:, 1::2]).max(axis=1)
