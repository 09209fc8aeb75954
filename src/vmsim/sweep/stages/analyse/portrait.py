"""Stage 3: one model's phase portrait for the centred molecule."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict, fields

import numpy as np
import xarray as xr

from vmsim._support.arrays import Real
from vmsim.condensate.setup import Setup
from vmsim.geometry.placement import Placement
from vmsim.pointvortex.hamiltonians import Hamiltonian, NotApplicableError
from vmsim.pointvortex.orbits import Orbit, orbit
from vmsim.pointvortex.phase_space import FixedPoint, fixed_points, separatrices
from vmsim.sweep.models import load_model
from vmsim.sweep.models.doubts import doubts
from vmsim.sweep.storage.files import as_variables
from vmsim.sweep.storage.logs import log

FIXED_POINT_COLUMNS: dict[str, type] = {
    field.name: str if field.name == "kind" else float for field in fields(FixedPoint)
} | {"note": str}


def _lines(name: str, dimension: str, lines: list[Real]) -> dict[str, tuple]:
    stacked = np.array(lines) if lines else np.empty((0, 1, 2))
    return {f"{name}_{axis}": ((dimension, f"{name}_step"), stacked[..., i]) for i, axis in enumerate("xy")}


def _energy_map(model: Hamiltonian) -> xr.Dataset:
    x, y = np.linspace(-model.extent, model.extent, 241), np.linspace(-model.width, model.width, 243)[1:-1]
    # The other three quadrants are its mirror images.
    quadrant = model.energy(*np.meshgrid(x[120:], y[120:]))
    energy = np.pad(quadrant, [(120, 0), (120, 0)], mode="reflect")
    return xr.Dataset({"map_energy": (("map_y", "map_x"), energy)}, {"map_x": x, "map_y": y})


def _rotation_curve(model: Hamiltonian) -> xr.Dataset:
    """In a round trap, the rate of rotation says it all."""
    distance = np.linspace(0, model.width, 300)[1:]
    distance = distance[model.margin(0, distance) > 0]
    rate = -model.velocity(0 * distance, distance)[0] / distance
    return xr.Dataset({"rotation_rate": ("distance", rate)}, {"distance": distance})


def _orbits(model: Hamiltonian, seeds: dict[str, Placement]) -> xr.Dataset:
    found: dict[str, Orbit] = {}
    for label, seed in seeds.items():
        with suppress(NotApplicableError):
            found[label] = orbit(model, (seed.separation_x, seed.separation_y))
    rows = [
        {"seed": name, "orbit_regime": o.verdict.regime, "orbit_period": o.verdict.period} for name, o in found.items()
    ]
    times = np.array([o.time for o in found.values()]) if found else np.empty((0, 1))
    return xr.Dataset(
        as_variables("seed", rows, {"seed": str, "orbit_regime": str, "orbit_period": float})
        | _lines("orbit", "seed", [o.separation for o in found.values()])
        | {"orbit_time": (("seed", "orbit_step"), times)}
    )


def portrait(setup: Setup, name: str, sources: Sequence[str], seeds: list[Placement]) -> xr.Dataset:
    """A model that does not apply gets no fixed points, and a note."""
    try:
        model = load_model(name, setup, sources)
        points = fixed_points(model)
    except NotApplicableError as error:
        log.info("case %s has no %s portrait: %s", setup.name, name, error)
        return xr.Dataset(as_variables("fixed_point", [], FIXED_POINT_COLUMNS), attrs={"note": str(error)})
    branches = separatrices(model, points)
    rows = [
        asdict(point)
        | {"note": "; ".join(doubts(setup.condensate, model, np.hypot(point.separation_x, point.separation_y)))}
        for point in points
    ]
    dataset = xr.Dataset(
        as_variables("fixed_point", rows, FIXED_POINT_COLUMNS)
        | _lines("separatrix", "branch", [line for _, line in branches])
        | {"separatrix_energy": ("branch", np.array([saddle.energy for saddle, _ in branches], float))}
    )
    parts = [dataset, _energy_map(model), _orbits(model, {setup.seed_label(seed): seed for seed in seeds})]
    return xr.merge([*parts, _rotation_curve(model)] if setup.geometry.symmetry.round else parts).assign_attrs(note="")
