"""An approximate inverse of the energy's Hessian that treats phase and density apart.

It only points the way, so it may be rough. The minimum itself does not depend on it.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from vmsim._support.arrays import Complex, Real
from vmsim._support.caches import kernel
from vmsim.condensate import Condensate
from vmsim.condensate.mixture import is_uncoupled
from vmsim.gpe.domains import Domain
from vmsim.gpe.statics.free_energy import potential_of_each_component

_PHASE = 0
_DENSITY = 1
_TOTAL = 1
_RELATIVE = -1
# Waves count as long up to this many times the wavenumber √stiffness.
_LONG = 1.2
_ARRAYS = "complex128[::1], complex64[::1], float32[::1], float32[::1], float32[::1], float32[::1], complex128[::1]"


@kernel(f"void({_ARRAYS})")
def _split(psi: Complex, vector: Complex, scale: Real, soften: Real, phase: Real, density: Real, out: Complex) -> None:
    """ψ* times the vector holds the forces on the `phase` and the `density`. `out` gets that on the short waves."""
    for i in range(len(psi)):
        re = vector[i].real
        im = vector[i].imag
        psi_re = scale[i] * np.float32(psi[i].real)
        psi_im = scale[i] * np.float32(psi[i].imag)
        phase[i] = psi_re * im - psi_im * re
        density[i] = psi_re * re + psi_im * im
        out[i] = complex(soften[i] * re, soften[i] * im)


@kernel(f"void({_ARRAYS})")
def _join(psi: Complex, vector: Complex, scale: Real, soften: Real, phase: Real, density: Real, short: Complex) -> None:
    """The way back: the three responses are added up into the `vector`."""
    for i in range(len(psi)):
        psi_re = scale[i] * np.float32(psi[i].real)
        psi_im = scale[i] * np.float32(psi[i].imag)
        re = soften[i] * np.float32(short[i].real) + psi_re * density[i] - psi_im * phase[i]
        im = soften[i] * np.float32(short[i].imag) + psi_re * phase[i] + psi_im * density[i]
        vector[i] = complex(re, im)


class _Branch(NamedTuple):
    """The phase or the density, total or relative. Its longest wave costs the energy `gap`."""

    part: int
    sign: int
    gap: float


class _LongWaves(NamedTuple):
    """The response of the phase or the density to forces that are weighted over the fields by `signs`.

    `across` and `along` have a wave in each column. The `weights` are the responses of their products.
    """

    part: int
    signs: tuple[int, ...]
    across: Real
    along: Real
    weights: Real

    def has_the_waves_of(self, other: "_LongWaves") -> bool:
        return self.part == other.part and self.signs == other.signs and np.array_equal(self.across, other.across)


class Scratch(NamedTuple):
    """Room to work in. The `forces` and `responses` are on (phase or density, field, y, x)."""

    forces: Real
    responses: Real
    short_waves: Complex


def _soft_branches(condensate: Condensate) -> list[_Branch]:
    # With no coupling the relative phase is as free as the global one, and a gap near 0 would blow up its round-off.
    rabi_gap = 0.0 if is_uncoupled(condensate) else 0.5 / condensate.josephson_length**2
    density_gap = 2 / condensate.core_size**2 if condensate.g12 < 0 else 2.0
    branches = [
        _Branch(_PHASE, _TOTAL, 0.0),
        _Branch(_PHASE, _RELATIVE, rabi_gap),
        _Branch(_DENSITY, _TOTAL, density_gap),
        _Branch(_DENSITY, _RELATIVE, 2 * condensate.spin_stiffness),
    ]
    return [branch for branch in branches if branch.gap < condensate.stiffness]


def _waves_of(branch: _Branch, parity: int, stiffness: float, domain: Domain, field_count: int) -> _LongWaves:
    """Those of the `branch` that have this `parity` under r → −r."""
    across, along = domain.envelope_waves(_LONG * math.sqrt(stiffness), odd=parity < 0)
    kinetic = 0.5 * np.add.outer(across.wavenumbers**2, along.wavenumbers**2)
    cost = kinetic + branch.gap
    as_a_short_wave = 1 / (kinetic + stiffness)
    # The global phase costs nothing, and is left alone.
    response = np.divide(1, cost, out=as_a_short_wave.copy(), where=cost > 0)
    has_the_parity = np.outer(across.parities, along.parities) == parity
    weights = np.where(has_the_parity, (response - as_a_short_wave) / field_count, 0)
    return _LongWaves(
        part=branch.part,
        signs=(1,) if field_count == 1 else (1, branch.sign),
        across=across.columns.astype("float32"),
        along=along.columns.astype("float32"),
        weights=weights.astype("float32"),
    )


def _long_waves(condensate: Condensate, domain: Domain, field_count: int) -> list[_LongWaves]:
    found: list[_LongWaves] = []
    for branch in _soft_branches(condensate):
        # One field holds the total in its even waves, and the relative part in its odd ones.
        parities = [branch.sign] if field_count == 1 else [1, -1]
        for parity in parities:
            waves = _waves_of(branch, parity, condensate.stiffness, domain, field_count)
            if found and found[-1].has_the_waves_of(waves):
                found[-1].weights[:] += waves.weights
            else:
                found.append(waves)
    return found


class Preconditioner:
    """1/(k²/2 + stiffness) on every mode, plus a term for each of the four kinds of long wave that are softer.

    These are the total and relative phase and density. They multiply ψ, so they are found in ψ* δψ.
    """

    def __init__(self, condensate: Condensate, domain: Domain, field_count: int) -> None:
        self._domain = domain
        self._short_waves = 1 / (domain.kinetic + condensate.stiffness)
        self._long_waves = _long_waves(condensate, domain, field_count)
        density = np.multiply.outer(condensate.densities[:field_count], np.ones(domain.shape))
        self._scale = (density**-0.5).astype("float32").ravel()
        # Up a wall, the potential is what makes a short wave stiff.
        potential = potential_of_each_component(domain)[:field_count]
        stiffening = 1 + np.maximum(potential - 1, 0) / (condensate.stiffness + 1)
        self._soften = (stiffening**-0.5).astype("float32").ravel()

    def scratch(self, fields: Complex) -> Scratch:
        shape = (2, *fields.shape)
        return Scratch(np.zeros(shape, "float32"), np.zeros(shape, "float32"), np.empty_like(fields))

    def apply(self, fields: Complex, vector: Real, scratch: Scratch) -> None:
        """Change the `vector` in place. It holds real and imaginary parts in single precision."""
        forces, responses, short = scratch
        common = (fields.ravel(), vector.view("complex64"), self._scale, self._soften)
        _split(*common, forces[_PHASE].ravel(), forces[_DENSITY].ravel(), short.ravel())
        self._domain.apply(self._short_waves, short, short)
        for part in {waves.part for waves in self._long_waves}:
            responses[part] = 0
        for waves in self._long_waves:
            _add_response(waves, forces[waves.part], responses[waves.part])
        _join(*common, responses[_PHASE].ravel(), responses[_DENSITY].ravel(), short.ravel())


def _add_response(waves: _LongWaves, forces: Real, responses: Real) -> None:
    """The `forces` and `responses` are on (field, y, x)."""
    force = forces[0]
    if len(forces) == 2:
        force = force + waves.signs[1] * forces[1]
    amplitudes = waves.weights * ((waves.across.T @ force) @ waves.along)
    response = waves.across @ (amplitudes @ waves.along.T)
    for target, sign in zip(responses, waves.signs, strict=True):
        if sign > 0:
            target += response
        else:
            target -= response


@lru_cache(maxsize=2)
def preconditioner(condensate: Condensate, domain: Domain, field_count: int) -> Preconditioner:
    return Preconditioner(condensate, domain, field_count)
