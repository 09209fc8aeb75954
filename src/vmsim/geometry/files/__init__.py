"""A potential as a laboratory saves it: reading it, finding its floor, and fitting it to a grid."""
