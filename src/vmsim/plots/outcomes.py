"""Across a sweep: what became of each scene, and the statistics of each ensemble."""

import math
from collections.abc import Sequence
from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from vmsim.condensate.setup import Setup
from vmsim.plots import style
from vmsim.plots.legends import Legend
from vmsim.plots.shares import share_bars
from vmsim.scenes.outcomes import KINDS

_LOOKS = {
    kind: style.Look(colour, marker, kind)
    for kind, colour, marker in [
        ("unreachable", style.GREY, "X"),
        ("blow-up", style.GREY, "h"),
        ("wall broke", style.RED, "*"),
        ("new vortices", style.SKY, "P"),
        ("partners swapped", style.ORANGE, "D"),
        ("annihilation", "black", "p"),
        ("left the cloud", style.PURPLE, "s"),
        ("came in", style.SKY, "<"),
        ("walls reached the edge", style.GREEN, "^"),
        ("unchanged", style.BLUE, "o"),
    ]
}
_MOST_PANELS = 6


def _titled(width: float, height: float, label: str, setups: Sequence[Setup], swept: Sequence[str]) -> Figure:
    figure = style.new_figure(width, height)
    shared = {
        name: value
        for name, value in setups[0].parameters.items()
        if all(each.parameters.get(name) == value for each in setups)
    }
    figure.suptitle(
        f"{style.plain(label)}: {style.describe({k: v for k, v in shared.items() if k not in swept}, brief=True)}",
        wrap=True,
    )
    return figure


def _groups(rows: pd.DataFrame, keys: Sequence[str]) -> dict[str, pd.DataFrame]:
    """The rows for each setting of the `keys`, under its description."""
    keys = [key for key in keys if rows[key].nunique(dropna=False) > 1]
    found = {}
    for values, own in rows.groupby(keys, sort=False, dropna=False) if keys else [((), rows)]:
        parts = (
            style.plain(value) if isinstance(value, str) else style.describe({key: value})
            for key, value in zip(keys, values, strict=True)
        )
        found[", ".join(parts)] = own
    return found


def _own(table: pd.DataFrame, setups: Sequence[Setup], family: str) -> pd.DataFrame:
    return table[table["case"].isin([setup.name for setup in setups]) & (table["family"] == family)].copy()


def outcomes_figure(scenes: pd.DataFrame, setups: Sequence[Setup], family: str, swept: Sequence[str]) -> Figure:
    """A map over the first two of the `swept` values, with a panel for each setting of any others."""
    rows = _own(scenes, setups, family)
    rows["doubtful"] = rows["trusted_until"] < rows["duration"] - 1e-6
    every_group = list(_groups(rows, [*swept[2:], "preparation", "shape"]).items())
    groups = every_group[:_MOST_PANELS]
    kinds = style.in_order(rows["outcome_kind"], KINDS)
    # The looks are dealt out over all kinds, so that each has the same in every figure.
    looks = style.looks_of(dict.fromkeys([*KINDS, *kinds]), _LOOKS)
    is_map = len(swept) > 1
    columns = min(2, len(groups))
    lines = math.ceil(len(groups) / columns)
    height = lines * (2.9 if is_map else 0.7 + 0.3 * len(kinds))
    figure = _titled(style.PAGE if columns > 1 else 1.4 * style.COLUMN, 0.9 + height, family, setups, swept)
    panels = figure.subplots(lines, columns, squeeze=False).ravel()
    legend = Legend()
    open_marks = []
    for level, kind in enumerate(kinds):
        look: dict[str, Any] = {"ls": "", "marker": looks[kind].marker, "color": looks[kind].colour, "ms": 7}
        for panel, (_, own) in zip(panels, groups, strict=False):
            for doubtful, each in own[own["outcome_kind"] == kind].groupby("doubtful"):
                up = each[swept[1]] if is_map else [level] * len(each)
                marks = panel.plot(each[swept[0]], up, mfc="white" if doubtful else None, **look)
                if is_map:
                    legend.add(kind, marks, **look)
                if doubtful:
                    open_marks += marks
    for panel, (title, _) in zip(panels, groups, strict=False):
        style.parameter_axis(panel.xaxis, swept[0], rows[swept[0]].dropna())
        if is_map:
            style.parameter_axis(panel.yaxis, swept[1], rows[swept[1]].dropna())
        else:
            panel.set(yticks=range(len(kinds)), yticklabels=kinds, ylim=(len(kinds) - 0.4, -0.6))
        panel.set_title(title)
    for panel in panels[len(groups) :]:
        panel.set_axis_off()
    legend.add("open: a finer grid disagrees before the end", open_marks, ls="")
    style.tell_selection(figure, len(groups), len(every_group), "panels")
    legend.below(figure, 3)
    return figure


def _lines(figure: Figure, rows: pd.DataFrame, across: str, keys: Sequence[str]) -> list[tuple[str, pd.DataFrame, str]]:
    """The label, the rows and the colour of each line against `across`. They differ in the other `keys`."""
    groups = list(_groups(rows.sort_values(across), [key for key in keys if key != across]).items())
    shown = [groups[index] for index in style.spread_over(len(groups), len(style.PALETTE))]
    style.tell_selection(figure, len(shown), len(groups), "lines")
    return [(label, own, colour) for (label, own), colour in zip(shown, style.PALETTE, strict=False)]


def _shade_noiseless(panel: Axes, rows: pd.DataFrame, across: str) -> list[Any]:
    """Where every scene breaks without noise, up to half way to the next value."""
    broken = rows.groupby(across)["noiseless_break_time"].agg(lambda times: times.notna().all())
    values = broken.index.to_numpy(float)
    limits = panel.get_xlim()
    edges = np.r_[limits[0], (values[1:] + values[:-1]) / 2, limits[1]]
    shades = [panel.axvspan(edges[i], edges[i + 1], color="0.9", lw=0, zorder=0) for i in np.flatnonzero(broken)]
    panel.set_xlim(limits)
    return shades


def broken_figure(ensembles: pd.DataFrame, setups: Sequence[Setup], family: str, swept: Sequence[str]) -> Figure:
    """Against the one of the `swept` values that has the most steps."""
    rows = _own(ensembles, setups, family)
    across = max(swept, key=lambda name: rows[name].nunique())
    figure = _titled(1.4 * style.COLUMN, 3.8, family, setups, swept)
    panel = figure.subplots()
    legend = Legend()
    crosses = []
    for (label, own, colour), marker in zip(_lines(figure, rows, across, [*swept, "shape"]), cycle(style.MARKERS)):
        share = own["share_broken"]
        bars = share_bars(share, own["shots"])
        legend.add(label, panel.errorbar(own[across], share, bars, color=colour, marker=marker, capsize=1.5))
        if "share_broken_cutoff_shift" in own:
            shifted = (share + own["share_broken_cutoff_shift"]).clip(0, 1)
            crosses += panel.plot(own[across], shifted, "x", color=colour, ms=6)
    style.parameter_axis(panel.xaxis, across, rows[across].dropna())
    panel.set(ylabel="share of walls that broke", ylim=(-0.04, 1.04))
    legend.add("breaks without noise", _shade_noiseless(panel, rows, across))
    if crosses:
        cutoffs = rows["check_cutoff"].dropna().unique()
        label = f"cutoff {cutoffs[0]:g}" if len(cutoffs) == 1 else "other cutoff"
        legend.add(label, crosses, ls="", marker="x", color="black")
    legend.below(figure, 3)
    return figure


def noisy_orbits_figure(ensembles: pd.DataFrame, setups: Sequence[Setup], swept: Sequence[str]) -> Figure:
    rows = _own(ensembles, setups, "")
    across = max(swept, key=lambda name: rows[name].nunique())
    rows["kept"] = [row.get(f"share_{row['noiseless_outcome']}", np.nan) for _, row in rows.iterrows()]
    times = ["period_mean", "period_mean_error", "period_spread", "noiseless_period"]
    per_time = rows["case"].map({setup.name: setup.time_unit[0] for setup in setups})
    rows[times] = rows[times].astype(float).mul(per_time, axis=0)
    figure = _titled(style.PAGE, 3.2, "seeds with noise", setups, swept)
    shares, periods = figure.subplots(1, 2, sharex=True)
    legend = Legend()
    spreads = []
    noiseless = []
    for label, own, colour in _lines(figure, rows, across, [*swept, "scene"]):
        x = own[across]
        mean = own["period_mean"]
        look: dict[str, Any] = {"color": colour, "marker": "o", "capsize": 1.5}
        legend.add(label, shares.errorbar(x, own["kept"], share_bars(own["kept"], own["shots"]), **look))
        legend.add(label, periods.errorbar(x, mean, own["period_mean_error"], **look))
        spreads.append(periods.errorbar(x, mean, own["period_spread"], ls="", color=colour, alpha=0.2, elinewidth=7))
        # On top, and with marks, so that it shows where the mean lies on it and where it has only one point.
        noiseless += periods.plot(x, own["noiseless_period"], color="black", ls=":", marker="_", ms=11, zorder=5)
    for panel in shares, periods:
        style.parameter_axis(panel.xaxis, across, rows[across])
    shares.set(ylabel="share in the noiseless regime", ylim=(-0.04, 1.04))
    periods.set_ylabel(f"period / {style.shown_units(setups[0])[1]}")
    if not rows["kept"].count():
        style.say(shares, "shots are not sorted into the noiseless regime")
    if not rows[["period_mean", "noiseless_period"]].count().any():
        style.say(periods, "no shot finished a turn")
    legend.add("spread of the shots", spreads, color="0.8", lw=7)
    legend.add("without noise", noiseless)
    legend.below(figure, 3)
    return figure
