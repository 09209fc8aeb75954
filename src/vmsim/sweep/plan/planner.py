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
# A component with less than this share of the atoms hardly holds a vortex of its own.
THIN_SHARE = 0.1
# In ξ. On a coarser grid, vortices stick to the grid points.
_TRUSTED_SPACING = 0.85
# In n₀. A lower total density counts as no cloud at all.
_LEAST_DENSITY = 0.05


class Planner:
    """One case while its jobs are planned. `entry` is its name in the config, for messages."""

    def __init__(self, entry: str, sections: Sections, setup: Setup) -> None:
        self._entry = entry
        self.sections = sections
        self.setup = setup
        self.condensate = setup.condensate
        self.geometry = setup.geometry
        # The settings that every kind of job takes.
        self.mixture: dict[str, Any] = {
            "nu": self.condensate.nu,
            "g12": self.condensate.g12,
            "asymmetry": self.condensate.asymmetry,
            "detuning": self.condensate.detuning,
        }
        # The grid spacings in ξ: in the channel or trap, and in the box that V(d) is scanned in.
        self.spacing = resolution.resolved_spacing(self.condensate, sections.grid.spacing, self.geometry)
        self.box_spacing = resolution.resolved_spacing(self.condensate, sections.grid.spacing)
        self.warnings = list(self.geometry.warnings)

    def refuse(self, key: str, problem: str) -> ConfigError:
        """The error to raise for a `problem` with this case's `key`."""
        return ConfigError(f"{key} (case {self._entry}): {problem}")

    def warn(self, warning: str) -> None:
        """Add a warning, unless it has been given already."""
        if warning not in self.warnings:
            self.warnings.append(warning)

    def _check_cells(self, key: str, size: float, spacing: float, cells: int) -> None:
        if cells > MAX_CELLS:
            raise self.refuse(
                key,
                f"{size:g} at a grid.spacing of {spacing:.3g} takes {cells:,} grid points, past the limit of "
                f"{MAX_CELLS:,}; make it smaller, or the spacing larger",
            )

    def box_cell(self, box: float) -> float:
        """The side of one cell in a scan's square box of side `box`, both in ξ. Too large a box is refused."""
        rows = cell_count(box, self.box_spacing)
        self._check_cells("scan.box", box, self.box_spacing, rows**2)
        return box / rows

    def grid_shape(self, spacing: float, slack: float = SPACING_SLACK) -> tuple[int, int]:
        """The rows and columns of the geometry's grid, for cells of at most `slack` times the `spacing` in ξ.

        A grid that is too large or too coarse is refused, and so is a trap that cannot hold the cloud.
        """
        geometry = self.geometry
        # That is `width` for a channel, and otherwise `trap`.
        key = next(iter(geometry.settings))
        shape = geometry.grid_shape(spacing * slack)
        _, cloud_height = geometry.span
        self._check_cells(key, cloud_height, spacing, math.prod(shape))

        rows, columns = shape
        box_width, box_height = geometry.box
        try:
            geometry.check_spacing(max(box_width / columns, box_height / rows))
            geometry.check_holds(self.condensate.fill_level)
        except GeometryError as error:
            raise self.refuse(f"{key}.{error.key}", error.problem) from None
        return shape

    def check_physics(self) -> None:
        """Refuse a case that cannot be simulated, and warn of one whose results are in doubt."""
        self.grid_shape(self.spacing)
        self._check_spacing()
        self._check_wall_stability()
        self._check_densities()
        self._check_confinement()

    def _check_spacing(self) -> None:
        spacing = self.sections.grid.spacing
        if spacing > _TRUSTED_SPACING:
            self.warnings.append(
                f"grid.spacing: {spacing:g} is too coarse to trust, since vortices stick to the grid; use 0.78 or less"
            )

    def _check_wall_stability(self) -> None:
        condensate = self.condensate
        limit = condensate.snaking_nu
        if condensate.nu > limit:
            self.warnings.append(
                f"nu: {condensate.nu:g} is above {limit:.2g}, where the domain wall at "
                f"g12 = {condensate.g12:g} is unstable and breaks up"
            )

    def _check_densities(self) -> None:
        densities = self.condensate.densities
        # Written with `not`, so that NaN is refused too.
        if not sum(densities) > _LEAST_DENSITY:
            raise self.refuse("detuning", f"{self.condensate.detuning:g} leaves no cloud; make it smaller")
        share = min(densities) / sum(densities)
        if share < THIN_SHARE:
            self.warnings.append(
                f"case {self.setup.name}: the minority component has only {100 * share:.2g} % of the atoms, and may "
                "be too thin to hold a vortex of its own; lessen the detuning or the asymmetry, or let one offset the "
                "other"
            )

    def _check_confinement(self) -> None:
        scales = self.setup.scales
        if scales and scales.confinement > 1:
            self.warnings.append(
                f"case {self.setup.name}: the gas is not two-dimensional, since μ is {scales.confinement:.3g} times "
                "ħω_z; raise the axial_frequency or lower the density, or take the results as a guide only"
            )
