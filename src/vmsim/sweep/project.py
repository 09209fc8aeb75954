"""Start a project folder, and check its config."""

import shutil
import sys
from pathlib import Path

from vmsim._support.project_files import project_folder
from vmsim.sweep.config.reading import ConfigError
from vmsim.sweep.plan.forecast import forecast
from vmsim.sweep.plan.sweeps import DEFAULT_CONFIG, load_sweep

__all__ = ["ConfigError", "check", "init"]

_SNAKEFILE = """\
# A vmsim sweep. Edit config/sweep.yaml, then run `snakemake --cores 2` here.

from vmsim.project_files import project_folder


include: str(project_folder() / "Snakefile")


# An included file's default target does not count.
rule sweep:
    input:
        rules.all.input,
    localrule: True
"""


def init(where: str) -> None:
    """Write the configs, the profiles and a Snakefile into the folder `where`, unless one of them is there."""
    folder = Path(where)
    source = project_folder()
    originals = [*(source / "config").rglob("*.*"), *(source / "profiles").rglob("*.*")]
    copies = {folder / original.relative_to(source): original for original in originals}
    for target in folder / "Snakefile", *sorted(copies):
        if target.exists():
            raise FileExistsError(f"{target} already exists, so nothing was written; choose another folder")

    for target, original in copies.items():
        target.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(original, target)
    (folder / "Snakefile").write_text(_SNAKEFILE, encoding="utf-8")
    print(f"Edit {folder / DEFAULT_CONFIG}, then run `snakemake --cores 2` in {folder}.")


def check(config: str | None) -> None:
    """Print what the config's sweep would take, and its warnings. Raises a ConfigError if it is not valid."""
    sweep = load_sweep([config or DEFAULT_CONFIG])
    print(forecast(sweep))
    if sweep.notice:
        print(sweep.notice)
    for warning in sweep.warnings:
        print(f"Warning: {warning}", file=sys.stderr)
