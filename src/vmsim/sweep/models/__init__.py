"""The point-vortex models that a config can name. Light to import: each loads its physics only when it is built."""

from vmsim.sweep.models.registry import MODELS, PREDICTIVE, load_model

__all__ = ["MODELS", "PREDICTIVE", "load_model"]
