"""The steps of ../plain.py made fast, for the terms that the compiled kernels know."""
