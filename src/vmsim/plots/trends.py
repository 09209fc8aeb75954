"""What changes from case to case. Each figure takes `groups` of cases that differ only in what is swept."""

from collections.abc import Sequence
from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from vmsim.condensate.setup import Setup
from vmsim.geometry.placement import Placement
from vmsim.molecule import published
from vmsim.plots import style
from vmsim.plots.legends import Legend

Groups = Sequence[Sequence[Setup]]
_MOST_KEYS = 12
# After so many lines, a colour comes again with the same marker.
_DISTINCT_LOOKS = 42
# As a share of a panel's height.
_NAME_HEIGHT = 0.07


def rows_along(table: pd.DataFrame, group: Sequence[Setup], swept: str) -> pd.DataFrame:
    """The group's rows in order, with the swept parameter as `x`, and the factors to the units that are shown."""
    columns = [(setup.name, setup.parameters[swept], setup.length_unit[0], setup.time_unit[0]) for setup in group]
    factors = pd.DataFrame(columns, columns=["case", "x", "per_length", "per_time"])
    return factors.merge(table, on="case").sort_values("x", kind="stable")


def _differences(groups: Groups, swept: str) -> list[str]:
    """For each group, the parameters that tell it from the others."""
    firsts = [group[0].parameters for group in groups]
    varied = [name for name in dict.fromkeys(n for first in firsts for n in first) if name != swept]
    varied = [name for name in varied if len({first.get(name) for first in firsts}) > 1]
    return [style.describe({name: first[name] for name in varied if name in first}) for first in firsts]


def titled(width: float, height: float, groups: Groups, swept: str) -> Figure:
    figure, first = style.new_figure(width, height), groups[0][0].parameters
    shared = [name for name in first if name != swept and all(g[0].parameters.get(name) == first[name] for g in groups)]
    figure.suptitle(style.describe({name: first[name] for name in shared}, brief=True), wrap=True)
    return figure


def trends_figure(cases: pd.DataFrame, groups: Groups, swept: str) -> Figure:
    """Against the parameter `swept`, with a line for each setting of the others."""
    figure, (length, time) = titled(style.PAGE, 4.8, groups, swept), style.shown_units(groups[0][0])
    grid = figure.subplots(2, 2, sharex=True)
    equilibrium, tension, escape, pendulum = grid.flat
    legend = Legend()
    measured = []
    absences = []
    for group, label, colour, marker in zip(
        groups, _differences(groups, swept), cycle(style.PALETTE), cycle(style.MARKERS[:6])
    ):
        rows = rows_along(cases, group, swept)
        x, look = rows["x"], dict[str, Any](color=colour, marker=marker)
        lines = equilibrium.plot(x, rows["d_eq"] * rows["per_length"], **look)
        lines += tension.plot(x, rows["wall_tension"] / rows["josephson_tension"], **look)
        lines += tension.plot(x, rows["tension"] / rows["josephson_tension"], ":", mfc="none", **look)
        lines += escape.plot(x, rows["escape_separation"] * rows["per_length"], **look)
        lines += pendulum.plot(x, rows["pendulum_period"] * rows["per_time"], **look)
        if len(groups) <= _DISTINCT_LOOKS:
            legend.add(label, lines)
        measured += pendulum.plot(x, rows["gpe_pendulum_period"] * rows["per_time"], "+", color="black", ms=6)
        absent = x[rows["pendulum_exists"].eq(False)]
        absences += pendulum.plot(
            absent, [0.04] * len(absent), "x", color=colour, transform=pendulum.get_xaxis_transform()
        )
    tension.axhline(1, color=style.GREY, lw=0.5)
    equilibrium.set_ylabel(rf"$d_\mathrm{{eq}}$ / {length}")
    tension.set_ylabel(r"$\sigma\,/\,\sigma_\mathrm{J}$")
    escape.set_ylabel(f"$Y_1-Y_2$ / {length}")
    pendulum.set_ylabel(f"period / {time}")
    for panel in tension, escape, pendulum:
        panel.set_ylim(0, 1.08 * max(panel.get_ylim()[1], 0.1))
        if not any(np.isfinite(np.asarray(line.get_ydata(), float)).any() for line in panel.lines):
            style.say(panel, "none found")
    for panel in grid[1]:
        style.parameter_axis(panel.xaxis, swept, [setup.parameters[swept] for group in groups for setup in group])
    titles = [
        "equilibrium distance",
        r"tension; dotted: the scan's slope, $\sigma-\pi/d$",
        "outer saddle",
        "small swings",
    ]
    style.letter(grid.flat, titles)
    legend.add("GPE, quickest swing", measured)
    legend.add("no pendulum", absences, ls="", marker="x", color=style.GREY)
    legend.below(figure, 3)
    return figure


def by_seed(orbits: pd.DataFrame, groups: Groups, swept: str) -> dict[str, pd.DataFrame]:
    """The runs of each seed in each group, under a label."""
    lines = {}
    for group, label in zip(groups, _differences(groups, swept), strict=True):
        rows, setups = rows_along(orbits, group, swept), {setup.name: setup for setup in group}
        seeds = [
            setups[row.case].describe_seed(Placement(*(getattr(row, n) for n in Placement._fields)))
            for row in rows.itertuples()
        ]
        for seed, runs in rows.groupby(np.array(seeds, str), sort=False):
            lines[f"{label}: {seed}".removeprefix(": ")] = runs
    return lines


def mark_regimes(panel: Axes, runs: pd.DataFrame, heights: pd.Series, legend: Legend) -> None:
    for regime, rows in runs.groupby("regime"):
        colour, marker, label = style.REGIMES[regime]
        marks = panel.plot(rows["x"], heights[rows.index], ls="", marker=marker, color=colour, ms=4.5, zorder=3)
        legend.add(label, marks)


def _name_ends(panel: Axes, ends: dict[str, tuple[float, float]]) -> None:
    """Each line's name goes beside the panel, in the order of the lines' last points, and is joined to its own."""
    bottom, top = panel.get_ylim()
    lowest_first = sorted(ends, key=lambda name: ends[name][1])
    ceiling = 1.0
    for below, name in reversed(list(enumerate(lowest_first))):
        height = min(ceiling, max((ends[name][1] - bottom) / (top - bottom), below * _NAME_HEIGHT))
        ceiling = height - _NAME_HEIGHT
        leader = {"arrowstyle": "-", "color": "0.75", "lw": 0.5, "ls": ":", "relpos": (0, 0.5), "shrinkB": 4}
        panel.annotate(
            name, ends[name], (1.02, height), textcoords="axes fraction", size=7, va="center", arrowprops=leader
        )


def orbits_figure(orbits: pd.DataFrame, groups: Groups, swept: str) -> Figure:
    """The GPE's period and regime against the parameter `swept`, with a line for each seed."""
    lines = by_seed(orbits, groups, swept)
    listed = min(len(lines), 2 * _MOST_KEYS)
    figure = titled(style.PAGE, 3.9 + 0.17 * listed, groups, swept)
    period, regimes = figure.subplots(2, sharex=True, height_ratios=[2.6, 0.3 + 0.17 * listed])
    legend = Legend()
    ends = {}
    for level, (label, runs) in enumerate(lines.items()):
        periods = runs["period"] * runs["per_time"]
        # A line joins only orbits of one regime.
        for _, stretch in runs.groupby((runs["regime"] != runs["regime"].shift()).cumsum()):
            errors = style.period_errors(stretch) * stretch["per_time"]
            period.errorbar(stretch["x"], periods[stretch.index], errors, color="0.6", lw=0.7)
        mark_regimes(period, runs, periods, legend)
        mark_regimes(regimes, runs, pd.Series(level, runs.index), legend)
        if periods.count() and len(lines) <= _MOST_KEYS // 2:
            last = periods.last_valid_index()
            ends[label] = runs["x"][last], periods[last]
    period.set_ylabel(f"period / {style.shown_units(groups[0][0])[1]}")
    period.set_ylim(bottom=0)
    _name_ends(period, ends)
    stride = 1 + (len(lines) - 1) // max(listed, 1)
    regimes.set_yticks(range(0, len(lines), stride), list(lines)[::stride], size=7)
    regimes.set_ylim(len(lines) - 0.4, -0.6)
    style.parameter_axis(regimes.xaxis, swept, [setup.parameters[swept] for group in groups for setup in group])
    style.letter([period, regimes], ["period in the GPE", r"regime from each seed $(\Delta x,\Delta y)$"])
    legend.below(figure, 6)
    return figure


def published_rotation_figure(orbits: pd.DataFrame, setups: Sequence[Setup]) -> Figure:
    """The rate of rotation in the disc of Calderaro et al., beside theirs."""
    figure = style.new_figure(style.COLUMN, 3.3)
    panel, runs = figure.subplots(), rows_along(orbits, setups, "nu")
    runs = runs[[published.is_disc_seed(*row) for row in runs[list(Placement._fields)].values]]
    couplings, rates = np.transpose(list(published.DISC_ROTATION.items()))
    looks = dict[str, Any](color=style.ORANGE, marker="s", ls="", mfc="none", ms=6, capsize=2)
    legend = Legend()
    theirs = panel.errorbar(1000 * couplings, rates, published.DISC_READING_ERROR, **looks)
    legend.add("Calderaro et al., Fig. 1b", theirs)
    ours = panel.plot(1000 * runs["x"], runs["rotation_rate"] * published.DISC_TIME, "-+", color="black", lw=0.7, ms=6)
    legend.add("vmsim", ours)
    panel.axhline(0, color=style.GREY, lw=0.5)
    panel.set(
        xlabel=r"$1000\,\nu/\mu$", ylabel=rf"anticlockwise rate $\times\ {published.DISC_TIME:g}\,\hbar/(\mu+\nu)$"
    )
    panel.set_title(
        rf"$g_{{12}}=0$, $d={published.DISC_DISTANCE:g}\,\xi$, hard wall at ${published.DISC_RADIUS:g}\,\xi$"
    )
    legend.below(figure)
    return figure
