"""Real time: the public stepper. It checks its input, and chooses between the fast steps and the plain ones."""

import math

from vmsim._support.arrays import Complex
from vmsim._support.exports import formerly
from vmsim.condensate import Condensate
from vmsim.condensate.equation.extremes import extremes_within
from vmsim.condensate.protocol import Protocol, equation_of
from vmsim.gpe.domains import ConfinedDomain
from vmsim.gpe.dynamics.fast.steps import FastSteps
from vmsim.gpe.dynamics.plain import PlainSteps
from vmsim.gpe.statics.free_energy import check_fields
from vmsim.numerics.fast_terms import needs_plain_steps, plain_steps_note
from vmsim.numerics.resolution import STEP_SAFETY, kinetic_cap, stability_limit

# In ħ/(μ+ν): an automatic step allows for so much of the protocol.
_FORESIGHT = 10_000.0


class Stepper:
    """Bare steps in real time, by Strang splitting between the interactions and the exact linear part.

    It is of second order in dt, and without damping it keeps the particle number to round-off. If the protocol has a
    term that no compiled kernel knows, it takes plain NumPy steps and says so in its `note`. Those hold both fields in
    double precision, on one thread and with no cap.

    Args:
        condensate: the mixture.
        domain: a `Channel` or a `Trap`.
        fields: on (component, y, x), in √n₀. One component stands for a centred molecule.
        dt: the step, in ħ/(μ+ν); by default 0.97 of the stability limit.
        threads: to share out the tiles of a large grid.
        capped: whether the corners of k-space, which hold nothing in a quiet run, move no faster than its edges.
            That allows steps about 1.7 times as long.
        protocol: a `Protocol`. A `dt` that is not given allows for its next 10,000 units of time.
        time: that of the `fields`, in ħ/(μ+ν), at which the protocol is taken up.
        single: whether to hold the fields in single precision, which is faster and serves for noisy shots.

    Attributes:
        work: what the protocol has done on them so far, ∫ ⟨∂H/∂t⟩ dt, in W₀.

    Raises:
        ValueError: if dt is past the stability limit, or the fields are not on the grid.
    """

    @formerly(channel="domain")
    def __init__(
        self,
        condensate: Condensate,
        domain: ConfinedDomain,
        fields: Complex,
        *,
        dt: float | None = None,
        threads: int = 1,
        capped: bool = False,
        protocol: Protocol | None = None,
        time: float = 0.0,
        single: bool = False,
    ) -> None:
        equation = equation_of(condensate, protocol)
        is_plain = needs_plain_steps(equation)
        if is_plain:
            capped = False

        extremes = None
        if protocol and dt is None:
            extremes = extremes_within(equation, time + _FORESIGHT, strict=False)
        limit = stability_limit(condensate, domain.dx, domain.dy, domain.geometry, capped=capped, extremes=extremes)
        self.dt = STEP_SAFETY * limit if dt is None else dt
        if not 0 < self.dt < limit:
            raise ValueError(f"dt = {dt}: on this grid it must lie between 0 and the stability limit, {limit:.4g}")
        check_fields(condensate, domain, fields)
        domain.geometry.check_holds(condensate.fill_level)

        self.cap = kinetic_cap(domain.dx, domain.dy) if capped else math.inf
        self.work = 0.0
        self._start = time
        self._steps_taken = 0
        self._method_note = plain_steps_note(equation)
        self._method: PlainSteps | FastSteps
        if is_plain:
            self._method = PlainSteps(equation, domain, fields, self.dt)
        else:
            self._method = FastSteps(equation, domain, fields, self.dt, cap=self.cap, threads=threads, single=single)

    @property
    def time(self) -> float:
        """That of the present fields, in ħ/(μ+ν)."""
        return self._start + self._steps_taken * self.dt

    @property
    def note(self) -> str:
        """Whether the steps are the plain ones, and what they could not resolve so far. It is empty if all is well."""
        notes = [self._method_note, self._method.means.note]
        return "; ".join(note for note in notes if note)

    @property
    def fields(self) -> Complex:
        """A copy of the present fields."""
        return self._method.fields

    def advance(self, steps: int) -> None:
        """Take `steps` steps."""
        if steps < 1:
            return
        self.work += self._method.advance(self.time, steps)
        self._steps_taken += steps


def kicks_so_far(stepper: Stepper) -> int:
    """It grows whenever a pulse within one step has done work that the stepper's `work` misses."""
    return stepper._method.kicks
