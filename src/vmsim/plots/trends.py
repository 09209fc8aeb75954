"""What changes from case to case."""

from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter

from vmsim.plots import style


def trends_figure(cases: pd.DataFrame, swept: str) -> Figure:
    """Against the parameter `swept`, with a line for each setting of the other two."""
    figure = style.new_figure(style.PAGE, 4.8)
    grid = figure.subplots(2, 2, sharex=True)
    equilibrium, tension, escape, pendulum = grid.flat
    others = [name for name in style.PARAMETER_LABELS if name != swept]
    groups = [rows.sort_values(swept) for _, rows in cases.groupby(others) if rows[swept].nunique() > 1]
    for rows, colour, marker in zip(groups, cycle(style.PALETTE), cycle(style.MARKERS[:6])):
        x = rows[swept]
        look: dict[str, Any] = {"color": colour, "marker": marker}
        equilibrium.plot(x, rows["d_eq"], label=style.describe(rows.iloc[0], others), **look)
        tension.plot(x, rows["tension"] / rows["josephson_tension"], **look)
        escape.plot(x, rows["escape_separation"], **look)
        pendulum.plot(x, rows["pendulum_period"], **look)
        pendulum.plot(x, rows["gpe_pendulum_period"], "+", color="black", ms=6)
        absent = x[rows["pendulum_exists"].eq(False)]
        pendulum.plot(absent, [0.04] * len(absent), "x", color=colour, transform=pendulum.get_xaxis_transform())
    tension.axhline(1, color=style.GREY, lw=0.5)
    equilibrium.set_ylabel(r"$d_\mathrm{eq}\,/\,\xi$")
    tension.set_ylabel(r"$V'(d)\,/\,\sigma_\mathrm{J}$")
    escape.set_ylabel(style.SEED_LABELS["separation_y"])
    pendulum.set_ylabel(f"period / {style.TIME_UNIT}")
    for panel, column in (tension, "tension"), (escape, "escape_separation"), (pendulum, "pendulum_period"):
        panel.set_ylim(0, 1.08 * max(panel.get_ylim()[1], 0.1))
        if cases[column].isna().all():
            style.say(panel, "none found")
    for panel in grid[1]:
        panel.set(xlabel=f"${style.PARAMETER_LABELS[swept]}$", xscale="log" if swept == "nu" else "linear")
        if swept == "nu":
            panel.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if np.ptp(np.log10(cases["nu"])) < 2 else (1,)))
            panel.xaxis.set(major_formatter="{x:g}", minor_formatter=NullFormatter())
    style.letter(
        grid.flat,
        ["equilibrium distance", "tension where the fit ends", "escape saddle", "small pendulum swings"],
    )
    keys = equilibrium.get_legend_handles_labels()[0][:12]
    keys += [style.key("GPE, quickest swing", ls="", marker="+", color="black", ms=6)]
    keys += [style.key("no pendulum", ls="", marker="x", color=style.GREY)]
    figure.legend(handles=keys, loc="outside lower center", ncols=4)
    return figure
