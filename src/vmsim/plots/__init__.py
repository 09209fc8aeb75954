"""Datasets in, matplotlib Figures out."""
