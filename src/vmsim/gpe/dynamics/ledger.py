"""Keep the books of energy and particles, and so catch a blow-up."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from vmsim._support.arrays import Complex
from vmsim.condensate import Condensate
from vmsim.condensate.protocol import Protocol, values_at
from vmsim.gpe.domains import ConfinedDomain
from vmsim.gpe.dynamics.conservation import conserved_energy
from vmsim.gpe.dynamics.evolution import Moment, Observer
from vmsim.gpe.dynamics.stepper import Stepper
from vmsim.gpe.preparation.start import at_the_start, beam_potential
from vmsim.gpe.statics.free_energy import energy_and_gradient, populations
from vmsim.gpe.statics.ground_state import energy
from vmsim.numerics.components import partner

# A healthy run drifts by about 1e-5 of its energy; an unstable one passes this share within a few checks.
_BLOW_UP_DRIFT = 0.01
# The work done and the energy damped away are known to this share.
_BOOKED = 0.05
# The energy of a wall's layer, for each length of it. A trap's energies leave that out.
_WALL_ENERGY = 4 / 3
# Damping is quickest at first, so it is measured after each step, and then after this share of the steps so far.
_DAMPING_STRIDE = 0.2


class BlowUpError(RuntimeError):
    """The run became unstable, and nothing that it recorded can be trusted."""


class Ledger(Observer):
    """W = W(0) + work done − energy damped away, checked at `every` so many looks.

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
        self._condensate, self._domain, self.stepper, self._protocol = condensate, domain, stepper, protocol
        self._every, self._leeway, self._checked = every, leeway, -1
        self._layer_energy = 0 if domain.has_walls else _WALL_ENERGY * domain.geometry.perimeter
        self._kicks = 0
        self._rows: list[list[float]] = []
        self._damped, self._rate, self._shift = 0.0, 0.0, math.nan

    @property
    def fields(self) -> Complex:
        return self.stepper.fields

    def _driven_energy(self, fields: Complex, time: float) -> float:
        """W, up to a constant, with the protocol's values at this time."""
        assert self._protocol
        mixture, values = self._condensate, self._protocol.at(time, self._condensate)
        shift = (
            (1 - mixture.rabi)
            * (values["detuning"] - mixture.detuning)
            / 2
            * np.array([1, -1])[: len(fields), None, None]
        )
        extra = (beam_potential(self._protocol, self._domain, time) + shift) * fields
        extra -= (1 - mixture.rabi) * (values["nu"] - mixture.nu) * partner(fields)
        return energy_and_gradient(mixture, self._domain, fields)[0] + self._domain.overlap(fields, extra).real

    def _damping_in_a_step(self, protocol: Protocol) -> float:
        """Take one step, and return −dW/dt = 2γ/(1 + γ²) ∫ |∂ψ/∂t|² in it.

        Unlike δW/δψ*, the step's own change vanishes once the split steps have come to rest.
        """
        before, dt, kinetic = self.fields, self.stepper.dt, self._domain.kinetic
        gamma = float(values_at(protocol.damping, self.stepper.time + dt / 2))
        self.stepper.advance(1)
        # A short wave turns far in a step, and its chord is shorter than its arc.
        chord = np.sinc(np.minimum(np.sqrt(kinetic * (kinetic + 2)) * dt / (2 * np.pi), 0.5))
        change = self._domain.to_modes(self.fields - before) / (dt * chord)
        return 2 * gamma / (1 + gamma**2) * self._domain.overlap(change, change).real

    def advance(self, steps: int) -> None:
        while self._protocol and self._protocol.damping and steps:
            unmeasured = min(steps - 1, int(_DAMPING_STRIDE * round(self.stepper.time / self.stepper.dt)))
            self.stepper.advance(unmeasured)
            before, self._rate = self._rate, self._damping_in_a_step(self._protocol)
            self._damped += self.stepper.dt * (unmeasured * math.sqrt(before * self._rate) + self._rate)
            steps -= unmeasured + 1
        self.stepper.advance(steps)

    def _scheme_energy(self, fields: Complex, time: float) -> float:
        if self._protocol:
            return self._driven_energy(fields, time)
        if math.isfinite(self.stepper.cap):
            return conserved_energy(self._condensate, self._domain, fields, self.stepper.dt, self.stepper.cap)
        return energy(self._condensate, self._domain, fields)

    @property
    def _was_kicked(self) -> bool:
        return self.stepper._kicks > self._kicks

    def _book_a_kick(self, now: float) -> None:
        """The steps cannot add up the work of a pulse within one of them, so it is taken from the energy `now`."""
        self._kicks = self.stepper._kicks
        _, before, _, _, work, damped = self._rows[-1]
        if math.isfinite(now):
            self.stepper.work = work + (now - before) + (self._damped - damped)

    def check(self, moment: Moment, fields: Complex) -> None:
        """Raises BlowUpError."""
        if self._checked == moment.look:
            return
        now, self._checked = self._scheme_energy(fields, moment.time), moment.look
        if not self._rows:
            self._shift = energy(*at_the_start(self._protocol, self._condensate, self._domain), fields) - now
        now += self._shift
        if self._was_kicked:
            self._book_a_kick(now)
        work = self.stepper.work
        self._rows.append([moment.time, now, *populations(self._domain, fields), work, self._damped])
        first = self._rows[0][1]
        allowed = _BLOW_UP_DRIFT * (abs(first) + self._layer_energy) * self._leeway + _BOOKED * (
            abs(work) + self._damped
        )
        if not abs(now - first - work + self._damped) < allowed:
            booked = f", not {first + work - self._damped:.6g}," * bool(self._protocol)
            raise BlowUpError(
                f"blow-up by t = {moment.time:g}: the energy went from {first:.6g} to {now:.6g} W₀{booked} "
                f"with dt = {self.stepper.dt:.4g}; take a smaller dt"
            )

    def observe(self, moment: Moment, fields: Complex) -> None:
        if moment.look % self._every == 0 or self._was_kicked:
            self.check(moment, fields)

    def conclude(self, moment: Moment, fields: Complex) -> None:
        self.check(moment, fields)

    def record(self) -> dict[str, Any]:
        time, level, first, second, work, damped = np.reshape(self._rows, (-1, 6)).T
        books = (
            {"work": np.r_[work, self.stepper.work], "damped": np.r_[damped, self._damped]} if self._protocol else {}
        )
        return books | {
            "conserved": np.transpose([time, level, first + second]),
            "populations": np.transpose([first, second]),
            "energy_shift": np.array(self._shift),
            "damping_rate": np.array(self._rate),
        }

    def resume(self, record: Mapping[str, Any]) -> None:
        # Each has a last entry for the present moment.
        work, damped = (record.get(name, np.zeros(len(record["conserved"]) + 1)) for name in ("work", "damped"))
        self._rows = np.column_stack(
            [record["conserved"][:, :2], record["populations"], work[:-1], damped[:-1]]
        ).tolist()
        self.stepper.work, self._damped, self._shift = float(work[-1]), float(damped[-1]), float(record["energy_shift"])
        self._checked, self._rate = -1, float(record.get("damping_rate", 0))
