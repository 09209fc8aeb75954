"""Between a molecule's separation and centre, and where its two vortices are."""

import numpy as np
from numpy.typing import ArrayLike

from vmsim._support.arrays import Real


def molecule_positions(separation: ArrayLike, centre_y: float = 0.0, centre_x: float = 0.0) -> Real:
    """(x, y) of the vortex in each component."""
    half = np.asarray(separation, dtype=float) / 2
    return np.array([half, -half]) + np.array([centre_x, centre_y])


def separation_of(positions: Real) -> Real:
    """(Δx, Δy), from positions on (…, component, xy)."""
    return positions[..., 0, :] - positions[..., 1, :]


def centre_of(positions: Real, weights: ArrayLike = (1, 1)) -> Real:
    return np.average(positions, axis=-2, weights=np.asarray(weights))
