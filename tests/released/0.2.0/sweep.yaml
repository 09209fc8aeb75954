# The files beside this one were written from it by release 0.2.0 (commit 830d12a), in format 1, with this folder as
# the working directory. Each checkpoint is from its job's third tick, but that of `twin`, which is from within the
# twin's run. names.json has the names that the release gave the jobs.

cases:
  trap: {nu: 0.01, g12: 0.3, trap: {shape: ellipse, length: 26, width: 20}}
  file: {nu: 0.01, trap: {shape: file, path: potential.nc}}
  unequal: {nu: 0.01, g12: 0.3, asymmetry: 0.1, detuning: 0.01, width: 18}
  quiet: {nu: 0.01, g12: 0.8, width: 22, run: {preparation: quiet}, seeds: {separation_y: 9}}
  tall: {nu: 0.01, trap: {shape: ellipse, length: 20, width: 26}}
  atoms:
    laboratory: {species: Na23, axial_frequency: 2 kHz, atoms: 15000, rabi_frequency: 20 Hz}
    trap: {shape: disc, radius: 8 um}
scan: {method: [pinned, relax], box: 24}
seeds: {separation_y: 6}
run: {snapshots: 1}
landscape: {density: 0.5, jobs: 1}
