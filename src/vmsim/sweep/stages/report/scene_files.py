"""Read a scene's file as its figures show it."""

import xarray as xr

from vmsim.plots.scenes import without_visitors
from vmsim.sweep.stages.analyse.ensembles import without_noise
from vmsim.sweep.storage.files import File, read_dataset


def read_scene(path: File) -> xr.Dataset:
    """The scene's noiseless tracks and events, without the zeros that come and go in the cloud's thin edge."""
    return without_visitors(without_noise(read_dataset(path, fields=False)))
