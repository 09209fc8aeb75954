"""From a list of vortices to fields."""
