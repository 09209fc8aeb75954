# The tutorial's pendulum at 20 nK, with a magnetic field that differs from shot to shot.
# See figures/noisy_orbits.png, and docs/noise.md.

results: results/sodium_shots

cases:
  sodium:
    laboratory: {species: Na23, axial_frequency: 1 kHz, density: 100 /um^2, rabi_frequency: 4 Hz}
    trap: {shape: stadium, length: 48 um, width: 28 um}

noise:
  shots: 40
  temperature: 20 nK
  jitter: {detuning: [0 Hz, 3 Hz]} # standard deviations

seeds: {separation_y: 8.5 um}
run: {preparation: quiet, turns: 2}
models: []
