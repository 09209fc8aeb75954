# Fig. 1b of L. Calderaro, A. L. Fetter, P. Massignan and P. Wittek, arXiv:1609.03966: in a disc, a molecule turns one
# way at weak coupling and the other at strong. See figures/published_rotation.png and validation.csv.

results: results/disc

cases:
  disc:
    nu: [1e-5, 1e-4, 1.58e-4, 2.51e-4, 3.98e-4]
    g12: 0
    # Their hard wall has a radius of 43.1, and acts on a vortex as if at 42.1.
    # Our soft wall acts 1.5 inside its outline, so this radius gives the same.
    trap: {shape: disc, radius: 43.6}

seeds:
  separation_y: 22.36

grid:
  spacing: 0.63 # a coarser grid would disturb such slow vortices

run:
  preparation: quiet
  max_duration: 5000 # the rate of rotation is steady, so part of a turn gives it

models: auto
landscape: {jobs: 1}
