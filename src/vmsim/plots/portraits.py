"""A model's phase portrait beside the GPE's orbits."""

import textwrap
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from vmsim.arrays import Real
from vmsim.plots import style
from vmsim.vortices.regimes import CLOSED, passage

Track = tuple[str, Real]
_KINDS: dict[str, dict[str, Any]] = {
    "minimum": {"marker": "o", "mfc": "black"},
    "maximum": {"marker": "D", "mfc": "white"},
    "saddle": {"marker": "s", "mfc": "#F0E442"},
}
_BEYOND = "0.94"
_SEPARATRIX: dict[str, Any] = {"color": "black", "lw": 0.7, "ls": (0, (1, 1.5))}


def _is_bounded(portrait: xr.Dataset) -> bool:
    return "map_energy" in portrait and bool(portrait["map_energy"].isnull().any())


def _with_images(regime: str, track: Real) -> list[Track]:
    """An orbit and those that symmetry gives: its own past if it starts on an axis, and the components exchanged."""
    track = track[np.isfinite(track).all(axis=1)]
    if regime == "unbound" and len(track):
        regime = passage(track) or regime
        if abs(track[0, axis := int(np.argmin(np.abs(track[0])))]) < 0.01:
            track = np.vstack([track[:0:-1] * np.where(np.arange(2) == axis, -1, 1), track])
    rotating = regime in ("clockwise", "anticlockwise")
    return [(regime, track * sign) for sign in ([1] if rotating else [1, -1]) if len(track)]


def _gpe_tracks(runs: xr.Dataset) -> list[Track]:
    tracks = []
    for i in np.flatnonzero(runs["centre_y"].values == 0):
        track = np.transpose([runs[axis].values[i, 0] - runs[axis].values[i, 1] for axis in "xy"])
        if np.isfinite(runs["mirrored_from"].values[i]):
            track = np.vstack([track, track[:1]])
        tracks += _with_images(str(runs["regime"].values[i]), track)
    return tracks


def _model_tracks(portrait: xr.Dataset) -> list[Track]:
    if "orbit_x" not in portrait:
        return []
    lines = np.stack([portrait["orbit_x"].values, portrait["orbit_y"].values], axis=-1)
    return [
        t
        for regime, line in zip(portrait["orbit_regime"].values, lines, strict=True)
        for t in _with_images(str(regime), line)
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
    panel: Axes, tracks: list[Track], portrait: xr.Dataset | None, width: float, limit: float, small: bool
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
        for kind, look in _KINDS.items():
            places = [portrait[f"separation_{axis}"].values[portrait["kind"].values == kind] for axis in "xy"]
            panel.plot(*places, ls="", mec="black", mew=0.6, ms=1.5 if small else 4, zorder=4, **look)
    for regime, track in tracks:
        colour = style.REGIMES[regime].colour
        if regime == "stationary":
            panel.plot(*track[0], "*", color=colour, ms=2 if small else 5)
            continue
        panel.plot(*track.T, color=colour, lw=0.5 if small else 0.9)
        if not small:
            _arrow(panel, track, colour, limit)
    for wall in -width, width:
        panel.axhspan(wall, 2 * wall, color="0.6", lw=0)
    panel.set(xlim=(-limit, limit), ylim=(-limit, limit), aspect="equal")


def portrait_figure(case: dict[str, Any], model: str, portrait: xr.Dataset, runs: xr.Dataset) -> Figure:
    figure = style.new_figure(style.PAGE, 4.5, case)
    panels, width = figure.subplots(1, 2, sharex=True, sharey=True), case["width"]
    predicted, simulated = _model_tracks(portrait), _gpe_tracks(runs)
    contents, tracks = [(predicted, portrait), (simulated, None)], predicted + simulated
    sizes = [np.abs(track).max() for regime, track in tracks if regime in CLOSED]
    for kind in "pass", "swing":
        # The innermost unbound orbit of each kind stays in view.
        sizes += sorted(np.abs(track).max(axis=1).min() for regime, track in simulated if regime == kind)[:1]
    limit = min(1.04 * width, 1.3 * max([0.3 * width, *sizes, *np.abs(portrait["separation_y"].values)]))
    for panel, content in zip(panels, contents, strict=True):
        _draw(panel, *content, width, limit, small=False)
        panel.set_xlabel(style.SEED_LABELS["separation_x"])
        inset = panel.inset_axes((0.72, 0.72, 0.27, 0.27), zorder=6)
        _draw(inset, *content, width, 1.08 * width, small=True)
        inset.set(xticks=[], yticks=[])
        inset.text(0.03, 0.5, rf"$\pm{width:g}$", transform=inset.transAxes, size=7, va="center")
    if portrait.attrs["note"]:
        style.say(panels[0], textwrap.fill(f"The model does not apply: {portrait.attrs['note']}", 40))
    panels[0].set_ylabel(style.SEED_LABELS["separation_y"])
    style.letter(panels, [f"{model} model", "GPE"])
    shown = {regime for regime, _ in tracks}
    keys: list[Any] = [
        style.key(look.label, color=look.colour)
        for name, look in style.REGIMES.items()
        if name in shown - {"stationary"}
    ]
    keys += [style.key("stationary", ls="", marker="*", color="black")] * ("stationary" in shown)
    keys += [style.key("separatrix", **_SEPARATRIX)]
    keys += [
        style.key(kind, ls="", mec="black", mew=0.6, **look)
        for kind, look in _KINDS.items()
        if kind in portrait["kind"].values
    ]
    keys += [Patch(color=_BEYOND, label="beyond the model's range")] * _is_bounded(portrait)
    figure.legend(handles=keys, loc="outside lower center", ncols=5)
    return figure
