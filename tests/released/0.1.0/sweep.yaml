# The files beside this one were written from it by release 0.1.0 (commit 5d4506c), in format 1.
# Each checkpoint is from its job's fifth tick, and names.json has the names that the release gave the jobs.

cases:
  small: {nu: 0.01, g12: 0.3, width: 18}
scan: {method: [pinned, relax], box: 24}
seeds: {separation_y: 6, centre_y: [0, 1]}
run: {snapshots: 1}
landscape: {density: 0.5, jobs: 1}
