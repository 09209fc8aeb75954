"""The numbers that the kernels need for each pass, from the terms of the equation.

Pass k applies the coupling of step k, which has just ended. Then it applies the other terms from the middle of that
step to the middle of the next. Every value is its mean over the time for which it acts.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from vmsim._support.arrays import Real
from vmsim.condensate import Condensate
from vmsim.condensate.equation.beam import BeamPotential
from vmsim.condensate.equation.damping import Damping
from vmsim.condensate.equation.detuning import Detuning
from vmsim.condensate.equation.equation import Equation
from vmsim.condensate.equation.rabi import Rabi
from vmsim.gpe.domains import ConfinedDomain
from vmsim.gpe.dynamics.fast.lanes import padded
from vmsim.gpe.dynamics.fast.local_kernels import NO_BEAMS, Angles, Driving
from vmsim.gpe.dynamics.means import Means

# So many passes are worked out at once.
_CHUNK = 256


def angles_of(condensate: Condensate, level_shift: Real | float, duration: Real | float) -> Angles:
    """For the interactions and a detuning of twice the `level_shift`, which act for this `duration`."""
    g1, g2 = condensate.self_interactions
    # Where n₁ = n₂ = 1, component 1 lies this far above μ + ν, and component 2 as far below.
    offset = condensate.self_interaction * condensate.asymmetry + level_shift
    return Angles(
        g1=duration * g1,
        g2=duration * g2,
        g12=duration * condensate.cross_interaction,
        offset1=duration * offset,
        offset2=-duration * offset,
        duration=duration,
    )


class Beams(NamedTuple):
    """The tables of a driven kernel. The first `acting` beams act, and the rest add up to their change."""

    on_y: Real
    on_x: Real
    acting: int


class Pass(NamedTuple):
    """The `Angles` and the `Driving` as bare tuples, the beams, and the damping of the free motion that follows."""

    angles: tuple[float, ...]
    driving: tuple[float, ...]
    beams: Beams
    next_damping: float


def _for_each_pass(arrays: Angles | Driving) -> Iterator[tuple[float, ...]]:
    return zip(*(array.tolist() for array in arrays), strict=True)


class Driver:
    """For steps of `dt`, on a state that holds these `rows` of the domain."""

    def __init__(self, equation: Equation, means: Means, domain: ConfinedDomain, dt: float, rows: np.ndarray) -> None:
        self._equation = equation
        self._means = means
        self._domain = domain
        self._dt = dt
        self._rows = rows
        self._rabi = equation.the(Rabi)
        self._detuning = equation.the(Detuning)
        self._damping = equation.the(Damping)
        self._beams = equation.all_of(BeamPotential)

    def passes(self, start: float, steps: int) -> Iterator[Pass]:
        """The `steps` + 1 passes of a batch that begins at the time `start`."""
        for first in range(0, steps + 1, _CHUNK):
            last = min(first + _CHUNK - 1, steps)
            yield from self._chunk(start, first, last, steps)

    def _chunk(self, start: float, first: int, last: int, steps: int) -> Iterator[Pass]:
        """The passes from `first` to `last`, both included."""
        # The batch's first and last pass take only half a step.
        edges = start + self._dt * (np.arange(first, last + 2) - 0.5).clip(0, steps)
        detuning = self._means.of(self._detuning, edges)
        angles = angles_of(self._equation.condensate, detuning.means.level_shift, np.diff(edges))

        coupling, step_damping = self._over_whole_steps(start, first, last, steps)
        mixing_angle = Damping(damping=step_damping[:-1]).factor * coupling[:-1] * self._dt
        keep = np.cos(mixing_angle)
        mix = 1j * np.sin(mixing_angle)
        driving = Driving(
            keep_re=keep.real,
            keep_im=keep.imag,
            mix_re=mix.real,
            mix_im=mix.imag,
            damping=self._means.of(self._damping, edges).means.damping,
            coupling_change=np.diff(self._means.of(self._rabi, edges).at_edges.coupling),
            level_shift_change=np.diff(detuning.at_edges.level_shift),
        )
        columns = (_for_each_pass(angles), _for_each_pass(driving), self._beam_tables(edges), step_damping[1:].tolist())
        for values in zip(*columns, strict=True):
            yield Pass(*values)

    def _over_whole_steps(self, start: float, first: int, last: int, steps: int) -> tuple[Real, Real]:
        """ν and γ in the step before each pass, and in the one after the last. They are 0 outside the batch."""
        numbers = np.arange(max(first - 1, 0), min(last + 1, steps) + 1)
        edges = start + self._dt * numbers
        coupling = self._means.of(self._rabi, edges).means.coupling
        damping = self._means.of(self._damping, edges).means.damping
        before = [0.0] if first == 0 else []
        after = [0.0] if last == steps else []
        return np.concatenate([before, coupling, after]), np.concatenate([before, damping, after])

    def _factors(self, beams: list[BeamPotential]) -> tuple[Real, Real]:
        """The factors on y and on x of beams whose values are arrays over time. Both begin with (time, beam)."""
        factors = [beam.factors(self._domain) for beam in beams]
        on_y = np.stack([on_y for on_y, _ in factors], axis=1)
        on_x = np.stack([on_x for _, on_x in factors], axis=1)
        return np.take(on_y, self._rows, axis=-1), padded(on_x)

    def _beam_tables(self, edges: Real) -> list[Beams]:
        """For each pass between two `edges`."""
        if not self._beams:
            return [Beams(*NO_BEAMS, acting=0)] * (len(edges) - 1)

        sampled = [self._means.of(beam, edges) for beam in self._beams]
        mean_on_y, mean_on_x = self._factors([beam.means for beam in sampled])
        edge_on_y, edge_on_x = self._factors([beam.at_edges for beam in sampled])
        # The change is the beams at the end of the pass, less those at its start.
        on_y = np.concatenate([mean_on_y, edge_on_y[1:], -edge_on_y[:-1]], axis=1)
        on_x = np.concatenate([mean_on_x, edge_on_x[1:], edge_on_x[:-1]], axis=1)
        tables = [Beams(*factors, acting=len(self._beams)) for factors in zip(on_y, on_x, strict=True)]

        jumps_in_a_pass = np.diff(np.searchsorted(self._equation.jumps, edges))
        for index in np.flatnonzero(jumps_in_a_pass):
            tables[index] = self._across_jumps(tables[index], edges[index], edges[index + 1])
        return tables

    def _across_jumps(self, beams: Beams, start: float, end: float) -> Beams:
        """A beam that jumps acts at each of its places for a share of the pass, and not at their mean."""
        jumps = self._equation.jumps
        edges = np.concatenate([[start], jumps[(start < jumps) & (jumps < end)], [end]])
        shares = np.diff(edges) / (end - start)
        on_y, on_x = self._factors([self._means.of(beam, edges).means for beam in self._beams])
        weighted_on_y = [share * factor for share, factor in zip(shares, on_y, strict=True)]
        return Beams(
            on_y=np.concatenate([*weighted_on_y, beams.on_y[beams.acting :]]),
            on_x=np.concatenate([*on_x, beams.on_x[beams.acting :]]),
            acting=len(shares) * len(self._beams),
        )
