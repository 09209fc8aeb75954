"""The models against the GPE, seed by seed."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter, ScalarFormatter

from vmsim._support.arrays import Real
from vmsim.condensate.setup import Setup
from vmsim.plots import style
from vmsim.plots.legends import Legend

_MOST_MAP_ROWS = 5
# Of the two coordinates that a map shows, the one that comes first here runs along its x axis.
_MAP_AXIS_ORDER = ("centre_x", "centre_y", "separation_x", "separation_y")
# The sizes of a model's markers, in points.
_LARGE_MARKER = 5
_SMALL_MARKER = 2.5

# A function that gives each row of a table its place on the x axis.
_Abscissa = Callable[[pd.DataFrame], pd.Series]


def _varying_coordinates(runs: pd.DataFrame) -> list[str]:
    """Return the seeds' coordinates that vary, those with the most values first. A lone seed gets separation_y."""
    counts = {name: runs[name].nunique() for name in style.SEED_LABELS}
    varying = [name for name, count in counts.items() if count > 1]
    if not varying:
        return ["separation_y"]
    return sorted(varying, key=lambda name: -counts[name])


def _model_look(model: str, **changes: Any) -> dict[str, Any]:
    look = style.look_of(model)
    return {"color": look.colour, "marker": look.marker, "ls": "", "mfc": "none", "ms": _LARGE_MARKER} | changes


def _draw_periods(panel: Axes, x_of: _Abscissa, runs: pd.DataFrame, comparison: pd.DataFrame, legend: Legend) -> None:
    legend.add("GPE", panel.errorbar(x_of(runs), runs["period"], style.period_errors(runs), **style.GPE))
    for model, rows in comparison.groupby("model", sort=False):
        legend.add(model, panel.plot(x_of(rows), rows["period"], **_model_look(model)))
    panel.set_ylabel(f"period / {style.TIME_UNIT}")
    if not (runs["period"].count() or comparison["period"].count()):
        style.say(panel, "no closed orbit")
        return

    panel.set_yscale("log")
    low, high = panel.get_ylim()
    panel.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)) if high > 10 * low else MaxNLocator(5))
    panel.yaxis.set_major_formatter(ScalarFormatter())
    panel.yaxis.set_minor_formatter(NullFormatter())


def _draw_model_errors(
    error_panel: Axes, distance_panel: Axes, x_of: _Abscissa, comparison: pd.DataFrame, legend: Legend
) -> None:
    """Mark how far each model misses the GPE's period and its orbit. A filled marker has the wrong regime too."""
    filled_marks = []
    for model, rows in comparison.groupby("model", sort=False):
        for agrees in (True, False):
            chosen = rows[rows["regime_agrees"] == agrees]
            look = _model_look(model, mfc="none" if agrees else style.look_of(model).colour)
            marks = error_panel.plot(x_of(chosen), 100 * chosen["period_error"], **look)
            marks += distance_panel.plot(x_of(chosen), chosen["orbit_distance"], **look)
            legend.add(model, marks, **_model_look(model))
            if not agrees:
                filled_marks += marks
    legend.add("filled: wrong regime", filled_marks, ls="", marker="s", color=style.GREY)


def _draw_gpe_errors(panel: Axes, x_of: _Abscissa, runs: pd.DataFrame, legend: Legend) -> None:
    percentages = 100 * style.period_errors(runs) / runs["period"]
    # This is NaN where a run has no period, which then gets no bar.
    zeros = 0 * runs["period"]
    bars = panel.errorbar(x_of(runs), zeros, percentages, ls="", color="0.8", elinewidth=4, zorder=0)
    legend.add("GPE's own error", bars, color="0.8", lw=4)


def _scale_error_panel(panel: Axes, comparison: pd.DataFrame) -> None:
    panel.axhline(0, color=style.GREY, lw=0.5)
    panel.set_yscale("symlog", linthresh=1)
    panel.yaxis.set_major_formatter(ScalarFormatter())
    # The axis is in percent, and reaches to twice the greatest error or to 200 %.
    greatest_error = comparison["period_error"].astype(float).max()
    panel.set_ylim(-200, np.fmax(200, 200 * greatest_error))
    panel.set_ylabel("error of the period / %")


def _scale_distance_panel(panel: Axes, comparison: pd.DataFrame) -> None:
    if (comparison["orbit_distance"] > 0).any():
        panel.set_yscale("log")
        bottom, _ = panel.get_ylim()
        panel.set_ylim(bottom=max(1e-3, bottom))
    panel.set_ylabel(f"distance between orbits / {style.LENGTH_UNIT}")


def periods_figure(case: Setup, runs: pd.DataFrame, comparison: pd.DataFrame) -> Figure:
    """Draw the period, each model's error in it, and the distance between the orbits, against the seed."""
    figure = style.new_figure(style.COLUMN, 5.6, case)
    panels = figure.subplots(3, sharex=True)
    period_panel, error_panel, distance_panel = panels

    # If the separation varies together with another coordinate, the molecule's size orders the seeds.
    varying = _varying_coordinates(runs)
    by_size = len(varying) > 1 and ("separation_x" in varying or "separation_y" in varying)

    def x_of(rows: pd.DataFrame) -> pd.Series:
        if by_size:
            return np.hypot(rows["separation_x"], rows["separation_y"])
        return rows[varying[0]]

    legend = Legend()
    _draw_periods(period_panel, x_of, runs, comparison, legend)
    _draw_model_errors(error_panel, distance_panel, x_of, comparison, legend)
    _draw_gpe_errors(error_panel, x_of, runs, legend)
    _scale_error_panel(error_panel, comparison)
    _scale_distance_panel(distance_panel, comparison)

    x_label = style.DISTANCE if by_size else style.SEED_LABELS[varying[0]]
    distance_panel.set_xlabel(f"seed {x_label}")
    style.letter(panels)
    legend.below(figure, columns=3)
    return figure


def _mark_regimes(panel: Axes, x: Any, y: Any, rows: pd.DataFrame, *, size: float, legend: Legend) -> None:
    for regime in style.in_order(rows["regime"], style.REGIMES):
        colour, marker, label = style.REGIMES[regime]
        look: dict[str, Any] = {"ls": "", "marker": marker, "color": colour}
        chosen = (rows["regime"] == regime).to_numpy()
        marks = panel.plot(np.asarray(x)[chosen], np.asarray(y)[chosen], ms=size, **look)
        legend.add(label, marks, **look)


def _regime_rows(case: Setup, tables: dict[str, pd.DataFrame], coordinate: str, size: float, legend: Legend) -> Figure:
    """Draw one row of markers for each of the `tables`, along the only coordinate that varies."""
    figure = style.new_figure(style.COLUMN, 1.5 + 0.25 * len(tables), case)
    panel = figure.subplots()
    for level, rows in enumerate(tables.values()):
        _mark_regimes(panel, rows[coordinate], np.full(len(rows), level), rows, size=size, legend=legend)
    panel.set(xlabel=f"seed {style.SEED_LABELS[coordinate]}", ylim=(len(tables) - 0.5, -0.5))
    panel.set_yticks(range(len(tables)), list(tables))
    return figure


def _regime_maps(
    case: Setup, tables: dict[str, pd.DataFrame], varying: list[str], size: float, legend: Legend
) -> Figure:
    """Draw a column of maps for each of the `tables`, with a row for each value of a third coordinate."""
    mapped = varying[:2]
    x_name, y_name = sorted(mapped, key=_MAP_AXIS_ORDER.index)
    row_name, *_ = [name for name in (*varying, *style.SEED_LABELS) if name not in mapped]
    row_symbol, _ = style.SEED_LABELS[row_name].split(" / ")
    all_values = np.unique(tables["GPE"][row_name])
    shown_values = all_values[style.spread_over(len(all_values), _MOST_MAP_ROWS)]

    figure = style.new_figure(style.PAGE, 0.9 + 1.9 * len(shown_values), case)
    style.tell_selection(figure, len(shown_values), len(all_values), "rows")
    grid = figure.subplots(len(shown_values), len(tables), sharex=True, sharey=True, squeeze=False)
    for value, panels in zip(shown_values, grid, strict=True):
        for (name, table), panel in zip(tables.items(), panels, strict=True):
            rows = table[table[row_name] == value]
            _mark_regimes(panel, rows[x_name], rows[y_name], rows, size=size, legend=legend)
            panel.set(xlabel=style.SEED_LABELS[x_name], ylabel=style.SEED_LABELS[y_name])
            title = name
            if len(shown_values) > 1:
                title += f"\n{row_symbol} = {case.length(value)}"
            panel.set_title(title)
            panel.margins(0.08)
            panel.label_outer()
    return figure


def regimes_figure(case: Setup, runs: pd.DataFrame, comparison: pd.DataFrame) -> Figure:
    """Draw the regime of each seed, in the GPE and in each model."""
    not_applicable = ~comparison["applies"].astype(bool) & (comparison["regime"] != "unreachable")
    comparison = comparison.assign(regime=comparison["regime"].mask(not_applicable, "not applicable"))
    tables = {"GPE": runs}
    for model, rows in comparison.groupby("model", sort=False):
        tables[model] = rows

    varying = _varying_coordinates(runs)
    # The more seeds lie side by side, the smaller their markers are.
    seeds_abreast = max(1, runs[varying[0]].nunique())
    marker_size = float(np.clip(90 / seeds_abreast, 1, _LARGE_MARKER))

    legend = Legend()
    if len(varying) == 1:
        figure = _regime_rows(case, tables, varying[0], marker_size, legend)
    else:
        figure = _regime_maps(case, tables, varying, marker_size, legend)
    legend.below(figure, columns=7)
    return figure


def _draw_drift_speeds(
    panel: Axes, runs: pd.DataFrame, comparison: pd.DataFrame, legend: Legend
) -> tuple[list[Any], list[Any]]:
    """Return the marks of the models' speeds in an endless channel, and those of their speeds in the ribbon."""
    legend.add("GPE", panel.plot(runs["centre_y"], runs["drift_speed"], "+", color="black", ms=6, zorder=5))
    endless_marks = []
    ribbon_marks = []
    for model, rows in comparison.groupby("model", sort=False):
        small = panel.plot(rows["centre_y"], rows["drift_speed"], **_model_look(model, ms=_SMALL_MARKER, alpha=0.6))
        large = panel.plot(rows["centre_y"], rows["drift_speed_in_ribbon"], **_model_look(model))
        legend.add(model, large + small)
        endless_marks += small
        ribbon_marks += large
    panel.set(xlabel=style.SEED_LABELS["centre_y"], ylabel=f"drift speed / {style.SPEED_UNIT}")
    return endless_marks, ribbon_marks


def _draw_channel_paths(case: Setup, panel: Axes, paths: dict[str, Real], legend: Legend) -> None:
    for name, path in paths.items():
        colour = "black" if name == "GPE" else style.look_of(name).colour
        for component, dashes in enumerate(("-", "--")):
            x, y = path[:, component].T
            legend.add(name, panel.plot(x, y, dashes, color=colour, lw=0.9))
    _, width = case.geometry.span
    for wall in (-width / 2, width / 2):
        panel.axhline(wall, color="0.6", lw=3)
    panel.set(xlabel=style.X, ylabel=style.Y)


def drift_figure(case: Setup, runs: pd.DataFrame, comparison: pd.DataFrame, paths: dict[str, Real]) -> Figure:
    """Draw the drift and the internal period against the centre's offset, and one seed's paths.

    `paths` has that seed's positions in the GPE and in each model, on (time, component, xy) and in ξ.
    """
    figure = style.new_figure(style.PAGE, 4.6, case)
    panels = figure.subplot_mosaic([["speed", "period"], ["paths", "paths"]], height_ratios=[1.3, 1])
    comparison = comparison[comparison["model"] != "landscape"]

    legend = Legend()
    endless_marks, ribbon_marks = _draw_drift_speeds(panels["speed"], runs, comparison, legend)
    _draw_periods(panels["period"], lambda rows: rows["centre_y"], runs, comparison, legend)
    panels["period"].set_xlabel(style.SEED_LABELS["centre_y"])
    _draw_channel_paths(case, panels["paths"], paths, legend)

    titles = ["drift", "internal period", "one seed: vortex 1 solid, vortex 2 dashed; the sums in an endless channel"]
    style.letter(panels.values(), titles)
    ring: dict[str, Any] = {"ls": "", "marker": "o", "mfc": "none", "color": style.GREY}
    legend.add("drift in an endless channel", endless_marks, ms=_SMALL_MARKER, **ring)
    legend.add("with the ribbon's counterflow", ribbon_marks, ms=_LARGE_MARKER, **ring)
    legend.below(figure)
    return figure
