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

_MAX_MAP_ROWS = 5


def _varying(runs: pd.DataFrame) -> list[str]:
    """The seed's coordinates that vary, those with the most values first."""
    counts = {name: runs[name].nunique() for name in style.SEED_LABELS}
    return sorted((name for name in counts if counts[name] > 1), key=lambda name: -counts[name]) or ["separation_y"]


def _model_look(model: str, **changes: Any) -> dict[str, Any]:
    look = style.look_of(model)
    return {"color": look.colour, "marker": look.marker, "ls": "", "mfc": "none", "ms": 5} | changes


def _periods(panel: Axes, place: Any, runs: pd.DataFrame, comparison: pd.DataFrame) -> None:
    panel.errorbar(
        place(runs), runs["period"], np.minimum(style.period_errors(runs), 0.8 * runs["period"]), **style.GPE
    )
    for model, rows in comparison.groupby("model", sort=False):
        panel.plot(place(rows), rows["period"], label=model, **_model_look(model))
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

    _periods(period, place, runs, comparison)
    for model, rows in comparison.groupby("model", sort=False):
        for right, look in (True, {}), (False, {"mfc": style.look_of(model).colour}):
            chosen = rows[rows["regime_agrees"] == right]
            error.plot(place(chosen), 100 * chosen["period_error"], **_model_look(model, **look))
            distance.plot(place(chosen), chosen["orbit_distance"], **_model_look(model, **look))
    shares = 100 * style.period_errors(runs) / runs["period"]
    error.errorbar(place(runs), 0 * runs["period"], shares, ls="", color="0.8", elinewidth=4, zorder=0)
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
    keys = [
        *period.get_legend_handles_labels()[0],
        style.key("filled: wrong regime", ls="", marker="s", color=style.GREY),
        style.key("GPE's own error", color="0.8", lw=4),
    ]
    figure.legend(handles=keys, loc="outside lower center", ncols=3)
    return figure


def _mark_regimes(panel: Axes, x: Any, y: Any, rows: pd.DataFrame, size: float) -> None:
    for regime in rows["regime"].unique():
        look, chosen = style.REGIMES[regime], (rows["regime"] == regime).to_numpy()
        panel.plot(
            np.asarray(x)[chosen],
            np.asarray(y)[chosen],
            ls="",
            marker=look.marker,
            color=look.colour,
            ms=size,
        )


def regimes_figure(case: Setup, runs: pd.DataFrame, comparison: pd.DataFrame) -> Figure:
    """The regime of each seed, in the GPE and in each model."""
    silent = ~comparison["applies"].astype(bool) & (comparison["regime"] != "unreachable")
    comparison = comparison.assign(regime=comparison["regime"].mask(silent, "silent"))
    sources = {"GPE": runs} | dict(list(comparison.groupby("model", sort=False)))
    varying = _varying(runs)
    size = float(np.clip(90 / max(1, runs[varying[0]].nunique()), 1, 5))
    if len(varying) == 1:
        figure = style.new_figure(style.COLUMN, 1.5 + 0.25 * len(sources), case)
        panel = figure.subplots()
        for level, rows in enumerate(sources.values()):
            _mark_regimes(panel, rows[varying[0]], np.full(len(rows), level), rows, size)
        panel.set(xlabel=f"seed {style.SEED_LABELS[varying[0]]}", ylim=(len(sources) - 0.5, -0.5))
        panel.set_yticks(range(len(sources)), list(sources))
    else:
        across, up = (name for name in ("centre_x", "centre_y", "separation_x", "separation_y") if name in varying[:2])
        third = next(name for name in (*varying, *style.SEED_LABELS) if name not in (across, up))
        values = np.unique(runs[third])
        values = values[np.unique(np.linspace(0, len(values) - 1, _MAX_MAP_ROWS).round().astype(int))]
        figure = style.new_figure(style.PAGE, 0.9 + 1.9 * len(values), case)
        grid = figure.subplots(len(values), len(sources), sharex=True, sharey=True, squeeze=False)
        for value, panels in zip(values, grid, strict=True):
            for (name, rows), panel in zip(sources.items(), panels, strict=True):
                rows = rows[rows[third] == value]
                _mark_regimes(panel, rows[across], rows[up], rows, size)
                panel.set(xlabel=style.SEED_LABELS[across], ylabel=style.SEED_LABELS[up])
                panel.set_title(
                    name + f"\n{style.SEED_LABELS[third].split(' / ')[0]} = {case.length(value)}" * (len(values) > 1)
                )
                panel.margins(0.08)
                panel.label_outer()
    keys = style.regime_keys(regime for rows in sources.values() for regime in rows["regime"])
    figure.legend(handles=keys, loc="outside lower center", ncols=3 if len(varying) == 1 else 7)
    return figure


def drift_figure(case: Setup, runs: pd.DataFrame, comparison: pd.DataFrame, paths: dict[str, Real]) -> Figure:
    """Drift and internal period against the centre's offset, and one seed's `paths` on (time, component, xy)."""
    figure = style.new_figure(style.PAGE, 4.6, case)
    panels = figure.subplot_mosaic("ab;cc", height_ratios=[1.3, 1])
    speed, period, channel = panels["a"], panels["b"], panels["c"]
    comparison = comparison[comparison["model"] != "landscape"]
    speed.errorbar(runs["centre_y"], runs["drift_speed"], **style.GPE)
    for model, rows in comparison.groupby("model", sort=False):
        speed.plot(rows["centre_y"], rows["drift_speed"], **_model_look(model, ms=2.5, alpha=0.6))
        speed.plot(rows["centre_y"], rows["drift_speed_in_ribbon"], **_model_look(model))
    sizes = [("endless channel", 2.5), ("with the ribbon's counterflow", 5)]
    speed.legend(
        handles=[style.key(name, ls="", marker="o", mfc="none", color=style.GREY, ms=ms) for name, ms in sizes]
    )
    speed.set(xlabel=style.SEED_LABELS["centre_y"], ylabel=f"drift speed / {style.SPEED_UNIT}")
    _periods(period, lambda rows: rows["centre_y"], runs, comparison)
    period.set_xlabel(style.SEED_LABELS["centre_y"])
    for name, path in paths.items():
        colour = "black" if name == "GPE" else style.look_of(name).colour
        for component, dashes in enumerate(("-", "--")):
            channel.plot(*path[:, component].T, dashes, color=colour, lw=0.9)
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
    figure.legend(handles=period.get_legend_handles_labels()[0], loc="outside lower center", ncols=4)
    return figure
