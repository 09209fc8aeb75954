# Where does the pendulum exist, and how long does it take? No GPE runs are needed. See figures/map_nu_g12.png.

results: results/map

cases:
  mixture:
    nu: {start: 5e-4, stop: 8e-3, count: 5, scale: log}
    g12: [0.1, 0.3, 0.5, 0.7, 0.9]
    width: 40

seeds: []
models: [screened]
figures: {dpi: 120}
