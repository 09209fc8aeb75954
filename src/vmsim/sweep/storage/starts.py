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

# The names of two attributes of a seed's or a scene's file.
START = "start_checksum"
FORCED = "forced_by"
# Single precision moves the number of atoms by some 1e-9.
_ATOMS_TOLERANCE = 1e-6


class Start(NamedTuple):
    """The state that shots start from. Its `checksum` is empty for a file from a release that wrote none."""

    checksum: str
    forced_by: str

    @classmethod
    def offered_by(cls, noiseless: Mapping[str, Any]) -> "Start":
        """Read it from the attributes of a seed's or a scene's file."""
        return cls(str(noiseless.get(START, "")), str(noiseless.get(FORCED, "")))

    @classmethod
    def taken_by(cls, shots: Mapping[str, Any]) -> "Start":
        """Read it from the attributes of a batch's file, or from its checkpoint."""
        return cls(str(shots.get("started_from", "")), str(shots.get("start_forced_by", "")))

    @property
    def attributes(self) -> dict[str, str]:
        """The attributes by which a batch records that it began from this state."""
        return {"started_from": self.checksum, "start_forced_by": self.forced_by}

    def is_start_of(self, shots: Mapping[str, Any]) -> bool:
        """Whether those shots began from it. A rerun that gives the same state counts too, unless it was forced."""
        taken = Start.taken_by(shots)
        was_forced_since = self.forced_by not in ("", taken.forced_by)
        return taken.checksum == self.checksum and not was_forced_since


def start_checksum(noiseless: Any) -> str:
    """Return a checksum of what shots take from that xarray.Dataset: its status, first fields and duration.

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

    real = np.asarray(variables["psi_real"][0], float)
    imaginary = np.asarray(variables["psi_imag"][0], float)
    y_axis, x_axis = variables["psi_real"].dimensions[-2:]
    dy = np.diff(variables[y_axis][:2]).item()
    dx = np.diff(variables[x_axis][:2]).item()
    # One field stands for both components where they are each other's images.
    copies = 2 / len(real)
    atoms = copies * np.sum(real**2 + imaginary**2) * dy * dx
    return math.isclose(atoms, variables["particle_number"][0], rel_tol=_ATOMS_TOLERANCE)


def is_sound_start(path: str | Path) -> bool:
    """Whether a seed's or a scene's file is undamaged. One without checksums must at least have its number of atoms."""
    try:
        with reading(path) as file:
            return contents_match(file) if CHECKSUMS in file.ncattrs() else _has_its_atoms(file)
    except DamagedFileError:
        return False


def noiseless_file_of(job: ShotsJob, batch_file: str | Path) -> Path:
    """Return the file of the batch's seed or scene, in the same folder of simulations as the `batch_file`."""
    depth = len(Path(job.folder, job.name).parts)
    simulations = Path(*Path(batch_file).parts[:-depth])
    return simulations / job.noiseless.folder / f"{job.noiseless.name}.nc"
