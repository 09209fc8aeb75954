"""Where the pendulum exists, and its period, over two swept parameters."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter

from vmsim._support.arrays import Real
from vmsim.condensate.setup import Setup
from vmsim.plots import images, style
from vmsim.plots.legends import Legend

_MOST_PANELS = 6


def _edges(centres: Real, logarithmic: bool) -> Real:
    values = np.log(centres) if logarithmic else centres
    edges = np.r_[1.5 * values[0] - values[1] / 2, (values[1:] + values[:-1]) / 2, 1.5 * values[-1] - values[-2] / 2]
    return np.exp(edges) if logarithmic else edges


def map_figure(cases: pd.DataFrame, groups: Sequence[Sequence[Setup]], across: str, up: str) -> Figure:
    """A panel for each of the `groups`, which are grids of cases."""
    total = len(groups)
    groups = groups[:_MOST_PANELS]
    table = cases.set_index("case")
    legend = Legend()
    columns = min(len(groups), 2)
    rows = math.ceil(len(groups) / columns)
    figure = style.new_figure(style.PAGE if columns > 1 else 1.4 * style.COLUMN, 0.7 + 3 * rows)
    panels = figure.subplots(rows, columns, squeeze=False).ravel()
    frames = [
        table.loc[[setup.name for setup in group]].assign(
            x=[setup.parameters[across] for setup in group],
            y=[setup.parameters[up] for setup in group],
            period=lambda found, group=group: found["pendulum_period"] * [setup.time_unit[0] for setup in group],
        )
        for group in groups
    ]
    periods = pd.concat(frames)["period"].dropna()
    scale = LogNorm(0.98 * periods.min(), 1.02 * periods.max()) if len(periods) else LogNorm(1, 10)
    for panel, group, frame in zip(panels, groups, frames, strict=False):
        grid = frame.groupby(["y", "x"])["period"].first().unstack()
        logs = [
            style.parameter_axis(*each) for each in ((panel.xaxis, across, grid.columns), (panel.yaxis, up, grid.index))
        ]
        edges = [
            _edges(np.asarray(axis, float), log) for axis, log in zip((grid.columns, grid.index), logs, strict=True)
        ]
        image = panel.pcolormesh(*edges, grid.to_numpy(float), norm=scale, cmap=style.DENSITY_COLOURS)
        marks = {
            "no pendulum": ("x", frame["pendulum_exists"].eq(False)),
            "doubtful: see its note": ("o", frame["period"].notna() & (frame["note"] != "")),
            "no model": ("_", frame["pendulum_exists"].isna()),
        }
        for label, (marker, chosen) in marks.items():
            legend.add(label, panel.plot(frame["x"][chosen], frame["y"][chosen], marker, color=style.GREY, mfc="white"))
        others = {name: value for name, value in group[0].parameters.items() if name not in (across, up)}
        models = " and ".join(frame["model"].dropna().unique())
        panel.set_title(f"{style.describe(others, brief=True)}\nfrom the {models} model", wrap=True)
    for panel in panels[len(groups) :]:
        panel.set_axis_off()
    if len(periods):
        label = f"period of small swings / {style.shown_units(groups[0][0])[1]}"
        bar = images.colour_bar(figure, image, label, ax=panels)
        subdivisions = [1, 2, 5] if periods.max() > 8 * periods.min() else [1, 1.5, 2, 3, 4, 5, 7]
        bar.ax.yaxis.set(
            major_locator=LogLocator(subs=subdivisions), major_formatter="{x:g}", minor_formatter=NullFormatter()
        )
    style.tell_selection(figure, len(groups), total, "maps")
    legend.below(figure, 3)
    return figure
