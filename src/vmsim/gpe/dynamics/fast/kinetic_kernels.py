"""The free motion of a strip of modes, eight at a time.

A mode's factor exp(−i dt k²/2) is one for its column times one for its row. The `column_table` has the lines
(re, im, energy). The `row_table` has (re, im, room below the cap) for each row. A mode above the cap takes the
`capped` factor instead.
"""

from typing import Any

from vmsim._support.arrays import Complex, Real
from vmsim._support.caches import kernel
from vmsim.gpe.dynamics.fast import lanes
from vmsim.gpe.dynamics.fast.lanes import (
    WIDTH,
    Parts,
    below,
    inline,
    load,
    load_reals,
    minus,
    plus,
    scaled,
    store,
    times,
)

_kinetic_kernel = kernel("void(complex128[:, :], float64[:, ::1], float64[:, ::1], UniTuple(float64, 2))", uses=lanes)
# The lines of a `column_table`, and the places in a line of a periodic `row_table`.
_RE = 0
_IM = 1
_ENERGY = 2
_ROOM = 2
# Between walls, a line of the `row_table` has a shift and two modes, which begin at these places.
_SHIFT = 0
_SUM = 2
_DIFFERENCE = 5


@inline
def _propagator(of_column: Parts, energy: Any, of_row: Parts, room: float, capped: tuple[float, float]) -> Parts:
    product = times(of_column, of_row)
    capped_re, capped_im = capped
    return Parts(below(energy, room, product.re, capped_re), below(energy, room, product.im, capped_im))


@_kinetic_kernel
def kinetic_periodic(strip: Complex, column_table: Real, row_table: Real, capped: tuple[float, float]) -> None:
    rows, columns = strip.shape
    column_re = column_table[_RE]
    column_im = column_table[_IM]
    energies = column_table[_ENERGY]
    for k in range(rows):
        row = strip[k]
        of_row = Parts(row_table[k, _RE], row_table[k, _IM])
        room = row_table[k, _ROOM]
        for i in range(0, columns, WIDTH):
            of_column = Parts(load_reals(column_re, i), load_reals(column_im, i))
            factor = _propagator(of_column, load_reals(energies, i), of_row, room, capped)
            store(row, i, times(load(row, i), factor))


@_kinetic_kernel
def kinetic_between_walls(strip: Complex, column_table: Real, row_table: Real, capped: tuple[float, float]) -> None:
    """Rows k and N − k hold two sine modes, as their sum and their difference once the second row is shifted.

    Rows 0 and N/2 hold one mode each, and are taken together as k = 0.
    """
    rows, columns = strip.shape
    column_re = column_table[_RE]
    column_im = column_table[_IM]
    energies = column_table[_ENERGY]
    for k in range(rows // 2):
        first = strip[k]
        second = strip[rows - k if k else rows // 2]
        line = row_table[k]
        shift = Parts(line[_SHIFT + _RE], line[_SHIFT + _IM])
        shift_back = Parts(shift.re, -shift.im)
        of_sum = Parts(line[_SUM + _RE], line[_SUM + _IM])
        sum_room = line[_SUM + _ROOM]
        of_difference = Parts(line[_DIFFERENCE + _RE], line[_DIFFERENCE + _IM])
        difference_room = line[_DIFFERENCE + _ROOM]
        for i in range(0, columns, WIDTH):
            a = load(first, i)
            b = times(load(second, i), shift)
            if k:
                half_sum = scaled(0.5, plus(a, b))
                b = scaled(0.5, minus(a, b))
                a = half_sum
            of_column = Parts(load_reals(column_re, i), load_reals(column_im, i))
            energy = load_reals(energies, i)
            a = times(a, _propagator(of_column, energy, of_sum, sum_room, capped))
            b = times(b, _propagator(of_column, energy, of_difference, difference_room, capped))
            if k:
                whole_sum = plus(a, b)
                b = minus(a, b)
                a = whole_sum
            store(first, i, a)
            store(second, i, times(b, shift_back))
