"""Pictures of a pinned molecule: its anatomy, and its phase in the box."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from vmsim._support.arrays import Complex, Real
from vmsim.condensate.setup import Setup
from vmsim.plots import images, style
from vmsim.plots.legends import Legend

# The pictures of a trap that is taller than this, over its width, stand side by side.
_TALL_ASPECT = 1.3
# The Josephson vortex exists only below this ν/μ.
_JOSEPHSON_LIMIT = 1 / 3
# These weights interpolate to the middle of four cells, to fourth order.
_MIDPOINT_WEIGHTS = np.array([-1, 9, 9, -1]) / 16


def _anatomy_panels(case: Setup) -> tuple[Figure, list[Axes], list[Axes]]:
    """Return a figure, its three panels for pictures, and its three for their cuts."""
    aspect = images.aspect_of(case)
    if aspect > _TALL_ASPECT:
        figure = style.new_figure(style.PAGE, 6.0, case)
        pictures, cuts = figure.subplots(2, 3, height_ratios=[2, 1])
    else:
        height = np.clip(2.6 * aspect, 1.0, 1.8)
        figure = style.new_figure(style.PAGE, 0.7 + 3 * (height + 0.65), case)
        pictures, cuts = figure.subplots(3, 2).T
    return figure, list(pictures), list(cuts)


def _draw_pictures(case: Setup, state: xr.Dataset, figure: Figure, panels: list[Axes]) -> None:
    phase_panel, *density_panels = panels
    fields = images.fields_in(state)
    x = state["x"].values
    y = state["y"].values

    phase = images.in_cloud(case, x, y, images.relative_phase(fields))
    image = images.image_of(phase_panel, x, y, phase, images.PHASE)
    images.phase_bar(figure, image, ax=phase_panel)
    images.show_outline(case, phase_panel, "black")

    densities = images.densities_of(fields)
    scales = images.density_colours(case, [densities])
    for panel, density, scale, label in zip(density_panels, densities, scales, images.DENSITIES, strict=True):
        image = images.image_of(panel, x, y, density, scale)
        images.colour_bar(figure, image, label, ax=panel)
        images.show_outline(case, panel, "white")

    # A dotted line shows where the cuts are taken.
    for panel in panels:
        if state.attrs["along_x"]:
            panel.axvline(0, color="white", ls=":", lw=0.6)
        else:
            panel.axhline(0, color="white", ls=":", lw=0.6)


def _middle_row(fields: Complex) -> Complex:
    """Return both fields along the middle of the grid, which lies between two rows of cells."""
    _, rows, _ = fields.shape
    middle = rows // 2
    # A plain mean of two rows would show the phase's gradient as a false dip in the density.
    return np.tensordot(fields[:, middle - 2 : middle + 2], _MIDPOINT_WEIGHTS, axes=(1, 0))


def _draw_cut(panels: list[Axes], place: Real, cut: Complex, outside: Any, **look: Any) -> list[Any]:
    """Draw the relative phase and both densities of one cut, each in its own panel. Return the lines."""
    phase = np.where(outside, np.nan, images.relative_phase(cut) % (2 * np.pi))
    lines = []
    for panel, curve in zip(panels, [phase, *images.densities_of(cut)], strict=True):
        lines += panel.plot(place, curve, **look)
    return lines


def _draw_cuts(case: Setup, state: xr.Dataset, panels: list[Axes], legend: Legend) -> None:
    """Draw the cut across the molecule's wall, beside the exact Josephson vortex where there is one."""
    fields = images.fields_in(state)
    if state.attrs["along_x"]:
        fields = fields.transpose(0, 2, 1)
        place = state["y"].values
        across_wall = place
        outside = case.geometry.is_empty(0, place)
        place_label = style.Y
    else:
        place = state["x"].values
        across_wall = -place
        outside = case.geometry.is_empty(place, 0)
        place_label = style.X

    if case.condensate.is_equal and case.condensate.nu < _JOSEPHSON_LIMIT:
        exact = case.condensate.josephson_vortex(across_wall)
        legend.add("Josephson vortex", _draw_cut(panels, place, exact, outside, color=style.RED))
    legend.add("molecule", _draw_cut(panels, place, _middle_row(fields), outside, color=style.BLUE, ls="--"))

    for panel, label in zip(panels, [images.RELATIVE_PHASE, *images.DENSITIES], strict=True):
        panel.set(xlabel=place_label, ylabel=label, xlim=(place[0], place[-1]))
        panel.ticklabel_format(useOffset=False)
    phase_panel = panels[0]
    phase_panel.set_yticks([0, np.pi, 2 * np.pi], ["0", r"$\pi$", r"$2\pi$"])


def anatomy_figure(case: Setup, state: xr.Dataset) -> Figure:
    """Draw the relative phase and both densities, and their cuts across the molecule."""
    figure, pictures, cuts = _anatomy_panels(case)
    legend = Legend()
    _draw_pictures(case, state, figure, pictures)
    _draw_cuts(case, state, cuts, legend)

    cut_title = "cut along $x=0$" if state.attrs["along_x"] else "cut along $y=0$"
    titles = ["relative phase", "component 1", "component 2", cut_title, cut_title, cut_title]
    style.letter([*pictures, *cuts], titles)
    style.add_to_heading(figure, f"$d$ = {case.length(state.attrs['channel_distance'], '.1f')}")
    legend.below(figure)
    return figure


def box_phase_figure(case: Setup, state: xr.Dataset) -> Figure:
    """Draw the total and the relative phase in the twisted box, and the total less that of a simple vortex."""
    fields = images.fields_in(state, "box_psi")
    psi_1, psi_2 = fields
    simple_vortex, _ = images.fields_in(state, "simple_psi")
    total = psi_1 * psi_2
    residual = total * simple_vortex.conj() ** 2
    # The two states' global phases are arbitrary, so the mean phase is taken out.
    residual_phase = np.angle(residual * residual.mean().conj())
    phases = {
        r"$\arg\,\psi_1\psi_2$": np.angle(total),
        images.RELATIVE_PHASE: images.relative_phase(fields),
        r"$\arg\,\psi_1\psi_2/\psi_\mathrm{s}^2$": residual_phase,
    }

    figure = style.new_figure(style.PAGE, 3.3, case)
    panels = figure.subplots(1, 3, sharey=True)
    x = state["box_x"].values
    y = state["box_y"].values
    for panel, (label, phase) in zip(panels, phases.items(), strict=True):
        image = images.image_of(panel, x, y, phase, images.PHASE)
        images.phase_bar(figure, image, label, ax=panel, location="bottom")
        panel.label_outer()
    residual_panel = panels[-1]
    residual_panel.contour(x, y, residual_phase, [-0.1, -0.01, 0.01, 0.1], colors="0.35", linewidths=0.4)

    distance = f"$d$ = {case.length(state.attrs['box_distance'], '.1f')}"
    style.letter(panels, [f"total, {distance}", "relative", r"residual; lines $\pm0.01$, $\pm0.1$"])
    return figure
