"""Where the things are kept that only save time."""

import os
from pathlib import Path


def cache_folder() -> Path:
    if chosen := os.environ.get("VMSIM_CACHE"):
        return Path(chosen)
    return Path(os.environ.get("XDG_CACHE_HOME") or Path("~/.cache").expanduser()) / "vmsim"
