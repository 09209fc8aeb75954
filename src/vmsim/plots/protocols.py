"""A protocol against time, and what a molecule does under it."""

import itertools
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from vmsim._support.arrays import Real
from vmsim.condensate.equation.equation import Series
from vmsim.condensate.setup import Setup
from vmsim.geometry.placement import separation_of
from vmsim.molecule.orbits.tracks import positions_of
from vmsim.plots import style, trends
from vmsim.plots.legends import Legend
from vmsim.plots.paths import seed_text, simulated_seeds
from vmsim.plots.units import GivenUnits

_MOST_SEEDS = 4
_CURVE_POINTS = 3000
# A protocol is also sampled this long after each of its breaks, so that a jump is drawn upright.
_JUST_AFTER = 1e-9
# The height of each of a protocol's panels, in inches.
_PROTOCOL_HEIGHT = 0.9
# This ξ is not spelt as the style's is, since a laboratory's figure would convert that to µm.
_OWN_UNITS = {"1": "", "mu+nu": r"$(\mu+\nu)$", "xi": r"${\xi}$"}


def _axis_label(series: Series, unit: str) -> str:
    """Label the axis of one of a protocol's values. An empty `unit` means vmsim's own."""
    unit = unit.replace("um", "µm")
    if series.name == "nu":
        return f"Rabi / {unit}" if unit else r"$\nu/\mu$"
    if series.name == "detuning":
        return f"detuning / {unit}" if unit else r"$\delta/\mu$"
    axis = series.variable.axis or series.key.replace("_", " ")
    unit = unit or _OWN_UNITS[series.variable.unit]
    return f"{axis} / {unit}" if unit else axis


def _changing_values(setup: Setup, time: Real, units: GivenUnits) -> dict[str, list[Series]]:
    """Return the protocol's values that change, in the units that are shown, by the label of their axis."""
    by_axis: dict[str, list[Series]] = {}
    for series in setup.equation.series(time):
        if np.ptp(series.values) != 0:
            unit, unit_size = units.get(series.name, ("", 1.0))
            curves = by_axis.setdefault(_axis_label(series, unit), [])
            curves.append(series._replace(values=series.values / unit_size))
    return by_axis


def _draw_curves(panel: Axes, time: Real, curves: list[Series]) -> None:
    legend = Legend()
    looks = itertools.cycle(itertools.product(style.DASHES, reversed(style.PALETTE)))
    for series, (dashes, colour) in zip(curves, looks, strict=False):
        lines = panel.plot(time, series.values, color=colour, ls=dashes, lw=0.8)
        # The axis alone names the coupling and the detuning, but not which beam is meant.
        owner, _, key = series.term.config_name(series.key).rpartition(".")
        if owner:
            legend.add(f"{owner} {key}", lines)
    legend.above(panel)


def _sample_times(setup: Setup, duration: float) -> Real:
    breaks = setup.equation.breaks
    time = np.r_[np.linspace(0, duration, _CURVE_POINTS), breaks, breaks + _JUST_AFTER]
    return np.unique(time.clip(0, duration))


def under_protocol(setup: Setup, duration: float, heights: list[float], units: GivenUnits) -> tuple[Figure, list[Axes]]:
    """Make a figure with the protocol on top, and empty panels below it on the same axis of time.

    `heights` are those of the empty panels, in inches. Return the figure and those panels.
    """
    time = _sample_times(setup, duration)
    by_axis = _changing_values(setup, time, units)
    all_heights = [_PROTOCOL_HEIGHT] * len(by_axis) + heights
    # The heading, the gaps between the panels and the protocol's legends all take room too.
    figure_height = 1.2 + sum(all_heights) + 0.12 * len(all_heights) + 0.1 * len(by_axis)
    figure = style.new_figure(style.PAGE, figure_height, setup)
    panels = list(figure.subplots(len(all_heights), sharex=True, height_ratios=all_heights, squeeze=False).flat)
    panels[-1].set(xlabel=style.TIME, xlim=(0, max(duration, 1)))

    for panel, (label, curves) in zip(panels, by_axis.items(), strict=False):
        _draw_curves(panel, time, curves)
        panel.set_ylabel(label)
    if setup.protocol and setup.protocol.damping:
        style.add_to_heading(figure, rf"damping $\gamma$ = {setup.protocol.damping:g}")
    return figure, panels[len(by_axis) :]


def _long_axis(setup: Setup) -> str:
    return "y" if setup.geometry.is_tall else "x"


def _mark_turns(
    duration_panel: Axes, size_panel: Axes, turns: xr.Dataset, axis: str, colour: str, legend: Legend
) -> None:
    """Mark how long each of one run's turns took, and how far it reached along the `axis`."""
    for kind in np.unique(turns["turn_kind"]):
        of_this_kind = turns.isel(turn=turns["turn_kind"].values == kind)
        middle = (of_this_kind["turn_start"] + of_this_kind["turn_end"]) / 2
        look: dict[str, Any] = {"ls": "", "marker": style.REGIMES[kind].marker}
        marks = duration_panel.plot(middle, of_this_kind["turn_duration"], color=colour, ms=3.5, **look)
        marks += size_panel.plot(middle, of_this_kind[f"turn_greatest_{axis}"], color=colour, ms=3.5, **look)
        legend.add(kind, marks, color="black", **look)


def turns_figure(setup: Setup, runs: xr.Dataset, units: GivenUnits) -> Figure:
    """Draw a few runs' separations against time, and the duration and size of each turn, under the protocol."""
    simulated = simulated_seeds(runs)
    shown = [runs.isel(seed=simulated[index]) for index in style.spread_over(len(simulated), _MOST_SEEDS)]
    axis = _long_axis(setup)
    figure, panels = under_protocol(setup, float(runs["time"].max()), [1.1, 1.1, 1.0, 1.0], units)
    x_panel, y_panel, duration_panel, size_panel = panels

    legend = Legend()
    for run, colour in zip(shown, style.PALETTE, strict=False):
        separation_x, separation_y = separation_of(positions_of(run)).T
        lines = x_panel.plot(run["time"], separation_x, color=colour, lw=0.8)
        lines += y_panel.plot(run["time"], separation_y, color=colour, lw=0.8)
        legend.add(seed_text(setup, run), lines)
    for run, colour in zip(shown, style.PALETTE, strict=False):
        turns = runs.isel(turn=runs["turn_seed"].values == run["seed"].item())
        _mark_turns(duration_panel, size_panel, turns, axis, colour, legend)

    x_panel.set_ylabel(style.SEED_LABELS["separation_x"])
    y_panel.set_ylabel(style.SEED_LABELS["separation_y"])
    duration_panel.set_ylabel(f"each turn / {style.TIME_UNIT}")
    _, top = size_panel.get_ylim()
    size_panel.set(ylabel=rf"its $|\Delta {axis}|$ / {style.LENGTH_UNIT}", ylim=(0, 1.1 * top))
    if not duration_panel.lines:
        style.say(duration_panel, "no whole turn or swing")
    style.tell_selection(figure, len(shown), len(simulated), "runs")
    legend.below(figure)
    return figure


def swing_figure(orbits: pd.DataFrame, groups: trends.Groups, swept: str) -> Figure:
    """Draw each seed's greatest separation along the geometry, against the parameter `swept`."""
    first_case = groups[0][0]
    axis = _long_axis(first_case)
    runs_of_seed = trends.by_seed(orbits, groups, swept)
    swings = {seed: runs[f"greatest_separation_{axis}"] * runs["length_factor"] for seed, runs in runs_of_seed.items()}

    figure = trends.titled(style.WIDE_COLUMN, 3.6, groups, swept)
    panel = figure.subplots()
    legend = Legend()
    looks = list(itertools.product(["0.5", *style.PALETTE], style.DASHES))
    for (seed, runs), (colour, dashes) in zip(runs_of_seed.items(), itertools.cycle(looks)):
        line = panel.plot(runs["x"], swings[seed], color=colour, lw=0.8, ls=dashes)
        # A legend cannot tell lines apart once their looks repeat.
        if len(runs_of_seed) <= len(looks):
            legend.add(seed, line)
    for seed, runs in runs_of_seed.items():
        trends.mark_regimes(panel, runs, swings[seed], legend)

    trends.label_swept_axis(panel, groups, swept)
    _, top = panel.get_ylim()
    panel.set(ylabel=rf"greatest $|\Delta {axis}|$ / {style.shown_length_unit(first_case)}", ylim=(0, 1.05 * top))
    legend.below(figure, columns=3)
    return figure
