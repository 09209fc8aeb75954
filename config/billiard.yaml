# Off centre, a molecule in a disc is regular, and in a stadium it can be chaotic. See figures/*/poincare.png.

results: results/billiard

cases:
  disc: {nu: 2e-3, g12: 0.5, trap: {shape: disc, radius: 25}}
  stadium: {nu: 2e-3, g12: 0.5, trap: {shape: stadium, length: 70, width: 40}}

seeds:
  separation_y: [8, 10]
  centre_y: [3, 6]

run:
  preparation: quiet
  duration: 20000 # long enough for a dozen crossings

models: [screened]
