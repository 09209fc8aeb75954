"""Save the snapshots of a seed or a scene as a GIF."""

from pathlib import Path

import xarray as xr
from matplotlib.animation import FuncAnimation

from vmsim._support.atomic import replacing
from vmsim.condensate.setup import Setup
from vmsim.plots import frames, scenes, style
from vmsim.plots.gif import GifWriter
from vmsim.sweep.stages.analyse.trajectories import trajectories
from vmsim.sweep.stages.report.figures import scene_frames
from vmsim.sweep.storage.files import File, read_dataset

_FRAMES_A_SECOND = 12
_GREATEST_DPI = 150


def _seed_animation(setup: Setup, run: xr.Dataset) -> FuncAnimation:
    regime = trajectories([run], setup)["regime"].item()
    return frames.animation(setup, run, regime)


def _scene_animation(setup: Setup, simulation: File, scene_file: File) -> FuncAnimation:
    scene = read_dataset(scene_file, fields=False)
    return frames.animation(setup, scene_frames(simulation), scenes.name_of(scene), scene.attrs["trusted_until"])


def _save_reason(setup: Setup, run: xr.Dataset, path: Path, dpi: int) -> None:
    figure = style.new_figure(style.PAGE, 1, setup)
    figure.text(0.5, 0.4, f"{run.attrs['status']}: {run.attrs['note']}", ha="center")
    writer = GifWriter(fps=1)
    with writer.saving(figure, path, dpi):
        writer.grab_frame()


def save_animation(setup: Setup, simulation: File, scene_file: File | None = None, *, path: File, dpi: int) -> None:
    """Animate a `simulation`. That of a scene needs its `scene_file` too.

    A simulation with nothing to show gives one frame that says why.
    """
    run = read_dataset(simulation, fields=scene_file is None)
    with style.styled(), replacing(path) as scratch:
        if run.attrs["status"] != "finished":
            _save_reason(setup, run, scratch, dpi)
            return
        if scene_file is None:
            animation = _seed_animation(setup, run)
        else:
            animation = _scene_animation(setup, simulation, scene_file)
        animation.save(scratch, GifWriter(fps=_FRAMES_A_SECOND), dpi=min(dpi, _GREATEST_DPI))
