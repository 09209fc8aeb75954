"""The two pointwise halves of a real-time step, eight cells at a time.

They work on a tile of the state, whose rows must be contiguous. A row's last eight cells may reach into the zeros
that pad the rows, which stay zero.
"""

from typing import Any

import numba

from vmsim._support.arrays import Complex, Real
from vmsim._support.caches import kernel
from vmsim.gpe.dynamics import lanes
from vmsim.gpe.dynamics.lanes import WIDTH, below, load, load_mirrored, load_reals, store, store_mirrored, total

# The real and imaginary parts of eight numbers, or of one.
Parts = tuple[Any, Any]
# g₁, g₂, g₁₂, the two components' offsets, and the potential's factor; each times the step.
Angles = tuple[float, float, float, float, float, float]
_inline = numba.njit(inline="always")
_local_kernel = kernel(
    "void(complex128[:, :], complex128[:, :], float64[:, :], float64[:, ::1], float64, UniTuple(float64, 6))",
    uses=lanes,
)
_driven_kernel = kernel(
    "float64(complex128[:, :], complex128[:, :], float64[:, :], float64[:, ::1], float64[::1], "
    "float64[:, ::1], float64[:, ::1], int64, int64)",
    uses=lanes,
)
_kinetic_kernel = kernel("void(complex128[:, :], float64[:, ::1], float64[:, ::1], UniTuple(float64, 2))", uses=lanes)


@_inline
def _times(a: Parts, b: Parts) -> Parts:
    return a[0] * b[0] - a[1] * b[1], a[0] * b[1] + a[1] * b[0]


@_inline
def _rotated(value: Parts, angle: Any) -> Parts:
    """value · exp(−i angle), by the (4, 4) Padé form: unitary at any angle, and off by 4e-8 angle⁹."""
    re, im = value
    square = angle * angle
    even = 1 + square * (-3 / 28 + square * (1 / 1680))
    odd = angle * (0.5 - square * (1 / 84))
    scale = (odd + odd) / (even * even + odd * odd)
    versine, sine = scale * odd, scale * even
    return re - versine * re + sine * im, im - versine * im - sine * re


@_inline
def _interact(a: Parts, b: Parts, potential: Any, angles: Angles) -> tuple[Parts, Parts]:
    own_a, own_b, cross, offset_a, offset_b, step = angles
    a_excess, b_excess = a[0] * a[0] - 1 + a[1] * a[1], b[0] * b[0] - 1 + b[1] * b[1]
    return (
        _rotated(a, step * potential + offset_a + own_a * a_excess + cross * b_excess),
        _rotated(b, step * potential + offset_b + own_b * b_excess + cross * a_excess),
    )


@_local_kernel
def local_centred(lower: Complex, upper: Complex, potential: Real, twist: Real, tangent: float, angles: Angles) -> None:
    """The Rabi rotation, less its cosine, then the interactions. −r lies in `upper`, in the mirrored column."""
    columns = lower.shape[1]
    twist_re, twist_im = twist[0], twist[1]
    for row in range(len(lower)):
        first, second, felt = lower[row], upper[row], potential[row]
        for i in range(0, columns, WIDTH):
            j = columns - WIDTH - i
            a, b = load(first, i), load_mirrored(second, j)
            re, im = tangent * load_reals(twist_re, i), tangent * load_reals(twist_im, i)
            a, b = (
                (a[0] - re * b[1] - im * b[0], a[1] + re * b[0] - im * b[1]),
                (b[0] - re * a[1] + im * a[0], b[1] + re * a[0] + im * a[1]),
            )
            a, b = _interact(a, b, load_reals(felt, i), angles)
            store(first, i, a)
            store_mirrored(second, j, b)


@_local_kernel
def local_pair(one: Complex, other: Complex, potential: Real, twist: Real, tangent: float, angles: Angles) -> None:
    """The same for two fields, whose twists cancel."""
    for row in range(len(one)):
        first, second, felt = one[row], other[row], potential[row]
        for i in range(0, one.shape[1], WIDTH):
            a, b = load(first, i), load(second, i)
            a, b = (
                (a[0] - tangent * b[1], a[1] + tangent * b[0]),
                (b[0] - tangent * a[1], b[1] + tangent * a[0]),
            )
            a, b = _interact(a, b, load_reals(felt, i), angles)
            store(first, i, a)
            store(second, i, b)


@_inline
def _decay(exponent: Any) -> Any:
    """exp(−exponent), by the (2, 2) Padé form, which stays between 0 and 1 for any positive one."""
    even, odd = 1 + exponent * exponent * (1 / 12), 0.5 * exponent
    return (even - odd) / (even + odd)


@_inline
def _interact_damped(a: Parts, b: Parts, potential: Any, angles: Angles, damping: float) -> tuple[Parts, Parts]:
    """Damping changes the densities, so they are taken at the middle of the step."""
    own_a, own_b, cross, offset_a, offset_b, step = angles
    a_density, b_density = a[0] * a[0] + a[1] * a[1], b[0] * b[0] + b[1] * b[1]
    a_angle = step * potential + (offset_a - own_a - cross) + own_a * a_density + cross * b_density
    b_angle = step * potential + (offset_b - own_b - cross) + own_b * b_density + cross * a_density
    a_loss, b_loss = damping * a_angle * a_density, damping * b_angle * b_density
    a_angle, b_angle = a_angle - own_a * a_loss - cross * b_loss, b_angle - own_b * b_loss - cross * a_loss
    a_kept, b_kept = _decay(damping * a_angle), _decay(damping * b_angle)
    return _rotated((a_kept * a[0], a_kept * a[1]), a_angle), _rotated((b_kept * b[0], b_kept * b[1]), b_angle)


@_inline
def _driven(a: Parts, b: Parts, twist: Parts, potential: Any, change: Any, terms: Any) -> tuple[Parts, Parts, Any]:
    """Eight cells after the Rabi mixing and the interactions, and the work that is done on them."""
    keep, mix = (terms[0], terms[1]), (terms[2], terms[3])
    a_kept, b_kept, from_b, from_a = (
        _times(a, keep),
        _times(b, keep),
        _times(b, twist),
        _times(a, (twist[0], 0 - twist[1])),
    )
    from_b, from_a = _times(from_b, mix), _times(from_a, mix)
    a, b = (a_kept[0] + from_b[0], a_kept[1] + from_b[1]), (b_kept[0] + from_a[0], b_kept[1] + from_a[1])
    angles, beside = (terms[4], terms[5], terms[6], terms[7], terms[8], terms[9]), _times(b, twist)
    work = (change + terms[12]) * (a[0] * a[0] + a[1] * a[1]) + (change - terms[12]) * (b[0] * b[0] + b[1] * b[1])
    coherence = a[0] * beside[0] + a[1] * beside[1]
    if terms[10]:
        a, b = _interact_damped(a, b, potential, angles, terms[10])
    else:
        a, b = _interact(a, b, potential, angles)
    beside = _times(b, twist)
    return a, b, work - terms[11] * (coherence + a[0] * beside[0] + a[1] * beside[1])


@_inline
def _beams(across: Real, along: Real, first: int, last: int, row: int, i: int, onto: Any) -> Any:
    for beam in range(first, last):
        onto = onto + across[beam, row] * load_reals(along[beam], i)
    return onto


@_driven_kernel
def driven_centred(
    lower: Complex,
    upper: Complex,
    potential: Real,
    twist: Real,
    terms: Real,
    across: Real,
    along: Real,
    first_row: int,
    felt: int,
) -> float:
    """`local_centred` under a protocol. Returns the work done on these cells.

    `terms` has the two complex factors of the Rabi mixing, the Angles, γ, and the changes of ν and of δ/2. A beam is
    a row of `across` times one of `along`. The first `felt` of them act, and the rest add up to their change.
    """
    columns, zero = lower.shape[1], 0 * load(lower[0], 0)[0]
    work = zero
    for row in range(len(lower)):
        first, second, own = lower[row], upper[row], potential[row]
        for i in range(0, columns, WIDTH):
            j, turn = columns - WIDTH - i, (load_reals(twist[0], i), load_reals(twist[1], i))
            here = _beams(across, along, 0, felt, first_row + row, i, load_reals(own, i))
            change = _beams(across, along, felt, len(across), first_row + row, i, zero)
            a, b, done = _driven(load(first, i), load_mirrored(second, j), turn, here, change, terms)
            store(first, i, a)
            store_mirrored(second, j, b)
            work = work + done
    return total(work)


@_inline
def _ramped_pair(one: Complex, other: Complex, potential: Real, terms: Real) -> float:
    """With no beam and no damping, the mixing is a plain rotation, and only ν and δ do work."""
    cos, sin, angles = terms[0], terms[3], (terms[4], terms[5], terms[6], terms[7], terms[8], terms[9])
    imbalance = coherence = 0 * load(one[0], 0)[0]
    for row in range(len(one)):
        first, second, own = one[row], other[row], potential[row]
        for i in range(0, one.shape[1], WIDTH):
            a, b = load(first, i), load(second, i)
            a, b = (
                (cos * a[0] - sin * b[1], cos * a[1] + sin * b[0]),
                (cos * b[0] - sin * a[1], cos * b[1] + sin * a[0]),
            )
            imbalance = imbalance + ((a[0] * a[0] + a[1] * a[1]) - (b[0] * b[0] + b[1] * b[1]))
            before = a[0] * b[0] + a[1] * b[1]
            a, b = _interact(a, b, load_reals(own, i), angles)
            coherence = coherence + (before + a[0] * b[0] + a[1] * b[1])
            store(first, i, a)
            store(second, i, b)
    return terms[12] * total(imbalance) - terms[11] * total(coherence)


@_driven_kernel
def driven_pair(
    one: Complex,
    other: Complex,
    potential: Real,
    twist: Real,
    terms: Real,
    across: Real,
    along: Real,
    first_row: int,
    felt: int,
) -> float:
    """The same for two fields."""
    if not len(across) and not terms[10]:
        return _ramped_pair(one, other, potential, terms)
    work = zero = 0 * load(one[0], 0)[0]
    # As a tuple they stay in registers, since no store can change them.
    own_terms = (
        terms[0], terms[1], terms[2], terms[3], terms[4], terms[5], terms[6], terms[7], terms[8], terms[9], terms[10],
        terms[11], terms[12],
    )  # fmt: skip
    for row in range(len(one)):
        first, second, own = one[row], other[row], potential[row]
        for i in range(0, one.shape[1], WIDTH):
            here = _beams(across, along, 0, felt, first_row + row, i, load_reals(own, i))
            change = _beams(across, along, felt, len(across), first_row + row, i, zero)
            a, b, done = _driven(load(first, i), load(second, i), (1.0, 0.0), here, change, own_terms)
            store(first, i, a)
            store(second, i, b)
            work = work + done
    return total(work)


@_inline
def _propagator(along: Parts, energy: Any, across: Parts, room: float, capped: Parts) -> Parts:
    """The product of the two axes' factors, or the `capped` one where the column's `energy` leaves no `room`."""
    re, im = _times(along, across)
    return below(energy, room, re, capped[0]), below(energy, room, im, capped[1])


@_kinetic_kernel
def kinetic_periodic(tile: Complex, along: Real, across: Real, capped: Parts) -> None:
    """Free motion. `along` has the rows (re, im, energy), and each row of `across` is (re, im, room below the cap)."""
    along_re, along_im, energies = along[0], along[1], along[2]
    for k in range(len(tile)):
        row, factor, room = tile[k], (across[k, 0], across[k, 1]), across[k, 2]
        for i in range(0, tile.shape[1], WIDTH):
            column = load_reals(along_re, i), load_reals(along_im, i)
            store(row, i, _times(load(row, i), _propagator(column, load_reals(energies, i), factor, room, capped)))


@_kinetic_kernel
def kinetic_between_walls(tile: Complex, along: Real, across: Real, capped: Parts) -> None:
    """The same where rows k and N − k hold two sine modes, as their sum and difference once the second is shifted.

    A row of `across` is that shift, then the above for each of the two modes. Rows 0 and N/2 hold one mode each, and
    share the first.
    """
    rows, columns = tile.shape
    along_re, along_im, energies = along[0], along[1], along[2]
    for k in range(rows // 2):
        first, second, m = tile[k], tile[rows - k if k else rows // 2], across[k]
        shift, back, of_sum, of_difference = (m[0], m[1]), (m[0], -m[1]), (m[2], m[3]), (m[5], m[6])
        sum_room, difference_room = m[4], m[7]
        for i in range(0, columns, WIDTH):
            a, b = load(first, i), _times(load(second, i), shift)
            if k:
                a, b = (0.5 * (a[0] + b[0]), 0.5 * (a[1] + b[1])), (0.5 * (a[0] - b[0]), 0.5 * (a[1] - b[1]))
            column, energy = (load_reals(along_re, i), load_reals(along_im, i)), load_reals(energies, i)
            a = _times(a, _propagator(column, energy, of_sum, sum_room, capped))
            b = _times(b, _propagator(column, energy, of_difference, difference_room, capped))
            if k:
                a, b = (a[0] + b[0], a[1] + b[1]), (a[0] - b[0], a[1] - b[1])
            store(first, i, a)
            store(second, i, _times(b, back))
