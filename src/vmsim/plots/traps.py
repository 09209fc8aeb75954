"""A user's own potential, as the solver has it."""

from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from vmsim._support.arrays import Real
from vmsim.condensate.setup import Setup
from vmsim.geometry.potential_file import PotentialFile
from vmsim.geometry.trap import POTENTIAL_CEILING
from vmsim.plots import images, style
from vmsim.plots.legends import Legend
from vmsim.plots.units import GivenUnits

# The trap's floor is all that lies at least this far inside the cloud's edge, in ξ.
_FLOOR_CLEARANCE = 2.5
# In μ + ν: the least range of the floor's colour scale, and the least range of a cut's axis.
_LEAST_FLOOR_RANGE = 0.01
_CUT_BOTTOM = -0.3
_CUT_TOP = 2


class _Sampled(NamedTuple):
    """A potential in μ + ν, on (y, x), with the places of its points in ξ."""

    x: Real
    y: Real
    values: Real

    def transposed(self) -> "_Sampled":
        return _Sampled(self.y, self.x, self.values.T)


def _floor_range(trap: PotentialFile, grid: _Sampled) -> float:
    """Return how far the potential strays from zero on the trap's floor, in μ + ν."""
    clearance = trap.clearance(*np.meshgrid(grid.x, grid.y))
    # In a small trap, the inner half counts as the floor.
    is_floor = clearance >= min(_FLOOR_CLEARANCE, clearance.max() / 2)
    return max(_LEAST_FLOOR_RANGE, float(np.abs(grid.values[is_floor]).max()))


def _draw_middle_row(panel: Axes, grid: _Sampled, file: _Sampled, unit_size: float, legend: Legend) -> None:
    """Draw the grid's row through the origin, over the file's row that lies nearest to it."""
    grid_row = np.abs(grid.y).argmin()
    file_row = np.abs(file.y - grid.y[grid_row]).argmin()
    legend.add("the file", panel.plot(file.x, file.values[file_row] / unit_size, ".", color="0.6", ms=1.5))
    legend.add("the grid", panel.plot(grid.x, grid.values[grid_row] / unit_size, color=style.BLUE))
    bottom = min(_CUT_BOTTOM, 1.2 * grid.values[grid_row].min())
    panel.set(xlim=(grid.x[0], grid.x[-1]), ylim=(bottom / unit_size, _CUT_TOP / unit_size))


def trap_figure(case: Setup, x: Real, y: Real, units: GivenUnits) -> Figure:
    """Draw a file's potential on the grid whose cells are at `x` and `y`: the whole, its floor, and two cuts."""
    trap = case.geometry
    assert isinstance(trap, PotentialFile)
    grid = _Sampled(x, y, np.minimum(trap.on_grid(x, y), POTENTIAL_CEILING))
    file = _Sampled(trap.table.x, trap.table.y, trap.table.values)
    unit, unit_size = units.get("potential", (r"$(\mu+\nu)$", 1.0))
    label = f"$U$ / {unit}"

    width, height = images.row_of_panels(case, 2, widest=2.4)
    figure = style.new_figure(max(width, 5.0), 3.0 + height, case)
    panels = list(figure.subplots(2, 2, height_ratios=[height, 1.5]).flat)
    whole_panel, floor_panel, x_panel, y_panel = panels

    def draw_map(panel: Axes, values: Real, **colours: Any) -> None:
        image = panel.pcolormesh(x, y, values / unit_size, rasterized=True, **colours)
        images.colour_bar(figure, image, label, ax=panel)
        panel.set(xlabel=style.X, ylabel=style.Y, aspect="equal")

    draw_map(whole_panel, grid.values, cmap=style.DENSITY_COLOURS)
    # The cloud ends where the potential reaches μ + ν.
    in_cloud = np.ma.masked_where(grid.values > 1, grid.values)
    floor_range = _floor_range(trap, grid) / unit_size
    draw_map(floor_panel, in_cloud, cmap="RdBu_r", vmin=-floor_range, vmax=floor_range)
    style.draw_outline(whole_panel, trap, color="white", lw=0.7)

    legend = Legend()
    _draw_middle_row(x_panel, grid, file, unit_size, legend)
    _draw_middle_row(y_panel, grid.transposed(), file.transposed(), unit_size, legend)
    x_panel.set(xlabel=style.X, ylabel=label)
    y_panel.set(xlabel=style.Y, ylabel=label)
    style.letter(panels, [r"whole; white: $U=\mu+\nu$", "bottom", "along $x$", "along $y$"])
    legend.below(figure)
    return figure
