# A box trap from a file, as a laboratory might measure it. The file is a noisy picture of the potential in nK, on
# pixels of 0.4 µm, and the trap's bottom lies at 30 nK. The number of atoms is given in place of their density.
# `vmsim check config/rough.yaml` says how the file was understood. See figures/box/trap.png.

results: results/rough

cases:
  box:
    laboratory: {species: Na23, axial_frequency: 1 kHz, atoms: 5×10⁴, rabi_frequency: 10 Hz}
    trap:
      shape: file
      path: config/rough_box.csv # made up: an oval box with 1 nK of noise on each pixel
      pixel_size: 0.4 um
      potential_units: nK
      axes: [y, x] # each line of the file is a row of the picture

seeds:
  separation_y: [4 um, 8 um]

run:
  preparation: quiet
