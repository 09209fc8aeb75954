"""Across a sweep: what became of each scene, and the statistics of each ensemble."""

import math
from collections.abc import Sequence
from itertools import cycle

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from vmsim.condensate.setup import Setup
from vmsim.plots import style
from vmsim.scenes.outcomes import KINDS

_COLOURS = (
    style.GREY,
    style.GREY,
    style.RED,
    style.SKY,
    style.ORANGE,
    "black",
    style.PURPLE,
    style.SKY,
    style.GREEN,
    style.BLUE,
)
_LOOKS = {
    kind: style.Look(colour, marker, kind) for kind, colour, marker in zip(KINDS, _COLOURS, "Xh*PDps<^o", strict=True)
}
_MOST_PANELS, _MOST_LINES = 6, 7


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
    groups = list(_groups(rows, [*swept[2:], "preparation", "shape"]).items())[:_MOST_PANELS]
    columns, kinds = min(2, len(groups)), [kind for kind in KINDS if kind in set(rows["outcome_kind"])]
    height = (2.9 if len(swept) > 1 else 0.7 + 0.3 * len(kinds)) * math.ceil(len(groups) / columns)
    figure = _titled(style.PAGE if columns > 1 else 1.4 * style.COLUMN, 0.9 + height, family, setups, swept)
    panels = figure.subplots(math.ceil(len(groups) / columns), columns, squeeze=False).ravel()
    for panel, (title, own) in zip(panels, groups, strict=False):
        for (kind, doubtful), each in own.groupby(["outcome_kind", own["trusted_until"] < own["duration"] - 1e-6]):
            up, look = each[swept[1]] if len(swept) > 1 else [kinds.index(kind)] * len(each), _LOOKS[kind]
            panel.plot(
                each[swept[0]],
                up,
                ls="",
                marker=look.marker,
                color=look.colour,
                ms=7,
                mfc="white" if doubtful else None,
            )
        style.parameter_axis(panel.xaxis, swept[0], rows[swept[0]].dropna())
        if len(swept) > 1:
            style.parameter_axis(panel.yaxis, swept[1], rows[swept[1]].dropna())
        else:
            panel.set(yticks=range(len(kinds)), yticklabels=kinds, ylim=(len(kinds) - 0.4, -0.6))
        panel.set_title(title)
    for panel in panels[len(groups) :]:
        panel.set_axis_off()
    keys = [style.key(kind, ls="", marker=_LOOKS[kind].marker, color=_LOOKS[kind].colour, ms=7) for kind in kinds] * (
        len(swept) > 1
    )
    if (rows["trusted_until"] < rows["duration"] - 1e-6).any():
        keys.append(style.key("open: a finer grid disagrees before the end", ls=""))
    if keys:
        figure.legend(handles=keys, loc="outside lower center", ncols=3 if len(keys) < 4 else 2)
    return figure


def _shade_noiseless(panel: Axes, rows: pd.DataFrame, across: str) -> bool:
    """Where every scene breaks without noise, up to half way to the next value. Returns whether there is any."""
    broken = rows.groupby(across)["noiseless_break_time"].agg(lambda times: times.notna().all())
    values, limits = broken.index.to_numpy(float), panel.get_xlim()
    edges = np.r_[limits[0], (values[1:] + values[:-1]) / 2, limits[1]]
    for i in np.flatnonzero(broken):
        panel.axvspan(edges[i], edges[i + 1], color="0.9", lw=0, zorder=0)
    panel.set_xlim(limits)
    return bool(broken.any())


def broken_figure(ensembles: pd.DataFrame, setups: Sequence[Setup], family: str, swept: Sequence[str]) -> Figure:
    """Against the one of the `swept` values that has the most steps."""
    rows, figure = _own(ensembles, setups, family), _titled(1.4 * style.COLUMN, 3.8, family, setups, swept)
    panel, across = figure.subplots(), max(swept, key=lambda name: rows[name].nunique())
    lines = _groups(rows.sort_values(across), [name for name in (*swept, "shape") if name != across])
    for (label, own), colour, marker in zip(list(lines.items())[:_MOST_LINES], style.PALETTE, cycle(style.MARKERS)):
        panel.errorbar(
            own[across],
            own["share_broken"],
            own["share_broken_error"],
            color=colour,
            marker=marker,
            capsize=1.5,
            label=label,
        )
        if "share_broken_cutoff_shift" in own:
            panel.plot(
                own[across], (own["share_broken"] + own["share_broken_cutoff_shift"]).clip(0, 1), "x", color=colour
            )
    style.parameter_axis(panel.xaxis, across, rows[across].dropna())
    panel.set(ylabel="share of walls that broke", ylim=(-0.04, 1.04))
    keys = panel.get_legend_handles_labels()[0]
    if _shade_noiseless(panel, rows, across):
        keys.append(style.key("breaks without noise", color="0.9", lw=7))
    if "check_cutoff" in rows and len(others := rows["check_cutoff"].dropna().unique()):
        keys.append(
            style.key(f"cutoff {others[0]:g}" if len(others) == 1 else "other cutoff", ls="", marker="x", color="black")
        )
    if keys:
        figure.legend(handles=keys, loc="outside lower center", ncols=3)
    return figure


def noisy_orbits_figure(ensembles: pd.DataFrame, setups: Sequence[Setup], swept: Sequence[str]) -> Figure:
    rows, figure = _own(ensembles, setups, ""), _titled(style.PAGE, 3.2, "seeds with noise", setups, swept)
    (shares, periods), across = figure.subplots(1, 2), max(swept, key=lambda name: rows[name].nunique())
    rows = rows.assign(per_time=rows["case"].map({setup.name: setup.time_unit[0] for setup in setups}))
    lines = _groups(rows.sort_values(across), [name for name in (*swept, "scene") if name != across])
    for (label, own), colour in zip(lines.items(), style.PALETTE, strict=False):
        kept = [
            [row.get(f"share_{row['noiseless_outcome']}{end}", np.nan) for _, row in own.iterrows()]
            for end in ("", "_error")
        ]
        shares.errorbar(own[across], *kept, color=colour, marker="o", capsize=1.5, label=label)
        mean, error, spread, plain = (
            own[name] * own["per_time"]
            for name in ("period_mean", "period_mean_error", "period_spread", "noiseless_period")
        )
        periods.errorbar(own[across], mean, error, color=colour, marker="o", capsize=1.5)
        periods.fill_between(own[across], mean - spread, mean + spread, color=colour, alpha=0.2, lw=0)
        periods.plot(own[across], plain, color="black", ls=":")
    for panel in shares, periods:
        style.parameter_axis(panel.xaxis, across, rows[across])
    shares.set(ylabel="share in the noiseless regime", ylim=(-0.04, 1.04))
    periods.set_ylabel(f"period / {style.shown_units(setups[0])[1]}")
    keys = [
        *shares.get_legend_handles_labels()[0],
        style.key("spread of the shots", color="0.8", lw=7),
        style.key("without noise", color="black", ls=":"),
    ]
    figure.legend(handles=keys, loc="outside lower center", ncols=3)
    return figure
