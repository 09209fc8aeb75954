"""Pins, each of which holds the Gaussian-weighted mean of its component at zero."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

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


class _Support(NamedTuple):
    """One field's pins: their `cells`, their `weights` and those weights' `slopes`, and the weights' duals."""

    pins: np.ndarray
    cells: np.ndarray
    weights: Complex
    duals: Complex
    slopes: Real


def _gaussian(domain: Domain, x: float, y: float, width: float) -> tuple[np.ndarray, Real]:
    """Its cells, and rows of its values and of their slopes in x and y."""
    # In a channel the Gaussian continues across the seam, with the twist's sign.
    turns = np.round((domain.x - x) / domain.length) * domain.has_walls
    along, across = (domain.x - x - turns * domain.length) / width, (domain.y - y) / width
    columns, rows = np.abs(along) < 8, np.abs(across) < 8
    along, across = along[columns], across[rows, None]
    weight = float(domain._seam_sign) ** turns[columns] * np.exp(-0.5 * (along**2 + across**2))
    weight /= np.linalg.norm(weight)
    return np.flatnonzero(np.outer(rows, columns)), np.reshape(
        [weight, weight * along / width, weight * across / width], (3, -1)
    )


class Pins:
    """At `positions`. `fields` has the index of the field that each holds; without it, each field has one."""

    def __init__(
        self, domain: Domain, positions: Real, width: float = PIN_WIDTH, fields: ArrayLike | None = None
    ) -> None:
        self._cell_area, self._count = domain.cell_area, len(positions)
        owners = np.arange(len(positions)) if fields is None else np.asarray(fields)
        self._supports: dict[int, _Support] = {}
        for field in np.unique(owners).tolist():
            pins = np.flatnonzero(owners == field)
            each = [_gaussian(domain, x, y, width) for x, y in positions[pins]]
            cells = np.flatnonzero(np.bincount(np.concatenate([own for own, _ in each])))
            table = np.zeros((len(pins), 3, len(cells)))
            for row, (own, values) in zip(table, each, strict=True):
                row[:, np.searchsorted(cells, own)] = values
            # Pins that overlap are not orthogonal.
            duals = np.linalg.solve(table[:, 0] @ table[:, 0].T, table[:, 0]) if len(pins) > 1 else table[:, 0]
            self._supports[field] = _Support(
                pins, cells, table[:, 0].astype(complex), duals.astype(complex), table[:, 1:]
            )

    def project(self, fields: Complex) -> Complex:
        """Remove, in place, each field's weighted mean about each of its pins."""
        flat = fields.reshape(len(fields), -1)
        for index, (_, cells, weights, duals, _) in self._supports.items():
            near = flat[index][cells]
            flat[index][cells] = near - duals.dot(near).dot(weights)
        return fields

    def energy_slopes(self, fields: Complex, gradient: Complex) -> Real:
        """∂W/∂(x, y) of each pin, at a pinned minimum whose δW/δψ* is `gradient`."""
        found = np.empty((self._count, 2))
        for index, (pins, cells, _, duals, slopes) in self._supports.items():
            found[pins] = (
                (duals @ gradient[index].ravel()[cells]).conj()[:, None] * (slopes @ fields[index].ravel()[cells])
            ).real
        return -2 * self._cell_area * found
