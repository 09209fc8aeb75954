"""The most that an equation asks of the grid and the step, over a whole run."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from vmsim._support.arrays import Real
from vmsim.condensate.equation.detuning import Detuning
from vmsim.condensate.equation.equation import Equation, Series
from vmsim.condensate.equation.rabi import Rabi
from vmsim.condensate.mixture import Condensate

# The values are tried at so many times, evenly spread over the run.
_EVEN_TIMES = 4001
# Those may all miss the crests of a modulation. So one period is also tried at so many times,
_TIMES_IN_A_PERIOD = 65
# from the start and from each break, up to so many.
_MOST_PERIODS = 200
# This long after a jump, a value is the new one.
_JUST_AFTER = 1e-9
_ROUND_OFF = 1e-12


class Extremes(NamedTuple):
    """The worst that an equation brings, for the grid and the step to allow for.

    `condensate` has the greatest ν and the strongest detuning. `quickest` is the shortest period of a modulation. The
    rest are the terms' `Demands`, taken together.
    """

    condensate: Condensate
    least_nu: float
    top: float = 0.0
    depth: float = 0.0
    finest_detail: float = math.inf
    quickest: float = math.inf
    fastest: float = 0.0
    widest_hole: float = 0.0
    longest_step: float = math.inf


def _periods(equation: Equation) -> list[float]:
    return [wave.period for schedule in equation.schedules for wave in schedule.modulations]


def _times_to_try(equation: Equation, duration: float) -> Real:
    breaks = equation.breaks
    times = [np.linspace(0, duration, _EVEN_TIMES), breaks, breaks + _JUST_AFTER]
    starts = np.concatenate([[0], breaks])[:_MOST_PERIODS]
    for period in _periods(equation):
        one_period = np.linspace(0, period, _TIMES_IN_A_PERIOD)
        times.append(np.add.outer(starts, one_period).ravel())
    return np.unique(np.concatenate(times).clip(0, duration))


def _is_forbidden(series: Series) -> np.ndarray:
    forbidden = ~np.isfinite(series.values)
    if series.variable.rule == "above 0":
        forbidden |= series.values <= 0
    if series.variable.rule == "not below 0":
        forbidden |= series.values < -_ROUND_OFF
    return forbidden


def _objection(series: Series, times: Real, index: int) -> str:
    name = series.term.config_name(series.key)
    objection = f"{name} is {series.values[index]:.3g} at t = {times[index]:.4g}; it must be finite"
    if series.variable.rule != "any":
        objection += f", and {series.variable.rule}"
    return objection


def _strongest_mixture(equation: Equation, times: Real) -> Condensate:
    nu = equation.the(Rabi).at(times).nu
    detuning = equation.the(Detuning).at(times).detuning
    greatest_nu = max(equation.condensate.nu, float(nu.max()))
    strongest_detuning = float(max(detuning.min(), detuning.max(), key=abs))
    return replace(equation.condensate, nu=greatest_nu, detuning=strongest_detuning)


def extremes_within(equation: Equation, duration: float, *, strict: bool = True) -> Extremes:
    """From t = 0 to the `duration`.

    A value that cannot be run raises a ValueError. Unless the search is `strict`, it instead ends just before that
    value, provided that the run can begin at all.
    """
    times = _times_to_try(equation, duration)
    for series in equation.series(times):
        forbidden = _is_forbidden(series)
        if not forbidden.any():
            continue
        first = int(forbidden.argmax())
        if strict or first <= 1:
            raise ValueError(_objection(series, times, first))
        return extremes_within(equation, times[first - 1], strict=False)

    demands = [term.demands(equation.condensate, times) for term in equation.terms]
    return Extremes(
        condensate=_strongest_mixture(equation, times),
        least_nu=float(equation.the(Rabi).at(times).nu.min()),
        top=float(np.max(sum(demand.top for demand in demands))),
        depth=float(np.max(sum(demand.depth for demand in demands))),
        finest_detail=min(demand.finest_detail for demand in demands),
        quickest=min(_periods(equation), default=math.inf),
        fastest=max(demand.fastest for demand in demands),
        widest_hole=max(demand.widest_hole for demand in demands),
        longest_step=min(demand.longest_step for demand in demands),
    )
