"""The mean of each of an equation's values over the parts of a step."""

import warnings
from dataclasses import replace
from typing import Generic, NamedTuple

import numpy as np

from vmsim._support.arrays import Real
from vmsim.condensate.equation.equation import Equation, Kind
from vmsim.condensate.equation.term import Variable
from vmsim.condensate.schedules import Schedule, Value, values_at

# A user's function is taken at so many moments in each part,
_MOMENTS = 32
# and at so many where it bends sharply,
_MOMENTS_AT_A_BEND = 2048
# which is where its second difference passes this share of its range in that part.
_SHARP = 0.02
# A function is reported if its roughness passes these: in radians for an energy, and in ξ ħ/(μ+ν) for a length.
_ROUGH_ENERGY = 1e-3
_ROUGH_LENGTH = 0.01
# In radians: a kick is a value whose area in a step differs by this much from what its two ends suggest.
_KICK = 0.01


class Sampled(NamedTuple, Generic[Kind]):
    """One term twice, with arrays for its values: those `at_edges`, and their `means` between each two edges."""

    at_edges: Kind
    means: Kind


def without_round_off(time: Real | float) -> Real:
    """The time as the clock gives it. Round-off could hide a quench between the end of a batch and the next start."""
    return np.round(time, 9)


def _evenly_within(function: Value, starts: Real, lengths: Real, count: int) -> Real:
    """The function on (part, moment), at the middles of `count` equal pieces of each part."""
    times = starts[:, None] + lengths[:, None] * (np.arange(count) + 0.5) / count
    return values_at(function, times.ravel()).reshape(times.shape)


def _means_and_roughness(function: Value, points: Real) -> tuple[Real, Real]:
    """For a user's function, which may do anything between two `points`.

    Its roughness is how far it strays from a straight line within a part, times the length of that part.
    """
    starts = points[:-1]
    lengths = np.diff(points)
    values = _evenly_within(function, starts, lengths, _MOMENTS)
    means = values.mean(axis=1)

    bends = np.abs(np.diff(values, 2, axis=1)).max(axis=1)
    round_off = 1e-12 * np.abs(means)
    sharp = bends > _SHARP * np.ptp(values, axis=1) + round_off
    if sharp.any():
        means[sharp] = _evenly_within(function, starts[sharp], lengths[sharp], _MOMENTS_AT_A_BEND).mean(axis=1)

    straight = np.linspace(values[:, 0], values[:, -1], _MOMENTS, axis=1)
    return means, np.abs(values - straight).max(axis=1) * lengths


class Means:
    """It takes a mean apart on both sides of any kink or jump, so that steps of `dt` stay of second order.

    Attributes:
        note: what the steps so far could not resolve.
        kicks: it grows whenever a value has changed so sharply within a step that its two ends do not tell its work.
    """

    def __init__(self, equation: Equation, dt: float) -> None:
        self._equation = equation
        self._dt = dt
        self.note = ""
        self.kicks = 0

    def of(self, term: Kind, edges: Real) -> Sampled[Kind]:
        """The `term` at the times `edges`, and between them."""
        at_edges = {}
        means = {}
        for key, value in term.values.items():
            if callable(value):
                at_edges[key], means[key] = self._of_function(value, term.variables[key], edges)
            else:
                at_edges[key] = np.full(len(edges), float(value))
                means[key] = at_edges[key][1:]
        return Sampled(term.with_values(at_edges), term.with_values(means))

    def equation_between(self, start: float, end: float) -> Equation:
        """The equation with each value held at its mean from `start` to `end`."""
        terms = []
        for term in self._equation.terms:
            means = self.of(term, np.array([start, end])).means
            terms.append(term.with_values({key: np.asarray(mean).item() for key, mean in means.values.items()}))
        return replace(self._equation, terms=tuple(terms))

    def _of_function(self, function: Value, variable: Variable, edges: Real) -> tuple[Real, Real]:
        """Its values at the `edges`, and its means between them."""
        breaks = self._equation.breaks
        inner_breaks = breaks[np.searchsorted(breaks, edges[0], "right") : np.searchsorted(breaks, edges[-1])]
        points = np.union1d(edges, inner_breaks) if len(inner_breaks) else edges

        if isinstance(function, Schedule):
            # It is smooth between two points, so its middle serves. One call for all is quicker than two.
            middles = (points[1:] + points[:-1]) / 2
            values = function(np.concatenate([without_round_off(edges), middles]))
            at_edges = values[: len(edges)]
            means = values[len(edges) :]
        else:
            at_edges = values_at(function, without_round_off(edges))
            means, roughness = _means_and_roughness(function, points)
            self._report_if_rough(roughness, variable, points)

        lengths = np.diff(edges)
        if len(inner_breaks):
            areas = np.add.reduceat(means * np.diff(points), np.searchsorted(points, edges[:-1]))
            means = areas / lengths

        unexpected_areas = np.abs(means - (at_edges[1:] + at_edges[:-1]) / 2) * lengths
        if (unexpected_areas > _KICK).any():
            self.kicks += 1
        return at_edges, means

    def _report_if_rough(self, roughness: Real, variable: Variable, points: Real) -> None:
        rough = roughness > (_ROUGH_LENGTH if variable.unit == "xi" else _ROUGH_ENERGY)
        if self.note or not rough.any():
            return
        self.note = (
            f"near t = {points[rough.argmax()]:.4g} the protocol has a pulse or a jump that is narrower than the step, "
            f"{self._dt:.3g}, so only its mean over the step acts; list its `jumps`, or resolve it with a smaller dt"
        )
        warnings.warn(self.note, RuntimeWarning, stacklevel=1)
