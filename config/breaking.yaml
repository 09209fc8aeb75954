# A long domain wall bends, and breaks into new molecules. See figures/outcomes_wall.png, and docs/scenes.md.

results: results/breaking

cases:
  disc:
    nu: [0.05, 0.06, 0.07, 0.08, 0.09]
    trap: {shape: disc, radius: 36}

scenes:
  wall:
    molecules: {distance: [40, 10, 15, 20, 25, 30, 35]} # the first value gets an animation
    duration: 120

run: {frames: 24}
