"""Check one case's results against closed forms, conservation and, where it has the case, the paper."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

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

# The tolerances of energies, in W₀.
_CLOSED_FORM_TOLERANCE = 0.01
_TABLE_TWO_TOLERANCE = 0.02
_BOX_TOLERANCE = 0.02
# This is for a relaxation scan against Table II, by ν/μ.
_RELAX_TOLERANCE = {2e-4: 0.05, 2e-3: 0.2}
# This is for each ξ of the walls, since the splitting error sits mostly in their layers.
_DRIFT_PER_WALL_LENGTH = 5e-4 / 4
# An imprinted phase sends out short waves, which make W wobble this many times as much.
_IMPRINTED_DRIFT_FACTOR = 5
# A protocol's work and the energy that damping takes are known to this share.
_WORK_TOLERANCE = 0.02
# This is a share of the paper's d_eq.
_D_EQ_TOLERANCE = 0.06
# This is for the rate of rotation times `published.DISC_TIME`.
_DISC_TOLERANCE = 0.02

# Two vortices nearer than this, in ξ, coincide.
_COINCIDENT = 1e-6
_FEWEST_SPLINE_POINTS = 4
_MOST_LOGGED_FAILURES = 10


class Check(NamedTuple):
    """It passes if what is `measured` lies within the `tolerance` of what is `expected`."""

    name: str
    expected: float
    measured: float
    tolerance: float = 0


def _checks_of_scan(condensate: Condensate, method: str, box: float, scan: pd.DataFrame) -> Iterator[Check]:
    name = f"{method}, box {box:g}"
    broken = scan["outcome"] == "broken"
    unconverged = ~(scan["converged"] | broken)
    yield Check(f"{name}: points that did not converge", 0, unconverged.sum())
    if broken.any():
        yield Check(f"{name}: points at which the domain wall broke", 0, broken.sum())
    if not condensate.is_equal:
        return

    key = _table_two_key(condensate, box)
    for energy in scan["energy"][scan["distance"] < _COINCIDENT]:
        yield Check(f"{name}: W(0) against the closed form", simple_vortex_energy(box), energy, _CLOSED_FORM_TOLERANCE)
        if key:
            yield Check(f"{name}: W(0) against Table II", published.TABLES[key]["c"], energy, _TABLE_TWO_TOLERANCE)
    if key and method == "relax":
        nu, _ = key
        near = scan[scan["distance"] < published.FIT_LIMIT]
        theirs = published_potential(condensate)(near["distance"].to_numpy())
        miss = np.abs(near["energy"] - theirs).max()
        yield Check(f"{name}: greatest miss of Table II for d < 40", 0, miss, _RELAX_TOLERANCE[nu])


def _table_two_key(condensate: Condensate, box: float) -> tuple[float, float] | None:
    """Return the (ν/μ, g₁₂/g) under which the paper's Table II has this mixture in this box, if it does."""
    key = published.table_key(condensate)
    if key is None or box != published.BOX:
        return None
    _, g12 = key
    return key if g12 == 0 else None


def _scan_checks(condensate: Condensate, energies: pd.DataFrame) -> Iterator[Check]:
    for (method, box), scan in energies.groupby(["method", "box"]):
        yield from _checks_of_scan(condensate, method, box, scan)


def _box_checks(condensate: Condensate, energies: pd.DataFrame) -> Iterator[Check]:
    """Compare each box with the largest, out to a quarter of its side. Further out, its edge bends V(d)."""
    for method, scans in energies[energies["converged"]].groupby("method"):
        *smaller, (largest_box, reference) = scans.groupby("box")
        if len(reference) < _FEWEST_SPLINE_POINTS:
            continue
        for box, scan in smaller:
            furthest = min(box / 4, reference["distance"].max())
            near = scan[scan["distance"].between(reference["distance"].min(), furthest)]
            reference_curve = SplinePotential(reference["distance"], reference["energy"])
            gap = reference_curve(near["distance"].to_numpy()) - near["energy"]
            flow_energy = math.pi * sum(condensate.densities) * math.log(largest_box / box)

            name = f"{method}, box {box:g} against {largest_box:g}"
            yield Check(f"{name}: shift, 2π ln(L₁/L₂)", flow_energy, gap.mean(), _BOX_TOLERANCE)
            yield Check(f"{name}: parallel for d < L/4", 0, gap.max() - gap.min(), _BOX_TOLERANCE)


def _paper_checks(setup: Setup, fit: pd.Series, points: pd.DataFrame) -> Iterator[Check]:
    key = published.table_key(setup.condensate)
    if key is None:
        return
    if d_eq := published.TABLES[key].get("d_eq"):
        yield Check("d_eq against Table I", d_eq, fit["d_eq"], _D_EQ_TOLERANCE * d_eq)
    kinds = points["kind"][points["model"] == "published"]
    if setup.geometry.settings == {"width": published.WIDTH} and len(kinds):
        for kind, count in published.FIXED_POINTS.get(key, {}).items():
            yield Check(f"published model: fixed points of kind {kind}", count, (kinds == kind).sum())


def _allowed_drift(setup: Setup, run: xr.Dataset) -> float:
    """Return how far a run's energy may drift, in W₀."""
    is_imprinted = "preparation" in run and run["preparation"] == "imprinted"
    factor = _IMPRINTED_DRIFT_FACTOR if is_imprinted else 1
    exchanged_energy = sum(float(np.abs(run[name]).max()) for name in ("work", "damped") if name in run)
    return factor * _DRIFT_PER_WALL_LENGTH * setup.geometry.perimeter + _WORK_TOLERANCE * exchanged_energy


def _seed_of(run: xr.Dataset) -> Placement:
    return Placement(*(run[coordinate].item() for coordinate in Placement._fields))


def _rotation_checks(setup: Setup, d_eq: float, run: xr.Dataset, name: str) -> Iterator[Check]:
    """Compare a run with the published rotations, which are all for a molecule that is left alone."""
    if setup.protocol:
        return
    their_rate = published.disc_rotation(setup.condensate, setup.geometry)
    if their_rate is not None and published.is_disc_seed(*_seed_of(run)):
        our_rate = run["rotation_rate"].item() * published.DISC_TIME
        yield Check(f"{name}: rate of rotation × 500 against Calderaro et al.", their_rate, our_rate, _DISC_TOLERANCE)

    regime = run["regime"].item()
    as_in_paper = isinstance(setup.geometry, StraightChannel) and setup.condensate.is_equal
    if as_in_paper and regime in ("clockwise", "anticlockwise") and math.isfinite(d_eq):
        # The paper's molecules turn anticlockwise inside the minimum of V(d), and clockwise outside it.
        y_1, y_2 = run["y"].values
        is_inside = np.nanmax(np.abs(y_1 - y_2)) < d_eq
        expected = 1 if is_inside else -1
        measured = 1 if regime == "anticlockwise" else -1
        yield Check(f"{name}: sense of rotation (+1 anticlockwise)", expected, measured)


def _run_checks(setup: Setup, d_eq: float, runs: xr.Dataset, regimes: Sequence[str]) -> Iterator[Check]:
    for regime in regimes:
        is_seen = regime in runs["regime"].values.tolist() + runs["passage"].values.tolist()
        yield Check(f"GPE shows the regime {regime}", 1, is_seen)
    for index in range(runs.sizes["seed"]):
        run = runs.isel(seed=index)
        if run["regime"].item() == "unreachable":
            continue
        name = f"seed {run['seed'].item()}"
        yield Check(f"{name}: energy drift", 0, run["energy_drift"].item(), _allowed_drift(setup, run))
        yield from _rotation_checks(setup, d_eq, run, name)


def validate(
    setup: Setup,
    *,
    energies: pd.DataFrame,
    fit: pd.Series,
    points: pd.DataFrame,
    runs: xr.Dataset,
    regimes: Sequence[str],
) -> pd.DataFrame:
    """Return a row for each check of one case, and log the first failures.

    The tables hold this case's rows only. `regimes` are those that its runs must show.
    """
    checks = [
        *_scan_checks(setup.condensate, energies),
        *_box_checks(setup.condensate, energies),
        *_paper_checks(setup, fit, points),
        *_run_checks(setup, fit["d_eq"], runs, regimes),
    ]
    rows = [
        (f"{setup.name}: {check.name}", float(check.expected), float(check.measured), float(check.tolerance))
        for check in checks
    ]
    table = pd.DataFrame(rows, columns=["check", "expected", "measured", "tolerance"])
    table["passed"] = (table["measured"] - table["expected"]).abs() <= table["tolerance"]

    failures = table[~table["passed"]]
    for row in failures.head(_MOST_LOGGED_FAILURES).itertuples():
        log.warning("failed: %s is %.6g, not %.6g ± %.2g", row.check, row.measured, row.expected, row.tolerance)
    return table.assign(case=setup.name)
