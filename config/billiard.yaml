# Off centre, a molecule in a disc is regular, and in a stadium it can be chaotic. See figures/*/poincare.png.

results: results/billiard

cases:
  disc: {nu: 2e-3, trap: {shape: disc, radius: 22}}
  stadium: {nu: 2e-3, trap: {shape: stadium, length: 60, width: 36}}

seeds:
  - {separation_y: 8, centre_x: 6}
  - {separation_y: 17, centre_x: 7, centre_y: 1}

run:
  preparation: quiet
  duration: 20000 # long enough for a dozen crossings

models: [screened]
