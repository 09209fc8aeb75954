"""A model's phase portrait beside the GPE's orbits."""

import textwrap
from typing import Any, NamedTuple

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Circle, Patch

from vmsim._support.arrays import Real
from vmsim.condensate.setup import Setup
from vmsim.geometry.base import Geometry
from vmsim.geometry.placement import separation_of
from vmsim.molecule.orbits.regimes import passage
from vmsim.molecule.orbits.tracks import positions_of
from vmsim.molecule.orbits.verdict import CLOSED
from vmsim.plots import style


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


def _draw(
    panel: Axes, tracks: list[Track], portrait: xr.Dataset | None, geometry: Geometry, limit: float, small: bool
) -> None:
    if portrait is not None and "map_energy" in portrait:
        panel.set_facecolor(_BEYOND if _is_bounded(portrait) else "white")
        panel.contourf(
            portrait["map_x"], portrait["map_y"], portrait["map_energy"] * 0, [-1, 1], colors="white", zorder=-1
        )
        if not small:
            view = portrait["map_energy"].sel(map_x=slice(-limit, limit), map_y=slice(-limit, limit))
            levels = np.unique(np.nanquantile(view, np.linspace(0.04, 0.96, 12)))
            whole = portrait["map_x"], portrait["map_y"], portrait["map_energy"]
            panel.contour(*whole, levels, colors="0.87", linewidths=0.4, linestyles="solid", zorder=0)
        panel.plot(portrait["separatrix_x"].values.T, portrait["separatrix_y"].values.T, zorder=3, **_SEPARATRIX)
        for radius in portrait["separation_y"].values[portrait["kind"].values == "ring"]:
            panel.add_patch(Circle((0, 0), radius, fill=False, zorder=3, **_SEPARATRIX))
        for kind, look in _KINDS.items():
            places = [portrait[f"separation_{axis}"].values[portrait["kind"].values == kind] for axis in "xy"]
            panel.plot(*places, ls="", mec="black", mew=0.6, ms=1.5 if small else 4, zorder=4, **look)
    for regime, track, mirrored in tracks:
        colour = style.REGIMES[regime].colour
        if regime == "stationary":
            panel.plot(*track[0], "*", color=colour, ms=2 if small else 5)
            continue
        panel.plot(*track.T, color=colour, lw=0.5 if small else 0.9, alpha=style.PALE if mirrored else 1)
        if not (small or mirrored) and len(track) > 1:
            _arrow(panel, track, colour, limit)
            if portrait is None:
                panel.plot(*track[0], mec=colour, **style.START)
    if not geometry.is_enclosed:
        for wall in -geometry.span[1], geometry.span[1]:
            panel.axhspan(wall, 2 * wall, color="0.6", lw=0)
    else:
        # A centred molecule's vortices lie at half its separation.
        style.draw_outline(panel, geometry, scale=2)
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
    contents, tracks = [(predicted, portrait), (simulated, None)], predicted + simulated
    sizes = [np.abs(track).max() for regime, track, _ in tracks if regime in CLOSED]
    for kind in "pass", "swing":
        # The innermost unbound orbit of each kind stays in view.
        sizes += sorted(np.abs(track).max(axis=1).min() for regime, track, _ in simulated if regime == kind)[:1]
    across = portrait["separation_x" if case.geometry.is_tall else "separation_y"].values
    limit = min(1.04 * whole, 1.3 * max([0.3 * width, *sizes, *np.abs(across)]))
    for panel, overview, content in zip(panels, overviews, contents, strict=True):
        _draw(panel, *content, case.geometry, limit, small=False)
        panel.set_xlabel(style.SEED_LABELS["separation_x"])
        _draw(overview, *content, case.geometry, 1.08 * whole, small=True)
        overview.set(xticks=[], yticks=[], xlabel=f"±{case.length(1.08 * whole)}")
    panels[1].sharey(panels[0])
    panels[1].tick_params(labelleft=False)
    if portrait.attrs["note"]:
        style.say(panels[0], textwrap.fill(f"The model does not apply: {portrait.attrs['note']}", 40))
    if not simulated:
        style.say(panels[1], "no centred run")
    panels[0].set_ylabel(style.SEED_LABELS["separation_y"])
    style.letter(grid.values(), [f"{model} model", "GPE", "all of (a)", "all of (b)"])
    shown = {track.regime for track in tracks}
    keys: list[Any] = [
        style.key(look.label, color=look.colour)
        for name, look in style.REGIMES.items()
        if name in shown - {"stationary"}
    ]
    keys += [style.key("stationary", ls="", marker="*", color="black")] * ("stationary" in shown)
    keys += [style.key("start of a run", mec="black", **style.START)] * bool(simulated)
    keys += [style.key("mirror image", color="black", alpha=style.PALE)] * any(track.mirrored for track in simulated)
    keys += [style.key("standing still" if case.geometry.symmetry.round else "separatrix", **_SEPARATRIX)]
    keys += [
        style.key(kind, ls="", mec="black", mew=0.6, **look)
        for kind, look in _KINDS.items()
        if kind in portrait["kind"].values
    ]
    keys += [style.key("vortices at the edge", color="0.45", lw=1.2)] * case.geometry.is_enclosed
    keys += [Patch(color=_BEYOND, label="beyond the model's range")] * _is_bounded(portrait)
    figure.legend(handles=keys, loc="lower center", ncols=5)
    return figure
