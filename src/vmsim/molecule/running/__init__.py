"""A molecule in real time: its seed, its run, and the grid's effect on it."""
