"""A user's own potential, from a netCDF file."""

import hashlib
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from vmsim._support.arrays import Real
from vmsim._support.netcdf import open_netcdf
from vmsim.geometry.sampled import SampledTrap
from vmsim.geometry.trap import POTENTIAL_CEILING

_LAYOUT = "save a variable `potential` on the dimensions (y, x), with the coordinates x and y in ξ"
_XI = ("", "1", "xi", "ξ")


@dataclass(frozen=True)
class PotentialFile(SampledTrap):
    """The variable `potential` on (y, x), in μ + ν, with coordinates in ξ. Its axes may come in either order or sense.

    Two files are the same trap if their numbers are, and `digest` is a hash of those.
    """

    shape, source_key = "file", "path"

    path: str = field(compare=False)
    digest: str = field(default="", kw_only=True)

    def __post_init__(self) -> None:
        found = hashlib.sha256(b"".join(part.tobytes() for part in self.table)).hexdigest()[:16]
        if self.digest not in ("", found):
            raise self._refuse(f"{self.path} has changed since these results were computed")
        object.__setattr__(self, "digest", found)
        self._check_potential()

    def __repr__(self) -> str:
        return f"PotentialFile(digest={self.digest!r})"

    @classmethod
    def keys(cls) -> dict[str, bool]:
        return {"path": True}

    @property
    def kind(self) -> str:
        return f"file {self.digest[:6]}"

    @property
    def settings(self) -> dict[str, Any]:
        return {"trap": super().settings["trap"] | {"digest": self.digest}}

    def _coordinate(self, dataset: Any, name: str) -> Real:
        if name not in dataset.variables or dataset[name].dimensions != (name,):
            raise self._refuse(f"{self.path} has no coordinate {name}; {_LAYOUT}")
        if (units := str(getattr(dataset[name], "units", "")).strip().lower()) not in _XI:
            raise self._refuse(f"{self.path} has {name} in {units}; divide it by ξ, and set its units to xi")
        values = np.ma.filled(dataset[name][:].astype(float), np.nan)
        if not (len(values) > 5 and (np.diff(np.sort(values)) > 0).all()):
            raise self._refuse(f"in {self.path}, the coordinate {name} needs 6 or more distinct, finite values")
        return values

    @cached_property
    def table(self) -> tuple[Real, Real, Real]:
        """x and y, both rising, and the potential on (y, x)."""
        if not Path(self.path).is_file():
            raise self._refuse(f"there is no file {self.path}; give its path from the folder where you run Snakemake")
        try:
            dataset = open_netcdf(self.path)
        except OSError as error:
            raise self._refuse(f"{self.path} cannot be read as netCDF ({error.strerror}); {_LAYOUT}") from None
        with dataset:
            variable = dataset.variables.get("potential")
            if (
                variable is None
                or sorted(variable.dimensions) != ["x", "y"]
                or np.dtype(variable.dtype).kind not in "fiu"
            ):
                raise self._refuse(
                    f"{self.path} has no real variable `potential` on the coordinates x and y; {_LAYOUT}"
                )
            x, y = self._coordinate(dataset, "x"), self._coordinate(dataset, "y")
            values = np.ma.filled(variable[:].astype(float), np.nan)
            values = values if variable.dimensions == ("y", "x") else values.T
        if (bad := np.argwhere(~(values > -np.inf))).size:
            row, column = bad[0]
            raise self._refuse(
                f"{self.path} has NaN at (x, y) = ({x[column]:g}, {y[row]:g}), and {len(bad):,} such points in all; "
                "give them a value, such as 5 outside the cloud"
            )
        return np.sort(x), np.sort(y), np.minimum(values[np.argsort(y)][:, np.argsort(x)], 2 * POTENTIAL_CEILING)

    @property
    def known(self) -> tuple[Real, Real]:
        return self.table[0][[0, -1]], self.table[1][[0, -1]]

    @cached_property
    def _spline(self) -> Any:
        from scipy.interpolate import RectBivariateSpline

        x, y, values = self.table
        return RectBivariateSpline(y, x, values, kx=5, ky=5)

    def potential(self, x: ArrayLike, y: ArrayLike) -> Real:
        """Interpolated. Beyond the file's edge it stays as it is there."""
        return self._spline.ev(*np.broadcast_arrays(np.clip(y, *self.known[1]), np.clip(x, *self.known[0])))
