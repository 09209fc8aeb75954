"""Where the pendulum exists, and its period, over two swept parameters."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import QuadMesh
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter

from vmsim._support.arrays import Real
from vmsim.condensate.setup import Setup
from vmsim.plots import images, style
from vmsim.plots.legends import Legend

_MOST_PANELS = 6


def _cell_edges(centres: Real, logarithmic: bool) -> Real:
    """Return edges half way between the `centres`, as the axis shows them, and as far beyond the outermost."""
    values = np.log(centres) if logarithmic else centres
    first = 1.5 * values[0] - values[1] / 2
    inner = (values[1:] + values[:-1]) / 2
    last = 1.5 * values[-1] - values[-2] / 2
    edges = np.r_[first, inner, last]
    return np.exp(edges) if logarithmic else edges


def _rows_of(cases: pd.DataFrame, group: Sequence[Setup], across: str, up: str) -> pd.DataFrame:
    """Return the group's rows, with the two swept parameters as `x` and `y`, and the `period` in the unit shown."""
    rows = cases.set_index("case").loc[[setup.name for setup in group]]
    return rows.assign(
        x=[setup.parameters[across] for setup in group],
        y=[setup.parameters[up] for setup in group],
        period=rows["pendulum_period"] * [style.time_factor(setup) for setup in group],
    )


def _draw_periods(panel: Axes, rows: pd.DataFrame, across: str, up: str, scale: LogNorm) -> QuadMesh:
    periods = rows.groupby(["y", "x"])["period"].first().unstack()
    x = np.asarray(periods.columns, float)
    y = np.asarray(periods.index, float)
    x_is_logarithmic = style.parameter_axis(panel.xaxis, across, x)
    y_is_logarithmic = style.parameter_axis(panel.yaxis, up, y)
    x_edges = _cell_edges(x, x_is_logarithmic)
    y_edges = _cell_edges(y, y_is_logarithmic)
    return panel.pcolormesh(x_edges, y_edges, periods.to_numpy(float), norm=scale, cmap=style.DENSITY_COLOURS)


def _mark_exceptions(panel: Axes, rows: pd.DataFrame, legend: Legend) -> None:
    """Mark the cases that have no period, or a doubtful one."""
    exceptions = [
        ("no pendulum", "x", rows["pendulum_exists"].eq(False)),
        ("doubtful: see its note", "o", rows["period"].notna() & (rows["note"] != "")),
        ("no model", "_", rows["pendulum_exists"].isna()),
    ]
    for label, marker, chosen in exceptions:
        legend.add(label, panel.plot(rows["x"][chosen], rows["y"][chosen], marker, color=style.GREY, mfc="white"))


def _draw_period_bar(figure: Figure, panels: list[Axes], image: QuadMesh, periods: pd.Series, unit: str) -> None:
    bar = images.colour_bar(figure, image, f"period of small swings / {unit}", ax=panels)
    is_wide_range = periods.max() > 8 * periods.min()
    ticks_per_decade = [1, 2, 5] if is_wide_range else [1, 1.5, 2, 3, 4, 5, 7]
    bar.ax.yaxis.set(
        major_locator=LogLocator(subs=ticks_per_decade), major_formatter="{x:g}", minor_formatter=NullFormatter()
    )


def map_figure(cases: pd.DataFrame, groups: Sequence[Sequence[Setup]], across: str, up: str) -> Figure:
    """Draw a map for each of the `groups`. Each is a grid of cases, over the parameters `across` and `up`."""
    shown = groups[:_MOST_PANELS]
    tables = [_rows_of(cases, group, across, up) for group in shown]
    periods = pd.concat(tables)["period"].dropna()
    # With no period at all, any scale will do.
    scale = LogNorm(0.98 * periods.min(), 1.02 * periods.max()) if len(periods) else LogNorm(1, 10)

    grid = style.grid_for(len(shown), most_columns=2)
    figure = style.new_figure(grid.width, 0.7 + 3 * grid.rows)
    panels = grid.panels(figure)
    legend = Legend()
    for panel, group, rows in zip(panels, shown, tables, strict=False):
        image = _draw_periods(panel, rows, across, up, scale)
        _mark_exceptions(panel, rows, legend)
        fixed = {name: value for name, value in group[0].parameters.items() if name not in (across, up)}
        models = " and ".join(rows["model"].dropna().unique())
        panel.set_title(f"{style.describe(fixed, brief=True)}\nfrom the {models} model", wrap=True)
    style.hide_spare_panels(panels, len(shown))

    if len(periods):
        first_case = groups[0][0]
        _draw_period_bar(figure, panels, image, periods, style.shown_time_unit(first_case))
    style.tell_selection(figure, len(shown), len(groups), "maps")
    legend.below(figure, columns=3)
    return figure
