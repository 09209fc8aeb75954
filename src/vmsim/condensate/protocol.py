"""What changes a condensate while it runs. Light to import."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from vmsim._support.arrays import Real
from vmsim.condensate.mixture import Condensate
from vmsim.condensate.schedules import Schedule
from vmsim.geometry.base import Geometry
from vmsim.geometry.trap import THINNEST

Value = float | Callable[[Any], Any]
# A function's extremes are sought at so many moments.
_SAMPLES = 4001


def values_at(value: Value, times: ArrayLike) -> Real:
    """A function may be written for arrays, or for single numbers."""
    times = np.asarray(times, float)
    if not callable(value):
        return np.full(times.shape, float(value))
    try:
        return np.broadcast_to(np.asarray(value(times), float), times.shape)
    except (TypeError, ValueError):
        return np.vectorize(value, otypes=[float])(times)


class Beam(NamedTuple):
    """A laser beam, which adds height · exp(−2r²/waist²) to the potential. Each value may be a function of time.

    Args:
        height: in μ + ν. A positive one repels, and a negative one attracts.
        waist: in ξ.
        x: of its centre, in ξ.
        y: of its centre, in ξ.
    """

    height: Value
    waist: Value
    x: Value = 0.0
    y: Value = 0.0


class Extremes(NamedTuple):
    """The worst that a protocol brings, for the grid and the step to allow for.

    `condensate` has the greatest ν and the strongest detuning. The beams raise U by at most `top`, and lower it by at
    most `depth`. `quickest` is the shortest period of a modulation, and `fastest` a beam's greatest speed.
    `widest_hole` is the greatest radius that one empties.
    """

    condensate: Condensate
    least_nu: float
    top: float = 0.0
    depth: float = 0.0
    least_waist: float = math.inf
    quickest: float = math.inf
    fastest: float = 0.0
    widest_hole: float = 0.0


@dataclass(frozen=True, kw_only=True)
class Protocol:
    """Ramps, modulations, beams and damping: i ∂ψ/∂t = (1 − iγ)(H(t) − μ)ψ, where μ stays the condensate's.

    Each value is a number, or a function of the time in ħ/(μ+ν). Steps are of second order if it is continuous, or
    if its jumps are listed. Each step takes a function's mean from 32 moments or more, so a pulse that is narrower
    than a step acts with its whole area, and gives a RuntimeWarning. List the ends of any that is under a thirtieth of
    a step among the `jumps`, or it may be missed.

    Args:
        nu: ν/μ, in place of the condensate's.
        detuning: δ/μ, in place of the condensate's.
        beams: each `Beam`, by a name of your choice.
        damping: γ, 0 or more.
        jumps: the times at which any of your functions jumps.
    """

    nu: Value | None = None
    detuning: Value | None = None
    beams: Mapping[str, Beam] = field(default_factory=dict, hash=False)
    damping: Value = 0.0
    jumps: tuple[float, ...] = ()

    def _values(self, condensate: Condensate) -> dict[str, Value]:
        own = {name: getattr(condensate if getattr(self, name) is None else self, name) for name in ("nu", "detuning")}
        of_beams = {
            f"beam_{name}_{key}": value for name, beam in self.beams.items() for key, value in beam._asdict().items()
        }
        return own | of_beams | {"damping": self.damping}

    def at(self, time: ArrayLike, condensate: Condensate) -> dict[str, Real]:
        """Every value at the given `time` or times, by names such as `nu` and `beam_spoon_x`."""
        return {name: values_at(value, time) for name, value in self._values(condensate).items()}


def _schedules(protocol: Protocol) -> list[Schedule]:
    values = protocol.nu, protocol.detuning, *(value for beam in protocol.beams.values() for value in beam)
    return [value for value in values if isinstance(value, Schedule)]


def breaks_of(protocol: Protocol) -> Real:
    """The moments of all its kinks and jumps."""
    return np.unique(np.concatenate([protocol.jumps, *(schedule.breaks for schedule in _schedules(protocol))]))


def jumps_of(protocol: Protocol) -> Real:
    return np.unique(np.concatenate([protocol.jumps, *(schedule.jumps for schedule in _schedules(protocol))]))


def _hole(height: Real, waist: Real, density: Real | float = 1.0) -> Real:
    """The radius within which a beam leaves too little of the `density` for the phase to mean anything."""
    return waist * np.sqrt(np.log(np.maximum(height / np.maximum(density - THINNEST, 0.05), 1)) / 2)


def beams_at(protocol: Protocol, time: float) -> Real:
    """Rows of (height, waist, x, y)."""
    return np.reshape([values_at(value, time) for beam in protocol.beams.values() for value in beam], (-1, 4))


def holes_at(protocol: Protocol | None, geometry: Geometry, time: float) -> Real:
    """Rows of (x, y, radius)."""
    if not (protocol and protocol.beams):
        return np.empty((0, 3))
    height, waist, x, y = beams_at(protocol, time).T
    radius = _hole(height, waist, geometry.local_density(x, y))
    return np.transpose([x, y, radius])[radius > 0]


def extremes_of(protocol: Protocol | None, condensate: Condensate, duration: float, *, strict: bool = True) -> Extremes:
    """Raises a ValueError for a value that cannot be run. Unless it is `strict`, it then looks only as far as that."""
    if protocol is None:
        return Extremes(condensate, condensate.nu)
    periods = [wave.period for schedule in _schedules(protocol) for wave in schedule.modulations]
    moments = [
        np.linspace(0, duration, _SAMPLES),
        *(np.add.outer(np.r_[0, breaks_of(protocol)][:200], np.linspace(0, period, 65)).ravel() for period in periods),
    ]
    times = np.unique(np.concatenate([*moments, breaks_of(protocol), breaks_of(protocol) + 1e-9]).clip(0, duration))
    values = protocol.at(times, condensate)
    for name, found in values.items():
        positive = name.endswith("_waist")
        wrong = ~np.isfinite(found) | ((found <= 0) if positive else (found < -1e-12) & (name in ("nu", "damping")))
        if wrong.any() and not (strict or wrong[:2].any()):
            return extremes_of(protocol, condensate, times[wrong.argmax() - 1], strict=False)
        if wrong.any():
            rule = ", and above 0" if positive else ", and not below 0" * (name in ("nu", "damping"))
            name = name.removeprefix("beam_").replace("_waist", ".waist")
            raise ValueError(f"{name} is {found[wrong][0]:.3g} at t = {times[wrong][0]:.4g}; it must be finite{rule}")
    heights = np.reshape([values[f"beam_{name}_height"] for name in protocol.beams], (-1, len(times)))
    paths = (np.hypot(*(np.diff(values[f"beam_{name}_{axis}"]) for axis in "xy")) for name in protocol.beams)
    smooth = np.diff(times) > 1e-6
    detuning = float(max(values["detuning"].min(), values["detuning"].max(), key=abs))
    return Extremes(
        replace(condensate, nu=max(condensate.nu, float(values["nu"].max())), detuning=detuning),
        float(values["nu"].min()),
        float(heights.clip(0).sum(axis=0).max()),
        float((-heights).clip(0).sum(axis=0).max()),
        min((float(values[f"beam_{name}_waist"].min()) for name in protocol.beams), default=math.inf),
        min(periods, default=math.inf),
        max((float((path / np.diff(times))[smooth].max(initial=0)) for path in paths), default=0.0),
        max(
            (float(_hole(values[f"beam_{n}_height"], values[f"beam_{n}_waist"]).max()) for n in protocol.beams),
            default=0.0,
        ),
    )


def keeps_inversion(protocol: Protocol | None) -> bool:
    """Whether ψ₂(r) = −ψ₁(−r) survives it. Only a value that is plainly 0 for ever counts as such."""
    if protocol is None:
        return True
    still = (protocol.detuning or 0, *(place for beam in protocol.beams.values() for place in beam[2:]))
    return not any(callable(value) or value for value in still)
