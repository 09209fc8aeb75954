"""Pins, each of which holds the Gaussian-weighted mean of its component at zero."""

import numpy as np

from vmsim._support.arrays import Complex, Real
from vmsim.condensate import Condensate
from vmsim.gpe.domains import Domain

PIN_WIDTH = 0.7


def wide_pin(condensate: Condensate) -> float:
    """A width that holds a filled core, which a narrow pin lets slip."""
    return max(PIN_WIDTH, round(0.5 * condensate.core_size, 1))


def pin_widths(condensate: Condensate, given: float | None) -> list[float]:
    """Those to try in turn: the one that is `given`, or else the narrow one and then, for a filled core, wider ones."""
    wide = wide_pin(condensate)
    return [given] if given else [PIN_WIDTH] if wide == PIN_WIDTH else [PIN_WIDTH, wide, round(1.4 * wide, 1)]


class Pins:
    """One for each stored field, at `positions`."""

    def __init__(self, domain: Domain, positions: Real, width: float = PIN_WIDTH) -> None:
        self._cell_area = domain.cell_area
        self._supports = []
        for x, y in positions:
            # In a channel the Gaussian continues across the seam, with the twist's sign.
            turns = np.round((domain.x - x) / domain.length) * domain.has_walls
            along, across = (domain.x - x - turns * domain.length) / width, (domain.y - y) / width
            columns, rows = np.abs(along) < 8, np.abs(across) < 8
            along, across = along[columns], across[rows, None]
            weight = (-1) ** turns[columns] * np.exp(-0.5 * (along**2 + across**2))
            weight /= np.linalg.norm(weight)
            cells = np.flatnonzero(np.outer(rows, columns))
            slopes = np.array([weight * along, weight * across]).reshape(2, -1) / width
            self._supports.append((cells, weight.ravel() + 0j, slopes))

    def project(self, fields: Complex) -> Complex:
        """Remove, in place, each field's weighted mean about its pin."""
        for field, (cells, weight, _) in zip(fields.reshape(len(fields), -1), self._supports, strict=True):
            near = field[cells]
            field[cells] = near - weight * (weight @ near)
        return fields

    def energy_slopes(self, fields: Complex, gradient: Complex) -> Real:
        """∂W/∂(x, y) of each pin, at a pinned minimum whose δW/δψ* is `gradient`."""
        slopes = [
            (weight @ force.ravel()[cells]).conjugate() * (moved @ field.ravel()[cells])
            for field, force, (cells, weight, moved) in zip(fields, gradient, self._supports, strict=True)
        ]
        return -2 * self._cell_area * np.real(slopes)
