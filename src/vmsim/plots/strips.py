"""A page of strips. A scene's strip is a few of its frames, side by side."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from vmsim.condensate.setup import Setup
from vmsim.plots import frames, images, style
from vmsim.plots.scenes import name_of, row_of, trusted_time
from vmsim.scenes.tracks import Tracks, from_dataset

# Sizes are in inches. Automatic layout would take longer than the drawing, for a page of sixty panels.
_LEFT, _RIGHT, _BOTTOM, _GAP = 0.55, 0.75, 0.1, 0.07
_TALLEST_PANEL, _LOWEST_ROW, _BAR_WIDTH = 1.8, 0.62, 0.08
# Above a strip go its name and its frames' times, and below it its axis.
_ABOVE_A_STRIP, _BELOW_A_STRIP, _LINE = 0.42, 0.34, 0.16
_DOUBTFUL_ALPHA = 0.55


class _Sizes(NamedTuple):
    """Of one panel, and the height of the row that holds it."""

    width: float
    height: float
    row: float


def _sizes(setup: Setup, columns: int) -> _Sizes:
    aspect = images.aspect_of(setup)
    width = min((style.PAGE - _LEFT - _RIGHT) / columns - _GAP, _TALLEST_PANEL / aspect)
    return _Sizes(width, width * aspect, max(width * aspect, _LOWEST_ROW) + _GAP)


def spread_frames(setup: Setup, run: xr.Dataset) -> xr.Dataset:
    """Those of the run's snapshots that its strip shows: the first, the last, and some evenly between."""
    count = 5 if images.aspect_of(setup) > 0.4 else 3
    stored = run["snapshot_time"].values
    nearest = [np.abs(stored - time).argmin() for time in np.linspace(0, stored[-1], count)]
    return run.isel(snapshot_time=np.unique(nearest))


def _add_panel(figure: Figure, left: float, top: float, width: float, height: float) -> Axes:
    page_width, page_height = figure.get_size_inches()
    return figure.add_axes((left / page_width, (top - height) / page_height, width / page_width, height / page_height))


def _mark_vortices(setup: Setup, panel: Axes, tracks: Tracks, time: float) -> None:
    for sample in np.flatnonzero(np.isclose(tracks.time, time)):
        x = tracks.x[:, sample]
        if setup.geometry.lets_drift:
            # A track runs on past the channel's seam, and the picture does not.
            x = x - setup.geometry.repeat * np.round(x / setup.geometry.repeat)
        for charge, marker in (1, "^"), (-1, "v"):
            own = tracks.charge == charge
            faces = [style.COMPONENT_COLOURS[each] for each in tracks.component[own]]
            panel.scatter(x[own], tracks.y[own, sample], 10, faces, marker=marker, edgecolors="white", lw=0.3, zorder=5)


def _draw_strip(
    figure: Figure,
    setup: Setup,
    scene: xr.Dataset,
    shown: Sequence[xr.Dataset],
    *,
    colours: Sequence[images.Colours],
    top: float,
    sizes: _Sizes,
) -> None:
    tracks = from_dataset(scene)
    row_tops = [top - row * sizes.row for row in range(3)]
    columns = []
    for index, frame in enumerate(shown):
        left = _LEFT + index * (sizes.width + _GAP)
        column = [_add_panel(figure, left, row_top, sizes.width, sizes.height) for row_top in row_tops]
        columns.append(column)
        time = frame["snapshot_time"].item()
        frames.draw_frame(setup, column, frame, colours)
        _mark_vortices(setup, column[-1], tracks, time)
        is_doubtful = time > trusted_time(scene)
        ink = style.GREY if is_doubtful else "black"
        column[0].set_title(frames.frame_time(setup, frame), size=8, loc="left", pad=3, color=ink)
        for panel in column:
            # The numbers under two neighbours would run into each other.
            panel.xaxis.set_visible(panel is column[-1] and index % 2 == 0)
            panel.yaxis.set_visible(index == 0 and panel is not column[1])
            panel.xaxis.labelpad = 1
            if is_doubtful:
                panel.images[0].set_alpha(_DOUBTFUL_ALPHA)
    right = _LEFT + len(shown) * (sizes.width + _GAP)
    # Shorter than the row, so that the numbers at the ends of two bars do not meet.
    length = sizes.row - 3 * _GAP
    bars = [_add_panel(figure, right, row_top - _GAP, _BAR_WIDTH, length) for row_top in row_tops]
    frames.draw_bars(figure, columns[0], [{"cax": bar} for bar in bars])


def strip_figure(setup: Setup, scenes: Sequence[xr.Dataset], runs: Sequence[xr.Dataset | None], note: str) -> Figure:
    """A strip for each of the `scenes`, all on the same colour scales.

    Each of the `runs` has just the frames to show, or is None if its scene did not finish. `note` joins the heading.
    """
    shown = [[] if run is None else frames.frames_of(run) for run in runs]
    sizes = _sizes(setup, max(3, *map(len, shown)))
    colours = frames.colours_of(setup, (frame for strip in shown for frame in strip))
    heights = [_ABOVE_A_STRIP + (3 * sizes.row + _BELOW_A_STRIP if strip else 0) for strip in shown]
    figure = style.new_figure(style.PAGE, 1, setup)
    figure.set_layout_engine(None)
    style.add_to_heading(figure, note)
    heading = figure.get_suptitle()
    top = _BOTTOM + sum(heights)
    figure.set_figheight(top + _LINE * (1 + len(heading.splitlines())))
    figure.suptitle(heading, y=1 - _GAP / figure.get_figheight())
    for scene, strip, height in zip(scenes, shown, heights, strict=True):
        name = f"{name_of(scene)}: {row_of(scene)['outcome_kind']}"
        if not strip:
            name += ", so it has no frames"
        figure.text(_LEFT, top - 0.2, name, transform=figure.dpi_scale_trans)
        if strip:
            _draw_strip(figure, setup, scene, strip, colours=colours, top=top - _ABOVE_A_STRIP, sizes=sizes)
        top -= height
    return figure
