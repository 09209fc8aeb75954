"""What a run's row must say against its own period, in its columns and in its note."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from vmsim._support.arrays import Real
from vmsim.condensate.setup import Setup
from vmsim.molecule.orbits.episodes import episodes, story
from vmsim.molecule.orbits.seed_error import needs_twin, rough_seed_error
from vmsim.molecule.orbits.swings import decay_time
from vmsim.molecule.orbits.turns import LEAST_TURNS
from vmsim.molecule.orbits.verdict import CLOSED, Verdict
from vmsim.sweep.jobs.kinds import RunJob
from vmsim.vortices.link import Linker

# Shares of the period, or of the orbit's size, above which each gets a note.
_SEED_TOLERANCE, _GAP_TOLERANCE, _ROUGHNESS_TOLERANCE = 0.02, 0.02, 0.005
# With a greater relative error than this, a number is no period.
_MOST_ERROR = 0.5
RELATIVE_ERRORS = ("grid_error", "seed_error", "roughness_error")


class Remark(NamedTuple):
    columns: dict[str, Any]
    note: str = ""

    def added_to(self, row: dict[str, Any]) -> dict[str, Any]:
        return row | self.columns | {"note": "; ".join(filter(None, [row["note"], self.note]))}


def changes(setup: Setup, time: Real, separation: Real, verdict: Verdict, linker: Linker, *, driven: bool) -> Remark:
    """What a molecule did before its motion changed, or before it lost a vortex."""
    known = np.isfinite(separation).all(axis=1)
    ending = ""
    if known.any() and not known.all():
        left = any(track.end == "wall_exit" for track in linker.founders)
        ending = f"a vortex {'leaves the cloud' if left else 'is lost'} at t = {setup.time(time[known.argmin()])}"
    if verdict.regime in CLOSED or driven:
        return Remark({}, ending and f"the orbit does not last: {ending}")
    told = episodes(time[known], separation[known])
    if not told or told[0].turns < LEAST_TURNS or (len(told) == 1 and verdict.regime == "irregular"):
        return Remark({})
    columns = {"early_regime": told[0].kind, "early_turns": told[0].turns, "early_period": told[0].period}
    return Remark(
        columns | {"early_until": told[0].end}, f"it {story(told, setup.time)}" + f", and {ending}" * bool(ending)
    )


def under_protocol(setup: Setup, job: RunJob, time: Real, separation: Real) -> Remark:
    """It has no single period, so its row tells its story."""
    known = np.isfinite(separation).all(axis=1)
    if known.sum() < 2:
        return Remark({}, "the run did not start with one molecule")
    told = story(episodes(time[known], separation[known]), setup.time)
    if not (job.protocol and job.protocol.damping):
        return Remark({"story": told})
    decay, error = decay_time(time[known], separation[known])
    return Remark(
        {"story": told, "decay_time": decay, "decay_time_error": error},
        "it shows no decay in this time" * math.isnan(decay),
    )


def radiation(job: RunJob, time: Real, separation: Real, verdict: Verdict) -> Remark:
    """A quiet molecule does not ring, so if it comes round with another size, it has radiated."""
    as_judged = Remark({"period_uncertainty": verdict.period_uncertainty})
    returns = len(job.mirror_axes) == 2 and verdict.regime in ("clockwise", "anticlockwise")
    if job.preparation != "quiet" or not returns or verdict.window is None:
        return as_judged
    before, after = np.interp(verdict.window, time, np.hypot(*separation.T))
    if not abs(change := after / before - 1) > _GAP_TOLERANCE:
        return as_judged
    return Remark(
        {"period_uncertainty": max(abs(change) * verdict.period, verdict.period_uncertainty)},
        f"it radiates: its size changed by {change:+.0%} as it came round, so each turn has another period",
    )


def preparation(job: RunJob, run: xr.Dataset, separation: Real, verdict: Verdict) -> Remark:
    rough = rough_seed_error(job.condensate, run["time"].values, separation, verdict, job.time_to_settle)
    if math.isnan(rough):
        return Remark({"seed_error": math.nan, "seed_error_source": ""})
    error, source = run.attrs["seed_error"], run.attrs["seed_error_source"]
    if math.isnan(error):
        error, source = rough, "estimated"
    elif source == "unknown":
        # Without a twin, the run kept this same estimate.
        source = "estimated" if not needs_twin(rough) else "twin failed" if math.isclose(error, rough) else "measured"
    mend = "use run.preparation: quiet" if job.preparation != "quiet" else "the molecule is too fast to be quiet"
    closely = "about" if source == "measured" else "very roughly"
    note = f"its preparation may have moved the period by {closely} {error:.1%}"
    if source == "twin failed":
        note += ", or by four times that, since the second run that would measure it failed"
    doubtful = error * (4 if source == "twin failed" else 1) > _SEED_TOLERANCE
    return Remark({"seed_error": error, "seed_error_source": source}, f"{note}: {mend}" * bool(doubtful))


def roughness(setup: Setup, row: Mapping[str, Any], calm: Mapping[str, Any]) -> Remark:
    """`calm` is the row of the same seed in the smoothed potential."""
    error = abs(row.get("period", math.nan) / calm.get("period", math.nan) - 1)
    if row["regime"] == calm["regime"] and not error > _ROUGHNESS_TOLERANCE:
        return Remark({"roughness_error": error})
    period = f" with a period of {setup.time(calm['period'])}" if calm.get("period", math.nan) > 0 else ""
    effect = f"moves the period by {error:.1%}" if row["regime"] == calm["regime"] else "changes the orbit"
    note = f"the potential's roughness {effect}: without it, the orbit is {calm['regime']}{period}"
    return Remark({"roughness_error": error}, f"{note}; if it is only noise in the file, set trap.smooth: true")


def no_period(setup: Setup, row: Mapping[str, Any]) -> Remark:
    period = row.get("period", math.nan)
    shares = row.get("period_uncertainty", math.nan) / period, *(row.get(name, math.nan) for name in RELATIVE_ERRORS)
    if not (period > 0 and (error := math.sqrt(np.nansum(np.square(shares)))) > _MOST_ERROR):
        return Remark({})
    return Remark(
        dict.fromkeys(("period", "period_uncertainty", "rotation_rate"), math.nan),
        f"it has no period worth the name: it came round in {setup.time(period)}, but that is uncertain by {error:.0%}",
    )
