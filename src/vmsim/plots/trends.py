"""What changes from case to case. Each figure takes `groups` of cases that differ only in what is swept."""

import math
from collections.abc import Sequence
from itertools import chain, cycle
from typing import Any, NamedTuple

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

# After so many lines, a colour comes again with the same marker.
_DISTINCT_LOOKS = len(style.PALETTE) * len(style.PAIRED_MARKERS)
# How many seeds are listed beside their regimes, and how many are named at the ends of their lines.
_MOST_LISTED_SEEDS = 24
_MOST_NAMED_LINES = 6
# The height of one listed seed, in inches.
_SEED_ROW_HEIGHT = 0.17
# As shares of a panel's height: the room for one line's name, and where a missing pendulum is marked.
_NAME_HEIGHT = 0.07
_NO_PENDULUM_HEIGHT = 0.04


def rows_along(table: pd.DataFrame, group: Sequence[Setup], swept: str) -> pd.DataFrame:
    """Return the group's rows, in the order of the parameter `swept`.

    They gain that parameter as `x`, and the `length_factor` and `time_factor` that lead to the units shown.
    """
    cases = pd.DataFrame(
        {
            "case": [setup.name for setup in group],
            "x": [setup.parameters[swept] for setup in group],
            "length_factor": [style.length_factor(setup) for setup in group],
            "time_factor": [style.time_factor(setup) for setup in group],
        }
    )
    return cases.merge(table, on="case").sort_values("x", kind="stable")


def _group_labels(groups: Groups, swept: str) -> list[str]:
    """Describe each group by the parameters that tell it from the others."""
    settings = [group[0].parameters for group in groups]
    differing = []
    for name in dict.fromkeys(chain.from_iterable(settings)):
        values = {parameters.get(name) for parameters in settings}
        if name != swept and len(values) > 1:
            differing.append(name)

    labels = []
    for parameters in settings:
        labels.append(style.describe({name: parameters[name] for name in differing if name in parameters}))
    return labels


def titled(width: float, height: float, groups: Groups, swept: str) -> Figure:
    """Return an empty figure whose heading has the parameters that all the groups share."""
    settings = [group[0].parameters for group in groups]
    shared = {}
    for name, value in settings[0].items():
        if name != swept and all(parameters.get(name) == value for parameters in settings):
            shared[name] = value
    figure = style.new_figure(width, height)
    figure.suptitle(style.describe(shared, brief=True), wrap=True)
    return figure


def label_swept_axis(panel: Axes, groups: Groups, swept: str) -> None:
    values = [setup.parameters[swept] for setup in chain.from_iterable(groups)]
    style.parameter_axis(panel.xaxis, swept, values)


def _draw_trends(panels: Sequence[Axes], rows: pd.DataFrame, **look: Any) -> list[Any]:
    """Draw one group's lines in all four panels, and return them."""
    equilibrium, tension, escape, pendulum = panels
    x = rows["x"]
    lines = equilibrium.plot(x, rows["d_eq"] * rows["length_factor"], **look)
    lines += tension.plot(x, rows["wall_tension"] / rows["josephson_tension"], **look)
    lines += tension.plot(x, rows["tension"] / rows["josephson_tension"], ":", mfc="none", **look)
    lines += escape.plot(x, rows["escape_separation"] * rows["length_factor"], **look)
    lines += pendulum.plot(x, rows["pendulum_period"] * rows["time_factor"], **look)
    return lines


def _mark_missing_pendulums(panel: Axes, rows: pd.DataFrame, colour: str) -> list[Any]:
    x = rows["x"][rows["pendulum_exists"].eq(False)]
    heights = [_NO_PENDULUM_HEIGHT] * len(x)
    return panel.plot(x, heights, "x", color=colour, transform=panel.get_xaxis_transform())


def _has_points(panel: Axes) -> bool:
    return any(np.isfinite(np.asarray(line.get_ydata(), float)).any() for line in panel.lines)


def _label_trends(panels: Sequence[Axes], groups: Groups, swept: str) -> None:
    equilibrium, tension, escape, pendulum = panels
    first_case = groups[0][0]
    length_unit = style.shown_length_unit(first_case)
    tension.axhline(1, color=style.GREY, lw=0.5)
    equilibrium.set_ylabel(rf"$d_\mathrm{{eq}}$ / {length_unit}")
    tension.set_ylabel(r"$\sigma\,/\,\sigma_\mathrm{J}$")
    escape.set_ylabel(f"$Y_1-Y_2$ / {length_unit}")
    pendulum.set_ylabel(f"period / {style.shown_time_unit(first_case)}")

    for panel in (tension, escape, pendulum):
        _, top = panel.get_ylim()
        panel.set_ylim(0, 1.08 * max(top, 0.1))
        if not _has_points(panel):
            style.say(panel, "none found")
    for panel in (escape, pendulum):
        label_swept_axis(panel, groups, swept)
    titles = [
        "equilibrium distance",
        r"tension; dotted: the scan's slope, $\sigma-\pi/d$",
        "outer saddle",
        "small swings",
    ]
    style.letter(panels, titles)


def trends_figure(cases: pd.DataFrame, groups: Groups, swept: str) -> Figure:
    """Draw d_eq, the tension, the outer saddle and the pendulum's period against `swept`. Each group has a line."""
    figure = titled(style.PAGE, 4.8, groups, swept)
    panels = list(figure.subplots(2, 2, sharex=True).flat)
    pendulum_panel = panels[-1]
    legend = Legend()

    gpe_marks = []
    missing_marks = []
    labels = _group_labels(groups, swept)
    for group, label, colour, marker in zip(groups, labels, cycle(style.PALETTE), cycle(style.PAIRED_MARKERS)):
        rows = rows_along(cases, group, swept)
        lines = _draw_trends(panels, rows, color=colour, marker=marker)
        if len(groups) <= _DISTINCT_LOOKS:
            legend.add(label, lines)
        gpe_periods = rows["gpe_pendulum_period"] * rows["time_factor"]
        gpe_marks += pendulum_panel.plot(rows["x"], gpe_periods, "+", color="black", ms=6)
        missing_marks += _mark_missing_pendulums(pendulum_panel, rows, colour)

    _label_trends(panels, groups, swept)
    legend.add("GPE, quickest swing", gpe_marks)
    legend.add("no pendulum", missing_marks, ls="", marker="x", color=style.GREY)
    legend.below(figure, columns=3)
    return figure


def by_seed(orbits: pd.DataFrame, groups: Groups, swept: str) -> dict[str, pd.DataFrame]:
    """Return the runs of each seed in each group, under a label that names both."""
    runs_of_seed = {}
    for group, group_label in zip(groups, _group_labels(groups, swept), strict=True):
        rows = rows_along(orbits, group, swept)
        setup_of = {setup.name: setup for setup in group}
        seed_labels = []
        for row in rows.itertuples():
            seed = Placement(*(getattr(row, name) for name in Placement._fields))
            seed_labels.append(setup_of[row.case].describe_seed(seed))
        for seed_label, runs in rows.groupby(np.array(seed_labels, str), sort=False):
            label = f"{group_label}: {seed_label}" if group_label else str(seed_label)
            runs_of_seed[label] = runs
    return runs_of_seed


def mark_regimes(panel: Axes, runs: pd.DataFrame, heights: pd.Series, legend: Legend) -> None:
    """Draw the marker of each run's regime, at its `x` and its height."""
    for regime, rows in runs.groupby("regime"):
        colour, marker, label = style.REGIMES[regime]
        marks = panel.plot(rows["x"], heights[rows.index], ls="", marker=marker, color=colour, ms=4.5, zorder=3)
        legend.add(label, marks)


class _LineEnd(NamedTuple):
    x: float
    y: float


def _name_lines(panel: Axes, ends: dict[str, _LineEnd]) -> None:
    """Write each line's name beside the panel, as near the height of its end as there is room, and join the two."""
    bottom, top = panel.get_ylim()
    leader = {"arrowstyle": "-", "color": "0.75", "lw": 0.5, "ls": ":", "relpos": (0, 0.5), "shrinkB": 4}
    unplaced = sorted(ends, key=lambda name: ends[name].y)
    # The names are placed from the top down. Heights are shares of the panel's.
    ceiling = 1.0
    while unplaced:
        name = unplaced.pop()
        wanted = (ends[name].y - bottom) / (top - bottom)
        room_for_the_rest = len(unplaced) * _NAME_HEIGHT
        height = min(ceiling, max(wanted, room_for_the_rest))
        ceiling = height - _NAME_HEIGHT
        panel.annotate(
            name, ends[name], (1.02, height), textcoords="axes fraction", size=7, va="center", arrowprops=leader
        )


def _join_periods(panel: Axes, runs: pd.DataFrame, periods: pd.Series) -> None:
    """Draw the periods with their errors. A line joins only neighbours that have the same regime."""
    starts_stretch = runs["regime"] != runs["regime"].shift()
    for _, stretch in runs.groupby(starts_stretch.cumsum()):
        errors = style.period_errors(stretch) * stretch["time_factor"]
        panel.errorbar(stretch["x"], periods[stretch.index], errors, color="0.6", lw=0.7)


def _list_seeds(panel: Axes, labels: list[str]) -> None:
    """Label the rows of the seeds from the top down. If there are too many, some rows go without."""
    stride = max(1, math.ceil(len(labels) / _MOST_LISTED_SEEDS))
    panel.set_yticks(range(0, len(labels), stride), labels[::stride], size=7)
    panel.set_ylim(len(labels) - 0.4, -0.6)


def orbits_figure(orbits: pd.DataFrame, groups: Groups, swept: str) -> Figure:
    """Draw the GPE's period and regime against the parameter `swept`, with a line for each seed."""
    runs_of_seed = by_seed(orbits, groups, swept)
    list_height = _SEED_ROW_HEIGHT * min(len(runs_of_seed), _MOST_LISTED_SEEDS)
    figure = titled(style.PAGE, 3.9 + list_height, groups, swept)
    period_panel, regime_panel = figure.subplots(2, sharex=True, height_ratios=[2.6, 0.3 + list_height])
    legend = Legend()

    ends = {}
    for level, (label, runs) in enumerate(runs_of_seed.items()):
        periods = runs["period"] * runs["time_factor"]
        _join_periods(period_panel, runs, periods)
        mark_regimes(period_panel, runs, periods, legend)
        mark_regimes(regime_panel, runs, pd.Series(level, runs.index), legend)
        if periods.count() and len(runs_of_seed) <= _MOST_NAMED_LINES:
            last = periods.last_valid_index()
            ends[label] = _LineEnd(runs["x"][last], periods[last])

    first_case = groups[0][0]
    period_panel.set_ylabel(f"period / {style.shown_time_unit(first_case)}")
    period_panel.set_ylim(bottom=0)
    _name_lines(period_panel, ends)
    _list_seeds(regime_panel, list(runs_of_seed))
    label_swept_axis(regime_panel, groups, swept)
    style.letter([period_panel, regime_panel], ["period in the GPE", r"regime from each seed $(\Delta x,\Delta y)$"])
    legend.below(figure, columns=6)
    return figure


def published_rotation_figure(orbits: pd.DataFrame, setups: Sequence[Setup]) -> Figure:
    """Draw the rate of rotation in the disc of Calderaro et al., beside the rates that they found."""
    runs = rows_along(orbits, setups, "nu")
    seeds = runs[list(Placement._fields)].values
    runs = runs[[published.is_disc_seed(*seed) for seed in seeds]]
    our_rates = runs["rotation_rate"] * published.DISC_TIME
    their_couplings = np.array(list(published.DISC_ROTATION))
    their_rates = np.array(list(published.DISC_ROTATION.values()))

    figure = style.new_figure(style.COLUMN, 3.3)
    panel = figure.subplots()
    legend = Legend()
    look: dict[str, Any] = {"color": style.ORANGE, "marker": "s", "ls": "", "mfc": "none", "ms": 6, "capsize": 2}
    theirs = panel.errorbar(1000 * their_couplings, their_rates, published.DISC_READING_ERROR, **look)
    legend.add("Calderaro et al., Fig. 1b", theirs)
    legend.add("vmsim", panel.plot(1000 * runs["x"], our_rates, "-+", color="black", lw=0.7, ms=6))

    panel.axhline(0, color=style.GREY, lw=0.5)
    panel.set_xlabel(r"$1000\,\nu/\mu$")
    panel.set_ylabel(rf"anticlockwise rate $\times\ {published.DISC_TIME:g}\,\hbar/(\mu+\nu)$")
    panel.set_title(
        rf"$g_{{12}}=0$, $d={published.DISC_DISTANCE:g}\,\xi$, hard wall at ${published.DISC_RADIUS:g}\,\xi$"
    )
    legend.below(figure)
    return figure
