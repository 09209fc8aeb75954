"""A protocol against time, and what a molecule does under it."""

import math
from itertools import cycle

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

_MOST_SEEDS, _MOST_PANELS = 4, 4


def _curves(setup: Setup, time: Real) -> dict[str, dict[str, Real]]:
    """What changes, under the label of its axis."""
    found: dict[str, dict[str, Real]] = {}
    hertz = setup.scales and 1e3 / (2 * math.pi * setup.scales.time_ms)
    mu = hertz and hertz * (1 - setup.condensate.rabi)
    axes = {
        "nu": ("Rabi / Hz", 2 * mu) if mu else (r"$\nu/\mu$", 1),
        "detuning": ("detuning / Hz", mu) if mu else (r"$\delta/\mu$", 1),
        "height": ("height / Hz", hertz) if hertz else (r"height / $(\mu+\nu)$", 1),
    }
    for name, values in setup.protocol.at(time, setup.condensate).items() if setup.protocol else ():
        label, factor = axes.get(name.rpartition("_")[2], (f"beam / {style.LENGTH_UNIT}", 1))
        if np.ptp(values):
            found.setdefault(label, {})[name.removeprefix("beam_").replace("_", " ")] = factor * values
    return found


def under_protocol(setup: Setup, duration: float, heights: list[float]) -> tuple[Figure, list[Axes]]:
    """A figure with the protocol on top, and empty panels of these `heights` below it on the same axis of time."""
    breaks = breaks_of(setup.protocol) if setup.protocol else np.empty(0)
    time = np.unique(np.r_[np.linspace(0, duration, 3000), breaks, breaks + 1e-9].clip(0, duration))
    curves = list(_curves(setup, time).items())[:_MOST_PANELS]
    sizes = [0.9] * len(curves) + heights
    figure = style.new_figure(style.PAGE, 1.2 + sum(sizes) + 0.12 * len(sizes), setup)
    panels = list(figure.subplots(len(sizes), sharex=True, height_ratios=sizes, squeeze=False)[:, 0])
    for panel, (label, lines) in zip(panels, curves, strict=False):
        for (name, values), colour in zip(lines.items(), cycle(style.PALETTE[::-1])):
            panel.plot(time, values, color=colour, label=name, lw=0.8)
        panel.set_ylabel(label)
        if label.startswith(("beam", "height")):
            panel.legend(loc="upper left", ncols=4)
    if setup.protocol and setup.protocol.damping:
        panels[0].set_title(rf"damping $\gamma$ = {setup.protocol.damping:g}", loc="right")
    panels[-1].set(xlabel=style.TIME, xlim=(0, max(duration, 1)))
    return figure, panels[len(curves) :]


def turns_figure(setup: Setup, runs: xr.Dataset) -> Figure:
    ran = np.flatnonzero(np.isfinite(runs["simulated_time"].values))
    shown = ran[np.unique(np.linspace(0, len(ran) - 1, min(len(ran), _MOST_SEEDS)).round().astype(int))]
    figure, (along, across, times, sizes) = under_protocol(setup, float(runs["time"].max()), [1.1, 1.1, 1.0, 1.0])
    keys, axis = [], "y" if setup.geometry.is_tall else "x"
    for index, colour in zip(shown, style.PALETTE, strict=False):
        run = runs.isel(seed=index)
        for panel, values in zip((along, across), separation_of(positions_of(run)).T, strict=True):
            panel.plot(run["time"], values, color=colour, lw=0.8)
        own = runs.isel(turn=runs["turn_seed"].values == run["seed"].item())
        for kind in np.unique(own["turn_kind"]):
            turns = own.isel(turn=own["turn_kind"].values == kind)
            for panel, name in (times, "duration"), (sizes, f"greatest_{axis}"):
                middle = (turns["turn_start"] + turns["turn_end"]) / 2
                panel.plot(
                    middle, turns[f"turn_{name}"], ls="", marker=style.REGIMES[kind].marker, color=colour, ms=3.5
                )
        keys.append(
            style.key(setup.describe_seed(Placement(*(run[name].item() for name in Placement._fields))), color=colour)
        )
    along.set_ylabel(style.SEED_LABELS["separation_x"])
    across.set_ylabel(style.SEED_LABELS["separation_y"])
    times.set(ylabel=f"each turn / {style.TIME_UNIT}")
    sizes.set(ylabel=rf"its $|\Delta {axis}|$ / {style.LENGTH_UNIT}", ylim=(0, 1.1 * sizes.get_ylim()[1]))
    if not runs.sizes["turn"]:
        style.say(times, "no whole turn or swing")
    keys += [
        style.key(kind, ls="", marker=style.REGIMES[kind].marker, color="black")
        for kind in np.unique(runs["turn_kind"])
    ]
    figure.legend(handles=keys, loc="outside lower center", ncols=4)
    return figure


def swing_figure(orbits: pd.DataFrame, groups: trends.Groups, swept: str) -> Figure:
    """The greatest separation along the geometry, against the parameter `swept`."""
    figure, first = trends.titled(1.4 * style.COLUMN, 3.6, groups, swept), groups[0][0]
    panel, axis, lines = (
        figure.subplots(),
        "y" if first.geometry.is_tall else "x",
        trends.by_seed(orbits, groups, swept),
    )
    for (label, runs), dashes in zip(lines.items(), cycle(["-", "--", ":", "-."])):
        swings = runs[f"greatest_separation_{axis}"] * runs["per_length"]
        panel.plot(runs["x"], swings, color="0.5", lw=0.8, ls=dashes, label=label)
        trends.mark_regimes(panel, runs, swings)
    style.parameter_axis(panel.xaxis, swept, [setup.parameters[swept] for group in groups for setup in group])
    panel.set(ylabel=rf"greatest $|\Delta {axis}|$ / {style.shown_units(first)[0]}", ylim=(0, None))
    keys = panel.get_legend_handles_labels()[0][:4] + style.regime_keys(pd.concat(lines.values())["regime"])
    figure.legend(handles=keys, loc="outside lower center", ncols=3)
    return figure
