"""What one shot has otherwise than the rest: its field, its coupling, its atoms and its vortices' places."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np

from vmsim.condensate import Condensate
from vmsim.condensate.noise import JITTERS, Noise
from vmsim.condensate.protocol import Protocol, Value
from vmsim.condensate.schedules import Schedule
from vmsim.geometry.placement import Vortex
from vmsim.gpe.domains import ConfinedDomain
from vmsim.gpe.domains.base import lit
from vmsim.gpe.statics.ground_state import bare_amplitudes
from vmsim.scenes.rules import Couple

# No share falls below this, however far out it is drawn.
_LEAST_SHARE = -0.9


def generator_for(noise: Noise, shot: int, stream: str = "") -> np.random.Generator:
    """It depends only on the `random_seed` and the shot's number. Each jitter has a `stream` of its own."""
    return np.random.default_rng(
        np.random.SeedSequence(noise.random_seed, spawn_key=(shot, 1 + JITTERS.index(stream) if stream else 0))
    )


def draw(noise: Noise, shot: int) -> dict[str, float]:
    """Each jittered value's change in this shot. `position` is left out, since each vortex has its own."""
    drawn = {
        name: spread * generator_for(noise, shot, name).standard_normal()
        for name, spread in noise.jitter
        if name != "position"
    }
    return {
        name: max(value, _LEAST_SHARE) if name in ("nu", "atoms", "density") else value for name, value in drawn.items()
    }


def moved(vortices: Sequence[Vortex], couples: Sequence[Couple], noise: Noise, shot: int) -> tuple[Vortex, ...]:
    """Two vortices alone count as a couple."""
    drawn, places = draw(noise, shot), np.reshape(vortices, (-1, 4))[:, 2:].astype(float)
    places += [drawn.get("centre_x", 0), drawn.get("centre_y", 0)]
    for couple in couples or [(0, 1)] * (len(vortices) == 2):
        places[list(couple)] += np.outer([0.5, -0.5], [drawn.get("separation_x", 0), drawn.get("separation_y", 0)])
    places += dict(noise.jitter).get("position", 0) * generator_for(noise, shot, "position").standard_normal(
        places.shape
    )
    return tuple(vortex._replace(x=x, y=y) for vortex, (x, y) in zip(vortices, places.tolist(), strict=True))


def _changed(value: Value | None, own: float, factor: float, shift: float) -> Value | None:
    if isinstance(value, Schedule):
        return value.mapped(factor, shift)
    assert value is None, "a config's protocol has schedules"
    return own * factor + shift if (factor, shift) != (1, 0) else None


def protocol_with(protocol: Protocol | None, condensate: Condensate, drawn: Mapping[str, float]) -> Protocol | None:
    """As a protocol, a shot's coupling and detuning leave the units as they are."""
    if not drawn.keys() & {"nu", "detuning"}:
        return protocol
    protocol = protocol or Protocol()
    return replace(
        protocol,
        nu=_changed(protocol.nu, condensate.nu, 1 + drawn.get("nu", 0), 0),
        detuning=_changed(protocol.detuning, condensate.detuning, 1, drawn.get("detuning", 0)),
    )


@lru_cache(maxsize=2)
def _power_of_mu(condensate: Condensate, domain: ConfinedDomain) -> float:
    """The atoms grow as this power of μ: a little over 1 in a box, and 2 in a bowl."""
    fewer, more = (np.sum(bare_amplitudes(condensate, lit(domain, level)) ** 2) for level in (0.01, -0.01))
    return float(np.log(more / fewer) / np.log(1.01 / 0.99))


def filled(condensate: Condensate, domain: ConfinedDomain, drawn: Mapping[str, float]) -> ConfinedDomain:
    """More atoms are a higher μ, which is a lower floor."""
    if "atoms" in drawn:
        return lit(domain, 1 - (1 + drawn["atoms"]) ** (1 / _power_of_mu(condensate, domain)))
    return lit(domain, -drawn.get("density", 0))
