"""States that do not move: minima, pins, imaginary time, seeds and the points of a landscape."""
