"""What vmsim understood of a potential file, in words."""

import math

import numpy as np
from numpy.typing import ArrayLike

from vmsim._support.arrays import Real
from vmsim.geometry.files.scaling import Scaled, Table, Units

# A floor that is less sure than this, in μ + ν, gets a note.
_TOLERATED_DOUBT = 0.02
# Without units, a file this deep is more likely in Hz or nK than in μ + ν.
_SUSPECT_DEPTH = 30.0
# The origin is off centre beyond this share of the cloud's size.
_OFF_CENTRE = 0.15


class Account:
    """Collects what to tell the user about a file.

    Attributes:
        findings: a text for each topic, which `vmsim check` prints.
        warnings: are shown before any job starts.
        caveats: go into each run's row of the results.
        advice: is added to the error for a seed that misses the cloud.
    """

    def __init__(self, file: Scaled, xi_um: float | None, time_ms: float | None) -> None:
        self._xi_um = xi_um
        self._energy_unit = file.units.potential
        # The potential, in μ + ν, that a value of 1 in the file stands for.
        self._per_unit = self._energy_unit.bare("energy", xi_um, time_ms) if self._energy_unit else 1.0

        rows, columns = file.shape
        self.findings = {"read": f"{columns:,} × {rows:,} points; {file.reading.taken}", "axes": file.reading.axes}
        self.warnings = list(file.reading.doubts)
        self.caveats: list[str] = []
        self.advice = ""
        self._tell_units(file.units)

    def _tell_units(self, units: Units) -> None:
        lengths = f"1 is {units.x.text}" if units.x else "ξ, since nothing says otherwise"
        energies = f"1 is {units.potential.text}" if units.potential else "μ + ν, since nothing says otherwise"
        self.findings["units"] = f"coordinates: {lengths}; potential: {energies}"

        # In a case with a laboratory, a file is more likely in the laboratory's units than in vmsim's own.
        if self._xi_um and not units.x:
            self.warnings.append(
                "its coordinates have no unit, and are read in ξ; say so, or otherwise, in trap.coordinate_units"
            )
        if self._xi_um and not units.potential:
            self.warnings.append(
                "its values have no unit, and are read in μ + ν; say so, or otherwise, in trap.potential_units"
            )

    def _add_caveat(self, caveat: str) -> None:
        self.caveats.append(caveat)
        self.warnings.append(caveat)

    def _potential_text(self, value: float) -> str:
        """A potential in μ + ν, and also as the file has it if that differs."""
        text = f"{value:.3g} (μ + ν)"
        if self._per_unit != 1:
            text += f", or {value / self._per_unit:.4g} in the file"
        return text

    def _point_text(self, point: ArrayLike) -> str:
        """A point that is given in ξ, as a config would give it."""
        # Adding zero turns −0.0 into 0.0.
        if self._xi_um:
            return ", ".join(f"{round(value * self._xi_um, 2) + 0:g} um" for value in np.asarray(point, float))
        return ", ".join(f"{round(value, 2) + 0:g}" for value in np.asarray(point, float))

    def tell_depth(self, depth: float, highest_wall: float, *, stepped: bool) -> None:
        """Note how far the file's edge lies above its floor.

        Args:
            depth: that height, in μ + ν.
            highest_wall: the height to which the default grid limits the wall, in μ + ν.
            stepped: whether the wall rises within a pixel or two.
        """
        height = self._potential_text(depth)
        if self._per_unit != 1:
            height += ","
        self.findings["depth"] = f"the edge lies at least {height} above the floor"

        if stepped:
            caveat = f"the file's wall of {depth:.4g} rises within a pixel or two, so it is softened to the grid"
            if depth > highest_wall:
                caveat += f" and limited to what it holds, {highest_wall:.2g} μ + ν at the default spacing"
            self._add_caveat(caveat)
        elif depth > _SUSPECT_DEPTH and not (self._energy_unit or self._xi_um):
            self.warnings.append(f"it is {depth:.3g} times as deep as the cloud; is it really in μ + ν?")

    def tell_floor(self, offset: float, doubt: float) -> None:
        """Note the potential that is taken for 0, and by how much it may be wrong. Both are in μ + ν."""
        if offset == 0:
            self.findings["floor"] = "0, as in the file"
        else:
            floor = self._potential_text(offset)
            self.findings["floor"] = f"{floor}; U is measured from there"
            self.warnings.append(f"U is measured from the trap's floor, {floor}; trap.floor sets another")
        if doubt > _TOLERATED_DOUBT:
            self._add_caveat(
                f"the trap's floor is unclear by {doubt:.1g} μ + ν, which may move the period; give trap.floor"
            )

    def tell_roughness(self, roughness: float, detail: float, *, smoothed: bool) -> None:
        """Note the bottom's `roughness`, and the `detail` that is too fine for the grid. Both are in μ + ν."""
        parts = []
        if roughness != 0:
            if smoothed:
                fate = "is smoothed away"
            else:
                fate = "is kept; each run is repeated without it, for its roughness_error"
            parts.append(f"{self._potential_text(roughness)}, root mean square, {fate}")
        if detail != 0:
            parts.append(f"detail of up to {detail:.2g} (μ + ν) that is finer than the grid is filtered out")
        self.findings["roughness"] = "; ".join(parts) if parts else "none"

    def tell_reduction(self, table: Table) -> None:
        """Note the `table` to which a large file was reduced."""
        step = (table.x[-1] - table.x[0]) / (len(table.x) - 1)
        self.findings["reduced"] = f"to {len(table.x):,} × {len(table.y):,} points, {step:.2g} ξ apart"

    def tell_centre(self, offset: Real, origin: tuple[float, ...], size: float) -> None:
        """Note where the cloud lies.

        Args:
            offset: the cloud's centre as seen from the origin, in ξ.
            origin: the point of the file that is taken for the origin, in ξ.
            size: about how wide the cloud is, in ξ.
        """
        centre = self._point_text(offset + origin)
        self.findings["centre"] = f"the cloud's lies at ({centre}) in the file"
        if any(origin):
            self.findings["centre"] += f"; the origin is moved to ({self._point_text(origin)})"
        if math.hypot(*offset) > _OFF_CENTRE * size:
            self.advice = (
                f"the cloud's centre is at ({centre}) in the file, but seeds are placed from the origin; "
                f"add `centre: auto` to the trap, or `centre: [{centre}]`"
            )
            self.warnings.append(self.advice)
