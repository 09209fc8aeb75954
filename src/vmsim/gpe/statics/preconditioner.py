"""An approximate inverse of the energy's Hessian that treats phase and density apart."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from vmsim._support.arrays import Complex, Real
from vmsim._support.caches import kernel
from vmsim.condensate import Condensate
from vmsim.condensate.mixture import is_uncoupled
from vmsim.gpe.domains import Domain

_PHASE, _DENSITY = 0, 1
_ARRAYS = "complex128[::1], complex64[::1], float32[::1], float32[::1], float32[::1], float32[::1], complex128[::1]"


@kernel(f"void({_ARRAYS})")
def _split(psi: Complex, vector: Complex, scale: Real, damping: Real, phase: Real, density: Real, out: Complex) -> None:
    """ψ* times the vector holds the forces on phase and density."""
    for i in range(len(psi)):
        re, im = vector[i].real, vector[i].imag
        psi_re, psi_im = scale[i] * np.float32(psi[i].real), scale[i] * np.float32(psi[i].imag)
        phase[i], density[i] = psi_re * im - psi_im * re, psi_re * re + psi_im * im
        out[i] = complex(damping[i] * re, damping[i] * im)


@kernel(f"void({_ARRAYS})")
def _join(psi: Complex, vector: Complex, scale: Real, damping: Real, phase: Real, density: Real, out: Complex) -> None:
    for i in range(len(psi)):
        psi_re, psi_im = scale[i] * np.float32(psi[i].real), scale[i] * np.float32(psi[i].imag)
        vector[i] = complex(
            damping[i] * np.float32(out[i].real) + psi_re * density[i] - psi_im * phase[i],
            damping[i] * np.float32(out[i].imag) + psi_re * phase[i] + psi_im * density[i],
        )


class _LongWaves(NamedTuple):
    """The response of the phase or the density to forces that are weighted over the components by `signs`."""

    part: int
    signs: tuple[int, ...]
    across: Real
    along: Real
    weights: Real


def _long_waves(condensate: Condensate, domain: Domain, components: int) -> list[_LongWaves]:
    found: list[_LongWaves] = []
    shift = condensate.stiffness
    # With no coupling the relative phase is as free as the global one, and a gap near 0 would blow up its round-off.
    rabi_gap = 0.0 if is_uncoupled(condensate) else 0.5 / condensate.josephson_length**2
    for part, sign, gap in (
        (_PHASE, 1, 0.0),
        (_PHASE, -1, rabi_gap),
        (_DENSITY, 1, 2 / condensate.core_size**2 if condensate.g12 < 0 else 2.0),
        (_DENSITY, -1, 2 * condensate.spin_stiffness),
    ):
        if gap >= shift:
            continue
        # One field holds the total in its even waves, and the relative part in its odd ones.
        for parity in (sign,) if components == 1 else (1, -1):
            across, along = domain.envelope_waves(1.2 * math.sqrt(shift), odd=parity < 0)
            kinetic = 0.5 * np.add.outer(across.wavenumbers**2, along.wavenumbers**2)
            cost, usual = kinetic + gap, 1 / (kinetic + shift)
            # The global phase costs nothing, and is left alone.
            extra = (np.divide(1, cost, out=usual.copy(), where=cost > 0) - usual) / components
            extra *= np.outer(across.parities, along.parities) == parity
            arrays = (array.astype("float32") for array in (across.columns, along.columns, extra))
            waves, last = _LongWaves(part, (1, sign)[:components], *arrays), found[-1] if found else None
            if last and last[:2] == waves[:2] and np.array_equal(last.across, waves.across):
                last.weights[:] += waves.weights
            else:
                found.append(waves)
    return found


class Preconditioner:
    """1/(k²/2 + stiffness) on every mode, plus a term for each of the four kinds of long wave that are softer.

    These are the total and relative phase and density. They multiply ψ, so they are found in ψ* δψ. Single precision
    serves, since a preconditioner only points the way.
    """

    def __init__(self, condensate: Condensate, domain: Domain, components: int) -> None:
        self._domain, shift = domain, condensate.stiffness
        self._short_waves = 1 / (domain.kinetic + shift)
        self._long_waves = _long_waves(condensate, domain, components)
        potential = np.zeros(domain.shape) if domain.potential is None else domain.potential
        density = np.multiply.outer(condensate.densities[:components], np.ones(domain.shape))
        # Up a wall, the potential is what makes a short wave stiff.
        damping = np.broadcast_to(1 + np.maximum(potential - 1, 0) / (shift + 1), density.shape)
        self._weights = [(weight**-0.5).astype("float32").ravel() for weight in (density, damping)]

    def scratch(self, fields: Complex) -> tuple[Real, Real, Complex]:
        forces, responses = np.zeros((2, 2, *fields.shape), "float32")
        return forces, responses, np.empty_like(fields)

    def apply(self, fields: Complex, vector: Real, scratch: tuple[Real, Real, Complex]) -> None:
        """To `vector`, which holds real and imaginary parts in single precision, in place."""
        forces, responses, short = scratch
        common = fields.ravel(), vector.view("complex64"), *self._weights
        _split(*common, *forces.reshape(2, -1), short.ravel())
        self._domain.apply(self._short_waves, short, short)
        for part in {waves.part for waves in self._long_waves}:
            responses[part] = 0
        for part, signs, across, along, weights in self._long_waves:
            force = forces[part, 0] if len(signs) == 1 else forces[part, 0] + signs[1] * forces[part, 1]
            response = across @ ((weights * ((across.T @ force) @ along)) @ along.T)
            for target, sign in zip(responses[part], signs, strict=True):
                (np.add if sign > 0 else np.subtract)(target, response, out=target)
        _join(*common, *responses.reshape(2, -1), short.ravel())


@lru_cache(maxsize=2)
def preconditioner(condensate: Condensate, domain: Domain, components: int) -> Preconditioner:
    return Preconditioner(condensate, domain, components)
