"""The `vmsim` command: start a project folder, check a config, or run one job."""

import argparse
import io
import os
import sys
from collections.abc import Sequence

from vmsim import __version__


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="vmsim", description="Sweeps of vortex molecules. Snakemake runs them.")
    parser.add_argument("--version", action="version", version=f"vmsim {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)

    init = commands.add_parser("init", help="write commented configs, the profiles and a Snakefile")
    init.add_argument("folder", metavar="DIR")

    check = commands.add_parser("check", help="validate a config, and estimate what its sweep takes")
    check.add_argument("config", metavar="CONFIG", nargs="?")

    job = commands.add_parser("job", help="make one file of a sweep; Snakemake's rules call this")
    job.add_argument("outputs", metavar="OUTPUT", nargs="+", help="the file to make")
    job.add_argument("--plan", required=True, help="the sweep, as Snakemake froze it when it started")
    job.add_argument("--code", default="", help="a hash of the code that was planned, by which Snakemake sees an edit")
    job.add_argument("--threads", type=int, default=1)
    return parser


def _job(plan_file: str, output: str, code: str, threads: int) -> int:
    """Under Snakemake, a worker process does the job. Otherwise this one does, where a debugger can reach it."""
    from vmsim.sweep.engine.client import POOL, run_job

    if POOL in os.environ:
        return run_job(plan_file, output, code, threads)

    from vmsim.sweep.engine.execution import perform

    perform(plan_file, output, code, threads)
    return 0


def _init_or_check(options: argparse.Namespace) -> int:
    from vmsim.sweep import project

    # An old cluster's locale may have no ξ.
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        if options.command == "init":
            project.init(options.folder)
        else:
            project.check(options.config)
    except (project.ConfigError, OSError) as error:
        print(error, file=sys.stderr)
        return 1
    return 0


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command and return its exit code. Every job starts here, so each command imports only what it needs."""
    options = _parser().parse_args(arguments)
    if options.command == "job":
        # A figure has several outputs, and the plan knows its task by the first.
        return _job(options.plan, options.outputs[0], options.code, options.threads)
    return _init_or_check(options)
