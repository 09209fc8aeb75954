# Does quantum noise break a stretched domain wall? See figures/broken_*.png, and docs/noise.md.

results: results/string_breaking

cases:
  # A domain wall of 40 ξ, near the coupling at which it breaks even without noise.
  disc:
    nu: [0.06, 0.062, 0.064, 0.066, 0.068]
    trap: {shape: disc, radius: 36}
    scenes:
      wall: {molecules: {distance: 40}, duration: 120}
    noise: {shots: 100, atoms_per_xi2: [10, 30, 100]}
    grid: {spacing: 0.64}
  # The paper's own case: an unbound molecule, whose domain wall stretches along the channel.
  channel:
    nu: 2e-4
    g12: 0.9
    width: 100
    scenes:
      unbound: {molecules: {distance: 70, angle: 90}, duration: 2500}
    noise: {shots: 30, atoms_per_xi2: 10}
    grid: {refine: false}

run: {frames: 24}
