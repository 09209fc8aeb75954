"""Quantum and thermal noise, by the truncated Wigner method.

About a uniform cloud, ψⱼ = √nⱼ + αⱼ + iβⱼ has the energy αᵀAα + βᵀBβ in each plane wave. Its two branches of sound
have E² as the eigenvalues of B^½ A B^½, and each holds coth(E/2T) half quanta.
"""

import math
from functools import lru_cache

import numpy as np
from scipy import fft

from vmsim._support.arrays import Complex, Real
from vmsim.condensate import Condensate
from vmsim.gpe.domains import ConfinedDomain
from vmsim.gpe.statics.free_energy import check_fields
from vmsim.gpe.statics.ground_state import bare_amplitudes
from vmsim.numerics.components import both_components


def _power(matrices: Real, exponent: float) -> Real:
    values, vectors = np.linalg.eigh(matrices)
    return vectors * values.clip(1e-300)[:, None] ** exponent @ vectors.transpose(0, 2, 1)


@lru_cache(maxsize=4)
def _filters(
    condensate: Condensate, domain: ConfinedDomain, temperature: float, cutoff: float, quantum: bool
) -> tuple[np.ndarray, Real]:
    """The waves that get noise, and on (part, wave, component, component) what turns white noise into α/√n and β/√n."""
    across = np.pi / domain.width * np.arange(domain.shape[0]) if domain.has_walls else domain.ky
    kinetic = 0.5 * (across[:, None] ** 2 + (2 * np.pi * fft.rfftfreq(domain.shape[1], domain.dx)) ** 2)
    noisy, roots = (kinetic > 0) & (kinetic < cutoff**2 / 2), np.sqrt(condensate.densities)
    (g1, g2), g12, ratio = condensate.self_interactions, condensate.cross_interaction, roots[1] / roots[0]
    of_phase = kinetic[noisy][:, None, None] * np.eye(2) + condensate.rabi * np.array([[ratio, -1], [-1, 1 / ratio]])
    of_density = of_phase + 2 * np.array([[g1, g12], [g12, g2]]) * np.outer(roots, roots)
    half, inverse = _power(of_phase, 0.5), _power(of_phase, -0.5)
    squares, vectors = np.linalg.eigh(half @ of_density @ half)
    energies = np.sqrt(squares)
    quanta = quantum + (1 / np.tanh(energies / (2 * temperature)) - 1 if temperature else 0 * energies)
    covariances = (
        side @ (vectors * (quanta * energies**exponent)[:, None]) @ vectors.transpose(0, 2, 1) @ side
        for side, exponent in ((half, -1), (inverse, 1))
    )
    return noisy, np.array([_power(covariance, 0.5) / roots[:, None] for covariance in covariances])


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
    noisy, filters = _filters(condensate, domain, temperature, cutoff, quantum)
    white = generator.standard_normal((2, 2, *domain.shape)) / math.sqrt(4 * atoms_per_xi2 * domain.cell_area)
    # Between hard walls, sound stands in cosine waves.
    forward, backward = (fft.dct, fft.idct) if domain.has_walls else (fft.fft, fft.ifft)
    waves = forward(fft.rfft(white), axis=2, norm="ortho")
    waves[:, :, noisy], waves[:, :, ~noisy] = np.einsum("pwij,pjw->piw", filters, waves[:, :, noisy]), 0
    a, b = fft.irfft(backward(waves, axis=2, norm="ortho"), domain.shape[1])
    fields = both_components(fields)
    sample = (fields + a * bare_amplitudes(condensate, domain) * np.exp(1j * np.angle(fields))) * np.exp(1j * b)
    if compensate:
        # The rest of the waves are the mirror images of these.
        copies = np.where(np.nonzero(noisy)[1], 2, 1) / (4 * atoms_per_xi2 * domain.length * domain.width)
        of_density, of_phase = np.einsum("w,pwij->pi", copies, filters**2)
        sample /= np.sqrt(np.exp(-2 * of_phase) + of_density)[:, None, None]
    return sample
