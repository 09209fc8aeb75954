"""Where the Snakefile, the workflow, the configs and the profiles are."""

from pathlib import Path


def project_folder() -> Path:
    """Inside the package when it came from a wheel, and otherwise the checkout's top level."""
    package = Path(__file__).parents[1]
    return package / "project" if (package / "project").is_dir() else package.parents[1]
