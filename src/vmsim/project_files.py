"""Where the Snakefile is. The Snakefile of every project folder imports this, so it stays here."""

from vmsim._support.project_files import project_folder

__all__ = ["project_folder"]
