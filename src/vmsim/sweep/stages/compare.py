"""Each model against the GPE, seed by seed, from where the GPE's vortices really started."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from vmsim.arrays import Real
from vmsim.condensate import WALL_LAYER, vortex_speed_in_ribbon
from vmsim.pointvortex.hamiltonians import Hamiltonian, NotApplicableError
from vmsim.pointvortex.orbits import Orbit, orbit, orbit_distance
from vmsim.sweep.files import File
from vmsim.sweep.models import load_model
from vmsim.vortices.regimes import CLOSED

_COPIED = (
    "separation_x",
    "separation_y",
    "centre_y",
    "start_separation_x",
    "start_separation_y",
    "start_centre_y",
)
COLUMNS = [
    *("case", *_COPIED[:3], "model", "regime", "period", "gpe_regime", "gpe_period"),
    *("applies", "regime_agrees", "period_error", "orbit_distance"),
    *("drift_speed", "drift_speed_in_ribbon", "gpe_drift_speed", *_COPIED[3:], "note"),
]


def _distance(model: Orbit, track: Real, time: Real, gpe_regime: str, gpe_period: float) -> float:
    """Closed orbits are compared whole, and unbound ones as far along the channel as both go."""
    known = np.isfinite(track).all(axis=1) & ~(time > gpe_period + time[1])
    if gpe_regime in CLOSED and time[known][-1] < gpe_period - time[1]:
        return np.nan
    tracks = [model.separation, track[known]]
    if gpe_regime in CLOSED:
        tracks[1] = np.vstack([tracks[1], tracks[1][:1]])
    if gpe_regime == model.verdict.regime == "unbound":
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


def _drift_in_ribbon(model: Orbit, width: float) -> float:
    """V(d) does not move the centre, so the drift is the mean of the two vortices' own speeds."""
    heights = model.positions[:-1, :, 1]
    if np.isnan(model.drift_speed) or np.abs(heights).max() >= width / 2 - WALL_LAYER:
        return np.nan
    return float(vortex_speed_in_ribbon(heights, width).mean())


def _judge(model: Hamiltonian, gpe: xr.Dataset) -> dict[str, Any]:
    start = float(gpe["start_separation_x"]), float(gpe["start_separation_y"])
    found = orbit(model, start, centre_y=float(gpe["start_centre_y"]) if gpe["centre_y"] else 0.0)
    regime, period = str(gpe["regime"].item()), float(gpe["period"])
    row = {
        "regime": found.verdict.regime,
        "period": found.verdict.period,
        "applies": True,
        "drift_speed": found.drift_speed,
        "drift_speed_in_ribbon": _drift_in_ribbon(found, model.width),
        "note": found.verdict.note,
    }
    if regime == "undecided":
        return row
    track = np.transpose([gpe[axis].values[0] - gpe[axis].values[1] for axis in "xy"])
    return row | {
        "regime_agrees": found.verdict.regime == regime,
        "period_error": found.verdict.period / period - 1,
        "orbit_distance": _distance(found, track, gpe["time"].values, regime, period),
    }


def compare(case: dict[str, Any], trajectories: xr.Dataset, sources: Mapping[str, File | None]) -> pd.DataFrame:
    rows = []
    for name, source in sources.items():
        model: Hamiltonian | NotApplicableError
        try:
            model = load_model(name, case, source)
        except NotApplicableError as error:
            model = error
        for i in range(trajectories.sizes["seed"]):
            gpe = trajectories.isel(seed=i)
            row = {"case": case["case"], "model": name, "applies": False} | {key: gpe[key].item() for key in _COPIED}
            row |= {f"gpe_{key}": gpe[key].item() for key in ("regime", "period", "drift_speed")}
            try:
                if row["gpe_regime"] == "unreachable":
                    row |= {"regime": "unreachable", "note": gpe["note"].item()}
                elif isinstance(model, NotApplicableError):
                    raise model
                else:
                    row |= _judge(model, gpe)
            except NotApplicableError as error:
                row |= {"regime": "undecided", "note": f"the model does not apply: {error}"}
            rows.append(row)
    return pd.DataFrame(rows, columns=COLUMNS)
