"""Three pinned states along a short arc of an orbit, at the times −1, 0 and 1 steps. See quiet.py for their use."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from vmsim._support.arrays import Complex, Real
from vmsim.condensate import Condensate
from vmsim.geometry.placement import Vortex, positions_of_vortices, winding_of
from vmsim.geometry.seam import shorter_way
from vmsim.gpe.domains import Domain
from vmsim.gpe.preparation.drive import Drive, driven_minimum
from vmsim.gpe.preparation.pinned import fields_holding, locate
from vmsim.gpe.statics.free_energy import energy_and_gradient, relative_phase_is_free
from vmsim.gpe.statics.pins import Pins, wide_pin

# The search aims at this error of the speed, relative to it.
SPEED_AIM = 2e-3
# A slower vortex than this is taken to have this speed.
_SLOWEST = 0.002
# For values at the times −1, 0 and 1: their parabola's slope at each, and its integral from 0 to each.
_SLOPES = np.array([[-3, 4, -1], [-1, 0, 1], [1, -4, 3]]) / 2
_INTEGRALS = np.array([[-5, -8, 1], [0, 0, 0], [-1, 8, 5]]) / 12
_STATES = 3
_MIDDLE = 1
# The first guess moves at no more than this share of the slower sound.
_FIRST_MACH = 0.25
# In a guess, this weight gives a drive about the size of the pins' travel that goes with it.
_DRIVE_WEIGHT = 0.3
# In W₀, of each minimum.
_FINEST_TOLERANCE = 1e-11
_LOOSEST_TOLERANCE = 1e-6
# A round needs its speeds to this share of the last round's error.
_NEXT_ERROR = 0.2


class Round(NamedTuple):
    """The middle state of one round. Its zeros lie at `positions`, up to `miss` ξ from where they are wanted.

    Their `velocities` are known to the share `speed_error`.
    """

    fields: Complex
    positions: Real
    velocities: Real
    speed_error: float
    miss: float


def _near_zone(domain: Domain, vortices: Sequence[Vortex], speeds: Real, zone: float) -> Real:
    """1 round each vortex and the nearest that its domain wall could end on, and 0 where the two would radiate.

    Driven out there, a wave that is in tune with their turning would build up, and then feed them.
    """
    places = np.array([complex(vortex.x, vortex.y) for vortex in vortices])
    windings = np.array([winding_of(vortex) for vortex in vortices])
    near = np.zeros(domain.shape)
    for i, winding in enumerate(windings):
        others = np.flatnonzero(windings != winding)
        if not others.size:
            # No vortex has a partner to turn round.
            return np.ones(domain.shape)
        offsets = places[others] - places[i]
        # One molecule's wall runs as its places are given, however long it is.
        if domain.has_walls and len(vortices) > 2:
            offsets = shorter_way(offsets, domain.length)
        nearest = np.abs(offsets).argmin()
        size = abs(offsets[nearest])
        turning_rate = math.dist(speeds[i], speeds[others[nearest]]) / max(size, 1.0)
        reach = size / 2 + zone / max(turning_rate, 1e-9)
        from_middle = domain._distance_to(places[i] + offsets[nearest] / 2)
        near = np.maximum(near, np.exp(-((from_middle / reach) ** 4)))
    return near


class Arc:
    """The three states. A *guess* is a flat array of the pins' places in each, followed by their drives.

    The fastest vortex moves by `stride` ξ from one state to the next. With one field only the first vortex has a pin,
    since the second is its image.
    """

    def __init__(
        self,
        condensate: Condensate,
        domain: Domain,
        vortices: Sequence[Vortex],
        start: Complex,
        stride: float,
        zone: float,
        has_free_wall: bool,
    ) -> None:
        self._condensate = condensate
        self._domain = domain
        self._vortices = vortices
        self._has_free_wall = has_free_wall
        self._tolerance = _LOOSEST_TOLERANCE

        pinned = vortices if len(start) == 2 else vortices[:1]
        self._pin_count = len(pinned)
        self._wanted = positions_of_vortices(pinned)
        self._owners = fields_holding(pinned)
        densities = np.take(condensate.densities, self._owners) * domain.local_density(self._wanted)
        charges = np.array([vortex.charge for vortex in pinned])
        # The Magnus force on a vortex is its speed times this.
        self._magnus = 2 * np.pi * (charges * densities)[:, None]

        # The fields share one free phase, unless nothing couples them.
        self._free_parts = [slice(None)]
        if relative_phase_is_free(condensate, domain):
            self._free_parts = [slice(index, index + 1) for index in range(len(start))]

        first_state, speeds = self._hold(start, self._wanted, drive=None)
        # Where cores overlap, the pins overstate the speed, and too strong a first drive would break them up.
        speeds /= max(1, np.abs(speeds).max() * condensate.core_size / _FIRST_MACH)
        self._speed = max(np.abs(speeds).max(), _SLOWEST)
        self._step = stride / self._speed
        self._states = np.array([first_state] * _STATES)
        self._zone = _near_zone(domain, vortices, self._for_every_vortex(speeds), zone)
        self._drive_weight = _DRIVE_WEIGHT * self._step * math.sqrt(domain.cell_area)
        places = self._wanted + np.multiply.outer([-self._step, 0, self._step], speeds)
        self.first_guess = self._packed(places, np.zeros_like(self._states))

    def _for_every_vortex(self, speeds: Real) -> Real:
        """From those of the pins. An image moves the other way."""
        if len(speeds) < len(self._vortices):
            return np.vstack([speeds, -speeds])
        return speeds

    def _packed(self, places: Real, drives: Complex) -> Real:
        return np.concatenate([places.ravel(), drives.view(float).ravel() * self._drive_weight])

    def _unpacked(self, guess: Real) -> tuple[Real, Complex]:
        place_shape = (_STATES, self._pin_count, 2)
        places, drives = np.split(guess, [math.prod(place_shape)])
        return places.reshape(place_shape), (drives / self._drive_weight).view(complex).reshape(self._states.shape)

    def _hold(self, start: Complex, places: Real, drive: Complex | None) -> tuple[Complex, Real]:
        """The minimum, and by how much each pin should move faster."""
        condensate = self._condensate
        pins = Pins(self._domain, places, wide_pin(condensate), self._owners)
        driving = None if drive is None else Drive(condensate, self._domain, start, drive)
        fields = driven_minimum(condensate, self._domain, start, pins, driving, self._tolerance).fields

        _, gradient = energy_and_gradient(condensate, self._domain, fields)
        if driving is not None:
            driving(fields, gradient)
        slope_x, slope_y = pins.energy_slopes(fields, gradient).T
        return fields, np.column_stack([slope_y, -slope_x]) / self._magnus

    def _hold_all(self, places: Real, drives: Complex) -> Real:
        """Replace the states by their minima, in phase with the middle one. Returns the pins' lags in speed."""
        minima = []
        lags = []
        for state, own_places, drive in zip(self._states, places, drives, strict=True):
            fields, own_lags = self._hold(state, own_places, drive)
            minima.append(fields)
            lags.append(own_lags)

        self._states = np.array(minima)
        for state in self._states:
            for part in self._free_parts:
                phase_ahead = np.angle(np.vdot(minima[_MIDDLE][part], state[part]))
                state[part] *= np.exp(-1j * phase_ahead)
        return np.array(lags)

    def _drives(self) -> Complex:
        """i ∂ψ/∂t of each state, less its part along ψ: a run keeps its norm, and does not feel its global phase."""
        rates = np.tensordot(_SLOPES / self._step, self._states, 1)
        for rate, fields in zip(rates, self._states, strict=True):
            for part in self._free_parts:
                rate[part] -= fields[part] * (np.vdot(fields[part], rate[part]) / np.vdot(fields[part], fields[part]))
        return 1j * self._zone * rates

    def improve(self, guess: Real) -> tuple[Real, Round]:
        """A better guess, and the middle state that this one gave."""
        places, guessed_drives = self._unpacked(guess)
        self._hold_all(places, guessed_drives)
        drives = self._drives()
        lags = self._hold_all(places, drives)

        before, positions, after = (locate(self._domain, fields, self._vortices) for fields in self._states)
        misses = self._wanted - positions[: self._pin_count]
        # A zero lies off its pin, so on a curve it does not move quite as that does.
        velocities = (after - before) / (2 * self._step) + self._for_every_vortex(lags[_MIDDLE])
        shifts = np.tensordot(_INTEGRALS * self._step, lags, 1)
        speed_error = np.abs(shifts).max() / self._step / np.maximum(np.abs(velocities).max(), _SLOWEST)
        found = Round(self._states[_MIDDLE].copy(), positions, velocities, float(speed_error), np.abs(misses).max())

        # The energy that is left to gain goes as the square of a force's error.
        needed = (_NEXT_ERROR * max(speed_error, SPEED_AIM) * self._speed) ** 2
        self._tolerance = float(np.clip(needed, _FINEST_TOLERANCE, _LOOSEST_TOLERANCE))
        if self._has_free_wall:
            # Each round starts from undriven states, since fed back, the drives would swing that wall ever further.
            drives = np.zeros_like(drives)
        return self._packed(places + shifts + misses, drives), found
