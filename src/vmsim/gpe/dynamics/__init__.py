"""Real time: the steps, and the loop that watches them. Begin with plain.py."""
