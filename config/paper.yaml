# All of S. Choudhury and J. Brand, Phys. Rev. A 106, 043319 (2022), at the paper's own sizes.
# docs/paper.md maps each of its figures and tables to a file.

results: results/paper

grid:
  spacing: 0.78125 # 256 × 128 cells

scan:
  method: [pinned, relax]
  box: 180
fit:
  method: relax # as in the paper: released from d = 60, and fitted below 40

models: [published, fitted, spline, landscape]

cases:
  neutral: # Fig. 3
    nu: 2e-4
    g12: 0
    seeds:
      - separation_y: [10, 15, 20, 28, 36, 45, 52, 62, 70, 80]
      - separation_x: [42, 55] # unbound: the vortices swing round each other, and part again
    animations:
      rotation: {separation_y: 28}
    validation:
      regimes: [clockwise, swing, pass]

  repulsive: # Figs. 1, 4 and 5
    nu: 2e-4
    g12: 0.9
    # The paper's formula cannot follow both the core and the domain wall, and no seed settles closer than d = 5.
    fit: &outside_core {min_distance: 5}
    seeds:
      - separation_y: [9, 11, 15, 21, 23, 28, 34, 45, 62, 70]
      - separation_x: [42, 55]
    animations:
      pendulum: {separation_y: 21}
      unbound: {separation_y: 70}
    validation:
      regimes: [clockwise, anticlockwise, pendulum, swing, pass]

  # The paper has only V(d) for the stronger coupling.
  neutral_strong:
    nu: 2e-3
    g12: 0
    scan:
      - {method: relax, box: 180}
      - {method: pinned, box: [80, 100, 120, 140, 160, 180]}
    seeds: []
    models: []

  repulsive_strong:
    nu: 2e-3
    g12: 0.9
    fit: *outside_core
    seeds: []
    models: []
