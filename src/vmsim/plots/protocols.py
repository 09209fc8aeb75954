"""A protocol against time, and what a molecule does under it."""

import itertools
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from vmsim._support.arrays import Real
from vmsim.condensate.protocol import breaks_of
from vmsim.condensate.setup import Setup
from vmsim.geometry.placement import Placement, separation_of
from vmsim.molecule.orbits.tracks import positions_of
from vmsim.plots import style, trends
from vmsim.plots.legends import Legend
from vmsim.plots.units import GivenUnits

_MOST_SEEDS = 4
# For each kind of value: its name and vmsim's own unit for it, which is empty for a ratio.
_AXES = {
    "nu": (r"$\nu/\mu$", ""),
    "detuning": (r"$\delta/\mu$", ""),
    "height": ("height", r"$(\mu+\nu)$"),
    # Not the style's own spelling, since a laboratory's figure would convert that to µm.
    "length": ("beam", r"${\xi}$"),
}
_WITH_A_UNIT = {"nu": "Rabi", "detuning": "detuning"}


def _axis_label(name: str, unit: str) -> str:
    """For one of a protocol's values, such as `beam_spoon_x`, in the `unit` that it was given in."""
    key = name.rpartition("_")[2]
    quantity, own_unit = _AXES.get(key, _AXES["length"])
    if unit:
        return f"{_WITH_A_UNIT.get(key, quantity)} / {unit.replace('um', 'µm')}"
    return f"{quantity} / {own_unit}" if own_unit else quantity


def _curves(setup: Setup, time: Real, units: GivenUnits) -> dict[str, dict[str, Real]]:
    """What changes, by its name, under the label of its axis."""
    if not setup.protocol:
        return {}
    found: dict[str, dict[str, Real]] = {}
    for name, values in setup.protocol.at(time, setup.condensate).items():
        if np.ptp(values):
            unit, size = units.get(name, ("", 1.0))
            found.setdefault(_axis_label(name, unit), {})[name] = values / size
    return found


def _draw_curves(panel: Axes, time: Real, curves: dict[str, Real]) -> None:
    legend = Legend()
    looks = itertools.cycle(itertools.product(style.DASHES, style.PALETTE[::-1]))
    for (name, values), (dashes, colour) in zip(curves.items(), looks, strict=False):
        lines = panel.plot(time, values, color=colour, ls=dashes, lw=0.8)
        if name.startswith("beam_"):
            beam, _, key = name.removeprefix("beam_").rpartition("_")
            legend.add(f"{beam} {key}", lines)
    legend.above(panel)


def under_protocol(setup: Setup, duration: float, heights: list[float], units: GivenUnits) -> tuple[Figure, list[Axes]]:
    """A figure with the protocol on top, and empty panels of these `heights` below it on the same axis of time."""
    breaks = breaks_of(setup.protocol) if setup.protocol else np.empty(0)
    time = np.unique(np.r_[np.linspace(0, duration, 3000), breaks, breaks + 1e-9].clip(0, duration))
    curves = _curves(setup, time, units)
    sizes = [0.9] * len(curves) + heights
    figure = style.new_figure(style.PAGE, 1.2 + sum(sizes) + 0.12 * len(sizes) + 0.1 * len(curves), setup)
    panels = list(figure.subplots(len(sizes), sharex=True, height_ratios=sizes, squeeze=False)[:, 0])
    panels[-1].set(xlabel=style.TIME, xlim=(0, max(duration, 1)))
    for panel, (label, own) in zip(panels, curves.items(), strict=False):
        _draw_curves(panel, time, own)
        panel.set_ylabel(label)
    if setup.protocol and setup.protocol.damping:
        style.add_to_heading(figure, rf"damping $\gamma$ = {setup.protocol.damping:g}")
    return figure, panels[len(curves) :]


def turns_figure(setup: Setup, runs: xr.Dataset, units: GivenUnits) -> Figure:
    ran = np.flatnonzero(np.isfinite(runs["simulated_time"].values))
    shown = [runs.isel(seed=ran[index]) for index in style.spread_over(len(ran), _MOST_SEEDS)]
    duration = float(runs["time"].max())
    figure, (along, across, times, sizes) = under_protocol(setup, duration, [1.1, 1.1, 1.0, 1.0], units)
    legend = Legend()
    axis = "y" if setup.geometry.is_tall else "x"
    for run, colour in zip(shown, style.PALETTE, strict=False):
        seed = setup.describe_seed(Placement(*(run[name].item() for name in Placement._fields)))
        for panel, values in zip((along, across), separation_of(positions_of(run)).T, strict=True):
            legend.add(seed, panel.plot(run["time"], values, color=colour, lw=0.8))
    for run, colour in zip(shown, style.PALETTE, strict=False):
        own = runs.isel(turn=runs["turn_seed"].values == run["seed"].item())
        for kind in np.unique(own["turn_kind"]):
            turns = own.isel(turn=own["turn_kind"].values == kind)
            middle = (turns["turn_start"] + turns["turn_end"]) / 2
            look: dict[str, Any] = {"ls": "", "marker": style.REGIMES[kind].marker}
            for panel, name in (times, "duration"), (sizes, f"greatest_{axis}"):
                marks = panel.plot(middle, turns[f"turn_{name}"], color=colour, ms=3.5, **look)
                legend.add(kind, marks, color="black", **look)
    along.set_ylabel(style.SEED_LABELS["separation_x"])
    across.set_ylabel(style.SEED_LABELS["separation_y"])
    times.set(ylabel=f"each turn / {style.TIME_UNIT}")
    sizes.set(ylabel=rf"its $|\Delta {axis}|$ / {style.LENGTH_UNIT}", ylim=(0, 1.1 * sizes.get_ylim()[1]))
    if not times.lines:
        style.say(times, "no whole turn or swing")
    style.tell_selection(figure, len(shown), len(ran), "runs")
    legend.below(figure)
    return figure


def swing_figure(orbits: pd.DataFrame, groups: trends.Groups, swept: str) -> Figure:
    """The greatest separation along the geometry, against the parameter `swept`."""
    figure = trends.titled(1.4 * style.COLUMN, 3.6, groups, swept)
    panel = figure.subplots()
    legend = Legend()
    first = groups[0][0]
    axis = "y" if first.geometry.is_tall else "x"
    lines = trends.by_seed(orbits, groups, swept)
    swings = {label: runs[f"greatest_separation_{axis}"] * runs["per_length"] for label, runs in lines.items()}
    looks = list(itertools.product(["0.5", *style.PALETTE], style.DASHES))
    for (label, runs), (colour, dashes) in zip(lines.items(), itertools.cycle(looks)):
        line = panel.plot(runs["x"], swings[label], color=colour, lw=0.8, ls=dashes)
        # Lines that look alike cannot be named.
        if len(lines) <= len(looks):
            legend.add(label, line)
    for label, runs in lines.items():
        trends.mark_regimes(panel, runs, swings[label], legend)
    style.parameter_axis(panel.xaxis, swept, [setup.parameters[swept] for group in groups for setup in group])
    panel.set(
        ylabel=rf"greatest $|\Delta {axis}|$ / {style.shown_units(first)[0]}", ylim=(0, 1.05 * panel.get_ylim()[1])
    )
    legend.below(figure, 3)
    return figure
