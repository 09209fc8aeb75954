# Snakemake reads this by itself, on a workstation and on a cluster.
rerun-incomplete: true # carry on after an interruption
keep-going: true # one failed job does not stop the others
scheduler: greedy # the default solves an integer program for each batch, which is slow for thousands of seeds
logger: vmsim # one line of progress, in place of a block for each job
