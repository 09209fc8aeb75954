"""The constant in the relative phase θ₁ − θ₂, which only the Rabi coupling holds."""

import numpy as np

from vmsim._support.arrays import Complex, Real


def turned_by(fields: Complex, angle: Real | float) -> Complex:
    """Two fields, with this much more relative phase and the same total phase."""
    half_turn = np.exp(0.5j * np.asarray(angle))
    return np.array([fields[0] * half_turn, fields[1] * half_turn.conj()])


def in_phase(fields: Complex) -> Complex:
    """With ∫ ψ₁*ψ₂ real and positive, as the weakest coupling would leave it."""
    return turned_by(fields, float(np.angle(np.vdot(fields[0], fields[1]))))


def balanced(fields: Complex) -> Complex:
    """With ∫ ψ₁*ψ₂ made real by the least turn, so that a coupling that is switched on moves no atoms at first.

    That leaves it negative in a very wide molecule, whose wall would otherwise run to the edge. One field, which
    stands for two, is balanced by its symmetry.
    """
    if len(fields) == 1:
        return fields
    overlap = np.vdot(fields[0], fields[1])
    return turned_by(fields, float(np.angle(overlap**2)) / 2)
