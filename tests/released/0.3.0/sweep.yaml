# The files beside this one were written from it by release 0.3.0 (commit 4d7abdf), in format 1. Each checkpoint is from
# its job's fifth tick, but those of the shots, which are from within their second shot. names.json has the names that
# the release gave the jobs.

cases:
  plain:
    nu: 0.02
    g12: 0.3
    trap: {shape: disc, radius: 14}
    scenes:
      pinned: {molecules: {x: 4, y: 1, distance: 6, angle: 60}, pairs: {x: -6, distance: 6, angle: 90}, duration: 40}
      imprinted: {molecules: {x: 1, distance: 7, angle: 30}, preparation: imprinted, duration: 40}
      quiet: {molecules: {y: 1, distance: 6, charge: -1}, preparation: quiet, duration: 40}
  stirred:
    nu: 0.02
    g12: 0.3
    trap: {shape: disc, radius: 12}
    scenes: {a: {molecules: {distance: 6, angle: 90}, duration: 40}}
    protocol:
      beams: {spoon: {height: 0.4, waist: 3, x: -6, y: -4}}
      ramps: [{of: spoon.x, to: 2, start: 5, duration: 30, smooth: true}, {of: nu, to: 0.03, start: 20, duration: 0}]
      modulations: {of: detuning, amplitude: 0.02, period: 25, phase: 30}
      damping: 0.02
  ramped:
    nu: 0.02
    width: 16
    scenes: {a: {molecules: {x: 3, y: 1, distance: 6, angle: 90}, duration: 40}}
    protocol: {ramps: {of: nu, to: 0.04, duration: 30}}
  # A centred seed keeps one field under this protocol, and so takes other kernels.
  damped:
    nu: 0.02
    width: 18
    seeds: {separation_y: 7}
    run: {duration: 100, preparation: quiet, snapshots: 1}
    models: []
    protocol: {beams: {dimple: {height: 0.2, waist: 4}}, ramps: {of: dimple.height, to: 0, duration: 50}, damping: 0.01}
  jittered:
    nu: 0.02
    trap: {shape: disc, radius: 12}
    scenes: {a: {molecules: {distance: 6}, duration: 40}}
    noise:
      shots: 3
      atoms_per_xi2: 40
      temperature: 0.1
      jitter: {detuning: 0.01, nu: 5 %, atoms: 3 %, separation_x: 0.3, centre_y: 0.3, position: 0.1}
  noisy:
    nu: 0.02
    asymmetry: 0.05
    width: 16
    seeds: {separation_y: 6}
    run: {duration: 40, preparation: quiet, snapshots: 1}
    models: []
    protocol: {beams: {dimple: {height: -0.1, waist: 4, x: 5}}, damping: 0.005}
    noise: {shots: 3, atoms_per_xi2: 40, compensate: true}
grid: {refine: false}
run: {snapshots: 1, frames: 2}
