# The tutorial's pendulum, pumped by a Rabi frequency that is modulated by a tenth.
# See figures/swing_modulation_frequency_hz.png, and docs/protocols.md.

results: results/driven

cases:
  sodium:
    laboratory: {species: Na23, axial_frequency: 1 kHz, density: 100 /um^2, rabi_frequency: 4 Hz}
    trap: {shape: stadium, length: 48 um, width: 28 um}

protocol:
  modulations:
    of: rabi_frequency
    amplitude: 10 %
    frequency: [1.2 Hz, 1.6 Hz, 1.9 Hz, 2.1 Hz, 2.3 Hz, 2.5 Hz, 2.8 Hz, 3.2 Hz, 4 Hz, 4.4 Hz, 4.8 Hz, 5.2 Hz, 6 Hz]

seeds: {separation_y: 8.5 um}
run: {preparation: quiet, duration: 3 s}
