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
from vmsim.condensate.equation.beam import BeamPotential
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
# For each charge: its sign in a legend, and the dashes of its tracks.
_CHARGES: dict[int, tuple[str, Any]] = {1: ("+", "-"), -1: ("−", (0, (3, 1)))}
# The scenes' counts of vortices are drawn this far apart, so that equal counts all show.
_COUNT_OFFSET = 0.05


def row_of(scene: xr.Dataset) -> dict[str, Any]:
    """Return the scene's row of scenes.csv."""
    return json.loads(scene.attrs["row"])


def name_of(scene: xr.Dataset) -> str:
    """Name a scene by its swept values or, if it has none, by its label."""
    row = row_of(scene)
    swept_values = json.loads(scene.attrs["swept"])
    if not swept_values:
        return style.plain(row["scene"])
    is_preparation_swept = row["scene"].startswith(f"{row['family']}_{row['preparation']}")
    if is_preparation_swept:
        return f"{row['preparation']}, {style.describe(swept_values)}"
    return style.describe(swept_values)


def has_run(scene: xr.Dataset) -> bool:
    return scene.sizes["time"] > 1


def trusted_time(scene: xr.Dataset) -> float:
    """Return the time until which a finer grid agrees. It is infinite if none was tried."""
    time = float(scene.attrs.get("trusted_until", math.nan))
    return math.inf if math.isnan(time) else time


def without_visitors(scene: xr.Dataset) -> xr.Dataset:
    """Drop the zeros that do not last, with their events, and fill the gaps in the other tracks.

    Both would litter the scene's paths and its count of vortices.
    """
    x = scene["x"].where(~scene["visitor"])
    y = scene["y"].where(~scene["visitor"])
    if scene.sizes["track"] and has_run(scene):
        x = x.interpolate_na("time")
        y = y.interpolate_na("time")
    return scene.isel(event=~scene["event_fleeting"].values).assign(x=x, y=y)


def _draw_tracks(panel: Axes, tracks: Tracks, points: Real, trusted_until: float, legend: Legend) -> None:
    """Draw a line for each track, which turns pale at `trusted_until`. `points` are on (track, time, panel's axis)."""
    trusted = tracks.time <= trusted_until
    doubtful = tracks.time >= trusted_until
    for component, colour in style.COMPONENT_COLOURS.items():
        for charge, (sign, dashes) in _CHARGES.items():
            chosen = points[(tracks.component == component) & (tracks.charge == charge)]
            for times, alpha in [(trusted, 1), (doubtful, style.PALE)]:
                if len(chosen) and times.any():
                    lines = LineCollection(list(chosen[:, times]), color=colour, linestyle=dashes, lw=0.9, alpha=alpha)
                    panel.add_collection(lines)
                    legend.add(f"component {component}, {sign}", lines, color=colour, ls=dashes)
    panel.autoscale_view()


def _draw_beams(setup: Setup, panel: Axes, time: Real, legend: Legend) -> None:
    """Draw the path of each beam's centre, with a dot at its start."""
    for beam in setup.equation.at(time).all_of(BeamPotential):
        felt_by = [component for component, heights in enumerate(beam.heights.T, 1) if heights.any()]
        label = "beam"
        colour = style.GREEN
        if len(felt_by) == 1:
            (component,) = felt_by
            label = f"beam on component {component}"
            colour = style.COMPONENT_COLOURS[component]
        path = panel.plot(beam.x, beam.y, color=colour, lw=3, alpha=0.3, zorder=1, marker="o", markevery=[0])
        legend.add(label, path)


def _draw_start(panel: Axes, tracks: Tracks, legend: Legend) -> None:
    """Mark where each vortex starts, and join it to its first partner."""
    start = tracks.places[:, 0]
    for component, colour in style.COMPONENT_COLOURS.items():
        mark_start(panel, start[tracks.component == component], colour, legend)
    for track, partner in enumerate(tracks.partner[:, 0]):
        # Each pair is drawn once, from the track with the lower number.
        if partner > track:
            x, y = start[[track, int(partner)]].T
            panel.plot(x, y, color="0.8", lw=2, zorder=1)


def _draw_paths(setup: Setup, panel: Axes, scene: xr.Dataset, tracks: Tracks, legend: Legend) -> None:
    _draw_tracks(panel, tracks, tracks.places, trusted_time(scene), legend)
    _draw_start(panel, tracks, legend)
    _draw_beams(setup, panel, tracks.time, legend)
    if "model_x" in scene:
        x = scene["model_x"].values.T
        y = scene["model_y"].values.T
        legend.add("screened model", panel.plot(x, y, color="black", lw=0.7, ls=":", zorder=3))


def _mark_events(tracks_in: dict[Axes, Tracks], legend: Legend) -> None:
    """Mark the events of each panel's tracks. Going kind by kind keeps the legend in a fixed order."""
    kinds = []
    for tracks in tracks_in.values():
        kinds += [event.kind for event in tracks.events]
    looks = style.looks_of(style.in_order(kinds, _EVENTS), _EVENTS)
    for kind, look in looks.items():
        for panel, tracks in tracks_in.items():
            events = [event for event in tracks.events if event.kind == kind]
            x = [event.x for event in events]
            y = [event.y for event in events]
            legend.add(look.label, panel.plot(x, y, ls="", marker=look.marker, color=look.colour, ms=4, zorder=6))


def paths_figure(setup: Setup, scenes: Sequence[xr.Dataset]) -> Figure:
    """Draw the vortices' paths and events in each of the scenes, or in a few that are spread over them."""
    figure, panels = trap_panels(setup, len(scenes), "scenes")
    legend = Legend()
    tracks_in = {}
    for index, panel in panels.items():
        scene = scenes[index]
        row = row_of(scene)
        tracks_in[panel] = from_dataset(scene)
        _draw_paths(setup, panel, scene, tracks_in[panel], legend)
        if not has_run(scene):
            style.say(panel, row["outcome"])
        # Only a lone panel has room for the whole outcome.
        outcome = textwrap.fill(row["outcome"], width=100) if len(panels) == 1 else row["outcome_kind"]
        panel.set_title(f"{name_of(scene)}\n{outcome}", size=7.5, wrap=True)
        panel.set(xlabel=style.X, ylabel=style.Y)
        panel.label_outer()
    _mark_events(tracks_in, legend)
    legend.below(figure)
    return figure


def _one_of_each_outcome(scenes: Sequence[xr.Dataset]) -> list[int]:
    """Return the index of the first scene that ran for each kind of outcome, the most eventful kind first."""
    first_of_kind: dict[str, int] = {}
    for index, scene in enumerate(scenes):
        if has_run(scene):
            first_of_kind.setdefault(row_of(scene)["outcome_kind"], index)
    return [first_of_kind[kind] for kind in style.in_order(first_of_kind, KINDS)]


def _scenes_to_count(scenes: Sequence[xr.Dataset]) -> list[xr.Dataset]:
    """Choose as many scenes as there are colours: one of each outcome, and then others spread over the family."""
    most = len(style.PALETTE)
    ran = [index for index, scene in enumerate(scenes) if has_run(scene)]
    chosen = _one_of_each_outcome(scenes)
    for place in style.spread_over(len(ran), most):
        if ran[place] not in chosen:
            chosen.append(ran[place])
    return [scenes[index] for index in sorted(chosen[:most])]


def _draw_coordinates(x_panel: Axes, y_panel: Axes, scene: xr.Dataset) -> None:
    """Draw the x and the y of one scene's vortices against time."""
    legend = Legend()
    tracks = from_dataset(scene)
    trusted_until = trusted_time(scene)
    end = tracks.time[-1]
    for panel, coordinate in [(x_panel, tracks.x), (y_panel, tracks.y)]:
        time = np.broadcast_to(tracks.time, coordinate.shape)
        _draw_tracks(panel, tracks, np.stack([time, coordinate], axis=-1), trusted_until, legend)
        if trusted_until < end:
            legend.add("finer grid disagrees", panel.axvspan(trusted_until, end, color="0.92", zorder=0))
    outcome = textwrap.fill(scene.attrs["outcome"], width=120)
    x_panel.set_title(f"{name_of(scene)}\n{outcome}", loc="left", size=8)
    legend.above(y_panel, columns=5)


def _draw_counts(panel: Axes, scenes: Sequence[xr.Dataset], legend: Legend) -> None:
    middle = (len(scenes) - 1) / 2
    highest = 0.0
    for index, (scene, colour) in enumerate(zip(scenes, reversed(style.PALETTE), strict=False)):
        time = scene["time"].values
        count = scene["x"].count("track").values + _COUNT_OFFSET * (index - middle)
        # The whole line is pale, and its trusted part is drawn again on top.
        trusted = time <= trusted_time(scene)
        lines = panel.step(time, count, where="post", color=colour, alpha=style.PALE)
        panel.step(time[trusted], count[trusted], where="post", color=colour)
        legend.add(name_of(scene), lines, color=colour, lw=2)
        highest = max(highest, count.max())
    panel.set_ylim(-0.3, math.ceil(highest) + 0.5)
    panel.yaxis.set_major_locator(MaxNLocator(4, integer=True))


def counts_figure(setup: Setup, scenes: Sequence[xr.Dataset], units: GivenUnits) -> Figure:
    """Draw the most eventful scene's vortices against time, and below them how many vortices a few scenes have."""
    duration = max(float(scene["time"].max()) for scene in scenes)
    figure, (x_panel, y_panel, count_panel) = under_protocol(setup, duration, [1.1, 1.1, 1.2], units)
    x_panel.set_ylabel(style.X)
    y_panel.set_ylabel(style.Y)
    count_panel.set_ylabel("vortices")
    examples = _one_of_each_outcome(scenes)
    if not examples:
        style.say(count_panel, "no scene ran")
        return figure

    most_eventful = scenes[examples[0]]
    _draw_coordinates(x_panel, y_panel, most_eventful)

    legend = Legend()
    shown = _scenes_to_count(scenes)
    _draw_counts(count_panel, shown, legend)
    style.tell_selection(figure, len(shown), len(scenes), "scenes")
    if len(scenes) > 1:
        legend.below(figure)
    return figure
