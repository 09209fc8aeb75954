"""The terms that act cell by cell, compiled, on eight cells at a time. `a` is ψ₁ and `b` is ψ₂.

A kernel works on a band of rows. A `pair` kernel takes the same rows of two fields. A `centred` one takes two sets of
rows of one field, since ψ₂ at r is a `twist` times ψ₁ at −r. That lies in the `second` set, in the mirrored column.
A row's last eight cells may reach into the zeros that pad it, which stay zero.

numerics/fast_terms.py lists the terms and settings that these kernels know.
"""

from typing import Any, NamedTuple

import numpy as np

from vmsim._support.arrays import Complex, Real
from vmsim._support.caches import kernel
from vmsim.gpe.dynamics.fast import lanes
from vmsim.gpe.dynamics.fast.lanes import (
    WIDTH,
    Parts,
    inline,
    load,
    load_mirrored,
    load_reals,
    plus,
    real_product,
    scaled,
    store,
    store_mirrored,
    times,
    total,
)


class Angles(NamedTuple):
    """ψ₁ turns by the angle `duration` U + `offset1` + `g1` (n₁ − 1) + `g12` (n₂ − 1), and ψ₂ likewise.

    So all but the `duration` have been multiplied by it.
    """

    g1: Any
    g2: Any
    g12: Any
    offset1: Any
    offset2: Any
    duration: Any


class Driving(NamedTuple):
    """What else a driven kernel needs. The coupling turns ψ₁ into `keep` ψ₁ + `mix` ψ₂, with complex factors.

    The changes of ν and of δ/2 during the pass give the work.
    """

    keep_re: Any
    keep_im: Any
    mix_re: Any
    mix_im: Any
    damping: Any
    coupling_change: Any
    level_shift_change: Any


class Potentials(NamedTuple):
    """What each component feels in eight cells."""

    of_a: Any
    of_b: Any


# The kernels take the Angles and the Driving as bare tuples, which numba passes more quickly.
_ANGLES = f"UniTuple(float64, {len(Angles._fields)})"
_DRIVING = f"UniTuple(float64, {len(Driving._fields)})"
_BAND = "complex128[:, :], complex128[:, :], float64[:, :], float64[:, ::1]"
# A beam is a factor on y times a factor on x. The first table is on (beam, component, y), the second on (beam, x).
_BEAMS = "float64[:, :, ::1], float64[:, ::1]"
NO_BEAMS = (np.empty((0, 2, WIDTH)), np.empty((0, WIDTH)))

_steady_kernel = kernel(f"void({_BAND}, float64, {_ANGLES})", uses=lanes)
_driven_kernel = kernel(f"float64({_BAND}, {_ANGLES}, {_DRIVING}, {_BEAMS}, int64, int64)", uses=lanes)


@inline
def _rotated(value: Parts, angle: Any) -> Parts:
    """value · exp(−i angle), by the (4, 4) Padé form. It is unitary at any angle, and off by 4e-8 angle⁹."""
    square = angle * angle
    even = 1 + square * (-3 / 28 + square * (1 / 1680))
    odd = angle * (0.5 - square * (1 / 84))
    scale = (odd + odd) / (even * even + odd * odd)
    one_less_cosine = scale * odd
    sine = scale * even
    return Parts(
        value.re - one_less_cosine * value.re + sine * value.im,
        value.im - one_less_cosine * value.im - sine * value.re,
    )


@inline
def _decay(exponent: Any) -> Any:
    """exp(−exponent), by the (2, 2) Padé form, which stays between 0 and 1 for any positive one."""
    even = 1 + exponent * exponent * (1 / 12)
    odd = 0.5 * exponent
    return (even - odd) / (even + odd)


@inline
def _zeros_like(band: Complex) -> Any:
    """Eight zeros in the precision of the `band`."""
    return 0 * load(band[0], 0).re


@inline
def _for_both(potential: Any) -> Potentials:
    return Potentials(potential, potential)


@inline
def _interact(a: Parts, b: Parts, potentials: Potentials, angles: Angles) -> tuple[Parts, Parts]:
    a_excess = a.re * a.re - 1 + a.im * a.im
    b_excess = b.re * b.re - 1 + b.im * b.im
    a_angle = angles.duration * potentials.of_a + angles.offset1 + angles.g1 * a_excess + angles.g12 * b_excess
    b_angle = angles.duration * potentials.of_b + angles.offset2 + angles.g2 * b_excess + angles.g12 * a_excess
    return _rotated(a, a_angle), _rotated(b, b_angle)


@inline
def _interact_damped(a: Parts, b: Parts, potentials: Potentials, angles: Angles, damping: float) -> tuple[Parts, Parts]:
    """Damping changes the densities, so they are taken at the middle of the step."""
    g1, g2, g12, offset1, offset2, duration = angles
    a_density = real_product(a, a)
    b_density = real_product(b, b)
    a_angle = duration * potentials.of_a + (offset1 - g1 - g12) + g1 * a_density + g12 * b_density
    b_angle = duration * potentials.of_b + (offset2 - g2 - g12) + g2 * b_density + g12 * a_density

    a_loss = damping * a_angle * a_density
    b_loss = damping * b_angle * b_density
    a_angle = a_angle - g1 * a_loss - g12 * b_loss
    b_angle = b_angle - g2 * b_loss - g12 * a_loss

    a = scaled(_decay(damping * a_angle), a)
    b = scaled(_decay(damping * b_angle), b)
    return _rotated(a, a_angle), _rotated(b, b_angle)


@_steady_kernel
def steady_centred(first: Complex, second: Complex, trap: Real, twist: Real, tangent: float, numbers: tuple) -> None:
    """The Rabi rotation, divided by its cosine, and then the trap and the interactions."""
    angles = Angles(*numbers)
    rows, columns = first.shape
    twist_re = twist[0]
    twist_im = twist[1]
    for row in range(rows):
        a_row = first[row]
        b_row = second[row]
        trap_row = trap[row]
        for i in range(0, columns, WIDTH):
            mirrored = columns - WIDTH - i
            a = load(a_row, i)
            b = load_mirrored(b_row, mirrored)
            re = tangent * load_reals(twist_re, i)
            im = tangent * load_reals(twist_im, i)
            a_mixed = Parts(a.re - re * b.im - im * b.re, a.im + re * b.re - im * b.im)
            b_mixed = Parts(b.re - re * a.im + im * a.re, b.im + re * a.re + im * a.im)
            a, b = _interact(a_mixed, b_mixed, _for_both(load_reals(trap_row, i)), angles)
            store(a_row, i, a)
            store_mirrored(b_row, mirrored, b)


@_steady_kernel
def steady_pair(first: Complex, second: Complex, trap: Real, twist: Real, tangent: float, numbers: tuple) -> None:
    """The same for two fields, which need no twist."""
    angles = Angles(*numbers)
    rows, columns = first.shape
    for row in range(rows):
        a_row = first[row]
        b_row = second[row]
        trap_row = trap[row]
        for i in range(0, columns, WIDTH):
            a = load(a_row, i)
            b = load(b_row, i)
            a_mixed = Parts(a.re - tangent * b.im, a.im + tangent * b.re)
            b_mixed = Parts(b.re - tangent * a.im, b.im + tangent * a.re)
            a, b = _interact(a_mixed, b_mixed, _for_both(load_reals(trap_row, i)), angles)
            store(a_row, i, a)
            store(b_row, i, b)


@inline
def _with_beams(potential: Any, on_y: Real, on_x: Real, start: int, stop: int, row: int, i: int) -> Potentials:
    """The `potential` of the eight cells from (row, i), plus that of the beams from `start` to `stop`."""
    of_a = potential
    of_b = potential
    for beam in range(start, stop):
        along = load_reals(on_x[beam], i)
        of_a = of_a + on_y[beam, 0, row] * along
        of_b = of_b + on_y[beam, 1, row] * along
    return Potentials(of_a, of_b)


@inline
def _driven(
    a: Parts, b: Parts, twist: Parts, potentials: Potentials, changes: Potentials, angles: Angles, driving: Driving
) -> tuple[Parts, Parts, Any]:
    """Eight cells after the coupling and the other terms, and the work that is done on them.

    The `potentials` change by the `changes` during the pass.
    """
    keep = Parts(driving.keep_re, driving.keep_im)
    mix = Parts(driving.mix_re, driving.mix_im)
    # Lanes have no unary minus.
    twist_back = Parts(twist.re, 0 - twist.im)
    a_mixed = plus(times(a, keep), times(times(b, twist), mix))
    b_mixed = plus(times(b, keep), times(times(a, twist_back), mix))

    a_work = (changes.of_a + driving.level_shift_change) * real_product(a_mixed, a_mixed)
    b_work = (changes.of_b - driving.level_shift_change) * real_product(b_mixed, b_mixed)
    coherence_before = real_product(a_mixed, times(b_mixed, twist))
    if driving.damping:
        a, b = _interact_damped(a_mixed, b_mixed, potentials, angles, driving.damping)
    else:
        a, b = _interact(a_mixed, b_mixed, potentials, angles)
    coherence_after = real_product(a, times(b, twist))
    return a, b, a_work + b_work - driving.coupling_change * (coherence_before + coherence_after)


@_driven_kernel
def driven_centred(
    first: Complex,
    second: Complex,
    trap: Real,
    twist: Real,
    angle_numbers: tuple,
    driving_numbers: tuple,
    on_y: Real,
    on_x: Real,
    acting: int,
    first_row: int,
) -> float:
    """`steady_centred` under a protocol. Returns the work that is done on these cells.

    The first `acting` beams of the tables act on the fields. The rest add up to their change during the pass.
    """
    angles = Angles(*angle_numbers)
    driving = Driving(*driving_numbers)
    rows, columns = first.shape
    zero = _zeros_like(first)
    work = zero
    for row in range(rows):
        a_row = first[row]
        b_row = second[row]
        trap_row = trap[row]
        for i in range(0, columns, WIDTH):
            mirrored = columns - WIDTH - i
            turn = Parts(load_reals(twist[0], i), load_reals(twist[1], i))
            potentials = _with_beams(load_reals(trap_row, i), on_y, on_x, 0, acting, first_row + row, i)
            changes = _with_beams(zero, on_y, on_x, acting, len(on_y), first_row + row, i)
            a = load(a_row, i)
            b = load_mirrored(b_row, mirrored)
            a, b, done = _driven(a, b, turn, potentials, changes, angles, driving)
            store(a_row, i, a)
            store_mirrored(b_row, mirrored, b)
            work = work + done
    return total(work)


@inline
def _ramped_pair(first: Complex, second: Complex, trap: Real, angles: Angles, driving: Driving) -> float:
    """With no beam and no damping, the coupling is a plain rotation, and only ν and δ do work."""
    cos = driving.keep_re
    sin = driving.mix_im
    rows, columns = first.shape
    imbalance = _zeros_like(first)
    coherence = imbalance
    for row in range(rows):
        a_row = first[row]
        b_row = second[row]
        trap_row = trap[row]
        for i in range(0, columns, WIDTH):
            a = load(a_row, i)
            b = load(b_row, i)
            a_mixed = Parts(cos * a.re - sin * b.im, cos * a.im + sin * b.re)
            b_mixed = Parts(cos * b.re - sin * a.im, cos * b.im + sin * a.re)
            imbalance = imbalance + (real_product(a_mixed, a_mixed) - real_product(b_mixed, b_mixed))
            coherence_before = real_product(a_mixed, b_mixed)
            a, b = _interact(a_mixed, b_mixed, _for_both(load_reals(trap_row, i)), angles)
            coherence = coherence + (coherence_before + a.re * b.re + a.im * b.im)
            store(a_row, i, a)
            store(b_row, i, b)
    return driving.level_shift_change * total(imbalance) - driving.coupling_change * total(coherence)


@_driven_kernel
def driven_pair(
    first: Complex,
    second: Complex,
    trap: Real,
    twist: Real,
    angle_numbers: tuple,
    driving_numbers: tuple,
    on_y: Real,
    on_x: Real,
    acting: int,
    first_row: int,
) -> float:
    """The same for two fields."""
    angles = Angles(*angle_numbers)
    driving = Driving(*driving_numbers)
    if len(on_y) == 0 and driving.damping == 0:
        return _ramped_pair(first, second, trap, angles, driving)

    rows, columns = first.shape
    no_twist = Parts(1.0, 0.0)
    zero = _zeros_like(first)
    work = zero
    for row in range(rows):
        a_row = first[row]
        b_row = second[row]
        trap_row = trap[row]
        for i in range(0, columns, WIDTH):
            potentials = _with_beams(load_reals(trap_row, i), on_y, on_x, 0, acting, first_row + row, i)
            changes = _with_beams(zero, on_y, on_x, acting, len(on_y), first_row + row, i)
            a, b, done = _driven(load(a_row, i), load(b_row, i), no_twist, potentials, changes, angles, driving)
            store(a_row, i, a)
            store(b_row, i, b)
            work = work + done
    return total(work)
