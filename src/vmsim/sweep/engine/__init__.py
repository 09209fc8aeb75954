"""Between Snakemake and the stages: what to run, in which process, for how long, and what the terminal shows."""
