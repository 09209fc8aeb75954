"""Traps that are known only by their potential. Their outline and symmetries are found from samples of it."""

import math
from abc import abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar

import contourpy
import numpy as np
from numpy.typing import ArrayLike

from vmsim._support.arrays import Real
from vmsim.geometry.base import GeometryError, Symmetry
from vmsim.geometry.trap import POTENTIAL_CEILING, STEEPEST_RISE, THINNEST, TrapGeometry

_SAMPLE_SPACING, _MOST_SAMPLES = 0.25, 500
_WIDEST_MARGIN = 14.0
# The tail must fall by about exp(−this) between the cloud and the edge of what is known.
_LEAST_DECAY = 6.0
# Potentials that differ by less are the same: a file may hold single precision, on points that are not symmetric.
_SAME = 1e-3
_LOWEST_BOTTOM, _HIGHEST_BOTTOM = -3.0, 0.75
# A cloud has a direction if its two second moments differ by this factor, and is turned if by more than this angle.
_OVAL, _ASKEW = 1.1, 0.05


def _nearest(lines: list[Real]) -> Any:
    # Only these traps need SciPy while the config is read.
    from scipy.spatial import KDTree

    return KDTree(np.vstack(lines))


@dataclass(frozen=True)
class SampledTrap(TrapGeometry):
    """A subclass gives its `potential` and where that is `known`, and calls `_check_potential`."""

    # The key that an error names.
    source_key: ClassVar[str]

    @property
    @abstractmethod
    def known(self) -> tuple[Real, Real]:
        """The least and the greatest x, and the same for y."""

    @cached_property
    def _samples(self) -> tuple[Real, Real, Real]:
        halves = [np.abs(ends).max() for ends in self.known]
        counts = [2 * min(_MOST_SAMPLES, math.ceil(half / _SAMPLE_SPACING)) + 1 for half in halves]
        x, y = (np.linspace(-half, half, count) for half, count in zip(halves, counts, strict=True))
        return x, y, np.minimum(self.potential(*np.meshgrid(x, y)), POTENTIAL_CEILING)

    def _contours(self, level: float) -> list[Real]:
        return [np.asarray(line) for line in contourpy.contour_generator(*self._samples).lines(level)]

    def _refuse(self, problem: str) -> GeometryError:
        return GeometryError(self.source_key, problem)

    def _check_potential(self) -> None:
        values = self._samples[2]
        if not np.isfinite(values).all():
            raise self._refuse("the potential is NaN in places; give it a high value there, such as 5")
        if not _LOWEST_BOTTOM <= values.min() <= _HIGHEST_BOTTOM:
            raise self._refuse(
                f"the potential's least value is {values.min():.3g}, but the cloud fills it from about 0 to 1; "
                "check its units, and shift its bottom to 0"
            )
        if (place := self._leak()) is not None:
            raise self._refuse(
                f"the cloud reaches the potential's edge at ({place[0]:.3g}, {place[1]:.3g}); let the potential rise "
                "well above μ + ν, say to 5 times that, and reach 5 ξ past the cloud, or 14 ξ if it rises gently"
            )
        if min(self.span) < 8:
            raise self._refuse(
                f"the cloud is only {min(self.span):.3g} ξ across; check the units of x and y, and make it 8 ξ or more"
            )

    def _leak(self) -> Real | None:
        """A point of the edge that the cloud's tail reaches, if there is one."""
        x, y = (np.linspace(low, high, 400) for low, high in self.known)
        edge = np.hstack([np.reshape(np.meshgrid(*sides), (2, -1)) for sides in ((x, y[[0, -1]]), (x[[0, -1]], y))])
        decay = np.sqrt(2 * (self.potential(*edge) - 1).clip(0, POTENTIAL_CEILING))
        if decay.min() > 0:
            decay *= _nearest(self.outline()).query(edge.T)[0]
        return edge[:, decay.argmin()] if decay.min() < _LEAST_DECAY else None

    def outline(self) -> list[Real]:
        return self._contours(1.0)

    @cached_property
    def span(self) -> tuple[float, float]:
        length, width = (2 * np.abs(np.vstack(self.outline())).max(axis=0)).round(2).tolist()
        return length, width

    @cached_property
    def across(self) -> tuple[float, float]:
        x, y, values = self._samples
        moments = np.cov(np.reshape(np.meshgrid(x, y), (2, -1)), aweights=(1 - values).clip(0).ravel())
        (least, most), axes = np.linalg.eigh(moments)
        narrow = axes[:, 0] * np.sign(axes[np.abs(axes[:, 0]).argmax(), 0])
        if most < _OVAL * least or np.abs(narrow).min() < _ASKEW:
            return super().across
        return round(float(narrow[0]), 4), round(float(narrow[1]), 4)

    @property
    def margin(self) -> float:
        return _WIDEST_MARGIN

    @property
    def box(self) -> tuple[float, float]:
        length, width = (
            min(wide, 2 * float(np.abs(ends).max())) for wide, ends in zip(super().box, self.known, strict=True)
        )
        return length, width

    @cached_property
    def peak_density(self) -> float:  # type: ignore[override]
        return round(1 - float(self._samples[2].min()), 2)

    @cached_property
    def highest_potential(self) -> float:  # type: ignore[override]
        return round(float(self._samples[2].max()), 2)

    @cached_property
    def symmetry(self) -> Symmetry:
        x, y, values = self._samples
        x, y = np.meshgrid(x, y)
        felt = values < 1.5

        def keeps(new_x: Real, new_y: Real) -> bool:
            # Weighted by the density, since interpolation is least exact up the wall.
            return bool(
                (np.abs(self.potential(new_x[felt], new_y[felt]) - values[felt]) * (1.5 - values[felt])).max() < _SAME
            )

        mirrors = keeps(-x, y) and keeps(x, -y)
        return Symmetry(mirrors or keeps(-x, -y), mirrors, mirrors and keeps(np.hypot(x, y), 0 * y))

    @property
    def _thin_level(self) -> float:
        return 1 - THINNEST * self.peak_density

    @cached_property
    def _thin_edge(self) -> Any:
        return _nearest(self._contours(self._thin_level))

    def clearance(self, x: ArrayLike, y: ArrayLike) -> Real:
        distance = self._thin_edge.query(np.stack(np.broadcast_arrays(x, y), axis=-1))[0]
        return np.where(self.potential(x, y) < self._thin_level, distance, -distance)

    @cached_property
    def _steepest(self) -> float:
        x, y, values = self._samples
        slopes = np.hypot(*np.gradient(values, y, x))
        inside = values < 1
        at_edge = (inside != np.roll(inside, 1, 0)) | (inside != np.roll(inside, 1, 1))
        return float(np.quantile(slopes[at_edge], 0.75))

    @property
    def coarsest_spacing(self) -> float:
        # The slope is measured a little way up the wall.
        return 1.1 * STEEPEST_RISE / self._steepest

    def check_spacing(self, spacing: float) -> None:
        if spacing > self.coarsest_spacing:
            rise = self._steepest * spacing
            raise self._refuse(
                f"its wall is too sharp for a grid of spacing {spacing:.3g}, since it rises by {rise:.2g} in one cell; "
                f"smooth it over about 1 ξ, or divide grid.spacing by {1.05 * rise / STEEPEST_RISE:.2g}"
            )
