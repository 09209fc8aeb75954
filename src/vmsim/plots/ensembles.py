"""A case's ensembles of shots: their paths, their walls' survival, their periods and their mean density."""

import json
import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import scipy
import xarray as xr
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from vmsim.condensate.setup import Setup
from vmsim.plots import fields, style
from vmsim.plots.paths import trap_panels

_MOST_SHOTS = 40


def _row(ensemble: xr.Dataset) -> dict[str, Any]:
    return json.loads(ensemble.attrs["ensemble_row"])


def _label(ensemble: xr.Dataset) -> str:
    return style.plain(_row(ensemble)["scene"])


def fan_figure(setup: Setup, ensembles: Sequence[xr.Dataset]) -> Figure:
    figure, panels = trap_panels(setup, len(ensembles))
    for index, panel in panels.items():
        shots = ensembles[index].isel(shot=slice(_MOST_SHOTS))
        places = np.stack([shots["x"].values, shots["y"].values], axis=-1)
        for component, colour in style.COMPONENT_COLOURS.items():
            lines = list(places[shots["component"].values == component])
            panel.add_collection(LineCollection(lines, colors=colour, linewidths=0.4, alpha=0.3, rasterized=True))
        x, y = (shots[f"noiseless_{axis}"].values.T for axis in "xy")
        panel.plot(x, y, color="black", lw=0.7)
        panel.plot(x[0], y[0], mec="black", **style.START)
        panel.set_title(f"{_label(shots)}: {shots.sizes['shot']} of {_row(shots)['shots']:,} shots", size=8)
        panel.set(xlabel=style.X, ylabel=style.Y)
        panel.label_outer()
    keys = [style.key(f"component {component}", color=colour) for component, colour in style.COMPONENT_COLOURS.items()]
    keys += [style.key("without noise", color="black"), style.key("start", mec="black", **style.START)]
    figure.legend(handles=keys, loc="outside lower center", ncols=4)
    return figure


def unbroken_figure(setup: Setup, ensembles: Sequence[xr.Dataset]) -> Figure:
    figure = style.new_figure(1.4 * style.COLUMN, 3.3, setup)
    panel = figure.subplots()
    for shots, colour in zip(ensembles, style.PALETTE, strict=False):
        breaks, total = shots["break_time"].values, shots.sizes["shot"]
        time = np.unique(np.r_[0, breaks[np.isfinite(breaks)], shots["time"].max()])
        counts = total - (breaks <= time[:, None]).sum(axis=1)
        tests = (scipy.stats.binomtest(int(count), total) for count in counts)
        low, high = np.transpose([test.proportion_ci(0.6827, "wilson") for test in tests])
        panel.step(time, counts / total, where="post", color=colour, label=f"{_label(shots)}, {total:,} shots")
        panel.fill_between(time, low, high, step="post", color=colour, alpha=0.2, lw=0)
        if math.isfinite(noiseless := _row(shots)["noiseless_break_time"]):
            panel.axvline(noiseless, color=colour, ls=":")
    panel.set(xlabel=style.TIME, ylabel="share of unbroken walls", ylim=(-0.03, 1.03), xlim=(0, None))
    figure.legend(loc="outside lower center", ncols=2)
    return figure


def histogram_figure(setup: Setup, ensembles: Sequence[xr.Dataset]) -> Figure:
    ensembles = ensembles[:9]
    columns = min(3, len(ensembles))
    rows = math.ceil(len(ensembles) / columns)
    figure = style.new_figure(style.PAGE if columns > 1 else 1.4 * style.COLUMN, 0.9 + 2.2 * rows, setup)
    panels, seen = figure.subplots(rows, columns, squeeze=False).ravel(), set[str]()
    for panel, shots in zip(panels, ensembles, strict=False):
        periods, regimes = shots["period"].values, shots["regime"].values
        known = np.isfinite(periods)
        if kinds := sorted(set(regimes[known])):
            colours = [style.REGIMES[kind].colour for kind in kinds]
            bins = np.histogram_bin_edges(periods[known], int(np.clip(2 * math.sqrt(known.sum()), 5, 40))).tolist()
            panel.hist([periods[known & (regimes == kind)] for kind in kinds], bins, stacked=True, color=colours)
            panel.axvline(_row(shots)["noiseless_period"], color="black", ls=":")
        else:
            style.say(panel, "no shot finished a turn")
        seen |= set(kinds)
        panel.set_title(f"{_label(shots)}: {(~known).sum():,} of {len(known):,} have no period", size=8)
        panel.set(xlabel=f"period / {style.TIME_UNIT}", ylabel="shots")
    for panel in panels[len(ensembles) :]:
        panel.set_axis_off()
    keys = [style.key(kind, color=style.REGIMES[kind].colour, lw=6) for kind in sorted(seen)]
    figure.legend(
        handles=[*keys, style.key("without noise", color="black", ls=":")], loc="outside lower center", ncols=4
    )
    return figure


def mean_density_figure(setup: Setup, ensembles: Sequence[xr.Dataset]) -> Figure:
    shown = [shots for shots in ensembles if "mean_density" in shots][:3]
    width, height = fields.row_of_panels(setup, 2, 2.6)
    figure = style.new_figure(max(width, 4.2), 1.15 + (height + 0.3) * max(1, len(shown)), setup)
    grid = figure.subplots(max(1, len(shown)), 2, sharex=True, sharey=True, squeeze=False)
    if not shown:
        style.say(grid[0, 0], "no shot finished")
    for shots, panels in zip(shown, grid, strict=False):
        densities, axes = shots["mean_density"].values, (shots["grid_x"].values, shots["grid_y"].values)
        for component, (panel, density) in enumerate(zip(panels, densities, strict=True), 1):
            image = fields.image_of(panel, *axes, density, cmap=style.DENSITY_COLOURS, vmin=0, vmax=densities.max())
            panel.set_title(
                f"{_label(shots)}: component {component}, $t$ = {setup.time(float(shots['time'].max()))}", size=8
            )
            panel.label_outer()
        figure.colorbar(image, ax=panels, label="mean density / $n_0$", shrink=0.85, pad=0.02)
    return figure
