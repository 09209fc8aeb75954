"""Where the Snakefile, the workflow, the configs and the profiles are."""

from pathlib import Path


def project_folder() -> Path:
    """Return the folder that holds them: one inside the package if it came from a wheel, or else the checkout."""
    package = Path(__file__).parents[1]
    in_wheel = package / "project"
    if in_wheel.is_dir():
        return in_wheel
    # In a checkout, the package is src/vmsim.
    return package.parent.parent
