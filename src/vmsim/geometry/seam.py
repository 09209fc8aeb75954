"""Offsets in a channel, whose two ends are joined at a seam, so that everything repeats along x."""

import math

import numpy as np


def whole_laps(offsets: np.ndarray, repeat: float) -> np.ndarray:
    """The multiple of the length `repeat` that is nearest to each offset. An offset is Δx, or Δx + iΔy."""
    return repeat * np.round(offsets.real / repeat)


def shorter_way(offsets: np.ndarray, repeat: float) -> np.ndarray:
    """The same offsets, each taken the shorter way round. In a trap `repeat` is infinite, and they stay as they are."""
    if not math.isfinite(repeat):
        return offsets
    return offsets - whole_laps(offsets, repeat)
