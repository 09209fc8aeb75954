"""All that knows of Snakemake: what its rules ask for, and the command that they run."""
