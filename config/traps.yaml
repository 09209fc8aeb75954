# The pendulum in traps that can be built. See figures/stadium/paths.png and portrait_landscape.png.
# docs/traps.md has all the shapes.

results: results/traps

cases:
  stadium:
    nu: 2e-3
    g12: 0.9
    trap: {shape: stadium, length: 70, width: 40} # the length includes both round ends
  ellipse:
    nu: 2e-3
    g12: 0.9
    trap: {shape: ellipse, length: 72, width: 40}

seeds:
  separation_y: [6.5, 9, 11, 16, 20]

run:
  preparation: quiet

validation:
  regimes: [anticlockwise, pendulum, clockwise]
