"""A user's own potential, as the solver has it."""

import numpy as np
from matplotlib.figure import Figure

from vmsim._support.arrays import Real
from vmsim.condensate.setup import Setup
from vmsim.geometry.potential_file import PotentialFile
from vmsim.geometry.trap import POTENTIAL_CEILING
from vmsim.plots import images, style
from vmsim.plots.legends import Legend
from vmsim.plots.units import GivenUnits


def trap_figure(case: Setup, x: Real, y: Real, units: GivenUnits) -> Figure:
    """On the grid with these cells."""
    trap = case.geometry
    assert isinstance(trap, PotentialFile)
    unit, size = units.get("potential", (r"$(\mu+\nu)$", 1.0))
    quantity = f"$U$ / {unit}"
    potential = np.minimum(trap.on_grid(x, y), POTENTIAL_CEILING)
    width, height = images.row_of_panels(case, 2, 2.4)
    figure = style.new_figure(max(width, 5.0), 3.0 + height, case)
    grid = figure.subplots(2, 2, height_ratios=[height, 1.5])
    clearance = trap.clearance(*np.meshgrid(x, y))
    swing = max(0.01, float(np.abs(potential[clearance >= min(2.5, clearance.max() / 2)]).max())) / size
    bottom = np.ma.masked_where(potential > 1, potential)
    looks: list[dict] = [{"cmap": style.DENSITY_COLOURS}, {"cmap": "RdBu_r", "vmin": -swing, "vmax": swing}]
    for panel, values, look in zip(grid[0], (potential, bottom), looks, strict=True):
        images.colour_bar(figure, panel.pcolormesh(x, y, values / size, rasterized=True, **look), quantity, ax=panel)
        panel.set(xlabel=style.X, ylabel=style.Y, aspect="equal")
    style.draw_outline(grid[0, 0], trap, color="white", lw=0.7)
    legend = Legend()
    own = trap.table
    for panel, label, axis, other, values, points, across, raw in (
        (grid[1, 0], style.X, x, y, potential, own.x, own.y, own.values),
        (grid[1, 1], style.Y, y, x, potential.T, own.y, own.x, own.values.T),
    ):
        row = np.abs(other).argmin()
        nearest = raw[np.abs(across - other[row]).argmin()]
        legend.add("the file", panel.plot(points, nearest / size, ".", color="0.6", ms=1.5))
        legend.add("the grid", panel.plot(axis, values[row] / size, color=style.BLUE))
        lowest = min(-0.3, 1.2 * values[row].min())
        panel.set(xlabel=label, ylabel=quantity, xlim=axis[[0, -1]], ylim=(lowest / size, 2 / size))
    style.letter(grid.flat, ["whole; white: $U=\\mu+\\nu$", "bottom", "along $x$", "along $y$"])
    legend.below(figure)
    return figure
