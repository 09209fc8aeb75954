# A first sweep: the paper's molecules in a narrower channel, which is quick to run.
# `vmsim check` validates this file and estimates its cost. docs/config.md lists every key.
#
# Lengths are in healing lengths ξ, and times in ħ/(μ+ν). Wherever several values make sense,
# write a number, a list [8, 11, 18] or a range {start: 8, stop: 29, count: 8}.

results: results # the folder that the sweep writes to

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
  spacing: 0.78 # the largest size of a cell

# A scan computes the interaction V(d), from a molecule in a box that stands in for the infinite plane.
scan:
  method: pinned # minimise the energy with the vortices held in place; or relax, the paper's imaginary-time method
  box: 80
  distances: auto # closest together in the core; or give your own, such as {start: 0, stop: 32, count: 14}

# A seed is the molecule from which a GPE run starts. There is one for each combination of these values.
seeds:
  separation_x: 0 # X₁ − X₂, along the channel
  separation_y: {start: 8, stop: 29, count: 8} # Y₁ − Y₂, across it
  centre_y: 0 # the molecule's offset from the channel's axis

run:
  preparation: quiet # the vortices start out moving. The default, settled, starts them from rest and is less accurate
  duration: auto # until the orbit has closed or escaped
  dt: auto # the largest safe step

# The point-vortex models to set beside the GPE.
# auto means fitted, screened and landscape, and also published if the paper has the case. See docs/models.md.
models: auto
