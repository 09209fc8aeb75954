"""A sweep's results as objects of the library."""

from vmsim.sweep.models.landscape_data import open_landscape

__all__ = ["open_landscape"]
