"""The order in which a field's rows are stored, so that its transforms are plain FFTs and −r is quickly found."""

from typing import Any, NamedTuple

import numpy as np

from vmsim._support.arrays import Complex, Real
from vmsim.gpe.domains import Channel, ConfinedDomain
from vmsim.gpe.domains.transforms import makhoul_order
from vmsim.gpe.dynamics.fast.kinetic_kernels import kinetic_between_walls, kinetic_periodic


class RowOrder(NamedTuple):
    """The state holds these `rows` of the field, divided by the `factors`, which are on (half of the rows, column).

    With one field, −r lies in the other half of the rows, counted from the far end if they are `reflected`. The other
    component's state is `mirror_twist` times the state there.
    """

    rows: np.ndarray
    factors: Complex
    reflected: bool
    mirror_twist: Complex
    kinetic_kernel: Any


def row_order_of(domain: ConfinedDomain) -> RowOrder:
    rows, columns = domain.shape
    if isinstance(domain, Channel):
        # Untwisted, with the even rows first and the odd rows after them, reversed and negated.
        return RowOrder(
            rows=makhoul_order(rows),
            factors=np.array([domain.twist, -domain.twist]),
            reflected=False,
            mirror_twist=domain.twist.conj() ** 2,
            kinetic_kernel=kinetic_between_walls,
        )
    return RowOrder(
        rows=np.arange(rows),
        factors=np.ones((2, columns), complex),
        reflected=True,
        mirror_twist=-np.ones(columns, complex),
        kinetic_kernel=kinetic_periodic,
    )


def _free_motion(wavenumbers: Real, dt: complex, cap: float) -> Real:
    """For each wavenumber: the real and imaginary part of its factor, and the room that it leaves below the cap."""
    energies = 0.5 * wavenumbers**2
    factors = np.exp(-1j * dt * energies)
    return np.column_stack([factors.real, factors.imag, cap - energies])


def row_table(domain: ConfinedDomain, dt: complex, cap: float) -> Real:
    """The free motion along y, as the domain's kinetic kernel takes it. Under damping, `dt` is complex."""
    if not isinstance(domain, Channel):
        return _free_motion(domain.ky, dt, cap)
    rows, _ = domain.shape
    # Sine mode m is in line m of this, and there is no mode 0.
    by_mode = _free_motion(np.concatenate([[0], domain.ky]), dt, cap)
    k = np.arange(rows // 2)
    shift = np.column_stack([np.cos(np.pi * k / rows), np.sin(np.pi * k / rows)])
    mode_of_sum = rows - k
    mode_of_difference = np.where(k == 0, rows // 2, k)
    return np.hstack([shift, by_mode[mode_of_sum], by_mode[mode_of_difference]])
