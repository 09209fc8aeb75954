"""From simulations to tracks, fits, models and tables."""
