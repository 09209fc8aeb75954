"""Stage 3: one model's phase portrait for the centred molecule."""

from contextlib import suppress
from dataclasses import asdict, fields
from typing import Any

import numpy as np
import xarray as xr

from vmsim.arrays import Real
from vmsim.pointvortex.hamiltonians import Hamiltonian, NotApplicableError
from vmsim.pointvortex.orbits import Orbit, orbit
from vmsim.pointvortex.phase_space import FixedPoint, fixed_points, separatrices
from vmsim.sweep.files import File, as_variables
from vmsim.sweep.jobs import Seed
from vmsim.sweep.logs import log
from vmsim.sweep.models import load_model

FIXED_POINT_COLUMNS: dict[str, type] = {
    field.name: str if field.name == "kind" else float for field in fields(FixedPoint)
}


def _lines(name: str, dimension: str, lines: list[Real]) -> dict[str, tuple]:
    stacked = np.array(lines) if lines else np.empty((0, 1, 2))
    return {f"{name}_{axis}": ((dimension, f"{name}_step"), stacked[..., i]) for i, axis in enumerate("xy")}


def _energy_map(model: Hamiltonian) -> xr.Dataset:
    x, y = np.linspace(-model.extent, model.extent, 241), np.linspace(-model.width, model.width, 243)[1:-1]
    return xr.Dataset({"map_energy": (("map_y", "map_x"), model.energy(*np.meshgrid(x, y)))}, {"map_x": x, "map_y": y})


def _orbits(model: Hamiltonian, seeds: list[Seed]) -> xr.Dataset:
    found: dict[str, Orbit] = {}
    for seed in seeds:
        with suppress(NotApplicableError):
            found[seed.name] = orbit(model, (seed.separation_x, seed.separation_y))
    rows = [
        {"seed": name, "orbit_regime": o.verdict.regime, "orbit_period": o.verdict.period} for name, o in found.items()
    ]
    times = np.array([o.time for o in found.values()]) if found else np.empty((0, 1))
    return xr.Dataset(
        as_variables("seed", rows, {"seed": str, "orbit_regime": str, "orbit_period": float})
        | _lines("orbit", "seed", [o.separation for o in found.values()])
        | {"orbit_time": (("seed", "orbit_step"), times)}
    )


def portrait(case: dict[str, Any], name: str, source: File | None, seeds: list[Seed]) -> xr.Dataset:
    """A model that does not apply gets no fixed points, and a note."""
    try:
        model = load_model(name, case, source)
    except NotApplicableError as error:
        log.warning("case %s has no %s model: %s", case["case"], name, error)
        return xr.Dataset(as_variables("fixed_point", [], FIXED_POINT_COLUMNS), attrs={"note": str(error)})
    points = fixed_points(model)
    branches = separatrices(model, points)
    dataset = xr.Dataset(
        as_variables("fixed_point", map(asdict, points), FIXED_POINT_COLUMNS)
        | _lines("separatrix", "branch", [line for _, line in branches])
        | {"separatrix_energy": ("branch", np.array([saddle.energy for saddle, _ in branches], float))}
    )
    return xr.merge([dataset, _energy_map(model), _orbits(model, seeds)]).assign_attrs(note="")
