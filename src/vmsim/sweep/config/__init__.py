"""Read a config, check it, and resolve it into cases and jobs. Light to import: every job does."""
