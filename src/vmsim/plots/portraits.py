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
from vmsim.geometry.placement import separation_of
from vmsim.molecule.orbits.regimes import passage
from vmsim.molecule.orbits.tracks import positions_of
from vmsim.molecule.orbits.verdict import CLOSED
from vmsim.plots import style
from vmsim.plots.legends import Legend


class Track(NamedTuple):
    """Rows of (Δx, Δy). A `mirrored` one was not computed, but follows from symmetry."""

    regime: str
    points: Real
    mirrored: bool = False


_KINDS: dict[str, dict[str, Any]] = {
    "minimum": {"marker": "o", "mfc": "black"},
    "maximum": {"marker": "D", "mfc": "white"},
    "saddle": {"marker": "s", "mfc": "#F0E442"},
}
_BEYOND = "0.94"
# In inches: the figure's height, and each square panel's left, bottom and side. Automatic layout lets them collide.
_HEIGHT = 4.2
_PLACES = {"a": (0.55, 1.05, 2.55), "b": (3.22, 1.05, 2.55), "c": (5.9, 2.58, 1.02), "d": (5.9, 1.05, 1.02)}
_SEPARATRIX: dict[str, Any] = {"color": "black", "lw": 0.7, "ls": (0, (1, 1.5))}


def _is_bounded(portrait: xr.Dataset) -> bool:
    return "map_energy" in portrait and bool(portrait["map_energy"].isnull().any())


def _with_images(regime: str, points: Real, tall: bool) -> list[Track]:
    """An orbit, then those that symmetry gives: its own past if it starts on an axis, and the components exchanged."""
    points = points[np.isfinite(points).all(axis=1)]
    if not len(points):
        return []
    images = [] if regime in ("clockwise", "anticlockwise") else [-points]
    if regime == "unbound":
        regime = passage(points[:, ::-1] if tall else points) or regime
        if abs(points[0, axis := int(np.argmin(np.abs(points[0])))]) < 0.01:
            past = points[::-1] * np.where(np.arange(2) == axis, -1, 1)
            images += [past, -past]
    return [Track(regime, points), *(Track(regime, image, mirrored=True) for image in images)]


def _gpe_tracks(runs: xr.Dataset, tall: bool) -> list[Track]:
    tracks = []
    for i in np.flatnonzero((runs["centre_y"].values == 0) & (runs["centre_x"].values == 0)):
        points = separation_of(positions_of(runs.isel(seed=i)))
        points = points[np.isfinite(points).all(axis=1)]
        found = _with_images(str(runs["regime"].values[i]), points, tall)
        if np.isfinite(turning_time := runs["mirrored_from"].values[i]):
            simulated = np.searchsorted(runs["time"].values, turning_time)
            rest = np.vstack([points[max(simulated - 1, 0) :], points[:1]])
            found[:1] = [Track(found[0].regime, points[:simulated]), Track(found[0].regime, rest, mirrored=True)]
        tracks += found
    return tracks


def _model_tracks(portrait: xr.Dataset, tall: bool) -> list[Track]:
    """A model's images are as exact as its orbits, so they are drawn alike."""
    if "orbit_x" not in portrait:
        return []
    lines = np.stack([portrait["orbit_x"].values, portrait["orbit_y"].values], axis=-1)
    return [
        track._replace(mirrored=False)
        for regime, line in zip(portrait["orbit_regime"].values, lines, strict=True)
        for track in _with_images(str(regime), line, tall)
    ]


def _arrow(panel: Axes, track: Real, colour: str, limit: float) -> None:
    """One arrowhead, part of the way along what is in view."""
    seen = track[(np.abs(track) < 0.95 * limit).all(axis=1)]
    # A long stride passes over the jitter, which would turn the arrow anywhere.
    seen = seen[:: 1 + len(seen) // 40]
    length = np.r_[0, np.cumsum(np.hypot(*np.diff(seen, axis=0).T))]
    if length[-1] > 0.12 * limit:
        places = 0.38 * length[-1] + 0.02 * limit * np.array([-1, 1])
        tail, head = np.transpose([np.interp(places, length, coordinate) for coordinate in seen.T])
        arrow = {
            "arrowstyle": "-|>",
            "color": colour,
            "lw": 0,
            "mutation_scale": 9,
            "shrinkA": 0,
            "shrinkB": 0,
        }
        panel.annotate("", tuple(head), tuple(tail), arrowprops=arrow)


def _draw_energy(panel: Axes, portrait: xr.Dataset, limit: float, legend: Legend, *, small: bool) -> None:
    energy = portrait["map_energy"]
    if _is_bounded(portrait):
        panel.set_facecolor(_BEYOND)
        legend.add("beyond the model's range", panel.patch, color=_BEYOND, lw=7)
    panel.contourf(portrait["map_x"], portrait["map_y"], energy * 0, [-1, 1], colors="white", zorder=-1)
    if not small:
        view = energy.sel(map_x=slice(-limit, limit), map_y=slice(-limit, limit))
        levels = np.unique(np.nanquantile(view, np.linspace(0.04, 0.96, 12)))
        look: dict[str, Any] = {"colors": "0.87", "linewidths": 0.4, "linestyles": "solid", "zorder": 0}
        panel.contour(portrait["map_x"], portrait["map_y"], energy, levels, **look)


def _draw_fixed_points(panel: Axes, portrait: xr.Dataset, geometry: Geometry, legend: Legend, *, small: bool) -> None:
    x, y = (portrait[f"separatrix_{axis}"].values.T for axis in "xy")
    borders: list[Any] = panel.plot(x, y, zorder=3, **_SEPARATRIX)
    for radius in portrait["separation_y"].values[portrait["kind"].values == "ring"]:
        borders.append(panel.add_patch(Circle((0, 0), radius, fill=False, zorder=3, **_SEPARATRIX)))
    legend.add("standing still" if geometry.symmetry.round else "separatrix", borders, **_SEPARATRIX)
    for kind, own in _KINDS.items():
        look: dict[str, Any] = {"ls": "", "mec": "black", "mew": 0.6} | own
        places = [portrait[f"separation_{axis}"].values[portrait["kind"].values == kind] for axis in "xy"]
        legend.add(kind, panel.plot(*places, ms=1.5 if small else 4, zorder=4, **look), **look)


def _draw_orbits(panel: Axes, tracks: list[Track], limit: float, legend: Legend, *, small: bool) -> None:
    for regime, track, mirrored in tracks:
        colour, _, label = style.REGIMES[regime]
        if regime == "stationary":
            star = panel.plot(*track[0], "*", color=colour, ms=2 if small else 5)
            legend.add(label, star, ls="", marker="*", color=colour)
            continue
        line = panel.plot(*track.T, color=colour, lw=0.5 if small else 0.9, alpha=style.PALE if mirrored else 1)
        legend.add(label, line, color=colour)
        if mirrored:
            legend.add("mirror image", line, color="black", alpha=style.PALE)
        elif not small and len(track) > 1:
            _arrow(panel, track, colour, limit)


def _mark_starts(panel: Axes, tracks: list[Track], legend: Legend) -> None:
    for regime, track, mirrored in tracks:
        if not mirrored and regime != "stationary" and len(track) > 1:
            ring = panel.plot(*track[0], mec=style.REGIMES[regime].colour, **style.START)
            legend.add("start of a run", ring, mec="black", **style.START)


def _frame(panel: Axes, geometry: Geometry, limit: float, legend: Legend) -> None:
    if geometry.is_enclosed:
        # A centred molecule's vortices lie at half its separation.
        legend.add("vortices at the edge", style.draw_outline(panel, geometry, scale=2))
    else:
        for wall in -geometry.span[1], geometry.span[1]:
            panel.axhspan(wall, 2 * wall, color="0.6", lw=0)
    panel.set(xlim=(-limit, limit), ylim=(-limit, limit), aspect="equal")


def portrait_figure(case: Setup, model: str, portrait: xr.Dataset, runs: xr.Dataset) -> Figure:
    figure = style.new_figure(style.PAGE, _HEIGHT, case)
    figure.set_layout_engine(None)
    inch = np.array([style.PAGE, _HEIGHT])
    grid = {
        name: figure.add_axes((*(np.array(place[:2]) / inch), *(place[2] / inch))) for name, place in _PLACES.items()
    }
    panels, overviews, width = [grid["a"], grid["b"]], [grid["c"], grid["d"]], min(case.geometry.span)
    whole = max(case.geometry.span) if case.geometry.is_enclosed else width
    predicted, simulated = _model_tracks(portrait, case.geometry.is_tall), _gpe_tracks(runs, case.geometry.is_tall)
    tracks = predicted + simulated
    sizes = [np.abs(track).max() for regime, track, _ in tracks if regime in CLOSED]
    for kind in "pass", "swing":
        # The innermost unbound orbit of each kind stays in view.
        sizes += sorted(np.abs(track).max(axis=1).min() for regime, track, _ in simulated if regime == kind)[:1]
    across = portrait["separation_x" if case.geometry.is_tall else "separation_y"].values
    limit = min(1.04 * whole, 1.3 * max([0.3 * width, *sizes, *np.abs(across)]))
    legend = Legend()
    for pair, reach, small in (panels, limit, False), (overviews, 1.08 * whole, True):
        for panel, own in zip(pair, (predicted, simulated), strict=True):
            _draw_orbits(panel, own, reach, legend, small=small)
        if "map_energy" in portrait:
            _draw_energy(pair[0], portrait, reach, legend, small=small)
            _draw_fixed_points(pair[0], portrait, case.geometry, legend, small=small)
        for panel in pair:
            _frame(panel, case.geometry, reach, legend)
    _mark_starts(panels[1], simulated, legend)
    for panel, overview in zip(panels, overviews, strict=True):
        panel.set_xlabel(style.SEED_LABELS["separation_x"])
        overview.set(xticks=[], yticks=[], xlabel=f"±{case.length(1.08 * whole)}")
    panels[1].sharey(panels[0])
    panels[1].tick_params(labelleft=False)
    if portrait.attrs["note"]:
        style.say(panels[0], textwrap.fill(f"The model does not apply: {portrait.attrs['note']}", 40))
    if not simulated:
        style.say(panels[1], "no centred run")
    panels[0].set_ylabel(style.SEED_LABELS["separation_y"])
    style.letter(grid.values(), [f"{model} model", "GPE", "all of (a)", "all of (b)"])
    legend.below(figure, 5)
    return figure
