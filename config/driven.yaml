# The tutorial's pendulum, pumped by a Rabi frequency that is modulated by 3 %.
# See figures/swing_modulation_frequency_hz.png, and docs/protocols.md.

results: results/driven

cases:
  sodium:
    laboratory: {species: Na23, axial_frequency: 1 kHz, density: 100 /um^2, rabi_frequency: 4 Hz}
    trap: {shape: stadium, length: 48 um, width: 28 um}

protocol:
  modulations:
    of: rabi_frequency
    amplitude: 3 %
    frequency: {start: 1.4 Hz, stop: 5 Hz, step: 0.3 Hz}

seeds: {separation_y: 8.5 um}
run: {preparation: quiet, duration: 3 s}
