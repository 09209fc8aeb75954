"""Finds the faults of a figure from what is drawn in it, and with none of the code that drew it."""

import runpy
from unittest import mock

import numpy as np
from matplotlib.collections import LineCollection, QuadMesh
from matplotlib.colors import to_rgb
from matplotlib.lines import Line2D

from vmsim.plots import style


def legends_of(figure):
    return [*figure.legends, *filter(None, (panel.get_legend() for panel in figure.axes))]


def entries_of(figure):
    return [text.get_text() for legend in legends_of(figure) for text in legend.get_texts()]


def _misplaced_legends(figure):
    for legend in legends_of(figure):
        box = legend.get_window_extent()
        if any(box.overlaps(panel.get_window_extent()) for panel in figure.axes if panel.axison):
            yield "a legend lies on a panel"
        if not all(figure.bbox.padded(1).contains(*corner) for corner in box.corners()):
            yield "a legend is cut off"


def _has_stroke(points):
    return (np.abs(np.diff(np.reshape(points, (-1, 2)), axis=0)).sum(axis=1) > 0).any()


def _drawn(figure):
    """The colour of each thing that shows, and its marker if it has one."""
    for panel in figure.axes:
        for line in panel.lines:
            points = line.get_xydata()
            if line.get_marker() != "None" and np.isfinite(points).all(axis=1).any():
                yield to_rgb(line.get_color()), line.get_marker(), line.get_linestyle()
            elif _has_stroke(points):
                yield to_rgb(line.get_color()), "None", line.get_linestyle()
        for lines in panel.collections:
            if isinstance(lines, LineCollection) and any(map(_has_stroke, lines.get_segments())):
                yield to_rgb(lines.get_color()[0]), "None", None
        for patch in panel.patches:
            yield to_rgb(patch.get_facecolor() if patch.get_fill() else patch.get_edgecolor()), "None", None
        if to_rgb(panel.get_facecolor()) != (1, 1, 1):
            yield to_rgb(panel.get_facecolor()), "None", None


def _stands_for(key, colour, marker, dashes):
    if isinstance(key, LineCollection):
        # The key of an error bar.
        return to_rgb(key.get_color()[0]) == colour
    if not isinstance(key, Line2D):
        return to_rgb(key.get_facecolor()) == colour
    # A black or grey key stands for any colour.
    is_neutral = len(set(to_rgb(key.get_markeredgecolor()))) == 1
    if not (is_neutral or to_rgb(key.get_color()) == colour):
        return False
    if key.get_marker() != "None":
        return marker == key.get_marker() or (is_neutral and key.get_marker() in "so" and marker != "None")
    return dashes in (None, key.get_linestyle()) or key.get_linestyle() == "None" or marker != "None"


def _idle_entries(figure):
    drawn = set(_drawn(figure))
    for legend in legends_of(figure):
        for key, text in zip(legend.legend_handles, legend.get_texts(), strict=True):
            if not any(_stands_for(key, *each) for each in drawn):
                yield f"the legend lists {text.get_text()}, which is not drawn"


def _clipped_pictures(figure):
    for panel in figure.axes:
        meshes = [each for each in panel.collections if isinstance(each, QuadMesh)]
        for picture in [*panel.images, *meshes] if panel.get_label() != "<colorbar>" else []:
            values = np.ma.masked_invalid(picture.get_array()).compressed()
            low, high = picture.get_clim()
            shown_open = picture.colorbar.extend if picture.colorbar else "neither"
            if (values > high + 1e-5 * (high - low)).any() and shown_open not in ("max", "both"):
                yield f"a colour scale ends at {high:.3g}, and its picture at {values.max():.3g}"
            if (values < low - 1e-5 * (high - low)).any() and shown_open not in ("min", "both"):
                yield f"a colour scale starts at {low:.3g}, and its picture at {values.min():.3g}"


def faults_of(figure):
    style.laid_out(figure)
    return [*_misplaced_legends(figure), *_idle_entries(figure), *_clipped_pictures(figure)]


def figure_of(task):
    """That of a sweep's task, whose files must be there. Its script runs as in a sweep, but saves nothing."""
    with mock.patch("vmsim.sweep.stages.report.figures._write") as write:
        runpy.run_path(str(task.script_file), {"task": task})
    figure, _paths, _dpi = write.call_args.args
    return figure
