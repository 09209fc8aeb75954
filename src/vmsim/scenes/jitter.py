"""The random changes from shot to shot in the detuning, the coupling, the atom number and the vortices' places."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np

from vmsim.condensate import Condensate
from vmsim.condensate.noise import JITTERS, Noise
from vmsim.condensate.protocol import Protocol
from vmsim.condensate.schedules import Schedule, Value
from vmsim.geometry.placement import Vortex, positions_of_vortices
from vmsim.gpe.domains import ConfinedDomain
from vmsim.gpe.domains.base import with_extra_potential
from vmsim.gpe.statics.ground_state import bare_amplitudes
from vmsim.scenes.rules import Couple

# These jitter by a share of their value.
_RELATIVE_JITTERS = ("nu", "atoms", "density")
# No such change falls below this, however far out it is drawn, so the value stays positive.
_LEAST_SHARE = -0.9
# μ is changed by this share each way, to see how the atom number follows.
_MU_STEP = 0.01


def generator_for(noise: Noise, shot: int, stream: str = "") -> np.random.Generator:
    """The random numbers of one shot, which depend only on the `random_seed` and on the shot's number.

    Each of JITTERS names a `stream` of its own. The stream with no name is for the noise in the fields.
    """
    stream_number = 1 + JITTERS.index(stream) if stream else 0
    return np.random.default_rng(np.random.SeedSequence(noise.random_seed, spawn_key=(shot, stream_number)))


def draw(noise: Noise, shot: int) -> dict[str, float]:
    """Each jittered value's change in this shot. `position` is left out, since each vortex has its own."""
    drawn = {}
    for name, spread in noise.jitter:
        if name == "position":
            continue
        change = spread * generator_for(noise, shot, name).standard_normal()
        if name in _RELATIVE_JITTERS:
            change = max(change, _LEAST_SHARE)
        drawn[name] = change
    return drawn


def jittered_vortices(
    vortices: Sequence[Vortex], couples: Sequence[Couple], noise: Noise, shot: int
) -> tuple[Vortex, ...]:
    """The vortices at the places that they have in this shot.

    The jitter of the centre moves them all, that of the separation parts each of the `couples`, and that of the
    position moves each by itself. Two vortices alone count as a couple.
    """
    drawn = draw(noise, shot)
    places = positions_of_vortices(vortices)
    places += [drawn.get("centre_x", 0), drawn.get("centre_y", 0)]

    if not couples and len(vortices) == 2:
        couples = [(0, 1)]
    half_change = np.array([drawn.get("separation_x", 0), drawn.get("separation_y", 0)]) / 2
    for first, second in couples:
        places[first] += half_change
        places[second] -= half_change

    spread = dict(noise.jitter).get("position", 0)
    places += spread * generator_for(noise, shot, "position").standard_normal(places.shape)
    return tuple(vortex._replace(x=x, y=y) for vortex, (x, y) in zip(vortices, places.tolist(), strict=True))


def _changed(value: Value | None, own: float, *, factor: float = 1, shift: float = 0) -> Value | None:
    """A protocol's `value`, scaled and shifted. Where it has none, the condensate's `own` value is changed instead."""
    if isinstance(value, Schedule):
        return value.mapped(factor, shift)
    assert value is None, "a config's protocol has schedules"
    if factor == 1 and shift == 0:
        return None
    return own * factor + shift


def protocol_with(protocol: Protocol | None, condensate: Condensate, drawn: Mapping[str, float]) -> Protocol | None:
    """The protocol with a shot's `drawn` changes of the coupling and the detuning.

    They go into the protocol, and not into the condensate, so that all shots have the same units.
    """
    if "nu" not in drawn and "detuning" not in drawn:
        return protocol
    protocol = protocol or Protocol()
    return replace(
        protocol,
        nu=_changed(protocol.nu, condensate.nu, factor=1 + drawn.get("nu", 0)),
        detuning=_changed(protocol.detuning, condensate.detuning, shift=drawn.get("detuning", 0)),
    )


@lru_cache(maxsize=2)
def _power_of_mu(condensate: Condensate, domain: ConfinedDomain) -> float:
    """The atom number grows as this power of μ: a little over 1 in a box, and 2 in a harmonic trap."""
    fewer = np.sum(bare_amplitudes(condensate, with_extra_potential(domain, _MU_STEP)) ** 2)
    more = np.sum(bare_amplitudes(condensate, with_extra_potential(domain, -_MU_STEP)) ** 2)
    return float(np.log(more / fewer) / np.log((1 + _MU_STEP) / (1 - _MU_STEP)))


def with_atom_number(condensate: Condensate, domain: ConfinedDomain, drawn: Mapping[str, float]) -> ConfinedDomain:
    """The domain with a shot's `drawn` change of the atom number or the density.

    More atoms need a higher μ. Lowering the potential everywhere has the same effect, and leaves the units as they are.
    """
    if "atoms" in drawn:
        mu_factor = (1 + drawn["atoms"]) ** (1 / _power_of_mu(condensate, domain))
        return with_extra_potential(domain, 1 - mu_factor)
    return with_extra_potential(domain, -drawn.get("density", 0))
