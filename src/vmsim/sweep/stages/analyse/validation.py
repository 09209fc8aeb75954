"""Check one case's results against closed forms, conservation and, where it has the case, the paper."""

import math
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd
import xarray as xr

from vmsim.condensate import Condensate, simple_vortex_energy
from vmsim.condensate.setup import Setup
from vmsim.geometry.channel import StraightChannel
from vmsim.geometry.placement import Placement
from vmsim.molecule import published
from vmsim.pointvortex.fitting import published_potential
from vmsim.pointvortex.potentials import SplinePotential
from vmsim.sweep.storage.logs import log

# What is checked, the expected value, the measured one and the tolerance.
Check = tuple[str, float, float, float]

_RELAX_TOLERANCE = {2e-4: 0.05, 2e-3: 0.2}
# The splitting error sits mostly in the walls' layers, so it grows with their length.
_DRIFT_PER_WALL = 5e-4 / 4
_DISC_TOLERANCE = 0.02
# A phase mask's short waves make W wobble so many times as much. A protocol's work and damping are known to this share.
_IMPRINTED, _BOOKED = 5, 0.02


def _scan_checks(condensate: Condensate, energies: pd.DataFrame) -> Iterator[Check]:
    key = published.table_key(condensate)
    for (method, box), scan in energies.groupby(["method", "box"]):
        name = f"{method}, box {box:g}"
        broken = scan["outcome"] == "broken"
        yield f"{name}: points that did not converge", 0, (~(scan["converged"] | broken)).sum(), 0
        if np.any(broken):
            yield f"{name}: points at which the domain wall broke", 0, np.sum(broken), 0
        in_table_two = key is not None and key[1] == 0 and box == published.BOX
        for energy in scan["energy"][(scan["distance"] < 1e-6) & condensate.is_equal]:
            yield f"{name}: W(0) against the closed form", simple_vortex_energy(box), energy, 0.01
            if key and in_table_two:
                yield f"{name}: W(0) against Table II", published.TABLES[key]["c"], energy, 0.02
        if key and in_table_two and method == "relax":
            near = scan[scan["distance"] < published.FIT_LIMIT]
            miss = np.abs(near["energy"] - published_potential(condensate)(near["distance"].to_numpy())).max()
            yield f"{name}: greatest miss of Table II for d < 40", 0, miss, _RELAX_TOLERANCE[key[0]]


def _box_checks(condensate: Condensate, energies: pd.DataFrame) -> Iterator[Check]:
    """Each box against the largest, out to a quarter of its side: further out its edge is felt."""
    for method, scans in energies[energies["converged"]].groupby("method"):
        *smaller, (largest, reference) = scans.groupby("box")
        for box, scan in smaller if len(reference) >= 4 else []:
            near = scan[
                scan["distance"].between(reference["distance"].min(), min(box / 4, reference["distance"].max()))
            ]
            gap = (
                SplinePotential(reference["distance"], reference["energy"])(near["distance"].to_numpy())
                - near["energy"]
            )
            name = f"{method}, box {box:g} against {largest:g}"
            yield (
                f"{name}: shift, 2π ln(L₁/L₂)",
                math.pi * sum(condensate.densities) * math.log(largest / box),
                gap.mean(),
                0.02,
            )
            yield f"{name}: parallel for d < L/4", 0, gap.max() - gap.min(), 0.02


def _paper_checks(setup: Setup, fit: pd.Series, points: pd.DataFrame) -> Iterator[Check]:
    if (key := published.table_key(setup.condensate)) is None:
        return
    if d_eq := published.TABLES[key].get("d_eq"):
        yield "d_eq against Table I", d_eq, fit["d_eq"], 0.06 * d_eq
    kinds = points["kind"][points["model"] == "published"]
    if setup.geometry.settings == {"width": published.WIDTH} and len(kinds):
        for kind, count in published.FIXED_POINTS.get(key, {}).items():
            yield f"published model: fixed points of kind {kind}", count, (kinds == kind).sum(), 0


def _run_checks(setup: Setup, d_eq: float, runs: xr.Dataset, regimes: Sequence[str]) -> Iterator[Check]:
    theirs = None if setup.protocol else published.disc_rotation(setup.condensate, setup.geometry)
    as_in_paper = isinstance(setup.geometry, StraightChannel) and setup.condensate.is_equal and not setup.protocol
    for regime in regimes:
        seen = regime in runs["regime"].values.tolist() + runs["passage"].values.tolist()
        yield f"GPE shows the regime {regime}", 1, seen, 0
    for i in range(runs.sizes["seed"]):
        run = runs.isel(seed=i)
        name, regime = f"seed {run['seed'].item()}", run["regime"].item()
        if regime == "unreachable":
            continue
        booked = sum(float(np.abs(run[key]).max()) for key in ("work", "damped") if key in run)
        loud = _IMPRINTED if "preparation" in run and run["preparation"] == "imprinted" else 1
        allowed = loud * _DRIFT_PER_WALL * setup.geometry.perimeter + _BOOKED * booked
        yield f"{name}: energy drift", 0, run["energy_drift"].item(), allowed
        if theirs is not None and published.is_disc_seed(*(run[key].item() for key in Placement._fields)):
            ours = run["rotation_rate"].item() * published.DISC_TIME
            yield f"{name}: rate of rotation × 500 against Calderaro et al.", theirs, ours, _DISC_TOLERANCE
        if regime in ("clockwise", "anticlockwise") and math.isfinite(d_eq) and as_in_paper:
            # The paper: anticlockwise inside the minimum of V(d), and clockwise outside it.
            inside = np.nanmax(np.abs(run["y"].values[0] - run["y"].values[1])) < d_eq
            yield (
                f"{name}: sense of rotation (+1 anticlockwise)",
                1 if inside else -1,
                1 - 2 * (regime == "clockwise"),
                0,
            )


def validate(
    setup: Setup,
    *,
    energies: pd.DataFrame,
    fit: pd.Series,
    points: pd.DataFrame,
    runs: xr.Dataset,
    regimes: Sequence[str],
) -> pd.DataFrame:
    """The tables hold this case's rows only. `regimes` are those that its runs must show."""
    checks = [
        *_scan_checks(setup.condensate, energies),
        *_box_checks(setup.condensate, energies),
        *_paper_checks(setup, fit, points),
        *_run_checks(setup, fit["d_eq"], runs, regimes),
    ]
    rows = [(f"{setup.name}: {name}", *map(float, numbers)) for name, *numbers in checks]
    table = pd.DataFrame(rows, columns=["check", "expected", "measured", "tolerance"])
    table["passed"] = (table["measured"] - table["expected"]).abs() <= table["tolerance"]
    for row in table[~table["passed"]].head(10).itertuples():
        log.warning("failed: %s is %.6g, not %.6g ± %.2g", row.check, row.measured, row.expected, row.tolerance)
    return table.assign(case=setup.name)
