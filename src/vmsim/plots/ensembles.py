"""A case's ensembles of shots: their paths, their walls' survival, their periods and their mean density."""

import json
import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from vmsim.condensate.setup import Setup
from vmsim.geometry.placement import Placement
from vmsim.plots import frames, images, style
from vmsim.plots.legends import Legend
from vmsim.plots.paths import mark_start, trap_panels
from vmsim.plots.scenes import name_of, row_of
from vmsim.plots.shares import wilson_interval

_MOST_SHOTS, _MOST_HISTOGRAMS, _MOST_DENSITIES = 40, 9, 6


def _row(ensemble: xr.Dataset) -> dict[str, Any]:
    return json.loads(ensemble.attrs["ensemble_row"])


def _label(setup: Setup, ensemble: xr.Dataset) -> str:
    """Its seed, or its scene. A figure of noise holds several families of scenes, so it names the family too."""
    if "swept" not in ensemble.attrs:
        row = _row(ensemble)
        return f"seed {setup.describe_seed(Placement(*(row[name] for name in Placement._fields)))}"
    if not json.loads(ensemble.attrs["swept"]):
        return name_of(ensemble)
    return f"{style.plain(row_of(ensemble)['family'])}: {name_of(ensemble)}"


def fan_figure(setup: Setup, ensembles: Sequence[xr.Dataset]) -> Figure:
    figure, panels = trap_panels(setup, len(ensembles), "ensembles")
    legend = Legend()
    for index, panel in panels.items():
        shots = ensembles[index].isel(shot=slice(_MOST_SHOTS))
        places = np.stack([shots["x"].values, shots["y"].values], axis=-1)
        for component, colour in style.COMPONENT_COLOURS.items():
            paths = list(places[(shots["component"] == component) & ~shots["visitor"]])
            fan = panel.add_collection(LineCollection(paths, colors=colour, linewidths=0.4, alpha=0.3, rasterized=True))
            legend.add(f"component {component}", fan, color=colour)
        x, y = (shots[f"noiseless_{axis}"].values[~shots["noiseless_visitor"]].T for axis in "xy")
        legend.add("without noise", panel.plot(x, y, color="black", lw=0.7))
        mark_start(panel, np.stack([x[0], y[0]], axis=-1), "black", legend)
        panel.set_title(f"{_label(setup, shots)}\n{shots.sizes['shot']} of {_row(shots)['shots']:,} shots", size=8)
        panel.set(xlabel=style.X, ylabel=style.Y)
        panel.label_outer()
    legend.below(figure)
    return figure


def _some_of(ensembles: Sequence[xr.Dataset], most: int) -> list[xr.Dataset]:
    return [ensembles[index] for index in style.spread_over(len(ensembles), most)]


def unbroken_figure(setup: Setup, ensembles: Sequence[xr.Dataset]) -> Figure:
    figure = style.new_figure(1.4 * style.COLUMN, 3.3, setup)
    panel = figure.subplots()
    legend = Legend()
    shown = _some_of(ensembles, len(style.PALETTE))
    noiseless_breaks = []
    for shots, colour in zip(shown, style.PALETTE, strict=False):
        total = shots.sizes["shot"]
        breaks = np.sort(shots["break_time"].dropna("shot").values)
        time = np.unique(np.r_[0, breaks, shots["time"].max()])
        unbroken = 1 - np.searchsorted(breaks, time, side="right") / total
        legend.add(f"{_label(setup, shots)}, {total:,} shots", panel.step(time, unbroken, where="post", color=colour))
        panel.fill_between(time, *wilson_interval(unbroken, total), step="post", color=colour, alpha=0.2, lw=0)
        if math.isfinite(noiseless := _row(shots)["noiseless_break_time"]):
            noiseless_breaks.append(panel.axvline(noiseless, color=colour, ls=":"))
    legend.add("breaks without noise", noiseless_breaks, color="black", ls=":")
    panel.set(xlabel=style.TIME, ylabel="share of unbroken walls", ylim=(-0.03, 1.03), xlim=(0, None))
    style.tell_selection(figure, len(shown), len(ensembles), "ensembles")
    legend.below(figure, 2)
    return figure


def _draw_periods(setup: Setup, panel: Axes, shots: xr.Dataset, legend: Legend) -> None:
    known = np.isfinite(shots["period"].values)
    periods = shots["period"].values[known]
    regimes = shots["regime"].values[known]
    panel.set_title(f"{_label(setup, shots)}\n{(~known).sum():,} of {len(known):,} have no period", size=8)
    panel.set(xlabel=f"period / {style.TIME_UNIT}", ylabel="shots")
    if not len(periods):
        style.say(panel, "no shot finished a turn")
        panel.tick_params(bottom=False, left=False, labelbottom=False, labelleft=False)
        return
    edges = np.histogram_bin_edges(periods, int(np.clip(2 * math.sqrt(len(periods)), 5, 40)))
    below = np.zeros(len(edges) - 1)
    for regime in style.in_order(regimes, style.REGIMES):
        counts, _ = np.histogram(periods[regimes == regime], edges)
        colour = style.REGIMES[regime].colour
        legend.add(regime, panel.bar(edges[:-1], counts, np.diff(edges), below, align="edge", color=colour))
        below = below + counts
    legend.add("without noise", panel.axvline(_row(shots)["noiseless_period"], color="black", ls=":"))
    panel.set_ylim(0, 1.05 * below.max())
    panel.xaxis.set_major_locator(MaxNLocator(4))
    panel.yaxis.set_major_locator(MaxNLocator("auto", integer=True))


def histogram_figure(setup: Setup, ensembles: Sequence[xr.Dataset]) -> Figure:
    shown = _some_of(ensembles, _MOST_HISTOGRAMS)
    columns = min(3, len(shown))
    rows = math.ceil(len(shown) / columns)
    figure = style.new_figure(style.PAGE if columns > 1 else 1.4 * style.COLUMN, 0.9 + 2.3 * rows, setup)
    panels = figure.subplots(rows, columns, squeeze=False).ravel()
    legend = Legend()
    for panel, shots in zip(panels, shown, strict=False):
        _draw_periods(setup, panel, shots, legend)
    for panel in panels[len(shown) :]:
        panel.set_axis_off()
    style.tell_selection(figure, len(shown), len(ensembles), "ensembles")
    legend.below(figure)
    return figure


def mean_density_figure(setup: Setup, ensembles: Sequence[xr.Dataset]) -> Figure:
    shown = _some_of([shots for shots in ensembles if "mean_density" in shots], _MOST_DENSITIES)
    rows = max(1, len(shown))
    width, height = images.row_of_panels(setup, 2, widest=2.4, tallest=2.2)
    figure = style.new_figure(max(width, 4.8), 1.0 + (height + 0.45) * rows, setup)
    grid = figure.subplots(rows, 2, sharex=True, sharey=True, squeeze=False)
    if not shown:
        style.say(grid[0, 0], "no shot finished")
        return figure
    colours = images.density_colours(setup, (shots["mean_density"].values for shots in shown))
    for shots, panels in zip(shown, grid, strict=True):
        x = shots["grid_x"].values
        y = shots["grid_y"].values
        densities = shots["mean_density"].values
        for panel, density, scale, label in zip(panels, densities, colours, images.DENSITIES, strict=True):
            images.colour_bar(figure, images.image_of(panel, x, y, density, scale), f"mean {label}", ax=panel)
            panel.label_outer()
        time = frames.time_text(setup, float(shots["time"].max()))
        panels[0].set_title(f"{_label(setup, shots)}, {time}", size=8, loc="left")
    style.tell_selection(figure, len(shown), len(ensembles), "ensembles")
    return figure
