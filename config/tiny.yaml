# Every rule on a tiny grid, for the tests. The channel is too narrow for its numbers to mean much.

results: results/tiny

cases:
  neutral:
    nu: 2e-3
    width: 18
    scan: {method: pinned, box: 24}
    seeds: {separation_y: 10}
    models: [published]
  repulsive:
    nu: 0.01
    g12: 0.5
    width: 18
    scan:
      - {method: pinned, box: [18, 24]}
      - {method: relax, box: 24}
    seeds:
      - separation_y: [1, 4, 7] # out of reach, a pendulum and a rotation
      - {separation_y: 6, centre_y: 1}
    models: [fitted, spline, landscape]
    landscape: {density: 0.7, jobs: 2}
    animations:
      rotation: {separation_y: 7}
    validation:
      regimes: [pendulum, clockwise]
  attractive:
    nu: 0.01
    g12: -0.1
    width: 18
    scan: {method: pinned, box: 24}
    seeds: []
    models: []

figures: {dpi: 60, frames: 3}
