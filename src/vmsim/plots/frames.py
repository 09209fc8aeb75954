"""Frames of a run. Each is three pictures: both components' densities, and the relative phase."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.animation import FuncAnimation
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Circle

from vmsim.condensate.protocol import beams_at
from vmsim.condensate.setup import Setup
from vmsim.plots import images, style
from vmsim.plots.units import in_laboratory_units

# On each of a frame's pictures: the colour of the outline and the beams, and that of the domain walls.
_INKS = ("white", "white"), ("white", "white"), ("black", style.RED)


def frames_of(run: xr.Dataset) -> list[xr.Dataset]:
    return [run.isel(snapshot_time=index) for index in range(run.sizes["snapshot_time"])]


def colours_of(case: Setup, frames: Iterable[xr.Dataset]) -> list[images.Colours]:
    """The scales of a frame's three pictures, which hold all the `frames`."""
    densities = (images.densities_of(images.fields_in(frame)) for frame in frames)
    return [*images.density_colours(case, densities), images.PHASE]


def _draw_beams(case: Setup, panel: Axes, time: float, ink: str) -> list[Any]:
    """A ring at each one's waist, which is dotted if it attracts."""
    if not case.protocol:
        return []
    return [
        panel.add_artist(Circle((x, y), waist, fill=False, lw=0.8, color=ink, ls="-" if height > 0 else ":"))
        for height, waist, x, y in beams_at(case.protocol, time)
        if height
    ]


def draw_frame(case: Setup, panels: Sequence[Axes], frame: xr.Dataset, colours: Sequence[images.Colours]) -> list[Any]:
    """Each picture with the outline, the line of π relative phase and the beams. Returns all that it drew."""
    fields = images.fields_in(frame)
    x = frame["x"].values
    y = frame["y"].values
    pictures = [*images.densities_of(fields), images.in_cloud(case, x, y, images.relative_phase(fields))]
    product = fields[0] * fields[1].conj()
    opposed = np.ma.masked_where(product.real >= 0, images.in_cloud(case, x, y, product.imag))
    has_wall = opposed.count() and opposed.min() < 0 < opposed.max()
    artists: list[Any] = []
    for panel, picture, scale, (ink, wall_ink) in zip(panels, pictures, colours, _INKS, strict=True):
        artists.append(images.image_of(panel, x, y, picture, scale))
        artists += images.show_outline(case, panel, ink)
        if has_wall:
            artists.append(panel.contour(x, y, opposed, [0], colors=wall_ink, linewidths=1, linestyles="dashed"))
        artists += _draw_beams(case, panel, frame["snapshot_time"].item(), ink)
    return artists


def draw_bars(figure: Figure, panels: Sequence[Axes], places: Sequence[dict[str, Any]]) -> None:
    """The colour bars of the frame in these `panels`."""
    for component, label in enumerate(images.DENSITIES):
        images.colour_bar(figure, panels[component].images[0], label, **places[component])
    images.phase_bar(figure, panels[-1].images[0], **places[-1])


def time_text(case: Setup, time: float) -> str:
    digits = 4 if case.scales else 6
    return f"$t$ = {time * case.time_unit[0]:.{digits}g} {style.shown_units(case)[1]}"


def frame_time(case: Setup, frame: xr.Dataset) -> str:
    return time_text(case, frame["snapshot_time"].item())


def snapshots_figure(case: Setup, run: xr.Dataset | None, regime: str) -> Figure:
    """A column for each of the run's two frames."""
    width, height = images.row_of_panels(case, 2, widest=2.8, tallest=2.1)
    figure = style.new_figure(max(width, 4.8), 1.1 + 3 * (height + 0.25), case)
    grid = figure.subplots(3, 2, sharex=True, sharey=True)
    if run is None:
        style.say(grid[0, 0], "no run to show")
        return figure
    frames = frames_of(run)
    colours = colours_of(case, frames)
    for frame, column in zip(frames, grid.T, strict=True):
        draw_frame(case, column, frame, colours)
    draw_bars(figure, grid[:, 0], [{"ax": row} for row in grid])
    for panel in grid.flat:
        panel.label_outer()
    style.letter(grid.flat, [frame_time(case, frame) for frame in frames])
    style.add_to_heading(figure, rf"{regime}; dashed: relative phase $\pi$")
    return figure


def _animation_panels(case: Setup) -> tuple[Figure, list[Axes], str]:
    """And the side of each panel on which its colour bar goes. A thin trap's pictures stand above each other."""
    if images.aspect_of(case) < 1 / 3:
        width, height = images.row_of_panels(case, 1, widest=5.8)
        figure = style.new_figure(width, 1.3 + 3 * (height + 0.1), case)
        return figure, list(figure.subplots(3, sharex=True)), "right"
    width, height = images.row_of_panels(case, 3, widest=2.05)
    figure = style.new_figure(width, 1.85 + height, case)
    return figure, list(figure.subplots(1, 3, sharey=True, gridspec_kw={"wspace": 0.08})), "bottom"


def animation(case: Setup, run: xr.Dataset, subject: str, trusted_until: float = math.nan) -> FuncAnimation:
    """A frame for each of the run's snapshots, all on the same colour scales."""
    figure, panels, side = _animation_panels(case)
    frames = frames_of(run)
    colours = colours_of(case, frames)
    artists = draw_frame(case, panels, frames[0], colours)
    draw_bars(figure, panels, [{"ax": panel, "location": side} for panel in panels])
    for panel in panels:
        panel.label_outer()
    style.add_to_heading(figure, subject)
    title = panels[0].set_title(frame_time(case, frames[0]), loc="left")
    style.laid_out(in_laboratory_units(figure, case.scales))

    def show(frame: xr.Dataset) -> list[Any]:
        for artist in artists:
            artist.remove()
        artists[:] = draw_frame(case, panels, frame, colours)
        if frame["snapshot_time"] > trusted_until:
            title.set(text=f"{frame_time(case, frame)}; a finer grid disagrees", color=style.GREY)
        else:
            title.set(text=frame_time(case, frame), color="black")
        # The pictures would cover the frames of their panels.
        moving = [*artists, title, *(spine for panel in panels for spine in panel.spines.values())]
        for artist in moving:
            artist.set_animated(True)
        return moving

    return FuncAnimation(figure, show, frames=frames, interval=80)
