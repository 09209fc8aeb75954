# Fig. 1b of L. Calderaro, A. L. Fetter, P. Massignan and P. Wittek, arXiv:1609.03966: in a disc, a molecule turns one
# way at weak coupling and the other at strong. See figures/published_rotation.png and validation.csv.

results: results/disc

cases:
  disc:
    nu: [1e-5, 1e-4, 1.58e-4, 2.51e-4, 3.98e-4]
    g12: 0
    # Their hard wall at 43.1 acts as if at 42.1. Our soft one acts 1.5 inside its outline.
    trap: {shape: disc, radius: 43.6}

seeds:
  separation_y: 22.36

grid:
  spacing: 0.63 # such slow vortices feel the ripple of a coarser grid

run:
  preparation: quiet
  max_duration: 5000 # the rate is steady, so part of a turn gives it

models: auto
landscape: {jobs: 1}
