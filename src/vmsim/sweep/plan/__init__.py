"""From checked settings to cases, jobs and paths. Light to import."""
