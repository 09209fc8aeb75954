"""One model's phase portrait for the centred molecule."""

from collections.abc import Sequence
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
    **{field.name: float for field in fields(FixedPoint)},
    "kind": str,
    "note": str,
}
_ORBIT_COLUMNS = {"seed": str, "orbit_regime": str, "orbit_period": float}
# The energy's map has this many points on each side of an axis, and one on the axis.
_MAP_HALF_POINTS = 120
_ROTATION_POINTS = 300


def _line_variables(name: str, dimension: str, lines: list[Real]) -> dict[str, tuple]:
    """Return lines of (x, y), all of one length, as the variables `<name>_x` and `<name>_y`."""
    stacked = np.array(lines) if lines else np.empty((0, 1, 2))
    x, y = np.moveaxis(stacked, -1, 0)
    dimensions = (dimension, f"{name}_step")
    return {f"{name}_x": (dimensions, x), f"{name}_y": (dimensions, y)}


def _fixed_points_and_separatrices(setup: Setup, model: Hamiltonian, points: list[FixedPoint]) -> xr.Dataset:
    rows = []
    for point in points:
        distance = np.hypot(point.separation_x, point.separation_y)
        note = "; ".join(doubts(setup.condensate, model, distance))
        rows.append(asdict(point) | {"note": note})
    variables = as_variables("fixed_point", rows, FIXED_POINT_COLUMNS)

    branches = separatrices(model, points)
    variables |= _line_variables("separatrix", "branch", [line for _, line in branches])
    variables["separatrix_energy"] = ("branch", np.array([saddle.energy for saddle, _ in branches], float))
    return xr.Dataset(variables)


def _energy_map(model: Hamiltonian) -> xr.Dataset:
    half = _MAP_HALF_POINTS
    count = 2 * half + 1
    x = np.linspace(-model.extent, model.extent, count)
    # The two ends are left out, since there the vortices would lie on the walls.
    y = np.linspace(-model.width, model.width, count + 2)[1:-1]
    # One quadrant is computed, and the other three are its mirror images.
    quadrant = model.energy(*np.meshgrid(x[half:], y[half:]))
    energy = np.pad(quadrant, [(half, 0), (half, 0)], mode="reflect")
    return xr.Dataset({"map_energy": (("map_y", "map_x"), energy)}, {"map_x": x, "map_y": y})


def _rotation_curve(model: Hamiltonian) -> xr.Dataset:
    """Return the rate of rotation against d. In a round trap, that is all that a centred molecule does."""
    distance = np.linspace(0, model.width, _ROTATION_POINTS)[1:]
    distance = distance[model.margin(0, distance) > 0]
    # A molecule that points along y and turns anticlockwise has its separation moving towards −x.
    velocity_x, _ = model.velocity(np.zeros_like(distance), distance)
    return xr.Dataset({"rotation_rate": ("distance", -velocity_x / distance)}, {"distance": distance})


def _orbits(model: Hamiltonian, seeds: dict[str, Placement]) -> xr.Dataset:
    """Return the model's orbit from each of the `seeds` that lies in its range."""
    orbits: list[Orbit] = []
    rows = []
    for label, seed in seeds.items():
        try:
            path = orbit(model, (seed.separation_x, seed.separation_y))
        except NotApplicableError:
            continue
        orbits.append(path)
        rows.append({"seed": label, "orbit_regime": path.verdict.regime, "orbit_period": path.verdict.period})

    variables = as_variables("seed", rows, _ORBIT_COLUMNS)
    variables |= _line_variables("orbit", "seed", [path.separation for path in orbits])
    times = np.array([path.time for path in orbits]) if orbits else np.empty((0, 1))
    variables["orbit_time"] = (("seed", "orbit_step"), times)
    return xr.Dataset(variables)


def portrait(setup: Setup, name: str, sources: Sequence[str], seeds: list[Placement]) -> xr.Dataset:
    """Return a model's fixed points, separatrices, map of the energy, and orbits from the `seeds`.

    `sources` are the model's files. A model that does not apply gets no fixed points, and a note.
    """
    try:
        model = load_model(name, setup, sources)
        points = fixed_points(model)
    except NotApplicableError as error:
        log.info("case %s has no %s portrait: %s", setup.name, name, error)
        return xr.Dataset(as_variables("fixed_point", [], FIXED_POINT_COLUMNS), attrs={"note": str(error)})

    parts = [
        _fixed_points_and_separatrices(setup, model, points),
        _energy_map(model),
        _orbits(model, {setup.seed_label(seed): seed for seed in seeds}),
    ]
    if setup.geometry.symmetry.round:
        parts.append(_rotation_curve(model))
    return xr.merge(parts).assign_attrs(note="")
