"""Quiet vortices: ones that move from the first instant as they will go on moving, with no jump and no ringing.

Their fields obey the GPE, δW/δψ* = i ∂ψ/∂t, where ∂ψ/∂t is that of the slow motion alone. So three states along a short
arc of the orbit are solved for at once. Each is a pinned minimum, driven by i ∂ψ/∂t from the parabola through all
three. A force left on a pin means that its speed was wrong, by that force over 2πn. The pins move along the corrected
arc until they feel none, and then their width no longer matters.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from vmsim._support.arrays import Complex, Real
from vmsim.condensate import Condensate
from vmsim.condensate.mixture import is_uncoupled
from vmsim.geometry.placement import Vortex, molecule_at
from vmsim.gpe.domains import Domain
from vmsim.gpe.preparation.drive import Drive, driven_minimum
from vmsim.gpe.preparation.imprint import field_count, imprint_molecule
from vmsim.gpe.preparation.pinned import locate
from vmsim.gpe.preparation.relative_phase import balanced
from vmsim.gpe.statics.free_energy import energy_and_gradient
from vmsim.gpe.statics.pins import Pins, wide_pin

# A slower vortex than this is taken to have this speed.
_SLOWEST = 0.002
# For values at the times −1, 0 and 1: their parabola's slope at each, and its integral from 0 to each.
_SLOPES = np.array([[-3, 4, -1], [-1, 0, 1], [1, -4, 3]]) / 2
_INTEGRALS = np.array([[-5, -8, 1], [0, 0, 0], [-1, 8, 5]]) / 12
# The first guess moves at no more than this share of the slower sound.
_FIRST_MACH = 0.25
# The drive fades out where the turning pattern would move this many times as fast as sound.
NEAR_ZONE = 1.5
_MAX_ROUNDS, _MEMORY = 16, 5
# In ξ: the search aims at the first miss, and accepts the second.
_AIM, _ACCEPT = 1e-3, 0.02
# The same for the error of the speed, relative to it.
_SPEED_AIM, _SPEED_ACCEPT = 2e-3, 0.1
# In W₀, of each minimum.
_FINEST_TOLERANCE = 1e-11
_LOOSEST_TOLERANCE = 1e-6


@dataclass(frozen=True)
class QuietState:
    """`velocities` are those of the zeros at `positions`, known to the share `speed_error`.

    With a `problem`, it is the closest that was found.
    """

    fields: Complex
    positions: Real
    velocities: Real
    speed_error: float
    problem: str = ""


class _Round(NamedTuple):
    state: QuietState
    miss: float

    @property
    def error(self) -> float:
        """Below 1 once both aims are met."""
        return (
            max(self.miss / _AIM, self.state.speed_error / _SPEED_AIM)
            if math.isfinite(self.miss + self.state.speed_error)
            else math.inf
        )


def _near_zone(domain: Domain, vortices: Real, speeds: Real, zone: float) -> Real:
    """1 round each vortex and the nearest that its domain wall could end on, and 0 where the two would radiate.

    Driven out there, a wave that is in tune with their turning would build up, and then feed them.
    """
    places = vortices[:, 2] + 1j * vortices[:, 3]
    windings = vortices[:, 1] * (3 - 2 * vortices[:, 0])
    if len(speeds) < len(vortices):
        # With one field, the second vortex is the first one's image.
        speeds = np.vstack([speeds, -speeds])
    near = np.zeros(domain.shape)
    for i, winding in enumerate(windings):
        others = np.flatnonzero(windings != winding)
        if not others.size:
            return near + 1
        offsets = places[others] - places[i]
        # One molecule's wall runs as its places are given, however long it is.
        if domain.has_walls and len(vortices) > 2:
            offsets -= domain.length * np.round(offsets.real / domain.length)
        nearest = np.abs(offsets).argmin()
        size = abs(offsets[nearest])
        turning_rate = math.dist(speeds[i], speeds[others[nearest]]) / max(size, 1.0)
        reach = size / 2 + zone / max(turning_rate, 1e-9)
        from_middle = domain._distance_to(places[i] + offsets[nearest] / 2)
        near = np.maximum(near, np.exp(-((from_middle / reach) ** 4)))
    return near


class _Arc:
    """The three states. A guess is a flat array of the pins' places, followed by the drives."""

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
        table = np.array(vortices, float)
        self._condensate, self._domain, self._vortices, self._wanted = condensate, domain, vortices, table[:, 2:]
        # With one field, the second vortex is the first one's image.
        self._count = count = len(vortices) if len(start) == 2 else 1
        wanted, self._fields = self._wanted, table[:count, 0].astype(int) - 1
        densities = np.take(condensate.densities, self._fields) * domain.local_density(wanted)[:count]
        self._inertia = 2 * np.pi * (table[:count, 1] * densities)[:, None]
        self._has_free_wall = has_free_wall
        self._tolerance = _LOOSEST_TOLERANCE
        # The fields share one free phase, unless nothing couples them.
        self._free_parts = [slice(None)]
        if is_uncoupled(condensate):
            self._free_parts = [slice(index, index + 1) for index in range(len(start))]
        first, speeds = self._hold(start, wanted[:count], None)
        # Where cores overlap, the pins overstate the speed, and too strong a first drive would break them up.
        speeds /= max(1, np.abs(speeds).max() * condensate.core_size / _FIRST_MACH)
        self._speed = max(np.abs(speeds).max(), _SLOWEST)
        self._step = stride / self._speed
        self._states, self._zone = np.array([first] * 3), _near_zone(domain, table, speeds, zone)
        # This gives a drive about the size of the pins' travel that goes with it.
        self._drive_weight = 0.3 * self._step * math.sqrt(domain.cell_area)
        places = wanted[:count] + np.multiply.outer([-self._step, 0, self._step], speeds)
        self.first_guess = self._packed(places, np.zeros_like(self._states))

    def _packed(self, places: Real, drives: Complex) -> Real:
        return np.concatenate([places.ravel(), drives.view(float).ravel() * self._drive_weight])

    def _hold(self, start: Complex, places: Real, drive: Complex | None) -> tuple[Complex, Real]:
        """The minimum, and by how much each pin should move faster."""
        condensate, domain = self._condensate, self._domain
        pins, term = (
            Pins(domain, places, wide_pin(condensate), self._fields),
            None if drive is None else Drive(condensate, domain, start, drive),
        )
        fields = driven_minimum(condensate, domain, start, pins, term, self._tolerance).fields
        gradient = energy_and_gradient(condensate, domain, fields)[1]
        if term:
            term(fields, gradient)
        return fields, pins.energy_slopes(fields, gradient)[:, ::-1] * [1, -1] / self._inertia

    def _hold_all(self, places: Real, drives: Complex) -> Real:
        held = [self._hold(*each) for each in zip(self._states, places, drives, strict=True)]
        self._states = np.array([fields for fields, _ in held])
        for state in self._states:
            for part in self._free_parts:
                state[part] *= np.exp(-1j * np.angle(np.vdot(held[1][0][part], state[part])))
        return np.array([speeds for _, speeds in held])

    def _drives(self) -> Complex:
        """Less their part along ψ itself: a run keeps its norm, and does not feel its global phase."""
        rates = np.tensordot(_SLOPES / self._step, self._states, 1)
        for rate, fields in zip(rates, self._states, strict=True):
            for part in self._free_parts:
                rate[part] -= fields[part] * (np.vdot(fields[part], rate[part]) / np.vdot(fields[part], fields[part]))
        return 1j * self._zone * rates

    def improve(self, guess: Real) -> tuple[Real, _Round]:
        """A better guess, and the middle state that this one gave."""
        places = guess[: 6 * self._count].reshape(3, -1, 2)
        self._hold_all(places, (guess[places.size :] / self._drive_weight).view(complex).reshape(self._states.shape))
        drives = self._drives()
        lags = self._hold_all(places, drives)
        before, positions, after = (locate(self._domain, fields, self._vortices) for fields in self._states)
        miss = (self._wanted - positions)[: self._count]
        # A zero lies off its pin, so on a curve it does not move quite as that does.
        velocities = (after - before) / (2 * self._step) + (
            lags[1] if self._count == len(positions) else [lags[1, 0], -lags[1, 0]]
        )
        shifts = np.tensordot(_INTEGRALS * self._step, lags, 1)
        speed_error = np.abs(shifts).max() / self._step / np.maximum(np.abs(velocities).max(), _SLOWEST)
        found = _Round(
            QuietState(self._states[1].copy(), positions, velocities, float(speed_error)), np.abs(miss).max()
        )
        # The next round needs its forces only a little better than this one has them.
        needed = (0.2 * max(speed_error, _SPEED_AIM) * self._speed) ** 2
        self._tolerance = float(np.clip(needed, _FINEST_TOLERANCE, _LOOSEST_TOLERANCE))
        if self._has_free_wall:
            # Each round starts from undriven states, since fed back, the drives would swing that wall ever further.
            drives = np.zeros_like(drives)
        return self._packed(places + shifts + miss, drives), found


def _anderson(guesses: list[Real], improved: list[Real]) -> Real:
    """The mixture of the `improved` guesses that would itself change least, if all were linear."""
    changes = np.subtract(improved, guesses)
    products = changes @ changes.T
    weights = np.linalg.solve(products + 1e-8 * np.diag(np.diag(products)), np.ones(len(guesses)))
    return weights / weights.sum() @ improved


def usual_stride(condensate: Condensate) -> float:
    """How far a vortex moves from one state to the next: well within its core, but enough to stand out from noise."""
    return min(0.5, 0.13 + 0.12 * condensate.core_size)


def quiet_molecule(condensate: Condensate, domain: Domain, wanted: Real, **options: Any) -> QuietState:
    """The quiet molecule with its two vortices at `wanted`. The `options` are those of `quiet_state`."""
    start = imprint_molecule(condensate, domain, wanted, field_count(condensate, domain, wanted))
    return quiet_state(condensate, domain, molecule_at(wanted), start, **options)


def quiet_state(
    condensate: Condensate,
    domain: Domain,
    vortices: Sequence[Vortex],
    start: Complex,
    *,
    stride: float | None = None,
    zone: float = NEAR_ZONE,
    care: float = 1.0,
    has_free_wall: bool = False,
) -> QuietState:
    """From the fields `start`, which hold those vortices. Check its `problem`.

    With less `care` than 1, the search aims that much less closely, and gives up sooner. A free wall is one that
    ends on the cloud's edge.
    """
    arc = _Arc(condensate, domain, vortices, start, stride or usual_stride(condensate), zone, has_free_wall)
    guesses, improved, best = [arc.first_guess], list[Real](), None
    for count in range(round(_MAX_ROUNDS * math.sqrt(care))):
        better, found = arc.improve(guesses[-1])
        if best is None or found.error < best.error:
            best = found
        # The first round has only switched the drive on.
        if (care * found.error < 1 and count) or math.isinf(found.error):
            break
        improved = [*improved, better][-_MEMORY:]
        guesses = [*guesses, _anderson(guesses[-_MEMORY:], improved)][-_MEMORY:]
    assert best
    state = best.state
    if is_uncoupled(condensate):
        state = replace(state, fields=balanced(state.fields))
    if best.miss < _ACCEPT and state.speed_error < _SPEED_ACCEPT:
        return state
    return replace(state, problem="no molecule moves quietly there: it is inside a core, at a wall, or too fast")
