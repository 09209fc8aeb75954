# Where does the pendulum exist? See figures/sweep_g12.png.

results: results/g12_sweep

cases:
  mixture:
    nu: 2e-3
    g12: [-0.3, 0, 0.3, 0.6, 0.8, 0.9]
    width: 40

seeds:
  separation_y: [4, 5.5, 8, 11, 16]

models: [landscape]
