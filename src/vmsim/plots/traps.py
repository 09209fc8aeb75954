"""A user's own potential, as the solver has it."""

import numpy as np
from matplotlib.figure import Figure

from vmsim._support.arrays import Real
from vmsim.condensate.setup import Setup
from vmsim.geometry.potential_file import PotentialFile
from vmsim.geometry.trap import POTENTIAL_CEILING
from vmsim.plots import style
from vmsim.plots.fields import row_of_panels

_POTENTIAL = r"$U\,/\,(\mu+\nu)$"


def trap_figure(case: Setup, x: Real, y: Real) -> Figure:
    """On the grid with these cells."""
    trap = case.geometry
    assert isinstance(trap, PotentialFile)
    potential, (width, height) = np.minimum(trap.on_grid(x, y), POTENTIAL_CEILING), row_of_panels(case, 2, 2.4)
    figure = style.new_figure(max(width, 5.0), 2.7 + height, case)
    grid = figure.subplots(2, 2, height_ratios=[height, 1.5])
    clearance = trap.clearance(*np.meshgrid(x, y))
    swing = max(0.01, float(np.abs(potential[clearance >= min(2.5, clearance.max() / 2)]).max()))
    bottom = np.ma.masked_where(potential > 1, potential)
    looks: list[dict] = [{"cmap": style.DENSITY_COLOURS}, {"cmap": "RdBu_r", "vmin": -swing, "vmax": swing}]
    for panel, values, look in zip(grid[0], (potential, bottom), looks, strict=True):
        image = panel.pcolormesh(x, y, values, rasterized=True, **look)
        figure.colorbar(image, ax=panel, label=_POTENTIAL, shrink=0.85, pad=0.02)
        panel.set(xlabel=style.X, ylabel=style.Y, aspect="equal")
    style.draw_outline(grid[0, 0], trap, color="white", lw=0.7)
    own = trap.table
    for panel, label, axis, other, values, points, across, raw in (
        (grid[1, 0], style.X, x, y, potential, own.x, own.y, own.values),
        (grid[1, 1], style.Y, y, x, potential.T, own.y, own.x, own.values.T),
    ):
        row = np.abs(other).argmin()
        panel.plot(points, raw[np.abs(across - other[row]).argmin()], ".", color="0.6", ms=1.5, label="the file")
        panel.plot(axis, values[row], color=style.BLUE, label="the grid")
        panel.set(xlabel=label, ylabel=_POTENTIAL, xlim=axis[[0, -1]], ylim=(min(-0.3, 1.2 * values[row].min()), 2))
    grid[1, 0].legend(loc="upper center")
    style.letter(grid.flat, ["whole; white: $U=\\mu+\\nu$", "bottom", "along $x$", "along $y$"])
    return figure
