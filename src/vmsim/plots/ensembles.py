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

# How many shots a fan shows, and how many ensembles the other figures show.
_MOST_SHOTS = 40
_MOST_HISTOGRAMS = 9
_MOST_DENSITIES = 6

_FEWEST_BINS = 5
_MOST_BINS = 40


def _statistics_of(ensemble: xr.Dataset) -> dict[str, Any]:
    """Return the ensemble's row of ensembles.csv."""
    return json.loads(ensemble.attrs["ensemble_row"])


def _label(setup: Setup, ensemble: xr.Dataset) -> str:
    """Name the ensemble's seed or scene. One figure holds several families of scenes, so it names the family too."""
    is_scene = "swept" in ensemble.attrs
    if not is_scene:
        row = _statistics_of(ensemble)
        seed = Placement(*(row[name] for name in Placement._fields))
        return f"seed {setup.describe_seed(seed)}"
    if not json.loads(ensemble.attrs["swept"]):
        return name_of(ensemble)
    family = style.plain(row_of(ensemble)["family"])
    return f"{family}: {name_of(ensemble)}"


def _some_of(ensembles: Sequence[xr.Dataset], most: int) -> list[xr.Dataset]:
    return [ensembles[index] for index in style.spread_over(len(ensembles), most)]


def _draw_fan(panel: Axes, shots: xr.Dataset, legend: Legend) -> None:
    places = np.stack([shots["x"].values, shots["y"].values], axis=-1)
    for component, colour in style.COMPONENT_COLOURS.items():
        chosen = (shots["component"] == component) & ~shots["visitor"]
        fan = LineCollection(list(places[chosen]), colors=colour, linewidths=0.4, alpha=0.3, rasterized=True)
        panel.add_collection(fan)
        legend.add(f"component {component}", fan, color=colour)

    lasting = ~shots["noiseless_visitor"]
    x = shots["noiseless_x"].values[lasting].T
    y = shots["noiseless_y"].values[lasting].T
    legend.add("without noise", panel.plot(x, y, color="black", lw=0.7))
    starts = np.stack([x[0], y[0]], axis=-1)
    mark_start(panel, starts, "black", legend)


def fan_figure(setup: Setup, ensembles: Sequence[xr.Dataset]) -> Figure:
    """Draw the paths of each ensemble's first shots, under those of its run without noise."""
    figure, panels = trap_panels(setup, len(ensembles), "ensembles")
    legend = Legend()
    for index, panel in panels.items():
        shots = ensembles[index].isel(shot=slice(_MOST_SHOTS))
        _draw_fan(panel, shots, legend)
        total = _statistics_of(shots)["shots"]
        panel.set_title(f"{_label(setup, shots)}\n{shots.sizes['shot']} of {total:,} shots", size=8)
        panel.set(xlabel=style.X, ylabel=style.Y)
        panel.label_outer()
    legend.below(figure)
    return figure


def unbroken_figure(setup: Setup, ensembles: Sequence[xr.Dataset]) -> Figure:
    """Draw the share of shots whose wall has not yet broken, against time, with its interval."""
    figure = style.new_figure(style.WIDE_COLUMN, 3.3, setup)
    panel = figure.subplots()
    legend = Legend()
    shown = _some_of(ensembles, len(style.PALETTE))

    noiseless_lines = []
    for shots, colour in zip(shown, style.PALETTE, strict=False):
        total = shots.sizes["shot"]
        break_times = np.sort(shots["break_time"].dropna("shot").values)
        time = np.unique(np.r_[0, break_times, shots["time"].max()])
        unbroken = 1 - np.searchsorted(break_times, time, side="right") / total
        legend.add(f"{_label(setup, shots)}, {total:,} shots", panel.step(time, unbroken, where="post", color=colour))
        low, high = wilson_interval(unbroken, total)
        panel.fill_between(time, low, high, step="post", color=colour, alpha=0.2, lw=0)

        noiseless_break = _statistics_of(shots)["noiseless_break_time"]
        if math.isfinite(noiseless_break):
            noiseless_lines.append(panel.axvline(noiseless_break, color=colour, ls=":"))
    legend.add("breaks without noise", noiseless_lines, color="black", ls=":")

    panel.set(xlabel=style.TIME, ylabel="share of unbroken walls", ylim=(-0.03, 1.03), xlim=(0, None))
    style.tell_selection(figure, len(shown), len(ensembles), "ensembles")
    legend.below(figure, columns=2)
    return figure


def _draw_histogram(setup: Setup, panel: Axes, shots: xr.Dataset, legend: Legend) -> None:
    has_period = np.isfinite(shots["period"].values)
    periods = shots["period"].values[has_period]
    regimes = shots["regime"].values[has_period]
    panel.set_title(f"{_label(setup, shots)}\n{(~has_period).sum():,} of {len(has_period):,} have no period", size=8)
    panel.set(xlabel=f"period / {style.TIME_UNIT}", ylabel="shots")
    if not len(periods):
        style.say(panel, "no shot finished a turn")
        panel.tick_params(bottom=False, left=False, labelbottom=False, labelleft=False)
        return

    bin_count = int(np.clip(2 * math.sqrt(len(periods)), _FEWEST_BINS, _MOST_BINS))
    edges = np.histogram_bin_edges(periods, bin_count)
    stacked = np.zeros(bin_count)
    for regime in style.in_order(regimes, style.REGIMES):
        counts, _ = np.histogram(periods[regimes == regime], edges)
        colour = style.REGIMES[regime].colour
        bars = panel.bar(edges[:-1], counts, width=np.diff(edges), bottom=stacked, align="edge", color=colour)
        legend.add(regime, bars)
        stacked = stacked + counts
    legend.add("without noise", panel.axvline(_statistics_of(shots)["noiseless_period"], color="black", ls=":"))

    panel.set_ylim(0, 1.05 * stacked.max())
    panel.xaxis.set_major_locator(MaxNLocator(4))
    panel.yaxis.set_major_locator(MaxNLocator("auto", integer=True))


def histogram_figure(setup: Setup, ensembles: Sequence[xr.Dataset]) -> Figure:
    """Draw a histogram of each ensemble's periods, with the regimes stacked."""
    shown = _some_of(ensembles, _MOST_HISTOGRAMS)
    grid = style.grid_for(len(shown), most_columns=3)
    figure = style.new_figure(grid.width, 0.9 + 2.3 * grid.rows, setup)
    panels = grid.panels(figure)
    legend = Legend()
    for panel, shots in zip(panels, shown, strict=False):
        _draw_histogram(setup, panel, shots, legend)
    style.hide_spare_panels(panels, len(shown))
    style.tell_selection(figure, len(shown), len(ensembles), "ensembles")
    legend.below(figure)
    return figure


def mean_density_figure(setup: Setup, ensembles: Sequence[xr.Dataset]) -> Figure:
    """Draw each component's final density, averaged over the shots. Each ensemble has a row."""
    finished = [shots for shots in ensembles if "mean_density" in shots]
    shown = _some_of(finished, _MOST_DENSITIES)
    rows = max(1, len(shown))
    width, height = images.row_of_panels(setup, 2, widest=2.4, tallest=2.2)
    figure = style.new_figure(max(width, 4.8), 1.0 + (height + 0.45) * rows, setup)
    grid = figure.subplots(rows, 2, sharex=True, sharey=True, squeeze=False)
    if not shown:
        style.say(grid[0, 0], "no shot finished")
        return figure

    scales = images.density_colours(setup, (shots["mean_density"].values for shots in shown))
    for shots, panels in zip(shown, grid, strict=True):
        x = shots["grid_x"].values
        y = shots["grid_y"].values
        densities = shots["mean_density"].values
        for panel, density, scale, label in zip(panels, densities, scales, images.DENSITIES, strict=True):
            image = images.image_of(panel, x, y, density, scale)
            images.colour_bar(figure, image, f"mean {label}", ax=panel)
            panel.label_outer()
        time = frames.time_text(setup, float(shots["time"].max()))
        panels[0].set_title(f"{_label(setup, shots)}, {time}", size=8, loc="left")
    style.tell_selection(figure, len(shown), len(ensembles), "ensembles")
    return figure
