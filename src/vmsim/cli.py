"""The `vmsim` command: start a project folder, and check a config."""

import argparse
import shutil
import sys
from collections.abc import Sequence
from pathlib import Path

from vmsim import __version__
from vmsim._support.project_files import project_folder
from vmsim.sweep.config.reading import ConfigError
from vmsim.sweep.plan.forecast import forecast
from vmsim.sweep.plan.sweeps import DEFAULT_CONFIG, load_sweep

_SNAKEFILE = """\
# A vmsim sweep. Edit config/sweep.yaml, then run `snakemake --cores 2` here.

from vmsim._support.project_files import project_folder


include: str(project_folder() / "Snakefile")


# An included file's default target does not count.
rule sweep:
    input:
        rules.all.input,
    localrule: True
"""


def init(folder: Path) -> None:
    source = project_folder()
    copies = {
        folder / path.relative_to(source): path
        for part in ("config", "profiles")
        for path in (source / part).rglob("*.yaml")
    }
    if taken := [path for path in (folder / "Snakefile", *sorted(copies)) if path.exists()]:
        raise FileExistsError(f"{taken[0]} already exists, so nothing was written; choose another folder")
    for target, original in copies.items():
        target.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(original, target)
    (folder / "Snakefile").write_text(_SNAKEFILE, encoding="utf-8")
    print(f"Edit {folder / DEFAULT_CONFIG}, then run `snakemake --cores 2` in {folder}.")


def check(config: str) -> None:
    sweep = load_sweep([config])
    print(forecast(sweep))
    for warning in sweep.warnings:
        print(f"Warning: {warning}", file=sys.stderr)


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="vmsim", description="Sweeps of vortex molecules. Snakemake runs them.")
    parser.add_argument("--version", action="version", version=f"vmsim {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)
    starting = commands.add_parser("init", help="write commented configs, the profiles and a Snakefile")
    starting.add_argument("folder", metavar="DIR", type=Path)
    checking = commands.add_parser("check", help="validate a config, and estimate what its sweep takes")
    checking.add_argument("config", metavar="CONFIG", nargs="?", default=DEFAULT_CONFIG)
    options = parser.parse_args(arguments)
    try:
        if options.command == "init":
            init(options.folder)
        else:
            check(options.config)
    except (ConfigError, OSError) as error:
        print(error, file=sys.stderr)
        return 1
    return 0
