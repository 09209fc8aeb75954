# A first sweep: real physics in a narrow channel, in about a minute on two cores.
# `vmsim check` validates this file and estimates its cost. docs/config.md lists every key.
#
# Lengths are in healing lengths ξ, and times in ħ/(μ+ν). Wherever several values make sense,
# write a number, a list [8, 11, 18] or a range {start: 8, stop: 29, count: 8}.

results: results # the folder written to

# Each case is one condensate in one channel or trap. Several values of nu, g12 or width make a case for each.
cases:
  neutral:
    nu: 2e-3 # ν/μ, the Rabi coupling that binds the two vortices
    g12: 0 # g₁₂/g, how strongly the components repel each other
    width: 40 # D/ξ; the channel is twice as long
  repulsive: # each core fills with the other component, which holds the vortices apart
    nu: 2e-3
    g12: 0.9
    width: 40
    seeds: # a case may override any section below
      separation_y: [6.5, 8, 11, 16, 18, 21, 25]

grid:
  spacing: 0.78 # the largest allowed

# The interaction V(d), from a molecule in a box that stands in for the infinite plane.
scan:
  method: pinned # or relax, the paper's imaginary-time method
  box: 80
  distances: auto # close together in the core; or such as {start: 0, stop: 32, count: 14}

# Where the GPE runs start: one for each combination.
seeds:
  separation_x: 0 # X₁ − X₂, along the channel
  separation_y: {start: 8, stop: 29, count: 8} # Y₁ − Y₂, across it
  centre_y: 0 # the molecule's offset from the channel's axis

run:
  preparation: quiet # or settled, the default, whose periods can depend on how long the seed settles
  duration: auto # until the orbit has closed or escaped
  dt: auto # the largest safe step

# The point-vortex models to set beside the GPE.
# auto means fitted, screened and landscape, and published where the paper has the case. `spline` is a fifth.
models: auto
