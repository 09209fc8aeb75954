# An off-centre molecule moves regularly in a disc, but in a stadium it can be chaotic.
# See figures/*/poincare.png, and docs/models.md.

results: results/billiard

cases:
  disc: {nu: 2e-3, g12: 0.5, trap: {shape: disc, radius: 25}}
  stadium: {nu: 2e-3, g12: 0.5, trap: {shape: stadium, length: 70, width: 40}}

seeds:
  separation_y: [8, 10]
  centre_y: [3, 6]

run:
  preparation: quiet
  duration: 20000 # long enough for about a dozen points of the Poincaré section

models: [screened]
