"""What one molecule did, as columns of a table. The row of a seed and that of a scene both get them from here."""

import math
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from vmsim._support.arrays import Real
from vmsim.condensate.setup import Setup
from vmsim.geometry.placement import separation_of
from vmsim.molecule.orbits.episodes import episodes, story
from vmsim.molecule.orbits.regimes import drift_speed, judge, passage
from vmsim.molecule.orbits.turns import LEAST_TURNS
from vmsim.molecule.orbits.verdict import CLOSED, Verdict
from vmsim.scenes.tracks import Tracks
from vmsim.sweep.jobs.kinds import RunJob
from vmsim.sweep.stages.analyse import run_doubts
from vmsim.sweep.stages.analyse.run_doubts import Remark
from vmsim.sweep.storage.runs import circumstances_of


class Orbit(NamedTuple):
    """A molecule's track and the verdict on it. `positions` are on (time, component, xy), and NaN once it is gone."""

    time: Real
    positions: Real
    has_left: bool
    verdict: Verdict

    @property
    def separation(self) -> Real:
        """On (time, xy)."""
        return separation_of(self.positions)

    @property
    def is_whole(self) -> np.ndarray:
        """At each time, whether both vortices are there."""
        along, across = self.separation.T
        return np.isfinite(along) & np.isfinite(across)


def orbit_of(job: RunJob, molecule: Tracks) -> Orbit:
    """Judge the two tracks of a `molecule`, of which the first is component 1's, as the orbit of this seed."""
    positions = molecule.places.transpose(1, 0, 2)
    has_left = any(event.kind == "wall_exit" for event in molecule.events)
    verdict = judge(molecule.time, positions, circumstances_of(job), escaped=has_left)
    return Orbit(molecule.time, positions, has_left, verdict)


def _ending(setup: Setup, orbit: Orbit) -> str:
    """How and when the molecule lost a vortex; empty if it did not."""
    is_whole = orbit.is_whole
    if is_whole.all() or not is_whole.any():
        return ""
    how = "leaves the cloud" if orbit.has_left else "is lost"
    return f"a vortex {how} at t = {setup.time(orbit.time[is_whole.argmin()])}"


def _early_motion(setup: Setup, orbit: Orbit, *, driven: bool) -> Remark:
    """What the molecule did before its motion changed, or before it lost a vortex."""
    ending = _ending(setup, orbit)
    regime = orbit.verdict.regime
    if regime in CLOSED or driven:
        return Remark({}, f"the orbit does not last: {ending}" if ending else "")

    stages = episodes(orbit.time[orbit.is_whole], orbit.separation[orbit.is_whole])
    if not stages:
        return Remark({})
    first = stages[0]
    is_irregular_throughout = len(stages) == 1 and regime == "irregular"
    if first.turns < LEAST_TURNS or is_irregular_throughout:
        return Remark({})

    columns = {
        "early_regime": first.kind,
        "early_turns": first.turns,
        "early_period": first.period,
        "early_until": first.end,
    }
    note = f"it {story(stages, setup.time)}"
    if ending:
        note += f", and {ending}"
    return Remark(columns, note)


def orbit_row(setup: Setup, job: RunJob, orbit: Orbit) -> dict[str, Any]:
    """The orbit's regime, period and size, and a `note` with the doubts that its track alone raises."""
    verdict = orbit.verdict
    separation = orbit.separation
    # Unlike nanmax, this gives NaN without a warning for a molecule that was never seen.
    greatest_x, greatest_y = np.fmax.reduce(np.abs(separation), axis=0)
    row: dict[str, Any] = {
        "regime": verdict.regime,
        "period": verdict.period,
        "turns": verdict.turns,
        "period_spread": verdict.period_spread,
        "centre_period": verdict.centre_period,
        "rotation_rate": verdict.rotation_rate,
        "greatest_separation_x": greatest_x,
        "greatest_separation_y": greatest_y,
        "drift_speed": math.nan,
        "passage": "",
        "note": "",
    }
    if job.geometry.lets_drift:
        row["drift_speed"] = drift_speed(orbit.time, orbit.positions, verdict, job.condensate.densities)
    if verdict.regime == "unbound" and job.geometry.lets_escape:
        row["passage"] = passage(separation)

    if job.protocol:
        row = run_doubts.under_protocol(setup, job, orbit.time, separation).added_to(row)
    else:
        row["note"] = verdict.note
    row = _early_motion(setup, orbit, driven=bool(job.protocol)).added_to(row)
    return run_doubts.radiation(job, orbit.time, separation, verdict).added_to(row)


def drifts(run: xr.Dataset) -> dict[str, float]:
    """How far a stored run broke the conservation laws. What a protocol has added or damped away is no drift."""
    energy = (run["energy"] - run.get("work", 0) + run.get("damped", 0)).values
    number = run["particle_number"].values
    return {
        "energy_drift": float(np.abs(energy - energy[0]).max()),
        "number_drift": float(np.abs(number / number[0] - 1).max()),
    }
