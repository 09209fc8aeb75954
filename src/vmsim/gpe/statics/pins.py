"""Pins, each of which holds the Gaussian-weighted mean of its component at zero."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from vmsim._support.arrays import Complex, Real
from vmsim.condensate import Condensate
from vmsim.gpe.domains import Domain

PIN_WIDTH = 0.7
# A pin's Gaussian is cut off at so many widths, where it is below round-off.
_REACH = 8


def wide_pin(condensate: Condensate) -> float:
    """A width that holds a filled core, which a narrow pin lets slip."""
    return max(PIN_WIDTH, round(0.5 * condensate.core_size, 1))


def pin_widths(condensate: Condensate, given: float | None) -> list[float]:
    """Those to try in turn: the one that is `given`, or else the narrow one and then, for a filled core, wider ones."""
    if given:
        return [given]
    wide = wide_pin(condensate)
    if wide == PIN_WIDTH:
        return [PIN_WIDTH]
    return [PIN_WIDTH, wide, round(1.4 * wide, 1)]


class _Gaussian(NamedTuple):
    """One pin: the flat indices of its `cells`, its `weights` there, and their `slopes` on (xy, cell)."""

    cells: np.ndarray
    weights: Real
    slopes: Real


class _PinsOfAField(NamedTuple):
    """Their `numbers` in the list of all pins, and all the `cells` that any of them touches.

    The `weights` are on (pin, cell), and the `slopes` on (pin, xy, cell). Pins that overlap are not orthogonal, so
    each has a dual: a row of `duals` has the product 1 with its own weights, and 0 with all others.
    """

    numbers: np.ndarray
    cells: np.ndarray
    weights: Complex
    duals: Complex
    slopes: Real


def _gaussian(domain: Domain, x: float, y: float, width: float) -> _Gaussian:
    # In a channel the Gaussian continues across the seam, with the twist's sign.
    turns = np.round((domain.x - x) / domain.length) if domain.has_walls else np.zeros(len(domain.x))
    along = (domain.x - x - turns * domain.length) / width
    across = (domain.y - y) / width
    near_columns = np.abs(along) < _REACH
    near_rows = np.abs(across) < _REACH
    along = along[near_columns]
    across = across[near_rows, None]

    signs = float(domain._seam_sign) ** turns[near_columns]
    weights = signs * np.exp(-0.5 * (along**2 + across**2))
    weights /= np.linalg.norm(weights)
    slopes = np.reshape([weights * along / width, weights * across / width], (2, -1))
    return _Gaussian(np.flatnonzero(np.outer(near_rows, near_columns)), weights.ravel(), slopes)


def _gathered(numbers: np.ndarray, gaussians: list[_Gaussian]) -> _PinsOfAField:
    cells = np.flatnonzero(np.bincount(np.concatenate([gaussian.cells for gaussian in gaussians])))
    weights = np.zeros((len(gaussians), len(cells)))
    slopes = np.zeros((len(gaussians), 2, len(cells)))
    for index, gaussian in enumerate(gaussians):
        places = np.searchsorted(cells, gaussian.cells)
        weights[index][places] = gaussian.weights
        slopes[index][:, places] = gaussian.slopes
    duals = np.linalg.solve(weights @ weights.T, weights) if len(gaussians) > 1 else weights
    return _PinsOfAField(numbers, cells, weights.astype(complex), duals.astype(complex), slopes)


class Pins:
    """At `positions`. `fields` has the index of the field that each holds; without it, each field has one."""

    def __init__(
        self, domain: Domain, positions: Real, width: float = PIN_WIDTH, fields: ArrayLike | None = None
    ) -> None:
        self._cell_area = domain.cell_area
        self._count = len(positions)
        owners = np.arange(len(positions)) if fields is None else np.asarray(fields)
        self._by_field: dict[int, _PinsOfAField] = {}
        for field in np.unique(owners).tolist():
            numbers = np.flatnonzero(owners == field)
            gaussians = [_gaussian(domain, x, y, width) for x, y in positions[numbers]]
            self._by_field[field] = _gathered(numbers, gaussians)

    def project(self, fields: Complex) -> Complex:
        """Remove, in place, each field's weighted mean about each of its pins."""
        flat = fields.reshape(len(fields), -1)
        for index, pins in self._by_field.items():
            near = flat[index][pins.cells]
            flat[index][pins.cells] = near - pins.duals.dot(near).dot(pins.weights)
        return fields

    def energy_slopes(self, fields: Complex, gradient: Complex) -> Real:
        """∂W/∂(x, y) of each pin, at a pinned minimum whose δW/δψ* is `gradient`."""
        found = np.empty((self._count, 2))
        for index, pins in self._by_field.items():
            multipliers = pins.duals @ gradient[index].ravel()[pins.cells]
            field_slopes = pins.slopes @ fields[index].ravel()[pins.cells]
            found[pins.numbers] = (multipliers.conj()[:, None] * field_slopes).real
        return -2 * self._cell_area * found
