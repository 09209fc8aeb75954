"""Quantum and thermal noise, by the truncated Wigner method.

About a uniform cloud, ψⱼ = √nⱼ + αⱼ + iβⱼ has the energy αᵀAα + βᵀBβ in each plane wave. A and B are the equation's
linearised force there, in closed form. Its two branches of sound have E² as the eigenvalues of B^½ A B^½, and each
holds coth(E/2T) half quanta.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import fft

from vmsim._support.arrays import Complex, Real
from vmsim.condensate import Condensate
from vmsim.gpe.domains import ConfinedDomain
from vmsim.gpe.statics.free_energy import check_fields
from vmsim.gpe.statics.ground_state import bare_amplitudes
from vmsim.numerics.components import both_components


class _Filters(NamedTuple):
    """`is_noisy` marks the waves that get noise, on (ky, kx ≥ 0).

    The `matrices` turn white noise into α/√n and β/√n. They are on (α or β, noisy wave, component, component).
    """

    is_noisy: np.ndarray
    matrices: Real


def _transposed(matrices: Real) -> Real:
    return matrices.transpose(0, 2, 1)


def _power(matrices: Real, exponent: float) -> Real:
    """Of each symmetric matrix. Round-off may leave an eigenvalue of 0 just below it."""
    values, vectors = np.linalg.eigh(matrices)
    return vectors * values.clip(1e-300)[:, None] ** exponent @ _transposed(vectors)


def sound_matrices(condensate: Condensate, kinetic: Real) -> tuple[Real, Real]:
    """A and B, on (wave, component, component), for waves with these `kinetic` energies."""
    amplitudes = np.sqrt(condensate.densities)
    ratio = amplitudes[1] / amplitudes[0]
    g1, g2 = condensate.self_interactions
    g12 = condensate.cross_interaction
    of_phase = kinetic[:, None, None] * np.eye(2) + condensate.rabi * np.array([[ratio, -1], [-1, 1 / ratio]])
    of_density = of_phase + 2 * np.array([[g1, g12], [g12, g2]]) * np.outer(amplitudes, amplitudes)
    return of_density, of_phase


def _half_quanta(energies: Real, temperature: float, quantum: bool) -> Real:
    half_quanta = np.zeros_like(energies)
    if temperature:
        half_quanta += 1 / np.tanh(energies / (2 * temperature)) - 1
    if quantum:
        half_quanta += 1
    return half_quanta


@lru_cache(maxsize=4)
def _filters(
    condensate: Condensate, domain: ConfinedDomain, temperature: float, cutoff: float, quantum: bool
) -> _Filters:
    rows, columns = domain.shape
    ky = np.pi / domain.width * np.arange(rows) if domain.has_walls else domain.ky
    kx = 2 * np.pi * fft.rfftfreq(columns, domain.dx)
    kinetic = 0.5 * (ky[:, None] ** 2 + kx**2)
    is_noisy = (kinetic > 0) & (kinetic < cutoff**2 / 2)

    of_density, of_phase = sound_matrices(condensate, kinetic[is_noisy])
    root = _power(of_phase, 0.5)
    inverse_root = _power(of_phase, -0.5)
    squared_energies, branches = np.linalg.eigh(root @ of_density @ root)
    energies = np.sqrt(squared_energies)
    half_quanta = _half_quanta(energies, temperature, quantum)

    def filter_for(side: Real, variances: Real) -> Real:
        covariance = side @ (branches * variances[:, None]) @ _transposed(branches) @ side
        return _power(covariance, 0.5) / np.sqrt(condensate.densities)[:, None]

    for_density = filter_for(root, half_quanta * energies**-1)
    for_phase = filter_for(inverse_root, half_quanta * energies)
    return _Filters(is_noisy, np.array([for_density, for_phase]))


def _filtered(white: Real, filters: _Filters, domain: ConfinedDomain) -> Real:
    """The `white` noise and the result are on (α or β, component, y, x)."""
    # Between hard walls, sound stands in cosine waves.
    forward = fft.dct if domain.has_walls else fft.fft
    backward = fft.idct if domain.has_walls else fft.ifft
    waves = forward(fft.rfft(white), axis=-2, norm="ortho")
    waves[:, :, filters.is_noisy] = np.einsum("pwij,pjw->piw", filters.matrices, waves[:, :, filters.is_noisy])
    waves[:, :, ~filters.is_noisy] = 0
    return fft.irfft(backward(waves, axis=-2, norm="ortho"), len(domain.x))


def _coherent_amplitudes(filters: _Filters, domain: ConfinedDomain, atoms_per_xi2: float) -> Real:
    """For each component, the share of its amplitude that the noise leaves to the cloud."""
    _, kx_indices = np.nonzero(filters.is_noisy)
    # A wave with kx > 0 also stands for its mirror image.
    copies = np.where(kx_indices > 0, 2, 1)
    weights = copies / (4 * atoms_per_xi2 * domain.length * domain.width)
    density_variance, phase_variance = np.einsum("w,pwij->pi", weights, filters.matrices**2)
    return np.sqrt(np.exp(-2 * phase_variance) + density_variance)


def add_noise(
    condensate: Condensate,
    domain: ConfinedDomain,
    fields: Complex,
    generator: np.random.Generator,
    *,
    atoms_per_xi2: float,
    temperature: float = 0.0,
    cutoff: float = 2.0,
    quantum: bool = True,
    compensate: bool = False,
) -> Complex:
    """One sample of a state's Wigner function: ψ = (ψ₀ + a |ground state| exp(i arg ψ₀)) exp(ib).

    a and b hold Bogoliubov's two branches of sound, as in a uniform cloud. Step the result without `capped`.

    Args:
        condensate: the mixture, which may be unequal.
        domain: a `Trap` or a `Channel`.
        fields: ψ₀ on (component, y, x), in √n₀.
        generator: NumPy's source of random numbers.
        atoms_per_xi2: n₀ξ², of each component. The noise's variance goes as its inverse.
        temperature: k_B T in units of μ + ν.
        cutoff: the greatest wavenumber that gets noise, in 1/ξ.
        quantum: whether the vacuum's half quantum is added to the thermal ones.
        compensate: whether to add back the atoms that the noise takes out of the coherent cloud, which lessens the
            effect of the cutoff.

    Returns:
        Both components' noisy fields, as a new array.

    Raises:
        ValueError: for a cutoff that the grid cannot hold, or a number out of its range.
    """
    check_fields(condensate, domain, fields)
    if not 0 < atoms_per_xi2 < math.inf or not 0 <= temperature < math.inf:
        raise ValueError(
            f"atoms_per_xi2 = {atoms_per_xi2} must be above 0, and temperature = {temperature} not below it"
        )
    if not 0 < cutoff <= math.pi / domain.spacing:
        raise ValueError(f"cutoff = {cutoff}: this grid holds wavenumbers up to {math.pi / domain.spacing:.3g}")

    filters = _filters(condensate, domain, temperature, cutoff, quantum)
    white = generator.standard_normal((2, 2, *domain.shape)) / math.sqrt(4 * atoms_per_xi2 * domain.cell_area)
    a, b = _filtered(white, filters, domain)
    fields = both_components(fields)
    sample = (fields + a * bare_amplitudes(condensate, domain) * np.exp(1j * np.angle(fields))) * np.exp(1j * b)
    if compensate:
        sample /= _coherent_amplitudes(filters, domain, atoms_per_xi2)[:, None, None]
    return sample
