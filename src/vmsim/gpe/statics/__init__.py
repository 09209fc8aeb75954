"""States that do not move: the free energy, its minima, pins and imaginary time."""
