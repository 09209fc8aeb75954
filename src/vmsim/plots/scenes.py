"""A family of scenes: their paths, and their vortices against time."""

import json
import math
import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from vmsim._support.arrays import Real
from vmsim.condensate.protocol import beams_at
from vmsim.condensate.setup import Setup
from vmsim.plots import style
from vmsim.plots.legends import Legend
from vmsim.plots.paths import mark_start, trap_panels
from vmsim.plots.protocols import under_protocol
from vmsim.plots.units import GivenUnits
from vmsim.scenes.outcomes import KINDS
from vmsim.scenes.tracks import Tracks, from_dataset

_EVENTS = {
    "pair_created": style.Look(style.GREEN, "*", "pair created"),
    "pair_annihilated": style.Look("black", "x", "pair annihilated"),
    "partners_swapped": style.Look(style.ORANGE, "D", "partners swapped"),
    "wall_exit": style.Look(style.PURPLE, "s", "left the cloud"),
    "wall_entry": style.Look(style.SKY, "s", "came in"),
    "wall_reached_edge": style.Look(style.PURPLE, ">", "wall reached the edge"),
    "wall_left_edge": style.Look(style.SKY, "<", "wall left the edge"),
    "lost": style.Look(style.GREY, "v", "lost"),
    "found": style.Look(style.GREY, "^", "found"),
}
# Each charge's sign and dashes.
_CHARGES: dict[int, tuple[str, Any]] = {1: ("+", "-"), -1: ("−", (0, (3, 1)))}


def row_of(scene: xr.Dataset) -> dict[str, Any]:
    return json.loads(scene.attrs["row"])


def name_of(scene: xr.Dataset) -> str:
    """Its swept values, or else its label."""
    row = row_of(scene)
    if not (values := json.loads(scene.attrs["swept"])):
        return style.plain(row["scene"])
    if row["scene"].startswith(f"{row['family']}_{row['preparation']}"):
        return f"{row['preparation']}, {style.describe(values)}"
    return style.describe(values)


def has_run(scene: xr.Dataset) -> bool:
    return scene.sizes["time"] > 1


def trusted_time(scene: xr.Dataset) -> float:
    """Until which a finer grid agrees. It is infinite if none was tried."""
    return float(np.fmin(scene.attrs.get("trusted_until", np.nan), np.inf))


def without_visitors(scene: xr.Dataset) -> xr.Dataset:
    """Zeros that do not last would litter its paths and its count of vortices, and so would a track's gaps."""
    lasting = scene.isel(event=~scene["event_fleeting"].values)
    places = {axis: scene[axis].where(~scene["visitor"]) for axis in "xy"}
    if scene.sizes["track"] and has_run(scene):
        places = {axis: values.interpolate_na("time") for axis, values in places.items()}
    return lasting.assign(places)


def _most_telling(scenes: Sequence[xr.Dataset]) -> list[int]:
    """One scene that ran for each kind of outcome, the most telling first."""
    firsts: dict[str, int] = {}
    for index, scene in enumerate(scenes):
        if has_run(scene):
            firsts.setdefault(row_of(scene)["outcome_kind"], index)
    return [firsts[kind] for kind in style.in_order(firsts, KINDS)]


def _draw_tracks(panel: Axes, tracks: Tracks, points: Real, trusted: float, legend: Legend) -> None:
    """`points` are on (track, time, 2)."""
    for component, colour in style.COMPONENT_COLOURS.items():
        for charge, (sign, dashes) in _CHARGES.items():
            own = points[(tracks.component == component) & (tracks.charge == charge)]
            for part, alpha in (tracks.time <= trusted, 1), (tracks.time >= trusted, style.PALE):
                if len(own) and part.any():
                    lines = LineCollection(list(own[:, part]), color=colour, linestyle=dashes, lw=0.9, alpha=alpha)
                    legend.add(f"component {component}, {sign}", panel.add_collection(lines), color=colour, ls=dashes)
    panel.autoscale_view()


def _draw_beams(setup: Setup, panel: Axes, time: Real, legend: Legend) -> None:
    if not (setup.protocol and setup.protocol.beams):
        return
    _, _, x, y = np.array([beams_at(setup.protocol, moment) for moment in time]).transpose(2, 0, 1)
    legend.add("beam", panel.plot(x, y, color=style.GREEN, lw=3, alpha=0.3, zorder=1, marker="o", markevery=[0]))


def _draw_paths(setup: Setup, panel: Axes, scene: xr.Dataset, tracks: Tracks, legend: Legend) -> None:
    _draw_tracks(panel, tracks, tracks.places, trusted_time(scene), legend)
    start = tracks.places[:, 0]
    for component, colour in style.COMPONENT_COLOURS.items():
        mark_start(panel, start[tracks.component == component], colour, legend)
    for track, partner in enumerate(tracks.partner[:, 0]):
        if partner > track:
            panel.plot(*start[[track, int(partner)]].T, color="0.8", lw=2, zorder=1)
    _draw_beams(setup, panel, tracks.time, legend)
    if "model_x" in scene:
        x, y = (scene[f"model_{axis}"].values.T for axis in "xy")
        legend.add("screened model", panel.plot(x, y, color="black", lw=0.7, ls=":", zorder=3))


def paths_figure(setup: Setup, scenes: Sequence[xr.Dataset]) -> Figure:
    figure, panels = trap_panels(setup, len(scenes), "scenes")
    legend = Legend()
    shown = {index: from_dataset(scenes[index]) for index in panels}
    for index, panel in panels.items():
        scene = scenes[index]
        row = row_of(scene)
        _draw_paths(setup, panel, scene, shown[index], legend)
        if not has_run(scene):
            style.say(panel, row["outcome"])
        words = textwrap.fill(row["outcome"], 100) if len(panels) == 1 else row["outcome_kind"]
        panel.set_title(f"{name_of(scene)}\n{words}", size=7.5, wrap=True)
        panel.set(xlabel=style.X, ylabel=style.Y)
        panel.label_outer()
    kinds = style.in_order((event.kind for tracks in shown.values() for event in tracks.events), _EVENTS)
    for kind, look in style.looks_of(kinds, _EVENTS).items():
        for index, panel in panels.items():
            events = [event for event in shown[index].events if event.kind == kind]
            x = [event.x for event in events]
            y = [event.y for event in events]
            legend.add(look.label, panel.plot(x, y, ls="", marker=look.marker, color=look.colour, ms=4, zorder=6))
    legend.below(figure)
    return figure


def _draw_counts(panel: Axes, scenes: Sequence[xr.Dataset], legend: Legend) -> None:
    most = 0.0
    for place, (scene, colour) in enumerate(zip(scenes, style.PALETTE[::-1], strict=False)):
        time = scene["time"].values
        trusted = time <= trusted_time(scene)
        # A little apart, so that equal counts all show.
        count = scene["x"].count("track").values + 0.05 * (place - (len(scenes) - 1) / 2)
        lines = panel.step(time, count, where="post", color=colour, alpha=style.PALE)
        panel.step(time[trusted], count[trusted], where="post", color=colour)
        legend.add(name_of(scene), lines, color=colour, lw=2)
        most = max(most, count.max())
    panel.set_ylim(-0.3, math.ceil(most) + 0.5)
    panel.yaxis.set_major_locator(MaxNLocator(4, integer=True))


def counts_figure(setup: Setup, scenes: Sequence[xr.Dataset], units: GivenUnits) -> Figure:
    duration = max(float(scene["time"].max()) for scene in scenes)
    figure, (along, across, counts) = under_protocol(setup, duration, [1.1, 1.1, 1.2], units)
    along.set_ylabel(style.X)
    across.set_ylabel(style.Y)
    counts.set_ylabel("vortices")
    if not (telling := _most_telling(scenes)):
        style.say(counts, "no scene ran")
        return figure
    legend = Legend()
    first = scenes[telling[0]]
    tracks = from_dataset(first)
    trusted = trusted_time(first)
    for panel, values in (along, tracks.x), (across, tracks.y):
        _draw_tracks(panel, tracks, np.stack(np.broadcast_arrays(tracks.time, values), axis=-1), trusted, legend)
        if trusted < tracks.time[-1]:
            legend.add("finer grid disagrees", panel.axvspan(trusted, tracks.time[-1], color="0.92", zorder=0))
    along.set_title(f"{name_of(first)}\n{textwrap.fill(first.attrs['outcome'], 120)}", loc="left", size=8)
    legend.above(across, 5)
    ran = [index for index, scene in enumerate(scenes) if has_run(scene)]
    spread = [ran[place] for place in style.spread_over(len(ran), len(style.PALETTE))]
    shown = sorted(list(dict.fromkeys(telling + spread))[: len(style.PALETTE)])
    names = Legend()
    _draw_counts(counts, [scenes[index] for index in shown], names)
    style.tell_selection(figure, len(shown), len(scenes), "scenes")
    if len(scenes) > 1:
        names.below(figure, 4)
    return figure
