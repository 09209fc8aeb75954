# Sodium in a box trap: can the pendulum be seen, how long does it take, and how much detuning destroys it?
# docs/tutorial.md walks through it. See figures/orbits_detuning_hz.png.

results: results/sodium

cases:
  sodium:
    laboratory:
      species: Na23 # F = 1, m = ±1
      axial_frequency: 1 kHz # the tight confinement that makes the gas flat
      density: 100 /um^2 # of both components together
      rabi_frequency: 4 Hz
      detuning: [0 Hz, 5 Hz, 10 Hz, 15 Hz, 20 Hz, 30 Hz]
    trap: {shape: stadium, length: 48 um, width: 28 um}

seeds:
  separation_y: [5 um, 8.5 um, 11 um]

run:
  preparation: quiet
