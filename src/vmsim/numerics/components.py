"""Fields have the shape (components, ny, nx). One component stands for a centred molecule, ψ₂(r) = −ψ₁(−r)."""

import numpy as np

from vmsim._support.arrays import Complex


def exchanged(values: np.ndarray) -> np.ndarray:
    """The other component's value of something that the sign of ψ does not change, such as a density."""
    if len(values) == 1:
        return values[:, ::-1, ::-1]
    return values[::-1]


def partner(fields: Complex) -> Complex:
    """The other component's field, at each point of each stored one."""
    if len(fields) == 1:
        return -exchanged(fields)
    return exchanged(fields)


def both_components(fields: Complex) -> Complex:
    """Both components, whether one field is stored or two.

    Args:
        fields: on (component, y, x), in √n₀. One component stands for a centred molecule.

    Returns:
        (ψ₁, ψ₂), where from one field ψ₂(r) = −ψ₁(−r).
    """
    if len(fields) == 1:
        return np.concatenate([fields, partner(fields)])
    return fields
