"""The folder for compiled kernels, FFT plans and other files that only save time."""

import os
from pathlib import Path


def cache_folder() -> Path:
    """Return $VMSIM_CACHE if it is set, and otherwise `vmsim` in the user's usual folder for caches."""
    if chosen := os.environ.get("VMSIM_CACHE"):
        return Path(chosen)
    if caches := os.environ.get("XDG_CACHE_HOME"):
        return Path(caches) / "vmsim"
    return Path("~/.cache/vmsim").expanduser()
