"""Frames of a run. Each is three pictures: both components' densities, and the relative phase."""

import math
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
import xarray as xr
from matplotlib.animation import FuncAnimation
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Circle

from vmsim._support.arrays import Complex, Real
from vmsim.condensate.equation.beam import BeamPotential
from vmsim.condensate.setup import Setup
from vmsim.plots import images, style
from vmsim.plots.units import in_laboratory_units

PICTURES_PER_FRAME = 3
# In an animation, the pictures of a trap that is lower than this, over its width, stand above each other.
_THIN_ASPECT = 1 / 3
_FRAME_MILLISECONDS = 80


class _LineColours(NamedTuple):
    """The colours of what is drawn over a picture. The beams take that of the outline."""

    outline: str
    domain_wall: str


_ON_DENSITY = _LineColours(outline="white", domain_wall="white")
_ON_PHASE = _LineColours(outline="black", domain_wall=style.RED)
_LINE_COLOURS = (_ON_DENSITY, _ON_DENSITY, _ON_PHASE)
# The components that each picture shows.
_COMPONENTS_SHOWN = ([0], [1], [0, 1])


def frames_of(run: xr.Dataset) -> list[xr.Dataset]:
    """Split a run into its snapshots."""
    return [run.isel(snapshot_time=index) for index in range(run.sizes["snapshot_time"])]


def colours_of(case: Setup, frames: Iterable[xr.Dataset]) -> list[images.Colours]:
    """Return the colour scales of a frame's three pictures, wide enough for all the `frames`."""
    densities = (images.densities_of(images.fields_in(frame)) for frame in frames)
    return [*images.density_colours(case, densities), images.PHASE]


def _draw_beams(case: Setup, panel: Axes, time: float, colour: str, components: list[int]) -> list[Any]:
    """Draw a ring at the waist of each beam that one of the `components` feels. It is dotted if the beam attracts."""
    rings = []
    for beam in case.equation.at(time).all_of(BeamPotential):
        height = max(beam.heights[components], key=abs)
        if height != 0:
            dashes = "-" if height > 0 else ":"
            ring = Circle((beam.x, beam.y), beam.waist, fill=False, lw=0.8, color=colour, ls=dashes)
            rings.append(panel.add_artist(ring))
    return rings


def _domain_wall_map(case: Setup, x: Real, y: Real, fields: Complex) -> Real | None:
    """Return a map that is zero where the relative phase is π, or None if it is π nowhere in the cloud."""
    psi_1, psi_2 = fields
    product = psi_1 * psi_2.conj()
    # The imaginary part also vanishes where the relative phase is 0, but there the real part is positive.
    wall_map = np.ma.masked_where(product.real >= 0, images.in_cloud(case, x, y, product.imag))
    if wall_map.count() and wall_map.min() < 0 < wall_map.max():
        return wall_map
    return None


def draw_frame(case: Setup, panels: Sequence[Axes], frame: xr.Dataset, colours: Sequence[images.Colours]) -> list[Any]:
    """Draw the three pictures, each with the outline, the domain walls and the beams. Return all that was drawn."""
    fields = images.fields_in(frame)
    x = frame["x"].values
    y = frame["y"].values
    phase = images.in_cloud(case, x, y, images.relative_phase(fields))
    pictures = [*images.densities_of(fields), phase]
    wall_map = _domain_wall_map(case, x, y, fields)

    artists: list[Any] = []
    for panel, picture, scale, lines, components in zip(
        panels, pictures, colours, _LINE_COLOURS, _COMPONENTS_SHOWN, strict=True
    ):
        artists.append(images.image_of(panel, x, y, picture, scale))
        artists += images.show_outline(case, panel, lines.outline)
        if wall_map is not None:
            walls = panel.contour(x, y, wall_map, [0], colors=lines.domain_wall, linewidths=1, linestyles="dashed")
            artists.append(walls)
        artists += _draw_beams(case, panel, frame["snapshot_time"].item(), lines.outline, components)
    return artists


def draw_bars(figure: Figure, panels: Sequence[Axes], places: Sequence[dict[str, Any]]) -> None:
    """Draw the colour bars of the frame in these `panels`. `places` has the keywords that put each bar in place."""
    *density_panels, phase_panel = panels
    *density_places, phase_place = places
    for panel, label, place in zip(density_panels, images.DENSITIES, density_places, strict=True):
        images.colour_bar(figure, panel.images[0], label, **place)
    images.phase_bar(figure, phase_panel.images[0], **phase_place)


def time_text(case: Setup, time: float) -> str:
    """Write a time, given in ħ/(μ+ν), in the unit that the case shows."""
    digits = 4 if case.scales else 6
    return f"$t$ = {time * style.time_factor(case):.{digits}g} {style.shown_time_unit(case)}"


def frame_time(case: Setup, frame: xr.Dataset) -> str:
    return time_text(case, frame["snapshot_time"].item())


def snapshots_figure(case: Setup, run: xr.Dataset | None, regime: str) -> Figure:
    """Draw a column for each of the run's two frames."""
    width, height = images.row_of_panels(case, 2, widest=2.8, tallest=2.1)
    figure = style.new_figure(max(width, 4.8), 1.1 + PICTURES_PER_FRAME * (height + 0.25), case)
    grid = figure.subplots(PICTURES_PER_FRAME, 2, sharex=True, sharey=True)
    if run is None:
        style.say(grid[0, 0], "no run to show")
        return figure

    frames = frames_of(run)
    colours = colours_of(case, frames)
    for frame, column in zip(frames, grid.T, strict=True):
        draw_frame(case, column, frame, colours)
    first_column = grid[:, 0]
    draw_bars(figure, first_column, [{"ax": row} for row in grid])

    for panel in grid.flat:
        panel.label_outer()
    style.letter(grid.flat, [frame_time(case, frame) for frame in frames])
    style.add_to_heading(figure, rf"{regime}; dashed: relative phase $\pi$")
    return figure


def _animation_panels(case: Setup) -> tuple[Figure, list[Axes], str]:
    """Return a figure, its three panels, and the side of each on which its colour bar goes."""
    if images.aspect_of(case) < _THIN_ASPECT:
        width, height = images.row_of_panels(case, 1, widest=5.8)
        figure = style.new_figure(width, 1.3 + PICTURES_PER_FRAME * (height + 0.1), case)
        panels = figure.subplots(PICTURES_PER_FRAME, sharex=True)
        return figure, list(panels), "right"
    width, height = images.row_of_panels(case, PICTURES_PER_FRAME, widest=2.05)
    figure = style.new_figure(width, 1.85 + height, case)
    panels = figure.subplots(1, PICTURES_PER_FRAME, sharey=True, gridspec_kw={"wspace": 0.08})
    return figure, list(panels), "bottom"


def animation(case: Setup, run: xr.Dataset, subject: str, trusted_until: float = math.nan) -> FuncAnimation:
    """Animate the run's snapshots, all on the same colour scales.

    `subject` joins the heading. Each frame after the time `trusted_until` says that a finer grid disagrees.
    """
    figure, panels, bar_side = _animation_panels(case)
    frames = frames_of(run)
    colours = colours_of(case, frames)
    artists = draw_frame(case, panels, frames[0], colours)
    draw_bars(figure, panels, [{"ax": panel, "location": bar_side} for panel in panels])
    for panel in panels:
        panel.label_outer()
    style.add_to_heading(figure, subject)
    title = panels[0].set_title(frame_time(case, frames[0]), loc="left")
    style.laid_out(in_laboratory_units(figure, case.scales))

    def show(frame: xr.Dataset) -> list[Any]:
        nonlocal artists
        for artist in artists:
            artist.remove()
        artists = draw_frame(case, panels, frame, colours)
        if frame["snapshot_time"] > trusted_until:
            title.set(text=f"{frame_time(case, frame)}; a finer grid disagrees", color=style.GREY)
        else:
            title.set(text=frame_time(case, frame), color="black")

        moving = [*artists, title]
        # The panels' borders are redrawn too, since each new picture would cover them.
        for panel in panels:
            moving += panel.spines.values()
        for artist in moving:
            artist.set_animated(True)
        return moving

    return FuncAnimation(figure, show, frames=frames, interval=_FRAME_MILLISECONDS)
