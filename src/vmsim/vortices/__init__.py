"""From fields to positions, from positions to tracks, and from tracks to a regime and a period."""

from vmsim.vortices.detect import find_vortices
from vmsim.vortices.link import Linker
from vmsim.vortices.regimes import classify
from vmsim.vortices.verdict import Verdict

__all__ = ["Linker", "Verdict", "classify", "find_vortices"]
