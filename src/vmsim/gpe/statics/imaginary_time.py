"""Gradient flow, ∂ψ/∂τ = −δW/δψ*."""

import math

import numpy as np

from vmsim._support.arrays import Complex, Real
from vmsim._support.caches import kernel
from vmsim.condensate import Condensate
from vmsim.gpe.domains import Domain
from vmsim.gpe.statics.free_energy import FreeEnergy, potential_of_each_component

# The share of the stability limit that a step may use.
_SAFETY = 0.9


@kernel("void(complex128[:, ::1], complex128[:, ::1], float64[::1], float64[::1])")
def _descend(modes: Complex, forces: Complex, kinetic: Real, gain: Real) -> None:
    """One step of each mode, in place."""
    for component in range(len(modes)):
        mode = modes[component]
        force = forces[component]
        for i in range(len(gain)):
            decay = 1 - gain[i] * kinetic[i]
            re = decay * mode[i].real - gain[i] * force[i].real
            im = decay * mode[i].imag - gain[i] * force[i].imag
            mode[i] = complex(re, im)


@kernel("void(complex128[:, ::1], complex128[:, ::1], complex128[:, ::1], float64[::1], float64[::1], float64)")
def _descend_past(earlier: Complex, modes: Complex, forces: Complex, kinetic: Real, gain: Real, weight: float) -> None:
    """Replace `earlier` by `weight` times a step from `modes`, plus the rest times itself.

    At a weight of 1 this does what `_descend` does, but takes a tenth longer.
    """
    for component in range(len(modes)):
        past = earlier[component]
        mode = modes[component]
        force = forces[component]
        for i in range(len(gain)):
            kept = weight * (1 - gain[i] * kinetic[i])
            pushed = weight * gain[i]
            re = kept * mode[i].real - pushed * force[i].real + (1 - weight) * past[i].real
            im = kept * mode[i].imag - pushed * force[i].imag + (1 - weight) * past[i].imag
            past[i] = complex(re, im)


def _flat(fields: Complex) -> Complex:
    """A view on (component, cell), as the kernels take it."""
    return fields.reshape(len(fields), -1)


def longest_step(condensate: Condensate, domain: Domain) -> float:
    """A little below the limit of stability, which the stiffest density mode sets, or else the highest potential."""
    potential = potential_of_each_component(domain)
    peak_density = max(1, 1 - potential.min())
    up_the_wall = potential.max() - 1 + abs(condensate.level_shift)
    return _SAFETY / max(condensate.stiffness * peak_density, up_the_wall / 2)


def _step_count(condensate: Condensate, domain: Domain, duration: float, step: float) -> int:
    stable_step = min(step, longest_step(condensate, domain))
    # Round-off must not add a step.
    return math.ceil(duration / stable_step - 1e-9)


def _gain(kinetic: Real, step: float) -> Real:
    """∫ exp(−τ k²/2) dτ over a step: how far a steady force moves each mode."""
    return np.divide(-np.expm1(-step * kinetic), kinetic, out=np.full(len(kinetic), step), where=kinetic > 0)


def flow(condensate: Condensate, domain: Domain, fields: Complex, duration: float, *, step: float = 1.0) -> Complex:
    """Advance by `duration` with first-order exponential differencing, whose fixed points are exact.

    `step` is the largest dτ; it is cut to stay stable.
    """
    steps = _step_count(condensate, domain, duration, step)
    kinetic = domain.kinetic.ravel()
    gain = _gain(kinetic, duration / max(steps, 1))

    fields = np.array(fields, complex, order="C")
    free_energy = FreeEnergy(condensate, domain, fields)
    modes = domain.to_modes(fields)
    force = np.zeros_like(fields)
    for _ in range(steps):
        free_energy.local(fields, force)
        domain.to_modes(force, force)
        _descend(_flat(modes), _flat(force), kinetic, gain)
        domain.from_modes(modes, fields)
    return fields


def slow_flow(condensate: Condensate, domain: Domain, fields: Complex, duration: float, leaps: int) -> Complex:
    """Follow `flow` in a few `leaps`, in each of which the fields must change little.

    A leap of s stages is as stable as s(s + 1)/2 steps: Meyer, Balsara and Aslam, J. Comput. Phys. 257, 594 (2014).
    """
    steps = _step_count(condensate, domain, duration, step=1.0)
    stages = math.ceil(math.sqrt(2 * steps / leaps + 0.25) - 0.5)
    if leaps * stages >= steps:
        return flow(condensate, domain, fields, duration)
    kinetic = domain.kinetic.ravel()
    gain = _gain(kinetic, duration / steps) * 2 * steps / (leaps * stages * (stages + 1))

    fields = np.array(fields, complex, order="C")
    free_energy = FreeEnergy(condensate, domain, fields)
    modes = domain.to_modes(fields)
    earlier = np.zeros_like(fields)
    force = np.zeros_like(fields)
    for _ in range(leaps):
        for stage in range(1, stages + 1):
            free_energy.local(fields, force)
            domain.to_modes(force, force)
            _descend_past(_flat(earlier), _flat(modes), _flat(force), kinetic, gain, 2 - 1 / stage)
            modes, earlier = earlier, modes
            domain.from_modes(modes, fields)
    return fields
