"""A model's phase portrait beside the GPE's orbits."""

import textwrap
from typing import Any, NamedTuple

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Circle

from vmsim._support.arrays import Real
from vmsim.condensate.setup import Setup
from vmsim.geometry.base import Geometry
from vmsim.molecule.orbits.verdict import CLOSED
from vmsim.plots import style
from vmsim.plots.legends import Legend
from vmsim.plots.portrait_tracks import Track, gpe_tracks, model_tracks

_FIXED_POINT_LOOKS: dict[str, dict[str, Any]] = {
    "minimum": {"marker": "o", "mfc": "black"},
    "maximum": {"marker": "D", "mfc": "white"},
    "saddle": {"marker": "s", "mfc": style.YELLOW},
}
_SEPARATRIX: dict[str, Any] = {"color": "black", "lw": 0.7, "ls": (0, (1, 1.5))}
_OUT_OF_RANGE_COLOUR = "0.94"
# The energy's contours lie at these of its quantiles, so that they cover a panel evenly.
_CONTOUR_QUANTILES = np.linspace(0.04, 0.96, 12)

# In inches. The panels are placed by hand, since automatic layout lets them collide.
_FIGURE_HEIGHT = 4.2
_LARGE_SIDE = 2.55
_SMALL_SIDE = 1.02

# An arrowhead stands at this share of the way along what is in view of its track.
_ARROW_PLACE = 0.38
# As shares of a panel's limit: the shortest track that gets an arrow, and half an arrow's length.
_SHORTEST_WITH_ARROW = 0.12
_HALF_ARROW = 0.02
# A track is thinned to this many points to find its direction, since its jitter would turn the arrow anywhere.
_MOST_ARROW_POINTS = 40


class _View(NamedTuple):
    """Two panels, the model's and the GPE's, that show separations up to `limit` in ξ."""

    model: Axes
    gpe: Axes
    limit: float
    is_small: bool


def _draw_arrow(panel: Axes, points: Real, colour: str, limit: float) -> None:
    in_view = points[(np.abs(points) < 0.95 * limit).all(axis=1)]
    stride = 1 + len(in_view) // _MOST_ARROW_POINTS
    x, y = in_view[::stride].T
    arc_length = np.r_[0, np.cumsum(np.hypot(np.diff(x), np.diff(y)))]
    whole_length = arc_length[-1]
    if whole_length <= _SHORTEST_WITH_ARROW * limit:
        return

    def point_at(length: float) -> tuple[float, float]:
        return float(np.interp(length, arc_length, x)), float(np.interp(length, arc_length, y))

    tail = point_at(_ARROW_PLACE * whole_length - _HALF_ARROW * limit)
    head = point_at(_ARROW_PLACE * whole_length + _HALF_ARROW * limit)
    arrow = {"arrowstyle": "-|>", "color": colour, "lw": 0, "mutation_scale": 9, "shrinkA": 0, "shrinkB": 0}
    panel.annotate("", head, tail, arrowprops=arrow)


def _draw_energy(view: _View, portrait: xr.Dataset, legend: Legend) -> None:
    """Draw the model's energy as contours, on a grey ground wherever the model has none."""
    panel = view.model
    x = portrait["map_x"]
    y = portrait["map_y"]
    energy = portrait["map_energy"]
    if energy.isnull().any():
        panel.set_facecolor(_OUT_OF_RANGE_COLOUR)
        legend.add("beyond the model's range", panel.patch, color=_OUT_OF_RANGE_COLOUR, lw=7)
    # This paints the panel white wherever the energy is a number.
    panel.contourf(x, y, energy * 0, [-1, 1], colors="white", zorder=-1)
    if view.is_small:
        return

    in_view = slice(-view.limit, view.limit)
    levels = np.unique(np.nanquantile(energy.sel(map_x=in_view, map_y=in_view), _CONTOUR_QUANTILES))
    panel.contour(x, y, energy, levels, colors="0.87", linewidths=0.4, linestyles="solid", zorder=0)


def _draw_fixed_points(view: _View, portrait: xr.Dataset, geometry: Geometry, legend: Legend) -> None:
    """Draw the fixed points, with the separatrices or, in a round trap, the rings on which nothing moves."""
    panel = view.model
    kinds = portrait["kind"].values
    x = portrait["separation_x"].values
    y = portrait["separation_y"].values

    separatrix_x = portrait["separatrix_x"].values.T
    separatrix_y = portrait["separatrix_y"].values.T
    borders: list[Any] = panel.plot(separatrix_x, separatrix_y, zorder=3, **_SEPARATRIX)
    for radius in y[kinds == "ring"]:
        borders.append(panel.add_patch(Circle((0, 0), radius, fill=False, zorder=3, **_SEPARATRIX)))
    legend.add("standing still" if geometry.symmetry.round else "separatrix", borders, **_SEPARATRIX)

    for kind, marker_look in _FIXED_POINT_LOOKS.items():
        look: dict[str, Any] = {"ls": "", "mec": "black", "mew": 0.6} | marker_look
        marks = panel.plot(x[kinds == kind], y[kinds == kind], ms=1.5 if view.is_small else 4, zorder=4, **look)
        legend.add(kind, marks, **look)


def _draw_orbits(panel: Axes, tracks: list[Track], view: _View, legend: Legend) -> None:
    for track in tracks:
        colour, _, label = style.REGIMES[track.regime]
        x, y = track.points.T
        if track.regime == "stationary":
            star = panel.plot(x[0], y[0], "*", color=colour, ms=2 if view.is_small else 5)
            legend.add(label, star, ls="", marker="*", color=colour)
            continue

        line_width = 0.5 if view.is_small else 0.9
        line = panel.plot(x, y, color=colour, lw=line_width, alpha=style.PALE if track.mirrored else 1)
        legend.add(label, line, color=colour)
        if track.mirrored:
            legend.add("mirror image", line, color="black", alpha=style.PALE)
        elif not view.is_small and len(track.points) > 1:
            _draw_arrow(panel, track.points, colour, view.limit)


def _mark_starts(panel: Axes, tracks: list[Track], legend: Legend) -> None:
    for track in tracks:
        if not track.mirrored and track.regime != "stationary" and len(track.points) > 1:
            x, y = track.points[0]
            ring = panel.plot(x, y, mec=style.REGIMES[track.regime].colour, **style.START)
            legend.add("start of a run", ring, mec="black", **style.START)


def _draw_boundary(panel: Axes, geometry: Geometry, limit: float, legend: Legend) -> None:
    """Draw the separations at which the vortices meet the walls, and set the panel's limits."""
    if geometry.is_enclosed:
        # A centred molecule's vortices lie at half its separation.
        legend.add("vortices at the edge", style.draw_outline(panel, geometry, scale=2))
    else:
        _, width = geometry.span
        for wall in (-width, width):
            panel.axhspan(wall, 2 * wall, color="0.6", lw=0)
    panel.set(xlim=(-limit, limit), ylim=(-limit, limit), aspect="equal")


def _greatest_separation(geometry: Geometry) -> float:
    """Return how far apart two vortices can be in a trap, or across a channel."""
    return max(geometry.span) if geometry.is_enclosed else min(geometry.span)


def _close_up_limit(geometry: Geometry, portrait: xr.Dataset, predicted: list[Track], simulated: list[Track]) -> float:
    """Choose a limit that keeps the closed orbits, the fixed points and the innermost unbound orbits in view."""
    sizes = [0.3 * min(geometry.span)]
    sizes += [np.abs(track.points).max() for track in predicted + simulated if track.regime in CLOSED]
    for regime in ("pass", "swing"):
        closest_approaches = [np.abs(track.points).max(axis=1).min() for track in simulated if track.regime == regime]
        if closest_approaches:
            sizes.append(min(closest_approaches))
    fixed_points_across = portrait["separation_x" if geometry.is_tall else "separation_y"].values
    sizes += list(np.abs(fixed_points_across))
    return min(1.04 * _greatest_separation(geometry), 1.3 * max(sizes))


def _add_square(figure: Figure, left: float, bottom: float, side: float) -> Axes:
    """Add a square panel, whose place and side are in inches."""
    return figure.add_axes((left / style.PAGE, bottom / _FIGURE_HEIGHT, side / style.PAGE, side / _FIGURE_HEIGHT))


def _label_panels(case: Setup, model: str, close_up: _View, overview: _View) -> None:
    for panel in (close_up.model, close_up.gpe):
        panel.set_xlabel(style.SEED_LABELS["separation_x"])
    for panel in (overview.model, overview.gpe):
        panel.set(xticks=[], yticks=[], xlabel=f"±{case.length(overview.limit)}")
    close_up.gpe.sharey(close_up.model)
    close_up.gpe.tick_params(labelleft=False)
    close_up.model.set_ylabel(style.SEED_LABELS["separation_y"])
    panels = [close_up.model, close_up.gpe, overview.model, overview.gpe]
    style.letter(panels, [f"{model} model", "GPE", "all of (a)", "all of (b)"])


def portrait_figure(case: Setup, model: str, portrait: xr.Dataset, runs: xr.Dataset) -> Figure:
    """Draw a model's `portrait` and the GPE's `runs`, each close up and, in a small panel, as a whole."""
    geometry = case.geometry
    predicted = model_tracks(portrait, geometry.is_tall)
    simulated = gpe_tracks(runs, geometry.is_tall)

    figure = style.new_figure(style.PAGE, _FIGURE_HEIGHT, case)
    figure.set_layout_engine(None)
    close_up = _View(
        model=_add_square(figure, left=0.55, bottom=1.05, side=_LARGE_SIDE),
        gpe=_add_square(figure, left=3.22, bottom=1.05, side=_LARGE_SIDE),
        limit=_close_up_limit(geometry, portrait, predicted, simulated),
        is_small=False,
    )
    overview = _View(
        model=_add_square(figure, left=5.9, bottom=2.58, side=_SMALL_SIDE),
        gpe=_add_square(figure, left=5.9, bottom=1.05, side=_SMALL_SIDE),
        limit=1.08 * _greatest_separation(geometry),
        is_small=True,
    )

    legend = Legend()
    for view in (close_up, overview):
        _draw_orbits(view.model, predicted, view, legend)
        _draw_orbits(view.gpe, simulated, view, legend)
        if "map_energy" in portrait:
            _draw_energy(view, portrait, legend)
            _draw_fixed_points(view, portrait, geometry, legend)
        _draw_boundary(view.model, geometry, view.limit, legend)
        _draw_boundary(view.gpe, geometry, view.limit, legend)
    _mark_starts(close_up.gpe, simulated, legend)

    _label_panels(case, model, close_up, overview)
    if portrait.attrs["note"]:
        style.say(close_up.model, textwrap.fill(f"The model does not apply: {portrait.attrs['note']}", width=40))
    if not simulated:
        style.say(close_up.gpe, "no centred run")
    legend.below(figure, columns=5)
    return figure
