"""Result files, checkpoints and logs, and whether a stored one still holds."""
