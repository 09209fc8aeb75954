"""How a stepper stores a domain's fields, so that its transforms are plain FFTs and −r is quickly found."""

from typing import Any, NamedTuple

import numpy as np

from vmsim._support.arrays import Complex, Real
from vmsim.gpe.domains import Channel, ConfinedDomain
from vmsim.gpe.domains.transforms import makhoul_order
from vmsim.gpe.dynamics import kernels


class Layout(NamedTuple):
    """The state's rows are the field's rows in the given `order`, divided by `factors` on (half, column).

    With one field, −r lies in the other half of the rows, counted from the far end if they are `reflected`. The other
    component's state is `mirror_twist` times the state there. `across` is the `kinetic` kernel's table for the rows.
    """

    order: np.ndarray
    factors: Complex
    reflected: bool
    mirror_twist: Complex
    kinetic: Any
    across: Real


def _free_motion(wavenumbers: Real, dt: complex, cap: float) -> Real:
    energies = 0.5 * wavenumbers**2
    return np.transpose([(factors := np.exp(-1j * dt * energies)).real, factors.imag, cap - energies])


def _between_walls(channel: Channel, dt: complex, cap: float) -> Layout:
    """Untwisted, with the even rows first and the odd rows after them, reversed and negated (Makhoul's order)."""
    rows, by_mode = channel.shape[0], _free_motion(np.r_[0, channel.ky], dt, cap)
    k = np.arange(rows // 2)
    shift = np.transpose([np.cos(np.pi * k / rows), np.sin(np.pi * k / rows)])
    across = np.ascontiguousarray(np.hstack([shift, by_mode[rows - k], by_mode[np.where(k, k, rows // 2)]]))
    twists = np.array([channel.twist, -channel.twist])
    return Layout(makhoul_order(rows), twists, False, channel.twist.conj() ** 2, kernels.kinetic_between_walls, across)


def layout_of(domain: ConfinedDomain, dt: complex, cap: float) -> Layout:
    """Under a damping γ, `dt` is the step times 1 − iγ."""
    if isinstance(domain, Channel):
        return _between_walls(domain, dt, cap)
    ones, across = np.ones((2, domain.shape[1]), complex), np.ascontiguousarray(_free_motion(domain.ky, dt, cap))
    return Layout(np.arange(domain.shape[0]), ones, True, -ones[0], kernels.kinetic_periodic, across)
