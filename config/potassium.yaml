# Potassium at 58.1 G, whose components are far from equal and attract each other. See figures/potassium/paths.png.

results: results/potassium

cases:
  potassium:
    laboratory:
      species: K39
      axial_frequency: 1 kHz
      density: 100 /um^2
      rabi_frequency: 2 Hz
    trap: {shape: disc, radius: 20 um}

seeds:
  separation_y: 8 um

run:
  preparation: quiet
