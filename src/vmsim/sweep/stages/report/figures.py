"""Stage 6: read what a figure needs, draw it and save it."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.animation import FuncAnimation
from matplotlib.figure import Figure

from vmsim._support.atomic import replacing
from vmsim.condensate.setup import Setup
from vmsim.molecule import published
from vmsim.molecule.orbits.tracks import positions_of, start_of
from vmsim.plots import (
    comparisons,
    ensembles,
    fields,
    frames,
    maps,
    outcomes,
    paths,
    portraits,
    potentials,
    protocols,
    scenes,
    sections,
    strips,
    style,
    traps,
    trends,
)
from vmsim.plots.gif import GifWriter
from vmsim.plots.units import in_laboratory_units
from vmsim.pointvortex.fitting import published_potential
from vmsim.pointvortex.hamiltonians import NotApplicableError
from vmsim.pointvortex.orbits import orbit
from vmsim.sweep.models import load_model
from vmsim.sweep.models.scan_data import fitted_potential
from vmsim.sweep.plan.figures import STRIPS_A_PAGE, Details, strip_name
from vmsim.sweep.plan.swept import groups_along
from vmsim.sweep.stages.analyse import tables
from vmsim.sweep.stages.analyse.ensembles import without_noise
from vmsim.sweep.stages.analyse.trajectories import trajectories
from vmsim.sweep.storage.files import File, read_dataset, read_table

# The rule's input files, by name.
Inputs = Mapping[str, Any]
# The default compression takes twice as long, for files a fifth smaller.
_OPTIONS: dict[str, dict[str, Any]] = {"png": {"pil_kwargs": {"compress_level": 3}}}


def _energies(case: Setup, inputs: Inputs) -> pd.DataFrame:
    return tables.energies([case.name] * len(inputs["scans"]), inputs["scans"]).query("converged")


def _potential(case: Setup, inputs: Inputs) -> Figure:
    fit, condensate = read_table(inputs["fit"]).iloc[0], case.condensate
    paper = published_potential(condensate) if published.table_key(condensate) else None
    return potentials.potential_figure(case, _energies(case, inputs), fit, fitted_potential(fit), paper)


def _compared(inputs: Inputs) -> tuple[pd.DataFrame, pd.DataFrame]:
    return tables.orbits([inputs["trajectories"]]), read_table(inputs["comparison"])


def _drift(case: Setup, inputs: Inputs) -> Figure:
    """The paths shown are those of the closed orbit furthest off centre."""
    runs, comparison = _compared(inputs)
    index = max(runs.index, key=lambda i: (np.isfinite(runs["period"][i]), abs(runs["centre_y"][i])))
    run = read_dataset(inputs["trajectories"]).isel(seed=index)
    tracks = {"GPE": positions_of(run)}
    for name in comparison["model"].unique() if run["regime"] != "unreachable" else []:
        with suppress(NotApplicableError):
            tracks[name] = orbit(load_model(name, case, inputs.get(name, [])), **start_of(run)).positions
    return comparisons.drift_figure(case, runs, comparison, tracks)


def _rotation(case: Setup, inputs: Inputs) -> Figure:
    models = {name: read_dataset(path) for name, path in inputs.items() if name != "trajectories"}
    curves = {name: (data["distance"], data["rotation_rate"]) for name, data in models.items() if "distance" in data}
    return paths.rotation_figure(case, tables.orbits([inputs["trajectories"]]), curves)


def _snapshots(case: Setup, inputs: Inputs) -> Figure:
    """Of the run that stretches its domain wall furthest, unbound if there is one, while its vortices last."""
    runs = read_dataset(inputs["trajectories"])
    places = runs["y" if case.geometry.is_tall else "x"].values
    along = np.abs(places[:, 0] - places[:, 1])
    stretch = np.nan_to_num(along - along[:, :1]).max(axis=1)
    ran = np.flatnonzero(np.isfinite(runs["simulated_time"].values))
    if not len(ran):
        return frames.snapshots_figure(case, None, "")
    regimes, passages = runs["regime"].values, runs["passage"].values
    index = max(ran, key=lambda i: (regimes[i] == "unbound", passages[i] == "pass", stretch[i]))
    alive = runs["time"].values[np.isfinite(along[index])].max(initial=0)
    run = read_dataset(inputs["runs"][index]).sel(snapshot_time=slice(0, alive))
    early = run.sizes["snapshot_time"] // 4
    return frames.snapshots_figure(case, run.isel(snapshot_time=[early, -1]), str(regimes[index]))


def _frames(path: File) -> xr.Dataset:
    """A scene's snapshots, as a run has them."""
    return read_dataset(path)[["psi_real", "psi_imag"]].rename(grid_x="x", grid_y="y")


def _strip_note(family: str, page: int, total: int) -> str:
    """Which of the family's scenes are on this page, if not all."""
    if total <= STRIPS_A_PAGE:
        return ""
    first = (page - 1) * STRIPS_A_PAGE + 1
    last = min(total, page * STRIPS_A_PAGE)
    note = f"scenes {first} to {last} of {total}" if first < last else f"scene {last} of {total}"
    if last < total:
        note += f"; the next are in {style.plain(strip_name(family, page + 1))}"
    return note


def _scene_figure(name: str, case: Setup, inputs: Inputs, details: Details) -> Figure:
    _, kind, family = name.split("_", 2)
    found = [scenes.without_visitors(without_noise(read_dataset(path, fields=False))) for path in inputs["scenes"]]
    if kind == "paths":
        return scenes.paths_figure(case, found)
    if kind == "counts":
        return scenes.counts_figure(case, found, details.units)
    runs = [
        strips.spread_frames(case, _frames(path)) if scenes.has_run(scene) else None
        for scene, path in zip(found, inputs["runs"], strict=True)
    ]
    page = int(kind.removeprefix("strip") or 1)
    return strips.strip_figure(case, found, runs, _strip_note(family, page, details.family_sizes[family]))


def _of_ensembles(draw: Callable[[Setup, list[xr.Dataset]], Figure]) -> Callable[[Setup, Inputs], Figure]:
    return lambda case, inputs: draw(case, [read_dataset(path, fields=False) for path in inputs["ensembles"]])


_CASE_FIGURES: dict[str, Callable[[Setup, Inputs], Figure]] = {
    "potential": _potential,
    "boxes": lambda case, inputs: potentials.boxes_figure(case, _energies(case, inputs)),
    "anatomy": lambda case, inputs: fields.anatomy_figure(case, read_dataset(inputs["anatomy"])),
    "box_phase": lambda case, inputs: fields.box_phase_figure(case, read_dataset(inputs["anatomy"])),
    "periods": lambda case, inputs: comparisons.periods_figure(case, *_compared(inputs)),
    "regimes": lambda case, inputs: comparisons.regimes_figure(case, *_compared(inputs)),
    "drift": _drift,
    "paths": lambda case, inputs: paths.paths_figure(case, read_dataset(inputs["trajectories"])),
    "rotation": _rotation,
    "poincare": lambda case, inputs: sections.sections_figure(case, read_dataset(inputs["billiard"])),
    "snapshots": _snapshots,
    "fan": _of_ensembles(ensembles.fan_figure),
    "unbroken": _of_ensembles(ensembles.unbroken_figure),
    "histogram": _of_ensembles(ensembles.histogram_figure),
    "mean_density": _of_ensembles(ensembles.mean_density_figure),
}


def case_figure(name: str, case: Setup, inputs: Inputs, details: Details) -> Figure:
    if name.startswith("portrait_"):
        datasets = read_dataset(inputs["portrait"]), read_dataset(inputs["trajectories"])
        figure = portraits.portrait_figure(case, name.removeprefix("portrait_"), *datasets)
    elif name.startswith("scene_"):
        figure = _scene_figure(name, case, inputs, details)
    elif name == "trap":
        grid = read_dataset(inputs["anatomy"])
        figure = traps.trap_figure(case, grid["x"].values, grid["y"].values, details.units)
    elif name == "turns":
        figure = protocols.turns_figure(case, read_dataset(inputs["trajectories"]), details.units)
    else:
        figure = _CASE_FIGURES[name](case, inputs)
    return in_laboratory_units(figure, case.scales)


def sweep_figure(name: str, inputs: Inputs, setups: Sequence[Setup], swept: Sequence[str]) -> Figure:
    read = {key: read_table(path) for key, path in inputs.items()}
    if name == "potentials":
        forms: list = [fitted_potential(row) for _, row in read["parameters"].iterrows()]
        return potentials.all_potentials_figure(read["energies"].query("converged"), read["parameters"], forms, setups)
    if name == "published_rotation":
        return trends.published_rotation_figure(read["orbits"], setups)
    (kind, _, family), (table,) = name.partition("_"), read.values()
    if kind in ("outcomes", "broken"):
        return (outcomes.outcomes_figure if kind == "outcomes" else outcomes.broken_figure)(
            table, setups, family, swept
        )
    if name == "noisy_orbits":
        return outcomes.noisy_orbits_figure(table, setups, swept)
    draw: Any = {
        "sweep": trends.trends_figure,
        "orbits": trends.orbits_figure,
        "map": maps.map_figure,
        "swing": protocols.swing_figure,
    }
    return draw[kind](table, groups_along(setups, *swept), *swept)


def save_figure(make: Callable[[], Figure], files: Sequence[File], dpi: int) -> None:
    """In the format of each of `files`."""
    with style.styled():
        figure = style.laid_out(make())
        for path in files:
            kind = Path(path).suffix[1:]
            with replacing(path) as scratch:
                figure.savefig(scratch, format=kind, dpi=dpi, **_OPTIONS.get(kind, {}))


def _animation(case: Setup, run: xr.Dataset, files: Sequence[File]) -> FuncAnimation:
    if len(files) == 1:
        return frames.animation(case, run, trajectories([run], case)["regime"].item())
    scene = read_dataset(files[1], fields=False)
    return frames.animation(case, _frames(files[0]), scenes.name_of(scene), scene.attrs["trusted_until"])


def save_animation(case: Setup, files: Sequence[File], path: File, dpi: int) -> None:
    """From a simulation and, for a scene, its file. A run with nothing to show gives one frame that says why."""
    run = read_dataset(files[0], fields=len(files) == 1)
    with style.styled(), replacing(path) as scratch:
        if run.attrs["status"] == "finished":
            _animation(case, run, files).save(scratch, GifWriter(fps=12), dpi=min(dpi, 150))
        else:
            figure, writer = style.new_figure(style.PAGE, 1, case), GifWriter(fps=1)
            figure.text(0.5, 0.4, f"{run.attrs['status']}: {run.attrs['note']}", ha="center")
            with writer.saving(figure, scratch, dpi):
                writer.grab_frame()
