"""Pictures of a pinned molecule: its anatomy, and its phase in the box."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from vmsim._support.arrays import Complex
from vmsim.condensate.setup import Setup
from vmsim.plots import images, style
from vmsim.plots.legends import Legend


def _anatomy_panels(case: Setup) -> tuple[Figure, list[Axes], list[Axes]]:
    """Three for pictures, and three for their cuts."""
    aspect = images.aspect_of(case)
    if aspect > 1.3:
        figure = style.new_figure(style.PAGE, 6.0, case)
        pictures, cuts = figure.subplots(2, 3, height_ratios=[2, 1])
    else:
        height = np.clip(2.6 * aspect, 1.0, 1.8)
        figure = style.new_figure(style.PAGE, 0.7 + 3 * (height + 0.65), case)
        pictures, cuts = figure.subplots(3, 2).T
    return figure, list(pictures), list(cuts)


def _draw_cuts(case: Setup, state: xr.Dataset, cuts: list[Axes], legend: Legend) -> None:
    """Across the molecule, beside the exact Josephson vortex where there is one."""
    fields = images.fields_in(state)
    turned = bool(state.attrs["along_x"])
    if turned:
        fields = fields.transpose(0, 2, 1)
    place = state["y" if turned else "x"].values
    outside = case.geometry.is_empty(0, place) if turned else case.geometry.is_empty(place, 0)
    curves: dict[str, tuple[Complex, dict[str, Any]]] = {}
    if case.condensate.is_equal and case.condensate.nu < 1 / 3:
        wall = case.condensate.josephson_vortex(place if turned else -place)
        curves["Josephson vortex"] = wall, {"color": style.RED}
    middle = fields.shape[1] // 2
    # Interpolated to fourth order, or the phase's gradient would show as a false dip in the density.
    cut = np.tensordot(fields[:, middle - 2 : middle + 2], np.array([-1, 9, 9, -1]) / 16, axes=(1, 0))
    curves["molecule"] = cut, {"color": style.BLUE, "ls": "--"}
    for label, (values, look) in curves.items():
        phase = np.where(outside, np.nan, images.relative_phase(values) % (2 * np.pi))
        for panel, curve in zip(cuts, [phase, *images.densities_of(values)], strict=True):
            legend.add(label, panel.plot(place, curve, **look))
    for panel, label in zip(cuts, [images.RELATIVE_PHASE, *images.DENSITIES], strict=True):
        panel.set(xlabel=style.Y if turned else style.X, ylabel=label, xlim=place[[0, -1]])
        panel.ticklabel_format(useOffset=False)
    cuts[0].set_yticks([0, np.pi, 2 * np.pi], ["0", r"$\pi$", r"$2\pi$"])


def anatomy_figure(case: Setup, state: xr.Dataset) -> Figure:
    """The relative phase and both densities, and their cuts across the molecule."""
    figure, pictures, cuts = _anatomy_panels(case)
    fields = images.fields_in(state)
    x = state["x"].values
    y = state["y"].values
    phase = images.in_cloud(case, x, y, images.relative_phase(fields))
    images.phase_bar(figure, images.image_of(pictures[0], x, y, phase, images.PHASE), ax=pictures[0])
    images.show_outline(case, pictures[0], "black")
    densities = images.densities_of(fields)
    colours = images.density_colours(case, [densities])
    for panel, density, scale, label in zip(pictures[1:], densities, colours, images.DENSITIES, strict=True):
        images.colour_bar(figure, images.image_of(panel, x, y, density, scale), label, ax=panel)
        images.show_outline(case, panel, "white")
    turned = bool(state.attrs["along_x"])
    for panel in pictures:
        draw_line = panel.axvline if turned else panel.axhline
        draw_line(0, color="white", ls=":", lw=0.6)
    legend = Legend()
    _draw_cuts(case, state, cuts, legend)
    cut_name = f"cut along ${'x' if turned else 'y'}=0$"
    style.letter([*pictures, *cuts], ["relative phase", "component 1", "component 2", *[cut_name] * len(cuts)])
    style.add_to_heading(figure, f"$d$ = {case.length(state.attrs['channel_distance'], '.1f')}")
    legend.below(figure)
    return figure


def box_phase_figure(case: Setup, state: xr.Dataset) -> Figure:
    """Total, relative and residual phase in the twisted box."""
    figure = style.new_figure(style.PAGE, 3.3, case)
    panels = figure.subplots(1, 3, sharey=True)
    fields = images.fields_in(state, "box_psi")
    simple = images.fields_in(state, "simple_psi")[0]
    x = state["box_x"].values
    y = state["box_y"].values
    total = fields[0] * fields[1]
    residual = total * simple.conj() ** 2
    # The two states' global phases are arbitrary.
    residual = np.angle(residual * residual.mean().conj())
    phases = {
        r"$\arg\,\psi_1\psi_2$": np.angle(total),
        images.RELATIVE_PHASE: images.relative_phase(fields),
        r"$\arg\,\psi_1\psi_2/\psi_\mathrm{s}^2$": residual,
    }
    for panel, (label, phase) in zip(panels, phases.items(), strict=True):
        images.phase_bar(figure, images.image_of(panel, x, y, phase, images.PHASE), label, ax=panel, location="bottom")
        panel.label_outer()
    panels[2].contour(x, y, residual, [-0.1, -0.01, 0.01, 0.1], colors="0.35", linewidths=0.4)
    distance = f"$d$ = {case.length(state.attrs['box_distance'], '.1f')}"
    style.letter(panels, [f"total, {distance}", "relative", r"residual; lines $\pm0.01$, $\pm0.1$"])
    return figure
