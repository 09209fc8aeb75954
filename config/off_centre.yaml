# Molecules off the channel's axis drift along it as they turn. See figures/neutral/drift.png.

results: results/off_centre

cases:
  neutral: {nu: 2e-3, g12: 0, width: 40}

seeds:
  separation_y: 8
  centre_y: [0, 1.5, 3, 4.5, 6, 7.5, 9]

# The fifth model, landscape, describes only centred molecules.
models: [published, fitted, spline, screened]
