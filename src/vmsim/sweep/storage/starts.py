"""The tie between shots and the state that they started from.

A seed's or a scene's file has a checksum of that state, and says which call forced it, if any did. Its shots, and
their checkpoints, keep a copy of both.
"""

import hashlib
import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from vmsim._support.checksums import CHECKSUMS, contents_match
from vmsim._support.netcdf import DamagedFileError, reading
from vmsim.sweep.jobs.kinds import ShotsJob

START, FORCED = "start_checksum", "forced_by"
# Single precision moves the number of atoms by some 1e-9.
_ATOMS_TOLERANCE = 1e-6


class Start(NamedTuple):
    """The `checksum` is empty for a file of a release that had none."""

    checksum: str
    forced_by: str

    @classmethod
    def offered_by(cls, noiseless: Mapping[str, Any]) -> "Start":
        """From the attributes of a seed's or a scene's file."""
        return cls(str(noiseless.get(START, "")), str(noiseless.get(FORCED, "")))

    @classmethod
    def taken_by(cls, shots: Mapping[str, Any]) -> "Start":
        """From the attributes of a batch's file, or from its checkpoint."""
        return cls(str(shots.get("started_from", "")), str(shots.get("start_forced_by", "")))

    @property
    def attributes(self) -> dict[str, str]:
        """What a batch keeps."""
        return {"started_from": self.checksum, "start_forced_by": self.forced_by}

    def is_start_of(self, shots: Mapping[str, Any]) -> bool:
        """Whether those shots began from it. A rerun that gives the same state counts too, unless it was forced."""
        taken = Start.taken_by(shots)
        return taken.checksum == self.checksum and self.forced_by in ("", taken.forced_by)


def start_checksum(noiseless: Any) -> str:
    """Of what shots take from that xarray.Dataset: its status, its first fields, and how long it ran.

    Later snapshots stay out, so that more frames for a film cost no shots.
    """
    checksum = hashlib.sha256(str(noiseless.attrs.get("status")).encode())
    if "psi_real" in noiseless and noiseless["psi_real"].size:
        checksum.update(noiseless["psi_real"].values[0].tobytes())
        checksum.update(noiseless["psi_imag"].values[0].tobytes())
        checksum.update(noiseless["time"].values[-1].tobytes())
    return checksum.hexdigest()[:16]


def _has_its_atoms(file: Any) -> bool:
    """Whether the first fields hold as many atoms as the run counted at its start."""
    variables = file.variables
    if "psi_real" not in variables or variables["snapshot_time"][0] != 0:
        return True
    real, imaginary = (np.asarray(variables[part][0], float) for part in ("psi_real", "psi_imag"))
    height, width = (np.diff(variables[axis][:2]).item() for axis in variables["psi_real"].dimensions[-2:])
    # One field stands for both components where they are each other's images.
    copies = 2 / len(real)
    atoms = copies * np.sum(real**2 + imaginary**2) * height * width
    return math.isclose(atoms, variables["particle_number"][0], rel_tol=_ATOMS_TOLERANCE)


def is_sound_start(path: str | Path) -> bool:
    """Read a seed's or a scene's file whole. One from before there were checksums must at least have its atoms."""
    try:
        with reading(path) as file:
            return contents_match(file) if CHECKSUMS in file.ncattrs() else _has_its_atoms(file)
    except DamagedFileError:
        return False


def noiseless_file_of(job: ShotsJob, batch_file: str | Path) -> Path:
    """Where it lies among the same stored simulations."""
    depth = len(Path(job.folder, job.name).parts)
    simulations = Path(*Path(batch_file).parts[:-depth])
    return simulations / job.noiseless.folder / f"{job.noiseless.name}.nc"
