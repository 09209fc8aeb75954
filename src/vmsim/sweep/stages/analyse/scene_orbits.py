"""The orbit of a scene that holds one molecule. It is judged as that of the seed at the same place would be."""

import math
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from vmsim.condensate.setup import Setup
from vmsim.geometry.placement import centre_of, separation_of
from vmsim.molecule.orbits.verdict import CLOSED, Regime
from vmsim.numerics import resolution
from vmsim.numerics.clock import SCENE_INTERVAL
from vmsim.scenes.history import History
from vmsim.scenes.outcomes import Outcome
from vmsim.scenes.rules import is_one_molecule
from vmsim.scenes.tracks import Tracks
from vmsim.sweep.jobs.kinds import RunJob, SceneJob
from vmsim.sweep.stages.analyse import run_doubts
from vmsim.sweep.stages.analyse.orbit_rows import Orbit, orbit_of, orbit_row
from vmsim.sweep.stages.analyse.run_doubts import Remark

# The columns of scenes.csv that are empty unless the scene holds one molecule, in their order.
ORBIT_COLUMNS = [
    "regime",
    "period",
    "period_uncertainty",
    "period_spread",
    "turns",
    "rotation_rate",
    "centre_period",
    "drift_speed",
    "passage",
    "start_separation_x",
    "start_separation_y",
    "start_centre_x",
    "start_centre_y",
    "start_distance",
    "final_distance",
    "greatest_separation_x",
    "greatest_separation_y",
    "decay_time",
    "decay_time_error",
    "story",
    "early_regime",
    "early_turns",
    "early_period",
    "early_until",
    "grid_error",
    "seed_error",
    "seed_error_source",
    "orbit_note",
]
# What a molecule no longer has once its wall has broken.
_OF_A_WHOLE_ORBIT = ("period", "period_uncertainty", "period_spread", "rotation_rate", "centre_period", "drift_speed")
_MIRRORED: dict[Regime, Regime] = {"clockwise": "anticlockwise", "anticlockwise": "clockwise"}
# A period that the finer grid moves by more than this share gets a note.
_GRID_TOLERANCE = 0.005
# A scene's places are rounded to so many decimals of ξ.
_DECIMALS = 9


class Judged(NamedTuple):
    """A finished run of a scene."""

    history: History
    outcome: Outcome


def holds_one_molecule(job: SceneJob) -> bool:
    """Whether it has just one vortex in each component, of the same charge, with no wall sent to the edge."""
    return is_one_molecule(job.vortices) and not job.wall_angles


def _as_a_seed(job: SceneJob) -> RunJob:
    """The job of the seed at the molecule's place, for the same time. It is never run."""
    by_component = sorted(job.vortices, key=lambda vortex: vortex.component)
    positions = np.array([(vortex.x, vortex.y) for vortex in by_component])
    separation_x, separation_y = separation_of(positions).tolist()
    centre_x, centre_y = centre_of(positions).round(_DECIMALS).tolist()
    return RunJob(
        nu=job.nu,
        g12=job.g12,
        asymmetry=job.asymmetry,
        detuning=job.detuning,
        geometry=job.geometry,
        spacing=job.spacing,
        refine=False,
        separation_x=separation_x,
        separation_y=separation_y,
        centre_x=centre_x,
        centre_y=centre_y,
        preparation=job.preparation,
        settle_time=None,
        protocol=job.protocol,
        duration=job.duration,
        max_duration=job.duration,
        dt=job.dt,
        sample_interval=job.sample_interval or SCENE_INTERVAL,
        half_period=True,
        snapshots=0,
    )


def _molecule(job: SceneJob, history: History, break_time: float) -> Tracks:
    """Its two tracks, with component 1's first, for as long as its wall is unbroken."""
    tracks = history.lasting
    molecule = tracks.taken(np.argsort(tracks.component[: history.own]))
    if not math.isnan(break_time):
        molecule = molecule.before(break_time)

    # Two single vortices on either side of a channel's seam are joined across it.
    along = molecule.x[0, 0] - molecule.x[1, 0]
    if not job.couples and abs(along) > job.geometry.repeat / 2:
        molecule.x[1] += along - math.remainder(along, job.geometry.repeat)
    return molecule


def _start_and_end(orbit: Orbit) -> dict[str, float]:
    """`final_distance` is the last that it had, so that a molecule that leaves or breaks has one too."""
    if not orbit.is_whole.any():
        return {}
    separation_x, separation_y = orbit.separation[0]
    centre_x, centre_y = centre_of(orbit.positions[0])
    distances = np.hypot(*orbit.separation[orbit.is_whole].T)
    return {
        "start_separation_x": separation_x,
        "start_separation_y": separation_y,
        "start_centre_x": centre_x,
        "start_centre_y": centre_y,
        "start_distance": distances[0],
        "final_distance": distances[-1],
    }


def _preparation(seed: RunJob, orbit: Orbit, charge: int) -> Remark:
    """A scene runs no twin, so the error from its preparation is only estimated."""
    verdict = orbit.verdict
    # The estimate tells a tight molecule by its sense of rotation, which a negative charge reverses.
    if charge < 0 and verdict.regime in _MIRRORED:
        verdict = replace(verdict, regime=_MIRRORED[verdict.regime])
    unmeasured = xr.Dataset(coords={"time": orbit.time}, attrs={"seed_error": math.nan, "seed_error_source": ""})
    remark = run_doubts.preparation(seed, unmeasured, orbit.separation, verdict)
    # A scene has this key of its own.
    return Remark(remark.columns, remark.note.replace("run.preparation", "preparation"))


def _doubts_of_the_scene(setup: Setup, molecule: Tracks, orbit: Orbit) -> list[str]:
    """A seed runs until its orbit is known, and is looked at as often as it needs. A scene need not be."""
    doubts = []
    regime = orbit.verdict.regime
    if regime == "undecided" and setup.protocol and orbit.is_whole.all():
        doubts.append(f"it had finished no turn or swing by t = {setup.time(orbit.time[-1])}")
    if regime == "stationary" and orbit.time[-1] < setup.geometry.slow_time:
        doubts.append(f"a slow motion would need until t = {setup.time(setup.geometry.slow_time)} to show")

    longest_gap = np.diff(orbit.time).max(initial=0)
    if longest_gap * resolution.fastest_rotation(setup.condensate) > np.pi:
        doubts.append("a tight molecule could turn unseen between two samples: shorten run.sample_interval")

    are_joined = molecule.partner[0] == 1
    have_parted = orbit.is_whole & np.isfinite(molecule.partner[0]) & ~are_joined
    if have_parted.any():
        doubts.append(f"no wall joins its two vortices at t = {setup.time(orbit.time[have_parted.argmax()])}")
    return doubts


def _as_broken(setup: Setup, row: dict[str, Any], break_time: float) -> dict[str, Any]:
    """Its two vortices are no molecule after the break, so an orbit that it had before is only its early motion."""
    columns: dict[str, Any] = {"regime": "broken", "turns": 0, "passage": ""}
    columns |= dict.fromkeys(_OF_A_WHOLE_ORBIT, math.nan)
    note = f"it is followed only until its wall broke, at t = {setup.time(break_time)}"
    if row["regime"] not in CLOSED:
        # Why its orbit was not yet known before the break is of no interest.
        return row | columns | {"note": note}
    columns |= {
        "early_regime": row["regime"],
        "early_turns": row["turns"],
        "early_period": row["period"],
        "early_until": break_time,
    }
    return Remark(columns, note).added_to(row)


def _row_on_one_grid(setup: Setup, job: SceneJob, judged: Judged) -> dict[str, Any]:
    break_time = judged.outcome.break_time
    molecule = _molecule(job, judged.history, break_time)
    seed = _as_a_seed(job)
    orbit = orbit_of(seed, molecule)

    row = orbit_row(setup, seed, orbit) | _start_and_end(orbit)
    row = _preparation(seed, orbit, molecule.charge[0]).added_to(row)
    for doubt in _doubts_of_the_scene(setup, molecule, orbit):
        row = Remark({}, doubt).added_to(row)
    return row if math.isnan(break_time) else _as_broken(setup, row, break_time)


def _against_the_finer_grid(row: dict[str, Any], finer: dict[str, Any]) -> Remark:
    if finer["regime"] != row["regime"]:
        return Remark({}, f"on a finer grid its regime is {finer['regime']}")
    error = abs(row["period"] / finer["period"] - 1)
    note = ""
    if error > _GRID_TOLERANCE:
        note = f"a finer grid moves its period by {error:.1%}: lower grid.spacing"
    return Remark({"grid_error": error}, note)


def scene_orbit(setup: Setup, job: SceneJob, judged: Judged, finer: Judged | None) -> dict[str, Any]:
    """The ORBIT_COLUMNS that apply to a scene that `holds_one_molecule`. `finer` is the same on a finer grid."""
    row = _row_on_one_grid(setup, job, judged)
    if finer is not None:
        row = _against_the_finer_grid(row, _row_on_one_grid(setup, job, finer)).added_to(row)
    row = run_doubts.no_period(setup, row).added_to(row)
    # The scene's own `note` is about its outcome.
    row["orbit_note"] = row.pop("note")
    return row
