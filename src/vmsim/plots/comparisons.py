"""The models against the GPE, seed by seed."""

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

_MAX_MAP_ROWS = 5


def _varying(runs: pd.DataFrame) -> list[str]:
    """The seed's coordinates that vary, those with the most values first."""
    counts = {name: runs[name].nunique() for name in style.SEED_LABELS}
    return sorted((name for name in counts if counts[name] > 1), key=lambda name: -counts[name]) or ["separation_y"]


def _model_look(model: str, **changes: Any) -> dict[str, Any]:
    look = style.look_of(model)
    return {"color": look.colour, "marker": look.marker, "ls": "", "mfc": "none", "ms": 5} | changes


def _periods(panel: Axes, place: Any, runs: pd.DataFrame, comparison: pd.DataFrame, legend: Legend) -> None:
    legend.add("GPE", panel.errorbar(place(runs), runs["period"], style.period_errors(runs), **style.GPE))
    for model, rows in comparison.groupby("model", sort=False):
        legend.add(model, panel.plot(place(rows), rows["period"], **_model_look(model)))
    panel.set_ylabel(f"period / {style.TIME_UNIT}")
    if runs["period"].count() or comparison["period"].count():
        panel.set_yscale("log")
        low, high = panel.get_ylim()
        panel.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)) if high > 10 * low else MaxNLocator(5))
        panel.yaxis.set_major_formatter(ScalarFormatter())
        panel.yaxis.set_minor_formatter(NullFormatter())
    else:
        style.say(panel, "no closed orbit")


def periods_figure(case: Setup, runs: pd.DataFrame, comparison: pd.DataFrame) -> Figure:
    """Period, its error and the distance between the orbits, against the seed."""
    figure = style.new_figure(style.COLUMN, 5.6, case)
    panels = period, error, distance = figure.subplots(3, sharex=True)
    varying = _varying(runs)
    by_coordinate = len(varying) == 1 or not {"separation_x", "separation_y"} & set(varying)

    def place(rows: pd.DataFrame) -> pd.Series:
        return rows[varying[0]] if by_coordinate else np.hypot(rows["separation_x"], rows["separation_y"])

    legend = Legend()
    _periods(period, place, runs, comparison, legend)
    wrong = []
    for model, rows in comparison.groupby("model", sort=False):
        for right, look in (True, {}), (False, {"mfc": style.look_of(model).colour}):
            chosen = rows[rows["regime_agrees"] == right]
            marks = error.plot(place(chosen), 100 * chosen["period_error"], **_model_look(model, **look))
            marks += distance.plot(place(chosen), chosen["orbit_distance"], **_model_look(model, **look))
            legend.add(model, marks, **_model_look(model))
            if not right:
                wrong += marks
    legend.add("filled: wrong regime", wrong, ls="", marker="s", color=style.GREY)
    shares = 100 * style.period_errors(runs) / runs["period"]
    bars = error.errorbar(place(runs), 0 * runs["period"], shares, ls="", color="0.8", elinewidth=4, zorder=0)
    legend.add("GPE's own error", bars, color="0.8", lw=4)
    error.axhline(0, color=style.GREY, lw=0.5)
    error.set_yscale("symlog", linthresh=1)
    error.yaxis.set_major_formatter(ScalarFormatter())
    error.set_ylim(-200, np.fmax(200, 200 * comparison["period_error"].astype(float).max()))
    error.set_ylabel("error of the period / %")
    if (comparison["orbit_distance"] > 0).any():
        distance.set_yscale("log")
        distance.set_ylim(bottom=max(1e-3, distance.get_ylim()[0]))
    distance.set_ylabel(f"distance between orbits / {style.LENGTH_UNIT}")
    distance.set_xlabel("seed " + (style.SEED_LABELS[varying[0]] if by_coordinate else style.DISTANCE))
    style.letter(panels)
    legend.below(figure, 3)
    return figure


def _mark_regimes(panel: Axes, x: Any, y: Any, rows: pd.DataFrame, *, size: float, legend: Legend) -> None:
    for regime in style.in_order(rows["regime"], style.REGIMES):
        colour, marker, label = style.REGIMES[regime]
        look: dict[str, Any] = {"ls": "", "marker": marker, "color": colour}
        chosen = (rows["regime"] == regime).to_numpy()
        legend.add(label, panel.plot(np.asarray(x)[chosen], np.asarray(y)[chosen], ms=size, **look), **look)


def regimes_figure(case: Setup, runs: pd.DataFrame, comparison: pd.DataFrame) -> Figure:
    """The regime of each seed, in the GPE and in each model."""
    silent = ~comparison["applies"].astype(bool) & (comparison["regime"] != "unreachable")
    comparison = comparison.assign(regime=comparison["regime"].mask(silent, "silent"))
    sources = {"GPE": runs} | dict(list(comparison.groupby("model", sort=False)))
    varying = _varying(runs)
    size = float(np.clip(90 / max(1, runs[varying[0]].nunique()), 1, 5))
    legend = Legend()
    if len(varying) == 1:
        figure = style.new_figure(style.COLUMN, 1.5 + 0.25 * len(sources), case)
        panel = figure.subplots()
        for level, rows in enumerate(sources.values()):
            _mark_regimes(panel, rows[varying[0]], np.full(len(rows), level), rows, size=size, legend=legend)
        panel.set(xlabel=f"seed {style.SEED_LABELS[varying[0]]}", ylim=(len(sources) - 0.5, -0.5))
        panel.set_yticks(range(len(sources)), list(sources))
    else:
        across, up = (name for name in ("centre_x", "centre_y", "separation_x", "separation_y") if name in varying[:2])
        third = next(name for name in (*varying, *style.SEED_LABELS) if name not in (across, up))
        every_value = np.unique(runs[third])
        values = every_value[style.spread_over(len(every_value), _MAX_MAP_ROWS)]
        figure = style.new_figure(style.PAGE, 0.9 + 1.9 * len(values), case)
        style.tell_selection(figure, len(values), len(every_value), "rows")
        grid = figure.subplots(len(values), len(sources), sharex=True, sharey=True, squeeze=False)
        for value, panels in zip(values, grid, strict=True):
            for (name, rows), panel in zip(sources.items(), panels, strict=True):
                rows = rows[rows[third] == value]
                _mark_regimes(panel, rows[across], rows[up], rows, size=size, legend=legend)
                panel.set(xlabel=style.SEED_LABELS[across], ylabel=style.SEED_LABELS[up])
                panel.set_title(
                    name + f"\n{style.SEED_LABELS[third].split(' / ')[0]} = {case.length(value)}" * (len(values) > 1)
                )
                panel.margins(0.08)
                panel.label_outer()
    legend.below(figure, 7)
    return figure


def drift_figure(case: Setup, runs: pd.DataFrame, comparison: pd.DataFrame, paths: dict[str, Real]) -> Figure:
    """Drift and internal period against the centre's offset, and one seed's `paths` on (time, component, xy)."""
    figure = style.new_figure(style.PAGE, 4.6, case)
    panels = figure.subplot_mosaic("ab;cc", height_ratios=[1.3, 1])
    speed, period, channel = panels["a"], panels["b"], panels["c"]
    comparison = comparison[comparison["model"] != "landscape"]
    legend = Legend()
    legend.add("GPE", speed.plot(runs["centre_y"], runs["drift_speed"], "+", color="black", ms=6, zorder=5))
    endless = []
    ribbon = []
    for model, rows in comparison.groupby("model", sort=False):
        small = speed.plot(rows["centre_y"], rows["drift_speed"], **_model_look(model, ms=2.5, alpha=0.6))
        large = speed.plot(rows["centre_y"], rows["drift_speed_in_ribbon"], **_model_look(model))
        legend.add(model, large + small)
        endless += small
        ribbon += large
    speed.set(xlabel=style.SEED_LABELS["centre_y"], ylabel=f"drift speed / {style.SPEED_UNIT}")
    _periods(period, lambda rows: rows["centre_y"], runs, comparison, legend)
    period.set_xlabel(style.SEED_LABELS["centre_y"])
    for name, path in paths.items():
        colour = "black" if name == "GPE" else style.look_of(name).colour
        for component, dashes in enumerate(("-", "--")):
            legend.add(name, channel.plot(*path[:, component].T, dashes, color=colour, lw=0.9))
    for wall in -case.geometry.span[1] / 2, case.geometry.span[1] / 2:
        channel.axhline(wall, color="0.6", lw=3)
    channel.set(xlabel=style.X, ylabel=style.Y)
    style.letter(
        panels.values(),
        [
            "drift",
            "internal period",
            "one seed: vortex 1 solid, vortex 2 dashed; the sums in an endless channel",
        ],
    )
    for label, marks, size in (
        ("drift in an endless channel", endless, 2.5),
        ("with the ribbon's counterflow", ribbon, 5),
    ):
        legend.add(label, marks, ls="", marker="o", mfc="none", color=style.GREY, ms=size)
    legend.below(figure)
    return figure
