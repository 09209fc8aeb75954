"""A page of strips. A scene's strip is a few of its frames, side by side."""

from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from vmsim.condensate.setup import Setup
from vmsim.plots import frames, images, style
from vmsim.plots.scenes import name_of, row_of, trusted_time
from vmsim.scenes.tracks import Tracks, from_dataset

# The page is laid out by hand, in inches. With sixty panels, automatic layout would take longer than the drawing.
_LEFT_MARGIN = 0.55
_RIGHT_MARGIN = 0.75
_BOTTOM_MARGIN = 0.1
_GAP = 0.07
_TALLEST_PANEL = 1.8
_LOWEST_ROW = 0.62
_BAR_WIDTH = 0.08
_HEADING_LINE = 0.16
# Above a strip go its name and its frames' times, and below it its axis.
_ABOVE_A_STRIP = 0.42
_NAME_HEIGHT = 0.2
_BELOW_A_STRIP = 0.34

_MOST_FRAMES = 5
# A trap that is lower than this, over its width, gets fewer and wider frames.
_THIN_ASPECT = 0.4
_FEWEST_FRAMES = 3

_CHARGE_MARKERS = {1: "^", -1: "v"}
# The opacity of a frame with which a finer grid disagrees.
_DOUBTFUL_ALPHA = 0.55


class _Sizes(NamedTuple):
    """The width and the height of one panel, and the height of the row that holds it, in inches."""

    width: float
    height: float
    row_height: float

    def left_of(self, column: int) -> float:
        return _LEFT_MARGIN + column * (self.width + _GAP)


def _sizes(setup: Setup, columns: int) -> _Sizes:
    aspect = images.aspect_of(setup)
    column_width = (style.PAGE - _LEFT_MARGIN - _RIGHT_MARGIN) / columns
    width = min(column_width - _GAP, _TALLEST_PANEL / aspect)
    height = width * aspect
    return _Sizes(width, height, row_height=max(height, _LOWEST_ROW) + _GAP)


def spread_frames(setup: Setup, run: xr.Dataset) -> xr.Dataset:
    """Keep those of the run's snapshots that its strip shows: the first, the last, and some evenly between."""
    count = _MOST_FRAMES if images.aspect_of(setup) > _THIN_ASPECT else _FEWEST_FRAMES
    stored = run["snapshot_time"].values
    nearest = [np.abs(stored - time).argmin() for time in np.linspace(0, stored[-1], count)]
    return run.isel(snapshot_time=np.unique(nearest))


def _add_panel(figure: Figure, left: float, top: float, width: float, height: float) -> Axes:
    """Add a panel, whose place and size are in inches."""
    page_width, page_height = figure.get_size_inches()
    bottom = top - height
    return figure.add_axes((left / page_width, bottom / page_height, width / page_width, height / page_height))


def _mark_vortices(setup: Setup, panel: Axes, tracks: Tracks, time: float) -> None:
    for sample in np.flatnonzero(np.isclose(tracks.time, time)):
        x = tracks.x[:, sample]
        y = tracks.y[:, sample]
        if setup.geometry.lets_drift:
            # A track runs on past the channel's seam, and the picture does not.
            x = x - setup.geometry.repeat * np.round(x / setup.geometry.repeat)
        for charge, marker in _CHARGE_MARKERS.items():
            chosen = tracks.charge == charge
            colours = [style.COMPONENT_COLOURS[component] for component in tracks.component[chosen]]
            panel.scatter(x[chosen], y[chosen], s=10, c=colours, marker=marker, edgecolors="white", lw=0.3, zorder=5)


def _label_column(panels: Sequence[Axes], column: int, title: str, *, is_doubtful: bool) -> None:
    """Give one frame its title and its axes, and make it pale if a finer grid disagrees with it."""
    top_panel, middle_panel, bottom_panel = panels
    top_panel.set_title(title, size=8, loc="left", pad=3, color=style.GREY if is_doubtful else "black")
    for panel in panels:
        # Only every other panel has numbers, since those of two neighbours would run into each other.
        panel.xaxis.set_visible(panel is bottom_panel and column % 2 == 0)
        panel.yaxis.set_visible(column == 0 and panel is not middle_panel)
        panel.xaxis.labelpad = 1
        if is_doubtful:
            panel.images[0].set_alpha(_DOUBTFUL_ALPHA)


def _draw_strip(
    figure: Figure,
    setup: Setup,
    scene: xr.Dataset,
    strip: Sequence[xr.Dataset],
    *,
    colours: Sequence[images.Colours],
    top: float,
    sizes: _Sizes,
) -> None:
    tracks = from_dataset(scene)
    row_tops = [top - row * sizes.row_height for row in range(frames.PICTURES_PER_FRAME)]
    columns = []
    for column, frame in enumerate(strip):
        left = sizes.left_of(column)
        panels = [_add_panel(figure, left, row_top, sizes.width, sizes.height) for row_top in row_tops]
        columns.append(panels)
        time = frame["snapshot_time"].item()
        frames.draw_frame(setup, panels, frame, colours)
        phase_panel = panels[-1]
        _mark_vortices(setup, phase_panel, tracks, time)
        _label_column(panels, column, frames.frame_time(setup, frame), is_doubtful=time > trusted_time(scene))

    bar_left = sizes.left_of(len(strip))
    # A bar is shorter than its row, so that the numbers at the ends of two bars do not meet.
    bar_height = sizes.row_height - 3 * _GAP
    bars = [_add_panel(figure, bar_left, row_top - _GAP, _BAR_WIDTH, bar_height) for row_top in row_tops]
    frames.draw_bars(figure, columns[0], [{"cax": bar} for bar in bars])


def _strip_height(strip: Sequence[xr.Dataset], sizes: _Sizes) -> float:
    if not strip:
        return _ABOVE_A_STRIP
    return _ABOVE_A_STRIP + (frames.PICTURES_PER_FRAME * sizes.row_height + _BELOW_A_STRIP)


def _new_page(setup: Setup, note: str, strips_top: float) -> Figure:
    """Return an empty page that has its heading above the height `strips_top`."""
    figure = style.new_figure(style.PAGE, 1, setup)
    figure.set_layout_engine(None)
    style.add_to_heading(figure, note)
    heading = figure.get_suptitle()
    figure.set_figheight(strips_top + _HEADING_LINE * (1 + len(heading.splitlines())))
    figure.suptitle(heading, y=1 - _GAP / figure.get_figheight())
    return figure


def strip_figure(setup: Setup, scenes: Sequence[xr.Dataset], runs: Sequence[xr.Dataset | None], note: str) -> Figure:
    """Draw a strip for each of the `scenes`, all on the same colour scales.

    Each of the `runs` has just the frames to show, or is None if its scene did not finish. `note` joins the heading.
    """
    strips = [[] if run is None else frames.frames_of(run) for run in runs]
    longest_strip = max(len(strip) for strip in strips)
    sizes = _sizes(setup, columns=max(_FEWEST_FRAMES, longest_strip))
    colours = frames.colours_of(setup, chain.from_iterable(strips))
    heights = [_strip_height(strip, sizes) for strip in strips]

    top = _BOTTOM_MARGIN + sum(heights)
    figure = _new_page(setup, note, top)
    for scene, strip, height in zip(scenes, strips, heights, strict=True):
        name = f"{name_of(scene)}: {row_of(scene)['outcome_kind']}"
        if not strip:
            name += ", so it has no frames"
        figure.text(_LEFT_MARGIN, top - _NAME_HEIGHT, name, transform=figure.dpi_scale_trans)
        if strip:
            _draw_strip(figure, setup, scene, strip, colours=colours, top=top - _ABOVE_A_STRIP, sizes=sizes)
        top -= height
    return figure
