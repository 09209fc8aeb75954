"""Tools that know no physics: files, caches, units and array types."""
