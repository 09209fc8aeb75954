"""Each model against the GPE, seed by seed, from where the GPE's vortices really started."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from vmsim._support.arrays import Real
from vmsim.condensate.setup import Setup
from vmsim.geometry.placement import separation_of
from vmsim.molecule.orbits.tracks import positions_of, start_of
from vmsim.molecule.orbits.verdict import CLOSED
from vmsim.pointvortex.hamiltonians import Hamiltonian, NotApplicableError
from vmsim.pointvortex.orbits import Orbit, orbit, orbit_distance
from vmsim.sweep.models import load_model
from vmsim.sweep.models.doubts import doubts

_COPIED = ("separation_x", "separation_y", "centre_y", "start_separation_x", "start_separation_y", "start_centre_y")
_COPIED_TOO = ("centre_x", "start_centre_x")
_OF_BILLIARD = ("lyapunov_exponent", "lyapunov_resolution", "motion")
_OF_GPE = ("regime", "period", "drift_speed", "centre_period", "seed_error")
COLUMNS = [
    *("case", *_COPIED[:3], "model", "regime", "period", "gpe_regime", "gpe_period"),
    *("applies", "regime_agrees", "period_error", "orbit_distance"),
    *("drift_speed", "drift_speed_in_ribbon", "gpe_drift_speed", *_COPIED[3:], "note"),
    *(*_COPIED_TOO, "centre_period", "gpe_centre_period", "gpe_seed_error", *_OF_BILLIARD),
]


def _distance(model: Orbit, track: Real, time: Real, gpe_regime: str, gpe_period: float, tall: bool) -> float:
    """Closed orbits are compared whole, and unbound ones as far along the channel as both go."""
    known = np.isfinite(track).all(axis=1) & ~(time > gpe_period + time[1])
    if gpe_regime in CLOSED and (time[known][-1] < gpe_period - time[1] or time[1] > gpe_period / 8):
        return np.nan
    tracks = [model.separation, track[known]]
    if gpe_regime in CLOSED:
        tracks[1] = np.vstack([tracks[1], tracks[1][:1]])
    if gpe_regime == model.verdict.regime == "unbound":
        tracks = [line[:, ::-1] if tall else line for line in tracks]
        reach = min(np.abs(line[:, 0]).max() for line in tracks)
        tracks = [_cut_at(line, reach) for line in tracks]
    return orbit_distance(*tracks)


def _cut_at(track: Real, reach: float) -> Real:
    """The track until |Δx| first passes `reach`."""
    along = np.abs(track[:, 0])
    i = int(np.argmax(along > reach))
    if i == 0:
        return track
    share = (reach - along[i - 1]) / (along[i] - along[i - 1])
    return np.vstack([track[:i], track[i - 1] + share * (track[i] - track[i - 1])])


def _judge(setup: Setup, model: Hamiltonian, gpe: xr.Dataset) -> dict[str, Any]:
    centred = not (gpe["centre_x"] or gpe["centre_y"])
    mirrored = setup.geometry.mirror_axes(equal=setup.condensate.is_equal, centred=centred)
    # Without a mirror, a period is a mean over the turns that were run, so the model runs as long.
    found = orbit(model, **start_of(gpe), duration=None if mirrored else float(gpe["simulated_time"].fillna(0)))
    regime, period = str(gpe["regime"].item()), float(gpe["period"])
    remarks = doubts(setup.condensate, model, np.hypot(*found.separation.T).min(), found.verdict.rotation_rate)
    row = {
        "regime": found.verdict.regime,
        "period": found.verdict.period,
        "centre_period": found.verdict.centre_period,
        "applies": True,
        "drift_speed": found.drift_speed,
        "drift_speed_in_ribbon": model.drift_in_ribbon(found.positions, found.drift_speed),
        "note": "; ".join(filter(None, [found.verdict.note, *remarks])),
    }
    if regime == "undecided":
        return row
    track, time = separation_of(positions_of(gpe)), gpe["time"].values
    if mirrored:
        distance = _distance(found, track, time, regime, period, setup.geometry.is_tall) if len(time) > 1 else np.nan
    else:
        distance = orbit_distance(found.separation, track[np.isfinite(track).all(axis=1)])
    return row | {
        "regime_agrees": found.verdict.regime == regime,
        "period_error": found.verdict.period / period - 1,
        "orbit_distance": distance,
    }


def compare(
    setup: Setup, trajectories: xr.Dataset, sources: Mapping[str, Sequence[str]], billiards: xr.Dataset | None = None
) -> pd.DataFrame:
    """`sources` has the files of each model."""
    rows = []
    for name, source in sources.items():
        model: Hamiltonian | NotApplicableError
        try:
            model = load_model(name, setup, source)
        except NotApplicableError as error:
            model = error
        for i in range(trajectories.sizes["seed"]):
            gpe = trajectories.isel(seed=i)
            row = {"case": setup.name, "model": name, "applies": False}
            row |= {key: gpe[key].item() for key in (*_COPIED, *_COPIED_TOO)}
            row |= {f"gpe_{key}": gpe[key].item() for key in _OF_GPE}
            try:
                if row["gpe_regime"] == "unreachable":
                    row |= {"regime": "unreachable", "note": gpe["note"].item()}
                elif isinstance(model, NotApplicableError):
                    raise model
                else:
                    row |= _judge(setup, model, gpe)
            except NotApplicableError as error:
                row |= {"regime": "undecided", "note": f"the model does not apply: {error}"}
            if (
                name == "screened"
                and billiards is not None
                and (seed := gpe["seed"].item()) in billiards["seed"].values
            ):
                row |= {key: billiards[key].sel(seed=seed).item() for key in _OF_BILLIARD}
            rows.append(row)
    return pd.DataFrame(rows, columns=COLUMNS)
