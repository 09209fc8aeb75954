"""Gradient flow, ∂ψ/∂τ = −δW/δψ*."""

import math

import numpy as np

from vmsim._support.arrays import Complex, Real
from vmsim._support.caches import kernel
from vmsim.condensate import Condensate
from vmsim.gpe.domains import Domain
from vmsim.gpe.statics.free_energy import FreeEnergy


@kernel("void(complex128[:, ::1], complex128[:, ::1], float64[::1], float64[::1])")
def _descend(modes: Complex, forces: Complex, kinetic: Real, gain: Real) -> None:
    for component in range(len(modes)):
        mode, force = modes[component], forces[component]
        for i in range(len(gain)):
            decay = 1 - gain[i] * kinetic[i]
            mode[i] = complex(
                decay * mode[i].real - gain[i] * force[i].real, decay * mode[i].imag - gain[i] * force[i].imag
            )


@kernel("void(complex128[:, ::1], complex128[:, ::1], complex128[:, ::1], float64[::1], float64[::1], float64)")
def _descend_past(earlier: Complex, modes: Complex, forces: Complex, kinetic: Real, gain: Real, weight: float) -> None:
    """Replace `earlier` by `weight` times a step from `modes`, plus the rest times itself.

    At a weight of 1 this is `_descend`, but it makes a plain step a tenth slower.
    """
    for component in range(len(modes)):
        past, mode, force = earlier[component], modes[component], forces[component]
        for i in range(len(gain)):
            kept, pushed = weight * (1 - gain[i] * kinetic[i]), weight * gain[i]
            past[i] = complex(
                kept * mode[i].real - pushed * force[i].real + (1 - weight) * past[i].real,
                kept * mode[i].imag - pushed * force[i].imag + (1 - weight) * past[i].imag,
            )


def longest_step(condensate: Condensate, domain: Domain) -> float:
    """A little below the limit of stability, which the stiffest density mode sets, or else the highest potential."""
    low, high = (0, 0) if domain.potential is None else (domain.potential.min(), domain.potential.max())
    return 0.9 / max(condensate.stiffness * max(1, 1 - low), (high - 1 + abs(condensate.level_shift)) / 2)


def _gain(kinetic: Real, step: float) -> Real:
    return np.divide(-np.expm1(-step * kinetic), kinetic, out=np.full(len(kinetic), step), where=kinetic > 0)


def flow(condensate: Condensate, domain: Domain, fields: Complex, duration: float, *, step: float = 1.0) -> Complex:
    """Advance by `duration` with first-order exponential differencing, whose fixed points are exact.

    `step` is the largest dτ; it is cut to stay stable.
    """
    steps = math.ceil(duration / min(step, longest_step(condensate, domain)) - 1e-9)
    step, kinetic = duration / max(steps, 1), domain.kinetic.ravel()
    gain = _gain(kinetic, step)
    free_energy, fields = FreeEnergy(condensate, domain), np.array(fields, complex, order="C")
    modes, force = domain.to_modes(fields), np.zeros_like(fields)
    flat = modes.reshape(len(modes), -1), force.reshape(len(modes), -1)
    for _ in range(steps):
        free_energy.local(fields, force)
        domain.to_modes(force, force)
        _descend(*flat, kinetic, gain)
        domain.from_modes(modes, fields)
    return fields


def slow_flow(condensate: Condensate, domain: Domain, fields: Complex, duration: float, leaps: int) -> Complex:
    """Follow `flow` in a few `leaps`, in each of which the fields must change little.

    A leap of s stages is as stable as s(s + 1)/2 steps: Meyer, Balsara and Aslam, J. Comput. Phys. 257, 594 (2014).
    """
    steps = math.ceil(duration / min(1.0, longest_step(condensate, domain)) - 1e-9)
    stages, kinetic = math.ceil(math.sqrt(2 * steps / leaps + 0.25) - 0.5), domain.kinetic.ravel()
    if leaps * stages >= steps:
        return flow(condensate, domain, fields, duration)
    gain = _gain(kinetic, duration / steps) * 2 * steps / (leaps * stages * (stages + 1))
    free_energy, fields = FreeEnergy(condensate, domain), np.array(fields, complex, order="C")
    modes, force, earlier = domain.to_modes(fields), np.zeros_like(fields), np.zeros_like(fields)
    for stage in [*range(1, stages + 1)] * leaps:
        free_energy.local(fields, force)
        domain.to_modes(force, force)
        _descend_past(*(each.reshape(len(each), -1) for each in (earlier, modes, force)), kinetic, gain, 2 - 1 / stage)
        modes, earlier = earlier, modes
        domain.from_modes(modes, fields)
    return fields
