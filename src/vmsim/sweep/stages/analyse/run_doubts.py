"""The reasons to doubt a run's period. Each adds to the columns of its row, or to its note."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from vmsim._support.arrays import Real
from vmsim.condensate.setup import Setup
from vmsim.molecule.orbits.episodes import episodes, story
from vmsim.molecule.orbits.seed_error import ROUGH_ESTIMATE_FACTOR, needs_twin, rough_seed_error
from vmsim.molecule.orbits.swings import decay_time
from vmsim.molecule.orbits.verdict import Verdict
from vmsim.sweep.jobs.kinds import RunJob

# A run gets a note if its preparation or the potential's roughness moves its period by more than these shares.
_SEED_TOLERANCE = 0.02
_ROUGHNESS_TOLERANCE = 0.005
# It also gets one if its size changes by more than this share as it comes round.
_RADIATION_TOLERANCE = 0.02
# With a greater relative error than this, a number is no period.
_MOST_ERROR = 0.5
# No period is known better than this share: it is what the time step and the grid leave in an ordinary orbit.
LEAST_PERIOD_ERROR = 0.002
RELATIVE_ERRORS = ("grid_error", "seed_error", "roughness_error")


class Remark(NamedTuple):
    """Values for some of a row's columns, and a sentence for its note."""

    columns: dict[str, Any]
    note: str = ""

    def added_to(self, row: dict[str, Any]) -> dict[str, Any]:
        notes = [note for note in (row["note"], self.note) if note]
        return row | self.columns | {"note": "; ".join(notes)}


def _doubt_of_the_decay(setup: Setup, time: Real, decay: float, error: float) -> str:
    if math.isnan(decay):
        return "it shows no decay in this time"
    duration = time[-1]
    doubts = []
    breaks = setup.equation.breaks
    if ((breaks > 0) & (breaks < duration)).any():
        doubts.append("its decay time is fitted across a ramp, so it need not be that of the damping")
    if math.isnan(error):
        doubts.append("its decay time rests on only two points")
    if decay > duration:
        doubts.append("its decay time is longer than the run, so it is an extrapolation")
    return "; ".join(doubts)


def under_protocol(setup: Setup, job: RunJob, time: Real, separation: Real) -> Remark:
    """Tell the story of a run under a protocol, which has no single period. With damping, give its time of decay."""
    known = np.isfinite(separation).all(axis=1)
    if known.sum() < 2:
        return Remark({}, "the run did not start with one molecule")
    columns: dict[str, Any] = {"story": story(episodes(time[known], separation[known]), setup.time)}
    if not (job.protocol and job.protocol.damping):
        return Remark(columns)

    decay, error = decay_time(time[known], separation[known])
    columns |= {"decay_time": decay, "decay_time_error": error}
    return Remark(columns, _doubt_of_the_decay(setup, time[known], decay, error))


def radiation(job: RunJob, time: Real, separation: Real, verdict: Verdict) -> Remark:
    """Give the period's uncertainty, which is greater if the molecule has radiated.

    A quiet molecule does not ring. So if it should come round with the same size and does not, it has radiated.
    """
    unchanged = Remark({"period_uncertainty": verdict.period_uncertainty})
    has_both_mirrors = len(job.mirror_axes) == 2
    should_keep_size = has_both_mirrors and verdict.regime in ("clockwise", "anticlockwise")
    if job.preparation != "quiet" or not should_keep_size or verdict.window is None:
        return unchanged

    size_before, size_after = np.interp(verdict.window, time, np.hypot(*separation.T))
    change = size_after / size_before - 1
    if math.isnan(change) or abs(change) <= _RADIATION_TOLERANCE:
        return unchanged
    return Remark(
        {"period_uncertainty": max(abs(change) * verdict.period, verdict.period_uncertainty)},
        f"it radiates: its size changed by {change:+.0%} as it came round, so each turn has another period",
    )


def _seed_error_and_source(run: xr.Dataset, rough_error: float) -> tuple[float, str]:
    """Return the period's relative error, and whether that was "measured" or "estimated", or its "twin failed"."""
    error = run.attrs["seed_error"]
    source = run.attrs["seed_error_source"]
    if math.isnan(error):
        return rough_error, "estimated"
    if source != "unknown":
        return error, source

    # The file does not name its source, so that is inferred. A run whose twin failed kept the rough estimate.
    if not needs_twin(rough_error):
        return error, "estimated"
    if math.isclose(error, rough_error):
        return error, "twin failed"
    return error, "measured"


def preparation(job: RunJob, run: xr.Dataset, separation: Real, verdict: Verdict) -> Remark:
    """Give the share by which the seed's preparation may have moved the period, with a note if that is large."""
    rough_error = rough_seed_error(job.condensate, run["time"].values, separation, verdict, job.time_to_settle)
    if math.isnan(rough_error):
        return Remark({"seed_error": math.nan, "seed_error_source": ""})
    error, source = _seed_error_and_source(run, rough_error)
    columns = {"seed_error": error, "seed_error_source": source}
    worst_error = error * ROUGH_ESTIMATE_FACTOR if source == "twin failed" else error
    if worst_error <= _SEED_TOLERANCE:
        return Remark(columns)

    how_closely = "about" if source == "measured" else "very roughly"
    note = f"its preparation may have moved the period by {how_closely} {error:.1%}"
    if source == "twin failed":
        note += ", or by four times that, since the second run that would measure it failed"
    advice = "the molecule is too fast to be quiet" if job.preparation == "quiet" else "use run.preparation: quiet"
    return Remark(columns, f"{note}: {advice}")


def roughness(setup: Setup, row: Mapping[str, Any], smoothed: Mapping[str, Any]) -> Remark:
    """Give the share by which a potential's roughness moves the period. `smoothed` is the seed's row without it."""
    smoothed_period = smoothed.get("period", math.nan)
    error = abs(row.get("period", math.nan) / smoothed_period - 1)
    columns = {"roughness_error": error}
    if row["regime"] != smoothed["regime"]:
        effect = "changes the orbit"
    elif error > _ROUGHNESS_TOLERANCE:
        effect = f"moves the period by {error:.1%}"
    else:
        return Remark(columns)

    note = f"the potential's roughness {effect}: without it, the orbit is {smoothed['regime']}"
    if smoothed_period > 0:
        note += f" with a period of {setup.time(smoothed_period)}"
    return Remark(columns, f"{note}; if it is only noise in the file, set trap.smooth: true")


def no_period(setup: Setup, row: Mapping[str, Any]) -> Remark:
    """Withdraw a period whose errors, added in quadrature, are too large for it to mean anything."""
    period = row.get("period", math.nan)
    if not period > 0:
        return Remark({})
    relative_errors = [row.get("period_uncertainty", math.nan) / period]
    relative_errors += [row.get(name, math.nan) for name in RELATIVE_ERRORS]
    error = math.sqrt(np.nansum(np.square(relative_errors)))
    if error <= _MOST_ERROR:
        return Remark({})
    return Remark(
        {"period": math.nan, "period_uncertainty": math.nan, "rotation_rate": math.nan},
        f"it has no period worth the name: it came round in {setup.time(period)}, but that is uncertain by {error:.0%}",
    )
