"""What the scripts in workflow/scripts/figures share: reading their inputs, and saving what they draw."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import pandas as pd
import xarray as xr
from matplotlib.figure import Figure

from vmsim._support.atomic import replacing
from vmsim.condensate.setup import Setup
from vmsim.plots import style
from vmsim.plots.units import in_laboratory_units
from vmsim.sweep.stages.analyse import tables
from vmsim.sweep.storage.files import File, read_dataset

# The default compression takes twice as long, for files a fifth smaller.
_SAVE_OPTIONS: dict[str, dict[str, Any]] = {"png": {"pil_kwargs": {"compress_level": 3}}}


def converged_energies(setup: Setup, scans: Sequence[File]) -> pd.DataFrame:
    """One case's rows of energies.csv, less those whose minimisation did not converge."""
    return tables.energies([setup.name] * len(scans), scans).query("converged")


def scene_frames(simulation: File) -> xr.Dataset:
    """The snapshots of a scene's simulation, under the names that a seed's have."""
    return read_dataset(simulation)[["psi_real", "psi_imag"]].rename(grid_x="x", grid_y="y")


# `task` is a `plan.tasks.Task`. To import that would make every entry part of every figure's code, and so redo all the
# figures whenever an entry is edited.
def save_figure(draw: Callable[[], Figure], task: Any) -> None:
    """Call `draw` in vmsim's style, and save its figure as PNG and PDF.

    The figure of a case with a laboratory is converted to µm and ms, wherever an axis is labelled with vmsim's units.
    """
    with style.styled():
        figure = draw()
        if "setup" in task.params:
            figure = in_laboratory_units(figure, task.params["setup"].scales)
        _write(style.laid_out(figure), task.outputs, task.params["dpi"])


def _write(figure: Figure, paths: Sequence[File], dpi: int) -> None:
    for path in paths:
        file_format = Path(path).suffix.removeprefix(".")
        with replacing(path) as scratch:
            figure.savefig(scratch, format=file_format, dpi=dpi, **_SAVE_OPTIONS.get(file_format, {}))
