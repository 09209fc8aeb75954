"""Noise in a uniform cloud, against Bogoliubov's modes."""

import numpy as np
import pytest

from support import uniform_box
from vmsim import Condensate
from vmsim.gpe import Channel, Stepper, add_noise, pin_molecule

ATOMS, BOX = 2000.0, uniform_box(24)
K = np.sqrt(2 * BOX.kinetic)
SHELLS = [(low < K) & (low + 0.6 > K) for low in (0.1, 0.7, 1.3)]


def bogoliubov(condensate, wavenumber, temperature):
    """The covariance of the two components' density waves, from the 4 × 4 problem for (u₁, u₂, v₁, v₂)."""
    roots, (g1, g2), g12 = np.sqrt(condensate.densities), condensate.self_interactions, condensate.cross_interaction
    pairing = np.array([[g1, g12], [g12, g2]]) * np.outer(roots, roots)
    free = wavenumber**2 / 2 * np.eye(2) + condensate.rabi * (np.diag(roots[::-1] / roots) - [[0, 1], [1, 0]])
    energies, modes = np.linalg.eig(np.block([[free + pairing, pairing], [-pairing, -free - pairing]]))
    found = np.zeros((2, 2))
    for energy, mode in zip(energies.real, modes.real.T, strict=True):
        if energy > 0:
            wave = (mode[:2] + mode[2:]) / np.sqrt(mode[:2] @ mode[:2] - mode[2:] @ mode[2:])
            found += np.outer(wave, wave) / (np.tanh(energy / (2 * temperature)) if temperature else 1)
    return found


@pytest.mark.parametrize("temperature", [0, 0.7])
@pytest.mark.parametrize("condensate", [Condensate(0.02, 0.5), Condensate(0.03, 0.3, 0.2, 0.15)], ids=repr)
def test_the_structure_factors_are_bogoliubovs_and_stay_so(condensate, temperature):
    roots, rng = np.sqrt(condensate.densities)[:, None, None], np.random.default_rng(0)
    measured, shots = np.zeros((3, 2, 2, *BOX.shape)), 60
    for _ in range(shots):
        fields = add_noise(
            condensate, BOX, roots * np.ones(BOX.shape, complex), rng, atoms_per_xi2=ATOMS, temperature=temperature
        )
        stepper = Stepper(condensate, BOX, fields, dt=0.04)
        for moment, steps in enumerate((0, 20, 180)):
            stepper.advance(steps)
            waves = BOX.to_modes(np.abs(stepper.fields) ** 2 / roots)
            measured[moment] += (waves[:, None] * waves.conj()).real * ATOMS * BOX.cell_area / shots
    for shell in SHELLS:
        expected = np.mean([bogoliubov(condensate, k, temperature) for k in K[shell]], axis=0)
        for found in measured[..., shell].mean(axis=-1):
            assert found == pytest.approx(expected, abs=0.1 * expected.max())
    assert measured[0, 0, 0][K > 2.2].max() < 1e-2


def test_for_equal_components_that_is_the_closed_form():
    condensate, kinetic = Condensate(0.02, 0.5), 0.5 * 0.8**2
    gap, stiffness = 2 * condensate.rabi, condensate.self_interaction - condensate.cross_interaction
    energy = np.sqrt((kinetic + gap) * (kinetic + gap + 2 * stiffness))
    difference = [1, -1] @ bogoliubov(condensate, 0.8, 0.7) @ [1, -1] / 2
    assert difference == pytest.approx((kinetic + gap) / energy / np.tanh(energy / 1.4))


def test_it_depends_only_on_the_generator_and_refuses_what_the_grid_cannot_hold():
    condensate, channel = Condensate(0.01), Channel(16)
    start = pin_molecule(condensate, channel, (0, 5)).fields
    first, again, other = (
        add_noise(condensate, channel, start, np.random.default_rng(seed), atoms_per_xi2=20) for seed in (1, 1, 2)
    )
    assert first.shape == (2, *channel.shape) and (first == again).all() and np.abs(first - other).max() > 0.1
    with pytest.raises(ValueError, match="holds wavenumbers up to"):
        add_noise(condensate, channel, start, np.random.default_rng(), atoms_per_xi2=20, cutoff=6)
