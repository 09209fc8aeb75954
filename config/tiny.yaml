# This runs every rule of the workflow on tiny grids, for the tests. The boxes are too small for V(d) to mean much.

results: results/tiny

grid: {spacing: 0.84}

cases:
  neutral:
    nu: 2e-3
    width: 30
    scan: {method: pinned, box: [48, 56]}
    seeds: []
    models: []
  repulsive:
    nu: 2e-3
    g12: 0.9
    width: 30
    scan: {method: [pinned, relax], box: 40}
    seeds:
      - separation_y: [2, 6, 18] # these seeds are unreachable, anticlockwise and unbound
      - {separation_y: 6, centre_y: 1}
    models: [published, fitted, spline, landscape]
    landscape: {density: 0.6, jobs: 2}
    animations:
      rotation: {separation_y: 6}
    validation:
      regimes: [anticlockwise, unbound]
  disc:
    laboratory: {species: Na23, axial_frequency: 2 kHz, density: 100 /um^2, rabi_frequency: 20 Hz}
    trap: {shape: disc, radius: 9 um}
    scan: {box: 40}
    seeds: {separation_y: 6 um, centre_x: [0, 0.5 um]}
    run: {preparation: quiet, turns: 2}
    models: screened
    grid: {spacing: 0.8}
  scenes:
    nu: 0.02
    trap: {shape: disc, radius: 14}
    scenes:
      few: {molecules: {x: [0, 3], distance: 5, angle: 90}, duration: 20}
    protocol: {ramps: {of: nu, to: 0.03, start: 5, duration: 10}}
    noise: {shots: 3, atoms_per_xi2: 50}

run: {frames: 3}
figures: {dpi: 60}
