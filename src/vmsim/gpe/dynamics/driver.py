"""What a protocol asks of each step. Every value is its mean over the part of the step that takes it."""

import warnings
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from vmsim._support.arrays import Real
from vmsim.condensate import Condensate
from vmsim.condensate.protocol import Protocol, Value, breaks_of, jumps_of
from vmsim.gpe.domains import ConfinedDomain
from vmsim.gpe.dynamics.lanes import WIDTH
from vmsim.gpe.dynamics.means import sampled
from vmsim.gpe.preparation.start import beam_factors

# So many passes are worked out at once.
_CHUNK = 256
# A function is reported if its roughness passes these: in radians for an energy, and in ξ ħ/(μ+ν) for a beam's length.
_ROUGH_ENERGY = 1e-3
_ROUGH_LENGTH = 0.01
# In radians: a kick is a value whose area in a step differs by this much from what its two ends suggest.
_KICK = 0.01


class Pass(NamedTuple):
    """The arguments of a driven kernel, and the damping of the free motion that follows it."""

    terms: Real
    across: Real
    along: Real
    felt: int
    damping: float


class Driver:
    def __init__(
        self, protocol: Protocol, condensate: Condensate, domain: ConfinedDomain, dt: float, rows: np.ndarray
    ) -> None:
        self._condensate, self._domain, self._dt, self._rows = condensate, domain, dt, rows
        self._breaks, self._jumps = breaks_of(protocol), jumps_of(protocol)
        self._nu = condensate.nu if protocol.nu is None else protocol.nu
        self._detuning = condensate.detuning if protocol.detuning is None else protocol.detuning
        self._damping, self._beams = protocol.damping, [value for beam in protocol.beams.values() for value in beam]
        self._lengths = [length for beam in protocol.beams.values() for length in (beam.waist, beam.x, beam.y)]
        self._no_beams = np.empty((0, WIDTH))
        # What the steps so far could not resolve.
        self.note = ""
        # It grows whenever a value has changed so sharply within a step that the kernels miss its work.
        self.kicks = 0

    def _sampled(self, values: list[Value], edges: Real) -> tuple[Real, Real]:
        """Each value at the `edges`, and its mean between each two, taken apart on each side of any break."""
        first = np.searchsorted(self._breaks, edges[0], "right")
        inner = self._breaks[first : np.searchsorted(self._breaks, edges[-1])]
        points = np.union1d(edges, inner) if len(inner) else edges
        at_edges = np.empty((len(values), len(edges)))
        means = np.empty((len(values), len(points) - 1))
        for row, value in enumerate(values):
            at_edges[row], means[row], roughness = sampled(value, edges, points)
            if len(roughness) and not self.note:
                self._watch(value, roughness, points)
        if len(inner):
            areas = np.add.reduceat(means * np.diff(points), np.searchsorted(points, edges[:-1]), axis=1)
            means = areas / np.diff(edges)
        unbooked = np.abs(means - (at_edges[:, 1:] + at_edges[:, :-1]) / 2) * np.diff(edges)
        self.kicks += int((unbooked > _KICK).any())
        return at_edges, means

    def _watch(self, function: Value, roughness: Real, points: Real) -> None:
        is_length = any(function is length for length in self._lengths)
        rough = roughness > (_ROUGH_LENGTH if is_length else _ROUGH_ENERGY)
        if not rough.any():
            return
        self.note = (
            f"near t = {points[rough.argmax()]:.4g} the protocol has a pulse or a jump that is narrower than the step, "
            f"{self._dt:.3g}, so only its mean over the step acts; list its `jumps`, or resolve it with a smaller dt"
        )
        warnings.warn(self.note, RuntimeWarning, stacklevel=1)

    def _factors(self, beams: Real) -> tuple[Real, Real]:
        across, along = beam_factors(self._domain, beams)
        padded = np.zeros((*along.shape[:-1], along.shape[-1] + -along.shape[-1] % WIDTH))
        padded[..., : along.shape[-1]] = along
        return np.take(across, self._rows, axis=-1), padded

    def _across_a_jump(self, start: float, end: float, changes: Real) -> tuple[Real, Real, int]:
        """A beam that jumps acts at each of its places for a share of the step, and not at their mean."""
        edges = np.r_[start, self._jumps[(start < self._jumps) & (self._jumps < end)], end]
        pieces = self._sampled(self._beams, edges)[1].T.reshape(len(edges) - 1, -1, 4).copy()
        pieces[..., 0] *= np.diff(edges)[:, None] / (end - start)
        return *self._factors(np.vstack([*pieces, changes])), pieces[..., 0].size

    def _chunk(self, start: float, first: int, last: int, steps: int) -> Iterator[Pass]:
        """Pass k takes the Rabi term of step k, and the local terms of the half steps on both sides of its end."""
        mixture, dt, mu = self._condensate, self._dt, 1 - self._condensate.rabi
        index = np.arange(first, last + 1)
        edges = start + dt * np.r_[index - 0.5, last + 0.5].clip(0, steps)
        at_edges, means = self._sampled([self._nu, self._detuning, self._damping, *self._beams], edges)
        linear = start + dt * np.arange(max(first - 1, 0), min(last + 1, steps) + 1)
        nu, damping = np.pad(
            self._sampled([self._nu, self._damping], linear)[1], [(0, 0), (int(first == 0), int(last == steps))]
        )
        angle, lengths = (1 - 1j * damping[:-1]) * mu * nu[:-1] * dt, np.diff(edges)
        keep, mix = np.cos(angle), 1j * np.sin(angle)
        offset = mixture.self_interaction * mixture.asymmetry + mu * means[1] / 2
        local = (
            *(lengths * g for g in (*mixture.self_interactions, mixture.cross_interaction)),
            lengths * offset,
            -lengths * offset,
            lengths,
        )
        terms = np.array(
            [
                keep.real,
                keep.imag,
                mix.real,
                mix.imag,
                *local,
                means[2],
                mu * np.diff(at_edges[0]),
                mu / 2 * np.diff(at_edges[1]),
            ]
        ).T.copy()
        if not self._beams:
            yield from (
                Pass(row, self._no_beams, self._no_beams, 0, gamma)
                for row, gamma in zip(terms, damping[1:], strict=True)
            )
            return
        felt, ends = (table[3:].T.reshape(table.shape[1], -1, 4) for table in (means, at_edges))
        changes = np.concatenate([ends[1:], ends[:-1] * [-1, 1, 1, 1]], axis=1)
        across, along = self._factors(np.concatenate([felt, changes], axis=1))
        jumping = np.diff(np.searchsorted(self._jumps, edges)) > 0
        for i, row in enumerate(terms):
            if jumping[i]:
                rows, columns, count = self._across_a_jump(edges[i], edges[i + 1], changes[i])
                yield Pass(row, rows, columns, count, damping[i + 1])
            else:
                yield Pass(row, across[i], along[i], felt.shape[1], damping[i + 1])

    def passes(self, start: float, steps: int) -> Iterator[Pass]:
        """The `steps` + 1 passes of a batch that begins at the time `start`."""
        for first in range(0, steps + 1, _CHUNK):
            yield from self._chunk(start, first, min(first + _CHUNK - 1, steps), steps)
