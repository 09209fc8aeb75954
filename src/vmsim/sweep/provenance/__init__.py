"""Which stored files still hold. Contents decide that, and never dates or `.snakemake/`."""
