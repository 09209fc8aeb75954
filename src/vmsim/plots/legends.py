"""Legends. Each stands outside the panels, and lists only what can be seen in them."""

from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import Collection
from matplotlib.container import Container
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from vmsim._support.arrays import Real

# In inches. A figure has this much room for its legend, and grows for a taller one.
_ROOM = 0.45


def _has_stroke(points: Real, panel: Axes) -> bool:
    """Whether a line through these points on the screen has some length in the panel."""
    low = np.minimum(points[:-1], points[1:])
    high = np.maximum(points[:-1], points[1:])
    in_view = (high >= panel.bbox.min).all(axis=1) & (low <= panel.bbox.max).all(axis=1)
    return bool((in_view & (high > low).any(axis=1)).any())


def _is_seen(drawn: Any) -> bool:
    """Of whatever a method of a panel returned, or a list of those."""
    if isinstance(drawn, Container):
        return _is_seen(drawn.get_children())
    if isinstance(drawn, list):
        return any(map(_is_seen, drawn))
    if not isinstance(drawn, Line2D | Collection):
        return True
    panel: Any = drawn.axes
    # Asking for the limits brings them up to date.
    panel.get_xlim()
    to_screen = drawn.get_transform().transform
    if isinstance(drawn, Collection):
        return any(_has_stroke(to_screen(path.vertices), panel) for path in drawn.get_paths())
    points = to_screen(drawn.get_xydata())
    if drawn.get_marker() == "None":
        return drawn.get_linestyle() != "None" and _has_stroke(points, panel)
    view = panel.bbox.padded(1)
    return bool(((points >= view.min) & (points <= view.max)).all(axis=1).any())


class Legend:
    """Gathers the entries of one legend while its figure is drawn."""

    def __init__(self) -> None:
        self._entries: list[tuple[str, Any, Artist | None]] = []

    def add(self, label: str, drawn: Any, **look: Any) -> None:
        """`drawn` is what a method of a panel returned. Its key looks like it, or else like a line of this `look`.

        An empty label gets no entry, and a label that is added several times gets one.
        """
        self._entries.append((label, drawn, Line2D([], [], **look) if look else None))

    def _keys(self) -> dict[str, Any]:
        keys = {}
        for label, drawn, key in self._entries:
            if label and label not in keys and _is_seen(drawn):
                keys[label] = key or (drawn[0] if isinstance(drawn, list) else drawn)
        return keys

    def below(self, figure: Figure, columns: int = 4) -> None:
        """In as many of the `columns` as fit. Call it last, once the panels' limits are set."""
        if not (keys := self._keys()):
            return
        is_automatic = figure.get_layout_engine() is not None
        place: Any = "outside lower center" if is_automatic else "lower center"
        for count in range(min(columns, len(keys)), 0, -1):
            legend = figure.legend(list(keys.values()), list(keys), loc=place, ncols=count)
            width, height = (side / figure.dpi for side in legend.get_window_extent().size)
            if width <= figure.get_figwidth() or count == 1:
                break
            legend.remove()
        if is_automatic:
            figure.set_figwidth(max(figure.get_figwidth(), width))
            figure.set_figheight(figure.get_figheight() + max(0.0, height - _ROOM))

    def above(self, panel: Axes, columns: int = 4) -> None:
        """For entries that hold in this one panel, which has no title."""
        if keys := self._keys():
            place: dict[str, Any] = {"loc": "lower left", "bbox_to_anchor": (0, 1), "borderaxespad": 0.1}
            panel.legend(list(keys.values()), list(keys), ncols=columns, borderpad=0.1, **place)
