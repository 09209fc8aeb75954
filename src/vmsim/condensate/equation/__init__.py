"""The equation that vmsim solves, as a sum of terms. Each term is one file. Light to import."""
