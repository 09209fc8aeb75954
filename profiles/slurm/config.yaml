# snakemake --profile profiles/slurm
executor: slurm
default-resources:
  # Set these two. Left out, they are the cluster's defaults.
  # slurm_account: my-account
  # slurm_partition: my-partition
  mem_mb: 1000 # simulations ask for their own memory and time, from their grid and duration
  runtime: 10
jobs: 100 # in the queue at once
local-cores: 2 # for fits, tables and figures, which run where you start Snakemake
retries: 3 # each has more time and memory, and resumes from the checkpoint
latency-wait: 60 # seconds for a network disk to show a new file
# On a cluster without an accounting database, where `sacct` fails:
# slurm-status-command: squeue
