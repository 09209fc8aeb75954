"""How fine grids, steps and samples must be, and how fields are stored. Light to import."""
