"""The `vmsim` command: start a project folder, check a config, or run one job."""

import argparse
import io
import os
import sys
from collections.abc import Sequence

from vmsim import __version__


def _job(plan: str, output: str, code: str, threads: int) -> int:
    """Outside Snakemake it runs in this process, where a debugger can reach it and a fault shows its traceback."""
    from vmsim.sweep.engine.client import POOL, run_job

    if POOL in os.environ:
        return run_job(plan, output, code, threads)
    from vmsim.sweep.engine.worker import perform

    perform(plan, output, code, threads)
    return 0


def main(arguments: Sequence[str] | None = None) -> int:
    """Every job starts here, so each command imports only what it needs."""
    parser = argparse.ArgumentParser(prog="vmsim", description="Sweeps of vortex molecules. Snakemake runs them.")
    parser.add_argument("--version", action="version", version=f"vmsim {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)
    starting = commands.add_parser("init", help="write commented configs, the profiles and a Snakefile")
    starting.add_argument("folder", metavar="DIR")
    checking = commands.add_parser("check", help="validate a config, and estimate what its sweep takes")
    checking.add_argument("config", metavar="CONFIG", nargs="?")
    job = commands.add_parser("job", help="make one file of a sweep; Snakemake's rules call this")
    job.add_argument("outputs", metavar="OUTPUT", nargs="+", help="the file to make")
    job.add_argument("--plan", required=True, help="the sweep, as Snakemake froze it when it started")
    job.add_argument("--code", default="", help="a hash of the code that was planned, by which Snakemake sees an edit")
    job.add_argument("--threads", type=int, default=1)
    options = parser.parse_args(arguments)
    if options.command == "job":
        return _job(options.plan, options.outputs[0], options.code, options.threads)
    from vmsim.sweep import project

    # An old cluster's locale may have no ξ.
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        project.init(options.folder) if options.command == "init" else project.check(options.config)
    except (project.ConfigError, OSError) as error:
        print(error, file=sys.stderr)
        return 1
    return 0
