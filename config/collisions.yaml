# A vortex pair is shot at a molecule. Do they swap partners? See figures/outcomes_collision.png, and docs/scenes.md.

results: results/collisions

cases:
  disc:
    nu: 0.015
    trap: {shape: disc, radius: 36}

scenes:
  collision:
    molecules: {x: 3, y: 0, distance: 14, angle: [0, 45, 90, 135, 180]} # in degrees, towards component 1's vortex
    pairs:
      x: -20
      y: [3, -12, -9, -6, -3, 0, 6, 9, 12] # the impact parameter. The first value gets an animation
      distance: 9
      angle: 90 # with its positive vortex on top, it travels to the right
    duration: 140
