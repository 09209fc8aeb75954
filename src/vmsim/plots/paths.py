"""Where the two vortices go, and how fast a molecule turns in a round trap."""

import math
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from vmsim.condensate.setup import Setup
from vmsim.geometry.placement import Placement
from vmsim.molecule.orbits.tracks import positions_of
from vmsim.plots import style

_MOST_PANELS, _COLUMNS = 9, 3
_VORTEX_COLOURS = tuple(style.COMPONENT_COLOURS.values())


def trap_panels(setup: Setup, count: int, most: int = _MOST_PANELS) -> tuple[Figure, dict[int, Axes]]:
    """A panel with the outline for each of `count` things, or for the `most` that are spread evenly over them."""
    shown = np.unique(np.linspace(0, count - 1, min(count, most)).round().astype(int)).tolist()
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
    return figure, dict(zip(shown, panels, strict=False))


def paths_figure(setup: Setup, runs: xr.Dataset) -> Figure:
    """A panel for each of the runs, or for a few that are spread over them."""
    ran = np.flatnonzero(np.isfinite(runs["simulated_time"].values))
    figure, panels = trap_panels(setup, len(ran))
    for index, panel in panels.items():
        run = runs.isel(seed=ran[index])
        positions, simulated = positions_of(run), ~(run["time"].values > run["mirrored_from"].item())
        for path, colour in zip(positions.transpose(1, 0, 2), _VORTEX_COLOURS, strict=True):
            panel.plot(*path.T, color=colour, lw=0.8, alpha=style.PALE)
            panel.plot(*path[simulated].T, color=colour, lw=0.8)
            panel.plot(*path[0], mec=colour, **style.START)
        seed = Placement(*(run[name].item() for name in Placement._fields))
        panel.set_title(f"{setup.describe_seed(seed)}: {run['regime'].item()}", size=8)
        panel.set(xlabel=style.X, ylabel=style.Y)
        panel.label_outer()
    keys = [style.key(f"vortex {i + 1}", color=colour) for i, colour in enumerate(_VORTEX_COLOURS)]
    keys += [style.key("start", mec="black", **style.START)]
    keys += [style.key("mirror image", color="black", alpha=style.PALE)] * bool(runs["mirrored_from"].count())
    figure.legend(handles=keys, loc="outside lower center", ncols=4)
    return figure


def rotation_figure(setup: Setup, runs: pd.DataFrame, curves: dict[str, Any]) -> Figure:
    """The signed rate of rotation against d. `curves` has each model's (distances, rates)."""
    figure = style.new_figure(style.COLUMN, 3.2, setup)
    panel, runs = figure.subplots(), runs[(runs["centre_x"] == 0) & (runs["centre_y"] == 0)]
    rates, errors = runs["rotation_rate"], style.period_errors(runs) / runs["period"]
    distances = np.hypot(runs["start_separation_x"], runs["start_separation_y"])
    if rates.count():
        panel.errorbar(distances, rates, errors * rates.abs(), **style.GPE)
    for model, (distance, rate) in curves.items():
        panel.plot(distance, rate, color=style.look_of(model).colour, label=model)
    # A model's rate soars inside a core and at the wall.
    typical = [np.nanquantile(np.abs(rate), 0.75) for _, rate in curves.values() if np.isfinite(rate).any()]
    if (largest := 1.6 * max([*rates.abs().dropna(), *typical], default=0)) > 0:
        panel.set_ylim(max(-largest, panel.get_ylim()[0]), min(largest, max(panel.get_ylim()[1], 0.1 * largest)))
    panel.axhline(0, color=style.GREY, lw=0.5)
    panel.set(xlabel=style.DISTANCE, ylabel=f"anticlockwise rate / {style.RATE_UNIT}", xlim=(0, None))
    if curves or rates.count():
        figure.legend(loc="outside lower center", ncols=3)
    return figure
