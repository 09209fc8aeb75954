"""The figures. Each function here takes tables or datasets, and returns a matplotlib Figure."""
