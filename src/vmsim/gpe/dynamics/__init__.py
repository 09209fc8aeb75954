"""Real time: the stepper, its kernels, and the run that watches it."""
