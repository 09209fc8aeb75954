"""A family of scenes: their paths, a strip of frames, and their vortices against time."""

import json
import textwrap
from collections.abc import Sequence
from itertools import cycle
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from vmsim.condensate.protocol import beams_at
from vmsim.condensate.setup import Setup
from vmsim.plots import fields, style
from vmsim.plots.paths import trap_panels
from vmsim.plots.protocols import under_protocol
from vmsim.scenes.outcomes import KINDS
from vmsim.scenes.tracks import Tracks, from_dataset

_EVENTS = {
    "pair_created": style.Look(style.GREEN, "*", "pair created"),
    "pair_annihilated": style.Look("black", "x", "pair annihilated"),
    "partners_swapped": style.Look(style.ORANGE, "D", "partners swapped"),
    "wall_exit": style.Look(style.PURPLE, "s", "left the cloud"),
    "wall_entry": style.Look(style.SKY, "s", "came in"),
    "lost": style.Look(style.GREY, "v", "lost"),
    "found": style.Look(style.GREY, "^", "found"),
}
_DASHES: dict[int, Any] = {1: "-", -1: (0, (3, 1))}
_FRAMES, _MOST_LINES = 5, 7


def row_of(scene: xr.Dataset) -> dict[str, Any]:
    return json.loads(scene.attrs["row"])


def name_of(scene: xr.Dataset) -> str:
    """Its swept values, or else its label."""
    row, values = row_of(scene), json.loads(scene.attrs["swept"])
    ways = [row["preparation"]] * row["scene"].startswith(f"{row['family']}_{row['preparation']}")
    return ", ".join([*ways, style.describe(values)]) if values else style.plain(row["scene"])


def most_telling(scenes: Sequence[xr.Dataset]) -> list[int]:
    """One scene that ran for each kind of outcome, the most telling first."""
    kinds = {
        row_of(scene)["outcome_kind"]: i for i, scene in reversed(list(enumerate(scenes))) if scene.sizes["time"] > 1
    }
    return [kinds[kind] for kind in KINDS if kind in kinds]


def _trusted(scene: xr.Dataset) -> float:
    return float(np.fmin(scene.attrs.get("trusted_until", np.nan), np.inf))


def _draw_tracks(panel: Axes, tracks: Tracks, points: np.ndarray, trusted: float) -> None:
    """`points` are on (track, time, 2)."""
    colours, dashes = (
        [style.COMPONENT_COLOURS[each] for each in tracks.component],
        [_DASHES[each] for each in tracks.charge],
    )
    for part, alpha in (tracks.time <= trusted, 1), (tracks.time >= trusted, style.PALE):
        if len(points) and part.any():
            panel.add_collection(
                LineCollection(list(points[:, part]), colors=colours, linestyles=dashes, linewidths=0.9, alpha=alpha)
            )
    panel.autoscale_view()


def _track_keys(tracks: Sequence[Tracks]) -> list[Any]:
    kinds = sorted({(int(c), -int(q)) for each in tracks for c, q in zip(each.component, each.charge, strict=True)})
    return [
        style.key(f"component {c}, {'+' if q < 0 else '−'}", color=style.COMPONENT_COLOURS[c], ls=_DASHES[-q])
        for c, q in kinds
    ]


def paths_figure(setup: Setup, scenes: Sequence[xr.Dataset]) -> Figure:
    figure, panels = trap_panels(setup, len(scenes))
    shown = {index: from_dataset(scenes[index]) for index in panels}
    for index, panel in panels.items():
        scene, tracks, row = scenes[index], shown[index], row_of(scenes[index])
        start = tracks.places[:, 0]
        for i in np.flatnonzero(tracks.partner[:, 0] > np.arange(len(start))):
            panel.plot(*start[[int(i), int(tracks.partner[i, 0])]].T, color="0.8", lw=2, zorder=1)
        if setup.protocol and setup.protocol.beams:
            beams = np.array([beams_at(setup.protocol, time) for time in tracks.time])
            panel.plot(
                beams[..., 2], beams[..., 3], color=style.GREEN, lw=3, alpha=0.3, zorder=1, marker=".", markevery=[0]
            )
        if "model_x" in scene:
            panel.plot(scene["model_x"].values.T, scene["model_y"].values.T, color="black", lw=0.7, ls=":", zorder=3)
        _draw_tracks(panel, tracks, tracks.places, _trusted(scene))
        for component, colour in style.COMPONENT_COLOURS.items():
            panel.plot(*start[tracks.component == component].T, mec=colour, **style.START)
        for kind, look in _EVENTS.items():
            places = np.reshape([event[2:4] for event in tracks.events if event.kind == kind], (-1, 2))
            panel.plot(*places.T, ls="", marker=look.marker, color=look.colour, ms=4, zorder=6)
        if len(tracks.time) == 1:
            style.say(panel, row["outcome"])
        words = textwrap.fill(row["outcome"], 100) if len(panels) == 1 else row["outcome_kind"]
        panel.set_title(f"{name_of(scene)}\n{words}", size=7.5, wrap=True)
        panel.set(xlabel=style.X, ylabel=style.Y)
        panel.label_outer()
    seen = {event.kind for tracks in shown.values() for event in tracks.events}
    keys = [*_track_keys(list(shown.values())), style.key("start", mec="black", **style.START)]
    keys += [
        style.key(look.label, ls="", marker=look.marker, color=look.colour)
        for kind, look in _EVENTS.items()
        if kind in seen
    ]
    keys += [style.key("screened model", color="black", ls=":")] * any("model_x" in scenes[index] for index in panels)
    keys += [style.key("beam", color=style.GREEN, lw=3, alpha=0.3)] * bool(setup.protocol and setup.protocol.beams)
    figure.legend(handles=keys, loc="outside lower center", ncols=4)
    return figure


def counts_figure(setup: Setup, scenes: Sequence[xr.Dataset]) -> Figure:
    telling = most_telling(scenes)
    figure, (along, across, counts) = under_protocol(
        setup, max(float(scene["time"].max()) for scene in scenes), [1.1, 1.1, 1.2]
    )
    along.set_ylabel(style.X)
    across.set_ylabel(style.Y)
    counts.set_ylabel("vortices")
    if not telling:
        style.say(counts, "no scene ran")
        return figure
    tracks, trusted = from_dataset(first := scenes[telling[0]]), _trusted(first)
    for panel, values in (along, tracks.x), (across, tracks.y):
        _draw_tracks(panel, tracks, np.stack(np.broadcast_arrays(tracks.time, values), axis=-1), trusted)
        if trusted < tracks.time[-1]:
            panel.axvspan(trusted, tracks.time[-1], color="0.92", zorder=0)
    along.set_title(f"{name_of(first)}\n{textwrap.fill(first.attrs['outcome'], 120)}", loc="left", size=8)
    spread = np.linspace(0, len(scenes) - 1, _MOST_LINES).round().astype(int).tolist()
    shown, keys = sorted(list(dict.fromkeys(telling + spread))[:_MOST_LINES]), _track_keys([tracks])
    for place, (index, colour) in enumerate(zip(shown, cycle(style.PALETTE[::-1]))):
        time, good = scenes[index]["time"].values, scenes[index]["time"].values <= _trusted(scenes[index])
        # A little apart, so that equal counts all show.
        count = scenes[index]["x"].count("track").values + 0.05 * (place - (len(shown) - 1) / 2)
        counts.step(time, count, where="post", color=colour, alpha=style.PALE)
        counts.step(time[good], count[good], where="post", color=colour)
        keys += [style.key(name_of(scenes[index]), color=colour, lw=2)] * (len(scenes) > 1)
    counts.set_ylim(-0.3, counts.get_ylim()[1] + 0.7)
    counts.yaxis.get_major_locator().set_params(integer=True)  # type: ignore[call-arg]
    figure.legend(handles=keys, loc="outside lower center", ncols=3, fontsize=7)
    return figure


def strip_figure(setup: Setup, scenes: Sequence[xr.Dataset], runs: Sequence[xr.Dataset]) -> Figure:
    """For each of the `scenes`, whose `runs` hold the frames: a row of densities over one of relative phases."""
    aspect = setup.geometry.box[1] / setup.geometry.box[0]
    columns = min([_FRAMES if aspect > 0.4 else 3, *(max(2, run.sizes["snapshot_time"]) for run in runs)])
    figure = style.new_figure(style.PAGE, 1.0 + max(1, len(runs)) * (2 * min(2.2, 5.6 / columns * aspect) + 0.5), setup)
    grid = figure.subplots(2 * max(1, len(runs)), columns, sharex=True, sharey=True)
    if not runs:
        style.say(grid[0, 0], "no scene ran")
    for scene, run, rows in zip(scenes, runs, grid.reshape(-1, 2, columns), strict=False):
        tracks, colours = from_dataset(scene), fields.density_colours(fields.fields_in(run.isel(snapshot_time=0)))
        times = np.linspace(0, float(run["snapshot_time"][-1]), columns)
        for time, (density, phase) in zip(times, rows.T, strict=True):
            frame = run.sel(snapshot_time=time, method="nearest")
            artists, now = fields.draw_frame(setup, density, phase, frame, colours), frame["snapshot_time"].item()
            for sample in np.flatnonzero(np.isclose(tracks.time, now)):
                x = tracks.x[:, sample] - np.nan_to_num(setup.geometry.repeat) * np.round(
                    tracks.x[:, sample] / setup.geometry.repeat
                )
                for charge, marker in (1, "^"), (-1, "v"):
                    own = tracks.charge == charge
                    faces = [style.COMPONENT_COLOURS[each] for each in tracks.component[own]]
                    phase.scatter(
                        x[own], tracks.y[own, sample], 10, faces, marker=marker, edgecolors="white", lw=0.3, zorder=5
                    )
            doubtful = now > _trusted(scene)
            heading = "" if time else "\n"
            density.set_title(
                heading + fields.frame_time(setup, frame), size=8, loc="left", color=style.GREY if doubtful else "black"
            )
            for image in artists[:2] if doubtful else ():
                image.set_alpha(0.55)
        rows[0, 0].annotate(name_of(scene), (0, 1), (0, 15), "axes fraction", "offset points", size=8, in_layout=False)
        figure.colorbar(rows[0, 0].images[0], ax=rows[0], label=fields.DENSITY, shrink=0.85, pad=0.01)
        fields.phase_bar(figure, rows[1, 0].images[0], rows[1])
    for panel in grid.flat:
        panel.label_outer()
    return figure
