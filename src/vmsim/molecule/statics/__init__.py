"""A molecule held still: V(d), the landscape, and what its cores change."""
