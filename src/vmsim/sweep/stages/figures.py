"""Stage 6: read what a figure needs, draw it and save it."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.animation import PillowWriter
from matplotlib.figure import Figure

from vmsim import published
from vmsim.atomic import replacing
from vmsim.condensate import Condensate
from vmsim.plots import comparisons, fields, portraits, potentials, style, trends
from vmsim.pointvortex.fitting import published_potential
from vmsim.pointvortex.hamiltonians import NotApplicableError
from vmsim.pointvortex.orbits import orbit
from vmsim.sweep.files import File, read_dataset, read_table
from vmsim.sweep.models import load_model
from vmsim.sweep.scan_data import fitted_potential
from vmsim.sweep.stages import tables
from vmsim.sweep.stages.trajectories import trajectories

Case = dict[str, Any]
# The rule's input files, by name.
Inputs = Mapping[str, Any]


def _energies(case: Case, inputs: Inputs) -> pd.DataFrame:
    return tables.energies([case["case"]] * len(inputs["scans"]), inputs["scans"]).query("converged")


def _potential(case: Case, inputs: Inputs) -> Figure:
    fit, condensate = read_table(inputs["fit"]).iloc[0], Condensate(case["nu"], case["g12"])
    paper = published_potential(condensate) if published.table_key(condensate) else None
    return potentials.potential_figure(case, _energies(case, inputs), fit, fitted_potential(fit), paper)


def _compared(inputs: Inputs) -> tuple[pd.DataFrame, pd.DataFrame]:
    return tables.orbits([inputs["trajectories"]]), read_table(inputs["comparison"])


def _drift(case: Case, inputs: Inputs) -> Figure:
    """The paths shown are those of the closed orbit furthest off centre."""
    runs, comparison = _compared(inputs)
    index = max(runs.index, key=lambda i: (np.isfinite(runs["period"][i]), abs(runs["centre_y"][i])))
    run, tracks = runs.loc[index], read_dataset(inputs["trajectories"]).isel(seed=index)
    paths = {"GPE": np.stack([tracks["x"].values.T, tracks["y"].values.T], axis=-1)}
    for name in comparison["model"].unique() if run["regime"] != "unreachable" else []:
        with suppress(NotApplicableError):
            start = run["start_separation_x"], run["start_separation_y"]
            paths[name] = orbit(
                load_model(name, case, inputs.get(name)), start, centre_y=run["start_centre_y"]
            ).positions
    return comparisons.drift_figure(case, runs, comparison, paths)


def _snapshots(case: Case, inputs: Inputs) -> Figure:
    """Of the run that stretches its domain wall furthest, unbound if there is one, while its vortices last."""
    runs = read_dataset(inputs["trajectories"])
    along = np.abs(runs["x"].values[:, 0] - runs["x"].values[:, 1])
    stretch = np.nan_to_num(along - along[:, :1]).max(axis=1)
    ran = np.flatnonzero(np.isfinite(runs["simulated_time"].values))
    if not len(ran):
        return fields.snapshots_figure(case, None, "")
    regimes, passages = runs["regime"].values, runs["passage"].values
    index = max(ran, key=lambda i: (regimes[i] == "unbound", passages[i] == "pass", stretch[i]))
    alive = runs["time"].values[np.isfinite(along[index])].max(initial=0)
    frames = read_dataset(inputs["runs"][index]).sel(snapshot_time=slice(0, alive))
    early = frames.sizes["snapshot_time"] // 4
    return fields.snapshots_figure(case, frames.isel(snapshot_time=[early, -1]), str(regimes[index]))


_CASE_FIGURES: dict[str, Callable[[Case, Inputs], Figure]] = {
    "potential": _potential,
    "boxes": lambda case, inputs: potentials.boxes_figure(case, _energies(case, inputs)),
    "anatomy": lambda case, inputs: fields.anatomy_figure(case, read_dataset(inputs["anatomy"])),
    "box_phase": lambda case, inputs: fields.box_phase_figure(case, read_dataset(inputs["anatomy"])),
    "periods": lambda case, inputs: comparisons.periods_figure(case, *_compared(inputs)),
    "regimes": lambda case, inputs: comparisons.regimes_figure(case, *_compared(inputs)),
    "drift": _drift,
    "snapshots": _snapshots,
}


def _figure(name: str, case: Case | None, inputs: Inputs) -> Figure:
    if case is None and name == "potentials":
        parameters = read_table(inputs["parameters"])
        forms: list = [fitted_potential(row) for _, row in parameters.iterrows()]
        return potentials.all_potentials_figure(read_table(inputs["energies"]).query("converged"), parameters, forms)
    if case is None:
        return trends.trends_figure(read_table(inputs["cases"]), name.removeprefix("sweep_"))
    if name.startswith("portrait_"):
        datasets = read_dataset(inputs["portrait"]), read_dataset(inputs["trajectories"])
        return portraits.portrait_figure(case, name.removeprefix("portrait_"), *datasets)
    return _CASE_FIGURES[name](case, inputs)


def save_figure(name: str, case: Case | None, inputs: Inputs, paths: Sequence[File], dpi: int) -> None:
    """A figure of one `case`, or of the whole sweep, in the format of each of `paths`."""
    with style.styled():
        figure = _figure(name, case, inputs)
        for path in paths:
            with replacing(path) as scratch:
                figure.savefig(scratch, format=Path(path).suffix[1:], dpi=dpi)


class _GifWriter(PillowWriter):
    """Pillow picks the format by the suffix, and a scratch file has none that it knows."""

    def finish(self) -> None:
        first, *rest = self._frames  # type: ignore[attr-defined]
        first.save(self.outfile, format="GIF", save_all=True, append_images=rest, duration=1000 // self.fps, loop=0)


def save_animation(case: Case, run_file: File, path: File, dpi: int) -> None:
    """A run with nothing to show gives one frame that says why."""
    run = read_dataset(run_file)
    with style.styled(), replacing(path) as scratch:
        if run.attrs["status"] == "finished":
            regime = trajectories([run])["regime"].item()
            fields.animation(case, run, regime).save(scratch, _GifWriter(fps=12), dpi=min(dpi, 150))
        else:
            figure, writer = style.new_figure(style.PAGE, 1, case), _GifWriter(fps=1)
            figure.text(0.5, 0.4, f"{run.attrs['status']}: {run.attrs['note']}", ha="center")
            with writer.saving(figure, scratch, dpi):
                writer.grab_frame()
