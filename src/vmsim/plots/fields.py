"""Pictures of the fields: a molecule's anatomy, its phase in the box, and frames of a run."""

import itertools
import math
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.animation import FuncAnimation
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.image import AxesImage
from matplotlib.patches import Circle

from vmsim._support.arrays import Complex, Real
from vmsim.condensate.protocol import beams_at
from vmsim.condensate.setup import Setup
from vmsim.numerics.components import both_components
from vmsim.plots import style
from vmsim.plots.units import in_laboratory_units

DENSITY, _RELATIVE = r"$n_1\,/\,n_0$", r"$\arg\,\psi_1\psi_2^*$"
_PHASE: dict[str, Any] = {"cmap": style.PHASE_COLOURS, "vmin": -np.pi, "vmax": np.pi}


def fields_in(dataset: xr.Dataset, name: str = "psi") -> Complex:
    return both_components(dataset[f"{name}_real"].values + 1j * dataset[f"{name}_imag"].values)


def _relative_phase(fields: Complex) -> Real:
    return np.angle(fields[0] * fields[1].conj())


def _in_cloud(case: Setup, x: Real, y: Real, values: Real) -> Real:
    """Outside a trap's cloud, a phase is only noise."""
    return np.ma.masked_where(case.geometry.is_empty(*np.meshgrid(x, y)), values)


def _show_outline(case: Setup, density: Axes, phase: Axes) -> list[Any]:
    if not case.geometry.is_enclosed:
        return []
    return style.draw_outline(density, case.geometry, color="white", lw=0.7) + style.draw_outline(
        phase, case.geometry, color="black", lw=0.7
    )


def row_of_panels(case: Setup, count: int, widest: float = 3.0) -> tuple[float, float]:
    """A figure's width and one row's height, for `count` pictures of the whole geometry beside each other."""
    aspect = case.geometry.box[1] / case.geometry.box[0]
    height = min(3.3, widest * aspect)
    return min(style.PAGE, count * (height / aspect + 1.0) + 0.2), max(height, 0.55)


def image_of(panel: Axes, x: Any, y: Any, values: Real, **colours: Any) -> AxesImage:
    right, top = (float(axis[-1] + (axis[1] - axis[0]) / 2) for axis in (x, y))
    if not panel.get_xlabel():
        panel.set(xlabel=style.X, ylabel=style.Y)
    # Smoothing would average across the phase's jump.
    return panel.imshow(
        values,
        origin="lower",
        extent=(-right, right, -top, top),
        interpolation="none",
        interpolation_stage="data",
        **colours,
    )


def phase_bar(figure: Figure, image: AxesImage, panels: Any, label: str = _RELATIVE, location: str = "right") -> None:
    bar = figure.colorbar(image, ax=panels, label=label, shrink=0.85, pad=0.02, location=location)
    bar.set_ticks([-np.pi, 0, np.pi], labels=[r"$-\pi$", "0", r"$\pi$"])


def density_colours(fields: Complex) -> dict[str, Any]:
    # The scale goes past the bulk's density, so that white lines show on it.
    return {"cmap": style.DENSITY_COLOURS, "vmin": 0, "vmax": max(1.5, float(np.abs(fields).max() ** 2))}


def anatomy_figure(case: Setup, state: xr.Dataset) -> Figure:
    """Relative phase and density in the channel, and their cuts along y = 0 against the exact Josephson vortex."""
    (width, height), turned = row_of_panels(case, 2, 2.4), bool(state.attrs["along_x"])
    if height > 3:
        figure = style.new_figure(min(style.PAGE, width + 2.6), 1.0 + height, case)
        grid = figure.subplot_mosaic("abc;abd", width_ratios=[width / 2 - 1, width / 2 - 1, 1.9])
    else:
        figure = style.new_figure(style.PAGE, 2.7 + height, case)
        grid = figure.subplot_mosaic("ab;cd", height_ratios=[height, 1.5])
    phase, density, phase_cut, density_cut = panels = [grid[name] for name in "abcd"]
    fields, x, y = fields_in(state), state["x"].values, state["y"].values
    phase_bar(figure, image_of(phase, x, y, _in_cloud(case, x, y, _relative_phase(fields)), **_PHASE), phase)
    image = image_of(density, x, y, np.abs(fields[0]) ** 2, **density_colours(fields))
    figure.colorbar(image, ax=density, label=DENSITY, shrink=0.85, pad=0.02)
    _show_outline(case, density, phase)
    if turned:
        # The cut runs across the molecule.
        fields, x, y = fields.transpose(0, 2, 1), y, x
    middle = len(y) // 2
    # Interpolated to fourth order, or the phase's gradient would show as a false dip in the density.
    cut = np.tensordot(fields[:, middle - 2 : middle + 2], np.array([-1, 9, 9, -1]) / 16, axes=(1, 0))
    curves: list[tuple[Complex, dict[str, Any]]] = [(cut, {"color": style.BLUE, "ls": "--", "label": "molecule"})]
    if case.condensate.is_equal and case.condensate.nu < 1 / 3:
        wall = case.condensate.josephson_vortex(x if turned else -x)
        curves.insert(0, (wall, {"color": style.RED, "label": "Josephson vortex"}))
    for values, look in curves:
        phase_cut.plot(
            x,
            np.where(
                case.geometry.is_empty(*(0, x) if turned else (x, 0)), np.nan, _relative_phase(values) % (2 * np.pi)
            ),
            **look,
        )
        density_cut.plot(x, np.abs(values[0]) ** 2, **look)
    for panel in phase, density:
        (panel.axvline if turned else panel.axhline)(0, color="white", ls=":", lw=0.6)
    along = {"xlabel": style.Y if turned else style.X, "xlim": phase.get_ylim() if turned else phase.get_xlim()}
    phase_cut.set(ylabel=_RELATIVE, **along)
    phase_cut.set_yticks([0, np.pi, 2 * np.pi], ["0", r"$\pi$", r"$2\pi$"])
    density_cut.set(ylabel=DENSITY, **along)
    density_cut.ticklabel_format(useOffset=False)
    phase_cut.legend(loc="upper left")
    distance = f"$d$ = {case.length(state.attrs['channel_distance'], '.1f')}"
    cut_name = f"cut along ${'x' if turned else 'y'}=0$"
    style.letter(panels, ["relative phase", f"density, {distance}", cut_name, cut_name])
    return figure


def box_phase_figure(case: Setup, state: xr.Dataset) -> Figure:
    """Total, relative and residual phase in the twisted box."""
    figure = style.new_figure(style.PAGE, 3.3, case)
    panels = figure.subplots(1, 3, sharey=True)
    fields, simple = fields_in(state, "box_psi"), fields_in(state, "simple_psi")[0]
    axes = state["box_x"].values, state["box_y"].values
    total = fields[0] * fields[1]
    residual = total * simple.conj() ** 2
    # The two states' global phases are arbitrary.
    residual = np.angle(residual * residual.mean().conj())
    labels = r"$\arg\,\psi_1\psi_2$", _RELATIVE
    for panel, values, label in zip(panels, (np.angle(total), _relative_phase(fields)), labels, strict=False):
        phase_bar(figure, image_of(panel, *axes, values, **_PHASE), panel, label, location="bottom")
    image = image_of(panels[2], *axes, residual, **_PHASE)
    phase_bar(figure, image, panels[2], r"$\arg\,\psi_1\psi_2/\psi_\mathrm{s}^2$", location="bottom")
    panels[2].contour(*axes, residual, [-0.1, -0.01, 0.01, 0.1], colors="0.35", linewidths=0.4)
    for panel in panels:
        panel.label_outer()
    distance = f"$d$ = {case.length(state.attrs['box_distance'], '.1f')}"
    style.letter(panels, [f"total, {distance}", "relative", r"residual; lines $\pm0.01$, $\pm0.1$"])
    return figure


def draw_frame(case: Setup, density: Axes, phase: Axes, frame: xr.Dataset, colours: dict[str, Any]) -> list[Any]:
    """Both images, then on each the outline, the line of π relative phase, and a ring at each beam's waist."""
    fields, axes = fields_in(frame), (frame["x"].values, frame["y"].values)
    artists: list[Any] = [
        image_of(density, *axes, np.abs(fields[0]) ** 2, **colours),
        image_of(phase, *axes, _in_cloud(case, *axes, _relative_phase(fields)), **_PHASE),
        *_show_outline(case, density, phase),
    ]
    product = fields[0] * fields[1].conj()
    opposed = np.ma.masked_where(product.real >= 0, _in_cloud(case, *axes, product.imag))
    if opposed.count() and opposed.min() < 0 < opposed.max():
        for panel, colour in (density, "white"), (phase, style.RED):
            artists.append(panel.contour(*axes, opposed, [0], colors=colour, linewidths=1, linestyles="dashed"))
    beams = beams_at(case.protocol, frame["snapshot_time"].item()) if case.protocol else np.empty((0, 4))
    for (height, waist, x, y), panel in itertools.product(beams, (density, phase)):
        look: dict[str, Any] = {"color": "white" if panel is density else "black", "ls": "-" if height > 0 else ":"}
        artists.append(panel.add_artist(Circle((x, y), waist, fill=False, lw=0.8 * bool(height), **look)))
    return artists


def frame_time(case: Setup, frame: xr.Dataset) -> str:
    time = frame["snapshot_time"].item() * case.time_unit[0]
    return f"$t$ = {time:.{4 if case.scales else 6}g} {style.shown_units(case)[1]}"


def snapshots_figure(case: Setup, frames: xr.Dataset | None, regime: str) -> Figure:
    """Density above relative phase, at two times."""
    width, height = row_of_panels(case, 2, 2.8)
    figure = style.new_figure(max(width, 4.2), 1.3 + 2 * height, case)
    grid = figure.subplots(2, 2, sharex=True, sharey=True)
    if frames is None:
        style.say(grid[0, 0], "no run to show")
        return figure
    pair = [frames.isel(snapshot_time=i) for i in (0, -1)]
    colours = density_colours(fields_in(pair[0]))
    for frame, (density, phase) in zip(pair, grid.T, strict=True):
        artists = draw_frame(case, density, phase, frame, colours)
    figure.colorbar(artists[0], ax=grid[0], label=DENSITY, shrink=0.85, pad=0.02)
    phase_bar(figure, artists[1], grid[1])
    for panel in grid.flat:
        panel.label_outer()
    style.letter(
        grid.flat, [f"{regime}, {frame_time(case, frame)}" for frame in pair] + [r"dashed: relative phase $\pi$"]
    )
    return figure


def animation(case: Setup, run: xr.Dataset, regime: str, trusted_until: float = math.nan) -> FuncAnimation:
    """A frame for each of the run's snapshots."""
    # A thin trap's two pictures stand above each other.
    stacked = case.geometry.box[0] > 3 * case.geometry.box[1]
    width, height = row_of_panels(case, 1, 5.8) if stacked else row_of_panels(case, 2, 2.4)
    figure = style.new_figure(max(width, 3.6), 0.5 + (height + 0.65) * (1 + stacked), case)
    density, phase = figure.subplots(*(2, 1) if stacked else (1, 2))
    first = run.isel(snapshot_time=0)
    colours = density_colours(fields_in(first))
    artists = draw_frame(case, density, phase, first, colours)
    figure.colorbar(artists[0], ax=density, label=DENSITY, shrink=0.85, pad=0.02)
    phase_bar(figure, artists[1], phase)
    density.set_title(regime, loc="left")
    style.laid_out(in_laboratory_units(figure, case.scales))

    def show(index: int) -> list[Any]:
        for artist in artists:
            artist.remove()
        frame = run.isel(snapshot_time=index)
        artists[:] = draw_frame(case, density, phase, frame, colours)
        doubtful = bool(frame["snapshot_time"] > trusted_until)
        text = frame_time(case, frame) + "; a finer grid disagrees" * doubtful
        title = phase.set_title(text, loc="left", color=style.GREY if doubtful else "black")
        # The pictures would cover the frames of their panels.
        moving = [*artists, title, *density.spines.values(), *phase.spines.values()]
        for artist in moving:
            artist.set_animated(True)
        return moving

    return FuncAnimation(figure, show, frames=run.sizes["snapshot_time"], interval=80)
