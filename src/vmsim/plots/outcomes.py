"""Across a sweep: what became of each scene, and the statistics of each ensemble."""

from collections.abc import Sequence
from itertools import cycle
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from vmsim.condensate.setup import Setup
from vmsim.plots import style
from vmsim.plots.legends import Legend
from vmsim.plots.shares import share_bars
from vmsim.scenes.outcomes import KINDS

_OUTCOME_LOOKS = (
    style.Look(style.GREY, "X", "unreachable"),
    style.Look(style.GREY, "h", "blow-up"),
    style.Look(style.RED, "*", "wall broke"),
    style.Look(style.SKY, "P", "new vortices"),
    style.Look(style.ORANGE, "D", "partners swapped"),
    style.Look("black", "p", "annihilation"),
    style.Look(style.PURPLE, "s", "left the cloud"),
    style.Look(style.SKY, "<", "came in"),
    style.Look(style.GREEN, "^", "walls reached the edge"),
    style.Look(style.BLUE, "o", "unchanged"),
)
_MOST_PANELS = 6
# Two times that differ by less than this differ only by rounding.
_TIME_ROUNDING = 1e-6
# An axis of shares leaves room for the markers at 0 and at 1.
_SHARE_LIMITS = (-0.04, 1.04)


class _Line(NamedTuple):
    """The ensembles that one line of a figure joins."""

    label: str
    rows: pd.DataFrame
    colour: str


def _titled_figure(width: float, height: float, label: str, setups: Sequence[Setup], swept: Sequence[str]) -> Figure:
    """Return an empty figure whose heading has the `label`, and the parameters that all the cases share."""
    shared = {}
    for name, value in setups[0].parameters.items():
        if name not in swept and all(setup.parameters.get(name) == value for setup in setups):
            shared[name] = value
    figure = style.new_figure(width, height)
    figure.suptitle(f"{style.plain(label)}: {style.describe(shared, brief=True)}", wrap=True)
    return figure


def _describe_value(column: str, value: Any) -> str:
    if isinstance(value, str):
        return style.plain(value)
    return style.describe({column: value})


def _split_by(rows: pd.DataFrame, columns: Sequence[str]) -> dict[str, pd.DataFrame]:
    """Split the rows by their values in those of the `columns` that vary. Each part comes under its description."""
    varying = [column for column in columns if rows[column].nunique(dropna=False) > 1]
    if not varying:
        return {"": rows}
    parts = {}
    for values, part in rows.groupby(varying, sort=False, dropna=False):
        words = [_describe_value(column, value) for column, value in zip(varying, values, strict=True)]
        parts[", ".join(words)] = part
    return parts


def _rows_of_family(table: pd.DataFrame, setups: Sequence[Setup], family: str) -> pd.DataFrame:
    in_cases = table["case"].isin([setup.name for setup in setups])
    return table[in_cases & (table["family"] == family)].copy()


def _mark_outcomes(
    panels: Sequence[Axes], tables: Sequence[pd.DataFrame], kinds: list[str], swept: Sequence[str], legend: Legend
) -> None:
    """Mark each table's scenes in its panel. If only one value is swept, each kind of outcome has its own height."""
    is_map = len(swept) > 1
    # The looks are dealt out over all kinds, so that each has the same in every figure.
    every_kind = dict.fromkeys([*KINDS, *kinds])
    looks = style.looks_of(every_kind, {look.label: look for look in _OUTCOME_LOOKS})

    open_marks = []
    for level, kind in enumerate(kinds):
        look: dict[str, Any] = {"ls": "", "marker": looks[kind].marker, "color": looks[kind].colour, "ms": 7}
        for panel, table in zip(panels, tables, strict=False):
            of_this_kind = table[table["outcome_kind"] == kind]
            for doubtful, rows in of_this_kind.groupby("doubtful"):
                x = rows[swept[0]]
                y = rows[swept[1]] if is_map else [level] * len(rows)
                marks = panel.plot(x, y, mfc="white" if doubtful else None, **look)
                if is_map:
                    legend.add(kind, marks, **look)
                if doubtful:
                    open_marks += marks
    legend.add("open: a finer grid disagrees before the end", open_marks, ls="")


def outcomes_figure(scenes: pd.DataFrame, setups: Sequence[Setup], family: str, swept: Sequence[str]) -> Figure:
    """Map a family's outcomes over the first two of the `swept` values, with a panel for each setting of any others."""
    rows = _rows_of_family(scenes, setups, family)
    rows["doubtful"] = rows["trusted_until"] < rows["duration"] - _TIME_ROUNDING
    kinds = style.in_order(rows["outcome_kind"], KINDS)
    is_map = len(swept) > 1
    not_on_an_axis = swept[2:]
    tables = _split_by(rows, [*not_on_an_axis, "preparation", "shape"])
    titles = list(tables)[:_MOST_PANELS]

    grid = style.grid_for(len(titles), most_columns=2)
    panel_height = 2.9 if is_map else 0.7 + 0.3 * len(kinds)
    figure = _titled_figure(grid.width, 0.9 + grid.rows * panel_height, family, setups, swept)
    panels = grid.panels(figure)
    legend = Legend()
    _mark_outcomes(panels, [tables[title] for title in titles], kinds, swept, legend)

    for panel, title in zip(panels, titles, strict=False):
        style.parameter_axis(panel.xaxis, swept[0], rows[swept[0]].dropna())
        if is_map:
            style.parameter_axis(panel.yaxis, swept[1], rows[swept[1]].dropna())
        else:
            panel.set(yticks=range(len(kinds)), yticklabels=kinds, ylim=(len(kinds) - 0.4, -0.6))
        panel.set_title(title)
    style.hide_spare_panels(panels, len(titles))
    style.tell_selection(figure, len(titles), len(tables), "panels")
    legend.below(figure, columns=3)
    return figure


def _with_most_values(rows: pd.DataFrame, swept: Sequence[str]) -> str:
    return max(swept, key=lambda name: rows[name].nunique())


def _choose_lines(figure: Figure, rows: pd.DataFrame, across: str, columns: Sequence[str]) -> list[_Line]:
    """Return the lines to draw against `across`, which differ in the other `columns`.

    If there are more lines than colours, some are left out, and the figure's heading says so.
    """
    others = [column for column in columns if column != across]
    tables = _split_by(rows.sort_values(across), others)
    labels = list(tables)
    shown = [labels[index] for index in style.spread_over(len(labels), len(style.PALETTE))]
    style.tell_selection(figure, len(shown), len(labels), "lines")
    return [_Line(label, tables[label], colour) for label, colour in zip(shown, style.PALETTE, strict=False)]


def _shade_noiseless_breaks(panel: Axes, rows: pd.DataFrame, across: str) -> list[Any]:
    """Shade each value at which every scene breaks without noise, up to half way to its neighbours."""
    all_break = rows.groupby(across)["noiseless_break_time"].agg(lambda times: times.notna().all())
    values = all_break.index.to_numpy(float)
    left, right = panel.get_xlim()
    edges = np.r_[left, (values[1:] + values[:-1]) / 2, right]
    shades = []
    for index in np.flatnonzero(all_break):
        shades.append(panel.axvspan(edges[index], edges[index + 1], color="0.9", lw=0, zorder=0))
    panel.set_xlim(left, right)
    return shades


def broken_figure(ensembles: pd.DataFrame, setups: Sequence[Setup], family: str, swept: Sequence[str]) -> Figure:
    """Draw the share of walls that broke, against whichever of the `swept` parameters has the most values."""
    rows = _rows_of_family(ensembles, setups, family)
    across = _with_most_values(rows, swept)
    figure = _titled_figure(style.WIDE_COLUMN, 3.8, family, setups, swept)
    panel = figure.subplots()
    legend = Legend()

    cutoff_marks = []
    lines = _choose_lines(figure, rows, across, [*swept, "shape"])
    for line, marker in zip(lines, cycle(style.MARKERS)):
        x = line.rows[across]
        share = line.rows["share_broken"]
        bars = share_bars(share, line.rows["shots"])
        legend.add(line.label, panel.errorbar(x, share, bars, color=line.colour, marker=marker, capsize=1.5))
        if "share_broken_cutoff_shift" in line.rows:
            at_other_cutoff = (share + line.rows["share_broken_cutoff_shift"]).clip(0, 1)
            cutoff_marks += panel.plot(x, at_other_cutoff, "x", color=line.colour, ms=6)

    style.parameter_axis(panel.xaxis, across, rows[across].dropna())
    panel.set(ylabel="share of walls that broke", ylim=_SHARE_LIMITS)
    legend.add("breaks without noise", _shade_noiseless_breaks(panel, rows, across))
    if cutoff_marks:
        cutoffs = rows["check_cutoff"].dropna().unique()
        label = f"cutoff {cutoffs[0]:g}" if len(cutoffs) == 1 else "other cutoff"
        legend.add(label, cutoff_marks, ls="", marker="x", color="black")
    legend.below(figure, columns=3)
    return figure


def _rows_of_seeds(ensembles: pd.DataFrame, setups: Sequence[Setup]) -> pd.DataFrame:
    """Return the seeds' ensembles, with their periods in the unit shown.

    The new column `same_regime` has the share of shots that are in the regime of the run without noise.
    """
    # A seed belongs to no family of scenes.
    rows = _rows_of_family(ensembles, setups, family="")
    rows["same_regime"] = [row.get(f"share_{row['noiseless_outcome']}", np.nan) for _, row in rows.iterrows()]
    periods = ["period_mean", "period_mean_error", "period_spread", "noiseless_period"]
    time_factors = rows["case"].map({setup.name: style.time_factor(setup) for setup in setups})
    rows[periods] = rows[periods].astype(float).mul(time_factors, axis=0)
    return rows


def noisy_orbits_figure(ensembles: pd.DataFrame, setups: Sequence[Setup], swept: Sequence[str]) -> Figure:
    """Draw how many of each seed's shots keep its regime, and their periods, against a swept parameter."""
    rows = _rows_of_seeds(ensembles, setups)
    across = _with_most_values(rows, swept)
    figure = _titled_figure(style.PAGE, 3.2, "seeds with noise", setups, swept)
    share_panel, period_panel = figure.subplots(1, 2, sharex=True)
    legend = Legend()

    spread_bars = []
    noiseless_lines = []
    for line in _choose_lines(figure, rows, across, [*swept, "scene"]):
        x = line.rows[across]
        share = line.rows["same_regime"]
        mean = line.rows["period_mean"]
        look: dict[str, Any] = {"color": line.colour, "marker": "o", "capsize": 1.5}
        legend.add(line.label, share_panel.errorbar(x, share, share_bars(share, line.rows["shots"]), **look))
        legend.add(line.label, period_panel.errorbar(x, mean, line.rows["period_mean_error"], **look))
        spread = line.rows["period_spread"]
        spread_bars.append(period_panel.errorbar(x, mean, spread, ls="", color=line.colour, alpha=0.2, elinewidth=7))
        # This line lies on top and has markers, so it shows even under the mean, or as a single point.
        noiseless = line.rows["noiseless_period"]
        noiseless_lines += period_panel.plot(x, noiseless, color="black", ls=":", marker="_", ms=11, zorder=5)

    for panel in (share_panel, period_panel):
        style.parameter_axis(panel.xaxis, across, rows[across])
    share_panel.set(ylabel="share in the noiseless regime", ylim=_SHARE_LIMITS)
    period_panel.set_ylabel(f"period / {style.shown_time_unit(setups[0])}")
    if not rows["same_regime"].count():
        style.say(share_panel, "shots are not sorted into the noiseless regime")
    if not rows[["period_mean", "noiseless_period"]].count().any():
        style.say(period_panel, "no shot finished a turn")
    legend.add("spread of the shots", spread_bars, color="0.8", lw=7)
    legend.add("without noise", noiseless_lines)
    legend.below(figure, columns=3)
    return figure
