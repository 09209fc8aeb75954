"""Where the two vortices go, and how fast a molecule turns in a round trap."""

import math
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from vmsim._support.arrays import Real
from vmsim.condensate.setup import Setup
from vmsim.geometry.placement import Placement
from vmsim.molecule.orbits.tracks import positions_of
from vmsim.plots import style
from vmsim.plots.legends import Legend

_MOST_PANELS, _COLUMNS = 9, 3


def trap_panels(setup: Setup, count: int, things: str, most: int = _MOST_PANELS) -> tuple[Figure, dict[int, Axes]]:
    """A panel with the outline for each of `count` `things`, or for the `most` that are spread evenly over them."""
    shown = style.spread_over(count, most)
    columns = 2 if len(shown) == 4 else min(max(len(shown), 1), _COLUMNS)
    rows, (length, width) = max(1, math.ceil(len(shown) / columns)), setup.geometry.span
    height = min(3.2, style.PAGE / columns * min(1.4, width / length) * 0.9) + 0.35
    figure = style.new_figure(style.PAGE, 1.0 + rows * height, setup)
    panels = figure.subplots(rows, columns, sharex=True, sharey=True, squeeze=False).ravel()
    for panel in panels[: len(shown)]:
        for line in style.draw_outline(panel, setup.geometry) * setup.geometry.lets_drift:
            # A track runs on past the ribbon's seam, and so do the walls.
            panel.axhline(np.asarray(line.get_ydata())[0], color=line.get_color(), lw=line.get_linewidth())
        panel.set_aspect("equal")
    for panel in panels[len(shown) :]:
        panel.set_axis_off()
    if not shown:
        style.say(panels[0], "no run to show")
    style.tell_selection(figure, len(shown), count, things)
    return figure, dict(zip(shown, panels, strict=False))


def mark_start(panel: Axes, places: Real, colour: str, legend: Legend) -> None:
    """`places` are one (x, y), or rows of them."""
    legend.add("start", panel.plot(*places.T, mec=colour, **style.START), mec="black", **style.START)


def paths_figure(setup: Setup, runs: xr.Dataset) -> Figure:
    """A panel for each of the runs, or for a few that are spread over them."""
    ran = np.flatnonzero(np.isfinite(runs["simulated_time"].values))
    figure, panels = trap_panels(setup, len(ran), "runs")
    legend = Legend()
    for index, panel in panels.items():
        run = runs.isel(seed=ran[index])
        paths = positions_of(run).transpose(1, 0, 2)
        mirrored = run["time"].values > run["mirrored_from"].item()
        for path, (component, colour) in zip(paths, style.COMPONENT_COLOURS.items(), strict=True):
            legend.add(f"vortex {component}", panel.plot(*path[~mirrored].T, color=colour, lw=0.8))
        for path, colour in zip(paths, style.COMPONENT_COLOURS.values(), strict=True):
            mark_start(panel, path[0], colour, legend)
            if mirrored.any():
                # It joins the last point that was simulated.
                image = panel.plot(*path[mirrored.argmax() - 1 :].T, color=colour, lw=0.8, alpha=style.PALE)
                legend.add("mirror image", image, color="black", alpha=style.PALE)
        seed = Placement(*(run[name].item() for name in Placement._fields))
        panel.set_title(f"{setup.describe_seed(seed)}: {run['regime'].item()}", size=8)
        panel.set(xlabel=style.X, ylabel=style.Y)
        panel.label_outer()
    legend.below(figure)
    return figure


def rotation_figure(setup: Setup, runs: pd.DataFrame, curves: dict[str, Any]) -> Figure:
    """The signed rate of rotation against d. `curves` has each model's (distances, rates)."""
    figure = style.new_figure(style.COLUMN, 3.2, setup)
    panel, runs = figure.subplots(), runs[(runs["centre_x"] == 0) & (runs["centre_y"] == 0)]
    rates, errors = runs["rotation_rate"], style.period_errors(runs) / runs["period"]
    distances = np.hypot(runs["start_separation_x"], runs["start_separation_y"])
    legend = Legend()
    if rates.count():
        legend.add("GPE", panel.errorbar(distances, rates, errors * rates.abs(), **style.GPE))
    for model, (distance, rate) in curves.items():
        legend.add(model, panel.plot(distance, rate, color=style.look_of(model).colour))
    # A model's rate soars inside a core and at the wall.
    typical = [np.nanquantile(np.abs(rate), 0.75) for _, rate in curves.values() if np.isfinite(rate).any()]
    if (largest := 1.6 * max([*rates.abs().dropna(), *typical], default=0)) > 0:
        panel.set_ylim(max(-largest, panel.get_ylim()[0]), min(largest, max(panel.get_ylim()[1], 0.1 * largest)))
    panel.axhline(0, color=style.GREY, lw=0.5)
    panel.set(xlabel=style.DISTANCE, ylabel=f"anticlockwise rate / {style.RATE_UNIT}", xlim=(0, None))
    legend.below(figure, 3)
    return figure
