"""Legends. Each stands outside the panels, and lists only what can be seen in them."""

from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import Collection
from matplotlib.container import Container
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from vmsim._support.arrays import Real

# A figure has room for a legend of this height, in inches, and grows for a taller one.
_RESERVED_HEIGHT = 0.45


class _Entry(NamedTuple):
    """`key` is the sample that stands beside the label. Without one, what was `drawn` is its own sample."""

    label: str
    drawn: Any
    key: Line2D | None


def _has_stroke(points: Real, panel: Axes) -> bool:
    """Whether a line through these points on the screen has some length in the panel."""
    # These are the corners of the box round each segment.
    low = np.minimum(points[:-1], points[1:])
    high = np.maximum(points[:-1], points[1:])
    in_view = (high >= panel.bbox.min).all(axis=1) & (low <= panel.bbox.max).all(axis=1)
    has_length = (high > low).any(axis=1)
    return bool((in_view & has_length).any())


def _has_marker(points: Real, panel: Axes) -> bool:
    """Whether one of these points on the screen lies in the panel, or within a pixel of it."""
    view = panel.bbox.padded(1)
    in_view = ((points >= view.min) & (points <= view.max)).all(axis=1)
    return bool(in_view.any())


def _is_visible(drawn: Any) -> bool:
    """Whether any of it shows. `drawn` is what a method of a panel returned, or a list of such things."""
    if isinstance(drawn, Container):
        return _is_visible(drawn.get_children())
    if isinstance(drawn, list):
        return any(_is_visible(part) for part in drawn)
    if not isinstance(drawn, Line2D | Collection):
        return True

    panel: Any = drawn.axes
    # Asking for the limits brings them up to date.
    panel.get_xlim()
    to_screen = drawn.get_transform().transform
    if isinstance(drawn, Collection):
        return any(_has_stroke(to_screen(path.vertices), panel) for path in drawn.get_paths())
    points = to_screen(drawn.get_xydata())
    if drawn.get_marker() != "None":
        return _has_marker(points, panel)
    return drawn.get_linestyle() != "None" and _has_stroke(points, panel)


class Legend:
    """Gathers the entries of one legend while its figure is drawn."""

    def __init__(self) -> None:
        self._entries: list[_Entry] = []

    def add(self, label: str, drawn: Any, **look: Any) -> None:
        """Add an entry for what a method of a panel returned. Its key looks like that, or like a line of this `look`.

        An empty label gets no entry, and a label that is added several times gets one.
        """
        key = Line2D([], [], **look) if look else None
        self._entries.append(_Entry(label, drawn, key))

    def _visible_keys(self) -> dict[str, Any]:
        keys = {}
        for label, drawn, key in self._entries:
            if not label or label in keys or not _is_visible(drawn):
                continue
            if key is not None:
                keys[label] = key
            elif isinstance(drawn, list):
                keys[label] = drawn[0]
            else:
                keys[label] = drawn
        return keys

    def below(self, figure: Figure, columns: int = 4) -> None:
        """Put the legend under the panels, in as many of the `columns` as fit. Call it once their limits are set."""
        keys = self._visible_keys()
        if not keys:
            return

        has_automatic_layout = figure.get_layout_engine() is not None
        location: Any = "outside lower center" if has_automatic_layout else "lower center"
        for column_count in range(min(columns, len(keys)), 0, -1):
            legend = figure.legend(list(keys.values()), list(keys), loc=location, ncols=column_count)
            extent = legend.get_window_extent()
            width = extent.width / figure.dpi
            height = extent.height / figure.dpi
            if width <= figure.get_figwidth() or column_count == 1:
                break
            legend.remove()

        if has_automatic_layout:
            figure.set_figwidth(max(figure.get_figwidth(), width))
            figure.set_figheight(figure.get_figheight() + max(0.0, height - _RESERVED_HEIGHT))

    def above(self, panel: Axes, columns: int = 4) -> None:
        """Put the legend where a panel's title would be. That suits entries that belong to this one panel."""
        keys = self._visible_keys()
        if not keys:
            return
        panel.legend(
            list(keys.values()),
            list(keys),
            ncols=columns,
            loc="lower left",
            bbox_to_anchor=(0, 1),
            borderpad=0.1,
            borderaxespad=0.1,
        )
