"""Where the two vortices go, and how fast a molecule turns in a round trap."""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from vmsim._support.arrays import Real
from vmsim.condensate.setup import Setup
from vmsim.geometry.base import Geometry
from vmsim.geometry.placement import Placement
from vmsim.molecule.orbits.tracks import positions_of
from vmsim.plots import style
from vmsim.plots.legends import Legend

_MOST_PANELS = 9
_MOST_COLUMNS = 3
# However tall a trap is, its panel gets no more than this height over its width, and this height in inches.
_TALLEST_ASPECT = 1.4
_TALLEST_PANEL = 3.2
# The room above a panel for its title, in inches.
_TITLE_HEIGHT = 0.35


def _trap_grid(count: int) -> style.Grid:
    # Four panels look better as a square than as three and one.
    most_columns = 2 if count == 4 else _MOST_COLUMNS
    return style.grid_for(max(count, 1), most_columns)


def _draw_trap(panel: Axes, geometry: Geometry) -> None:
    outline = style.draw_outline(panel, geometry)
    if geometry.lets_drift:
        # A track runs on past the ribbon's seam, and so do the walls.
        for wall in outline:
            y = np.asarray(wall.get_ydata())[0]
            panel.axhline(y, color=wall.get_color(), lw=wall.get_linewidth())
    panel.set_aspect("equal")


def trap_panels(setup: Setup, count: int, things: str, most: int = _MOST_PANELS) -> tuple[Figure, dict[int, Axes]]:
    """Make a panel with the trap's outline for each of `count` `things`, or for the `most` spread evenly over them.

    Return the figure, and each panel under the index of its thing.
    """
    shown = style.spread_over(count, most)
    rows, columns = _trap_grid(len(shown))
    length, width = setup.geometry.span
    aspect = min(_TALLEST_ASPECT, width / length)
    # About a tenth of a column's width goes to labels and gaps.
    panel_height = min(_TALLEST_PANEL, style.PAGE / columns * aspect * 0.9)
    figure = style.new_figure(style.PAGE, 1.0 + rows * (panel_height + _TITLE_HEIGHT), setup)
    panels = list(figure.subplots(rows, columns, sharex=True, sharey=True, squeeze=False).flat)

    for panel in panels[: len(shown)]:
        _draw_trap(panel, setup.geometry)
    style.hide_spare_panels(panels, len(shown))
    if not shown:
        style.say(panels[0], "no run to show")
    style.tell_selection(figure, len(shown), count, things)
    return figure, dict(zip(shown, panels, strict=False))


def mark_start(panel: Axes, places: Real, colour: str, legend: Legend) -> None:
    """Draw a ring at each of the `places`, which are one (x, y) or rows of them."""
    x, y = places.T
    rings = panel.plot(x, y, mec=colour, **style.START)
    legend.add("start", rings, mec="black", **style.START)


def seed_text(setup: Setup, run: xr.Dataset) -> str:
    """Describe the seed of one run, for a title or a legend."""
    seed = Placement(*(run[name].item() for name in Placement._fields))
    return setup.describe_seed(seed)


def simulated_seeds(runs: xr.Dataset) -> np.ndarray:
    """Return the indices of the seeds that were simulated."""
    return np.flatnonzero(np.isfinite(runs["simulated_time"].values))


def _draw_paths(panel: Axes, run: xr.Dataset, legend: Legend) -> None:
    """Draw both vortices' paths. The part that follows from symmetry, and was not simulated, is pale."""
    paths = positions_of(run).transpose(1, 0, 2)
    is_mirrored = run["time"].values > run["mirrored_from"].item()
    for path, (component, colour) in zip(paths, style.COMPONENT_COLOURS.items(), strict=True):
        x, y = path[~is_mirrored].T
        legend.add(f"vortex {component}", panel.plot(x, y, color=colour, lw=0.8))
    for path, colour in zip(paths, style.COMPONENT_COLOURS.values(), strict=True):
        mark_start(panel, path[0], colour, legend)
        if is_mirrored.any():
            last_simulated = is_mirrored.argmax() - 1
            x, y = path[last_simulated:].T
            image = panel.plot(x, y, color=colour, lw=0.8, alpha=style.PALE)
            legend.add("mirror image", image, color="black", alpha=style.PALE)


def paths_figure(setup: Setup, runs: xr.Dataset) -> Figure:
    """Draw the vortices' paths in each of the runs, or in a few that are spread over them."""
    simulated = simulated_seeds(runs)
    figure, panels = trap_panels(setup, len(simulated), "runs")
    legend = Legend()
    for index, panel in panels.items():
        run = runs.isel(seed=simulated[index])
        _draw_paths(panel, run, legend)
        panel.set_title(f"{seed_text(setup, run)}: {run['regime'].item()}", size=8)
        panel.set(xlabel=style.X, ylabel=style.Y)
        panel.label_outer()
    legend.below(figure)
    return figure


def _limit_rates(panel: Axes, gpe_rates: pd.Series, curves: dict[str, Any]) -> None:
    """Fit the axis to the typical rates, since a model's rate soars inside a core and at the wall."""
    typical = list(gpe_rates.abs().dropna())
    for _, rates in curves.values():
        if np.isfinite(rates).any():
            typical.append(np.nanquantile(np.abs(rates), 0.75))
    limit = 1.6 * max(typical, default=0)
    if limit > 0:
        bottom, top = panel.get_ylim()
        # The axis reaches a little above zero even if every rate is negative.
        top = max(top, 0.1 * limit)
        panel.set_ylim(max(-limit, bottom), min(limit, top))


def rotation_figure(setup: Setup, runs: pd.DataFrame, curves: dict[str, Any]) -> Figure:
    """Draw the centred molecules' signed rate of rotation against d. `curves` has each model's (distances, rates)."""
    centred = runs[(runs["centre_x"] == 0) & (runs["centre_y"] == 0)]
    distances = np.hypot(centred["start_separation_x"], centred["start_separation_y"])
    rates = centred["rotation_rate"]
    relative_errors = style.period_errors(centred) / centred["period"]

    figure = style.new_figure(style.COLUMN, 3.2, setup)
    panel = figure.subplots()
    legend = Legend()
    if rates.count():
        legend.add("GPE", panel.errorbar(distances, rates, relative_errors * rates.abs(), **style.GPE))
    for model, (model_distances, model_rates) in curves.items():
        legend.add(model, panel.plot(model_distances, model_rates, color=style.look_of(model).colour))

    _limit_rates(panel, rates, curves)
    panel.axhline(0, color=style.GREY, lw=0.5)
    panel.set(xlabel=style.DISTANCE, ylabel=f"anticlockwise rate / {style.RATE_UNIT}", xlim=(0, None))
    legend.below(figure, columns=3)
    return figure
