"""What the planning of each kind of job shares: the case, its grid, and the way to refuse or warn."""

import math
from typing import Any

from vmsim.condensate.setup import Setup
from vmsim.geometry.base import GeometryError
from vmsim.geometry.cells import cell_count
from vmsim.numerics import resolution
from vmsim.sweep.config.reading import ConfigError
from vmsim.sweep.config.schema import Sections
from vmsim.sweep.jobs.kinds import SPACING_SLACK

MAX_CELLS = 2**24
# A molecule may take up this share of the box or the channel.
ROOM_SHARE = 0.8
_TRUSTED_SPACING = 0.85
# A component with less than this share of the atoms hardly holds a vortex of its own.
THIN_SHARE = 0.1


class Planner:
    """`entry` is the case's name in the config. `mixture` has the settings that every job takes."""

    def __init__(self, entry: str, sections: Sections, setup: Setup) -> None:
        self._entry, self.sections, self.setup = entry, sections, setup
        self.condensate, self.geometry = setup.condensate, setup.geometry
        self.mixture: dict[str, Any] = {
            key: getattr(self.condensate, key) for key in ("nu", "g12", "asymmetry", "detuning")
        }
        self.spacing = resolution.resolved_spacing(self.condensate, sections.grid.spacing, self.geometry)
        self.box_spacing = resolution.resolved_spacing(self.condensate, sections.grid.spacing)
        self.warnings = list(self.geometry.warnings)

    def refuse(self, key: str, problem: str) -> ConfigError:
        return ConfigError(f"{key} (case {self._entry}): {problem}")

    def warn(self, warning: str) -> None:
        self.warnings += [warning] * (warning not in self.warnings)

    def _check_cells(self, key: str, size: float, spacing: float, cells: int) -> None:
        if cells > MAX_CELLS:
            raise self.refuse(
                key,
                f"{size:g} at a grid.spacing of {spacing:.3g} takes {cells:,} grid points, past the limit of "
                f"{MAX_CELLS:,}; make it smaller, or the spacing larger",
            )

    def box_cell(self, box: float) -> float:
        self._check_cells("scan.box", box, self.box_spacing, (rows := cell_count(box, self.box_spacing)) ** 2)
        return box / rows

    def grid_shape(self, spacing: float, slack: float = SPACING_SLACK) -> tuple[int, int]:
        shape, key = self.geometry.grid_shape(spacing * slack), next(iter(self.geometry.settings))
        self._check_cells(key, self.geometry.span[1], spacing, math.prod(shape))
        try:
            self.geometry.check_spacing(max(self.geometry.box[0] / shape[1], self.geometry.box[1] / shape[0]))
            self.geometry.check_holds(self.condensate.fill_level)
        except GeometryError as error:
            raise self.refuse(f"{key}.{error.key}", error.problem) from None
        return shape

    def check_physics(self) -> None:
        condensate, scales, name = self.condensate, self.setup.scales, self.setup.name
        self.grid_shape(self.spacing)
        if (spacing := self.sections.grid.spacing) > _TRUSTED_SPACING:
            self.warnings.append(
                f"grid.spacing: {spacing:g} is too coarse to trust, since vortices stick to the grid; use 0.78 or less"
            )
        if condensate.nu > (limit := condensate.snaking_nu):
            self.warnings.append(
                f"nu: {condensate.nu:g} is above {limit:.2g}, where the domain wall at "
                f"g12 = {condensate.g12:g} is unstable and breaks up"
            )
        if not sum(condensate.densities) > 0.05:
            raise self.refuse("detuning", f"{condensate.detuning:g} leaves no cloud; make it smaller")
        if (share := min(condensate.densities) / sum(condensate.densities)) < THIN_SHARE:
            self.warnings.append(
                f"case {name}: the minority component has only {100 * share:.2g} % of the atoms, and may be too thin "
                "to hold a vortex of its own; lessen the detuning or the asymmetry, or let one offset the other"
            )
        if scales and scales.confinement > 1:
            self.warnings.append(
                f"case {name}: the gas is not two-dimensional, since μ is {scales.confinement:.3g} times ħω_z; "
                "raise the axial_frequency or lower the density, or take the results as a guide only"
            )
