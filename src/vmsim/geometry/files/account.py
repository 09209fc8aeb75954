"""What vmsim understood of a potential file, in words."""

import math

from vmsim._support.arrays import Real
from vmsim.geometry.files.scaling import Scaled, Table

# A floor that is less sure than this, in μ + ν, gets a note.
_DOUBT = 0.02
# Without units, a file this deep is more likely in Hz or nK than in μ + ν.
_SUSPECT_DEPTH = 30.0
# The origin is off centre beyond this share of the cloud's size.
_OFF_CENTRE = 0.15


class Account:
    """`findings` are for `vmsim check`, `warnings` come before any job, and `caveats` go into each run's row.

    `advice` is for a seed that misses the cloud.
    """

    def __init__(self, found: Scaled, xi_um: float | None, time_ms: float | None) -> None:
        self._xi_um, (length, _, self._energy) = xi_um, found.units
        self._per_unit = self._energy.bare("energy", xi_um, time_ms) if self._energy else 1.0
        lengths = f"1 is {length.text}" if length else "ξ, since nothing says otherwise"
        energies = f"1 is {self._energy.text}" if self._energy else "μ + ν, since nothing says otherwise"
        rows, columns = found.shape
        self.findings = {
            "read": f"{columns:,} × {rows:,} points; {found.reading.taken}",
            "axes": found.reading.axes,
            "units": f"coordinates: {lengths}; potential: {energies}",
        }
        self.warnings = list(found.reading.doubts)
        self.caveats: list[str] = []
        self.advice = ""
        for unit, what, own, key in (
            (length, "coordinates", "ξ", "coordinate"),
            (self._energy, "values", "μ + ν", "potential"),
        ):
            if xi_um and not unit:
                self.warnings.append(
                    f"its {what} have no unit, and are read in {own}; say so, or otherwise, in trap.{key}_units"
                )

    def _potential(self, value: float) -> str:
        own = f", or {value / self._per_unit:.4g} in the file" if self._per_unit != 1 else ""
        return f"{value:.3g} (μ + ν){own}"

    def tell_depth(self, depth: float, wall: float, *, stepped: bool) -> None:
        self.findings["depth"] = f"the edge lies at least {self._potential(depth)}, above the floor".replace(
            "ν), above", "ν) above"
        )
        limited = f" and limited to what it holds, {wall:.2g} μ + ν at the default spacing" * (depth > wall)
        if stepped:
            self.caveats.append(
                f"the file's wall of {depth:.4g} rises within a pixel or two, so it is softened to the grid{limited}"
            )
            self.warnings.append(self.caveats[-1])
        elif depth > _SUSPECT_DEPTH and not (self._energy or self._xi_um):
            self.warnings.append(f"it is {depth:.3g} times as deep as the cloud; is it really in μ + ν?")

    def tell_floor(self, offset: float, doubt: float) -> None:
        self.findings["floor"] = (
            f"{self._potential(offset)}; U is measured from there" if offset else "0, as in the file"
        )
        if offset:
            self.warnings.append(
                f"U is measured from the trap's floor, {self._potential(offset)}; trap.floor sets another"
            )
        if doubt > _DOUBT:
            self.caveats.append(
                f"the trap's floor is unclear by {doubt:.1g} μ + ν, which may move the period; give trap.floor"
            )
            self.warnings.append(self.caveats[-1])

    def tell_roughness(self, roughness: float, detail: float, *, smoothed: bool) -> None:
        fate = "is smoothed away" if smoothed else "is kept; each run is repeated without it, for its roughness_error"
        parts = [f"{self._potential(roughness)}, root mean square, {fate}"] * bool(roughness)
        parts += [f"detail of up to {detail:.2g} (μ + ν) that is finer than the grid is filtered out"] * bool(detail)
        self.findings["roughness"] = "; ".join(parts) or "none"

    def tell_reduction(self, table: Table) -> None:
        step = (table.x[-1] - table.x[0]) / (len(table.x) - 1)
        self.findings["reduced"] = f"to {len(table.x):,} × {len(table.y):,} points, {step:.2g} ξ apart"

    def _point(self, point: Real) -> str:
        return ", ".join(
            f"{round(value * self._xi_um, 2) + 0:g} um" if self._xi_um else f"{round(value, 2) + 0:g}"
            for value in point
        )

    def tell_centre(self, offset: Real, origin: tuple[float, ...], size: float) -> None:
        """`offset` is the cloud's centre, seen from the `origin`, which is a point of the file."""
        self.findings["centre"] = f"the cloud's lies at ({self._point(offset + origin)}) in the file"
        self.findings["centre"] += f"; the origin is moved to ({self._point(0 * offset + origin)})" * any(origin)
        if math.hypot(*offset) > _OFF_CENTRE * size:
            self.advice = (
                f"the cloud's centre is at ({self._point(offset + origin)}) in the file, but seeds are placed from the "
                f"origin; add `centre: auto` to the trap, or `centre: [{self._point(offset + origin)}]`"
            )
            self.warnings.append(self.advice)
