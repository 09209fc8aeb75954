"""Keep the books of energy and particles, and so catch a blow-up."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from vmsim._support.arrays import Complex
from vmsim.condensate import Condensate
from vmsim.condensate.equation.damping import Damping
from vmsim.condensate.equation.term import is_always_zero
from vmsim.condensate.protocol import Protocol, equation_of
from vmsim.gpe.domains import ConfinedDomain
from vmsim.gpe.dynamics.evolution import Moment, Observer
from vmsim.gpe.dynamics.fast.conservation import conserved_energy
from vmsim.gpe.dynamics.stepper import Stepper, kicks_so_far
from vmsim.gpe.preparation.start import at_the_start
from vmsim.gpe.statics.free_energy import populations
from vmsim.gpe.statics.ground_state import energy
from vmsim.numerics.components import both_components

# A healthy run drifts by about 1e-5 of its energy; an unstable one passes this share within a few checks.
_BLOW_UP_DRIFT = 0.01
# The work done and the energy damped away are known to this share.
_WORK_ACCURACY = 0.05
# The energy of a wall's layer, for each length of it. A trap's energies leave that out.
_WALL_ENERGY = 4 / 3
# Damping is quickest at first, so it is measured after each step, and then after this share of the steps so far.
_DAMPING_STRIDE = 0.2


class BlowUpError(RuntimeError):
    """The run became unstable, and nothing that it recorded can be trusted."""


class _Entry(NamedTuple):
    """The books at one check. The `work` and what has been `damped` away are counted from the start."""

    time: float
    energy: float
    atoms_1: float
    atoms_2: float
    work: float
    damped: float


class Ledger(Observer):
    """It checks that W = W(0) + work done − energy damped away, at `every` so many looks.

    It stands in for its `stepper`, so that it can measure the damping between looks. `leeway` multiplies the drift
    that is allowed.
    """

    def __init__(
        self,
        condensate: Condensate,
        domain: ConfinedDomain,
        stepper: Stepper,
        protocol: Protocol | None,
        every: int,
        leeway: float = 1.0,
    ) -> None:
        self.equation = equation_of(condensate, protocol)
        self.stepper = stepper
        self._condensate = condensate
        self._domain = domain
        self._protocol = protocol
        self._every = every
        self._leeway = leeway
        self._damping = self.equation.the(Damping)
        self._layer_energy = 0 if domain.has_walls else _WALL_ENERGY * domain.geometry.perimeter
        self._entries: list[_Entry] = []
        self._last_checked_look = -1
        self._booked_kicks = 0
        self._damped = 0.0
        self._damping_rate = 0.0
        # It makes the first entry's energy the one that `energy` gives.
        self._energy_shift = math.nan

    @property
    def fields(self) -> Complex:
        return self.stepper.fields

    def advance(self, steps: int) -> None:
        if is_always_zero(self._damping.damping):
            self.stepper.advance(steps)
            return
        dt = self.stepper.dt
        while steps > 0:
            steps_so_far = round(self.stepper.time / dt)
            unmeasured = min(steps - 1, int(_DAMPING_STRIDE * steps_so_far))
            self.stepper.advance(unmeasured)
            earlier_rate = self._damping_rate
            self._damping_rate = self._measured_step()
            rate_in_between = math.sqrt(earlier_rate * self._damping_rate)
            self._damped += dt * (unmeasured * rate_in_between + self._damping_rate)
            steps -= unmeasured + 1

    def _measured_step(self) -> float:
        """Take one step, and return the rate at which damping takes energy away in it.

        The rate comes from the step's own change. Unlike δW/δψ*, that vanishes once the split steps have come to rest.
        """
        dt = self.stepper.dt
        damping = self._damping.at(self.stepper.time + dt / 2)
        before = self.fields
        self.stepper.advance(1)
        # A short wave turns far in a step, and its chord is shorter than its arc.
        kinetic = self._domain.kinetic
        turns = np.sqrt(kinetic * (kinetic + 2)) * dt / (2 * np.pi)
        chord_share = np.sinc(np.minimum(turns, 0.5))
        velocity = self._domain.to_modes(self.fields - before) / (dt * chord_share)
        return damping.energy_loss(self._domain.overlap(velocity, velocity).real)

    def _energy_up_to_a_constant(self, fields: Complex, time: float) -> float:
        if self._protocol:
            return self.equation.at(time).energy(both_components(fields), self._domain)
        if math.isfinite(self.stepper.cap):
            return conserved_energy(self._condensate, self._domain, fields, self.stepper.dt, self.stepper.cap)
        return energy(self._condensate, self._domain, fields)

    @property
    def _was_kicked(self) -> bool:
        return kicks_so_far(self.stepper) > self._booked_kicks

    def _book_a_kick(self, present_energy: float) -> None:
        """The steps cannot add up the work of a pulse within one of them, so it is taken from the energy."""
        self._booked_kicks = kicks_so_far(self.stepper)
        last = self._entries[-1]
        if math.isfinite(present_energy):
            self.stepper.work = last.work + (present_energy - last.energy) + (self._damped - last.damped)

    def check(self, moment: Moment, fields: Complex) -> None:
        """Add an entry to the books. Raises a BlowUpError if they do not balance."""
        if self._last_checked_look == moment.look:
            return
        self._last_checked_look = moment.look

        present_energy = self._energy_up_to_a_constant(fields, moment.time)
        if not self._entries:
            first_condensate, first_domain = at_the_start(self._protocol, self._condensate, self._domain)
            self._energy_shift = energy(first_condensate, first_domain, fields) - present_energy
        present_energy += self._energy_shift
        if self._was_kicked:
            self._book_a_kick(present_energy)

        atoms_1, atoms_2 = populations(self._domain, fields)
        entry = _Entry(moment.time, present_energy, atoms_1, atoms_2, self.stepper.work, self._damped)
        self._entries.append(entry)
        self._check_balance(entry)

    def _check_balance(self, entry: _Entry) -> None:
        first_energy = self._entries[0].energy
        expected = first_energy + entry.work - entry.damped
        allowed = _BLOW_UP_DRIFT * (abs(first_energy) + self._layer_energy) * self._leeway
        allowed += _WORK_ACCURACY * (abs(entry.work) + entry.damped)
        # An energy of NaN fails this too.
        if abs(entry.energy - expected) < allowed:
            return
        instead_of = f", not {expected:.6g}," if self._protocol else ""
        raise BlowUpError(
            f"blow-up by t = {entry.time:g}: the energy went from {first_energy:.6g} to {entry.energy:.6g} W₀"
            f"{instead_of} with dt = {self.stepper.dt:.4g}; take a smaller dt"
        )

    def observe(self, moment: Moment, fields: Complex) -> None:
        if moment.look % self._every == 0 or self._was_kicked:
            self.check(moment, fields)

    def conclude(self, moment: Moment, fields: Complex) -> None:
        self.check(moment, fields)

    def record(self) -> dict[str, Any]:
        times, energies, atoms_1, atoms_2, work, damped = np.reshape(self._entries, (-1, len(_Entry._fields))).T
        record = {}
        if self._protocol:
            # Each gets a last entry for the present moment, which may lie after the last check.
            record["work"] = np.append(work, self.stepper.work)
            record["damped"] = np.append(damped, self._damped)
        record["conserved"] = np.transpose([times, energies, atoms_1 + atoms_2])
        record["populations"] = np.transpose([atoms_1, atoms_2])
        record["energy_shift"] = np.array(self._energy_shift)
        record["damping_rate"] = np.array(self._damping_rate)
        return record

    def resume(self, record: Mapping[str, Any]) -> None:
        times, energies, _ = record["conserved"].T
        nothing = np.zeros(len(times) + 1)
        work = record.get("work", nothing)
        damped = record.get("damped", nothing)
        table = np.column_stack([times, energies, record["populations"], work[:-1], damped[:-1]])
        self._entries = [_Entry(*row) for row in table.tolist()]
        self.stepper.work = float(work[-1])
        self._damped = float(damped[-1])
        self._damping_rate = float(record.get("damping_rate", 0))
        self._energy_shift = float(record["energy_shift"])
        self._last_checked_look = -1
