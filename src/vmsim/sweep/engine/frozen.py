"""The sweep as it was when Snakemake started, in a file that every job reads in place of the config."""

import hashlib
import pickle
import time
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import Any

from vmsim._support.atomic import replacing
from vmsim.sweep.plan.layout import Layout
from vmsim.sweep.plan.sweeps import Sweep
from vmsim.sweep.plan.tasks import Task
from vmsim.sweep.storage.recipes import Recipe

SCRATCH = Path(".snakemake", "vmsim")
_KEPT_SECONDS = 90 * 86400


@dataclass
class Frozen:
    """`codes` has a hash of each rule's code, and `shares` how many of its jobs a group runs in turn and at once."""

    sweep: Sweep
    layout: Layout
    tasks: dict[str, Task]
    config: dict[str, Any]
    codes: dict[str, str]
    recipes: dict[str, Recipe] = field(default_factory=dict)
    shares: dict[str, tuple[int, int]] = field(default_factory=dict)
    # A module's prefix, under which all the paths lie.
    prefix: str = ""

    def save(self) -> Path:
        for old in SCRATCH.glob("*.plan"):
            if old.stat().st_mtime < time.time() - _KEPT_SECONDS:
                old.unlink(missing_ok=True)
        content = pickle.dumps(self)
        path = SCRATCH.absolute() / f"{hashlib.sha256(content).hexdigest()[:12]}.plan"
        with replacing(path) as scratch:
            scratch.write_bytes(content)
        return path


@lru_cache(maxsize=2)
def thaw(path: str) -> Frozen:
    return pickle.loads(Path(path).read_bytes())
