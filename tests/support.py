"""What several test files share."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd

ROOT = Path(__file__).parents[1]
SNAKEMAKE = [sys.executable, "-m", "snakemake", "--snakefile", str(ROOT / "Snakefile"), "--cores", "2"]


def reference(name, **where):
    table = pd.read_csv(ROOT / "tests" / "reference" / f"{name}.csv")
    for column, value in where.items():
        table = table[table[column] == value]
    assert len(table), f"no reference rows for {where}"
    return table


def smooth_fields(domain, components, seed=0):
    """Random long waves that meet the boundary condition, at densities far from 1."""
    rng, shape = np.random.default_rng(seed), (components, *domain.shape)
    fields = domain.from_modes((rng.normal(size=shape) + 1j * rng.normal(size=shape)) * np.exp(-4 * domain.kinetic))
    return 1.6 * fields / np.abs(fields).max()


def snakemake(folder, *arguments, check=True, env=None):
    """Everything that Snakemake printed, and its exit code."""
    done = subprocess.run(
        [*SNAKEMAKE, *arguments],
        cwd=folder,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        env=os.environ | (env or {}),
        timeout=500,
    )
    assert not check or done.returncode == 0, done.stdout[-6000:]
    return done


def planned(folder, *arguments, env=None):
    """How many jobs of each rule a dry run would start."""
    lines = snakemake(folder, *arguments, "--dry-run", "--quiet", "rules", "reason", env=env).stdout.splitlines()
    rows = [line.split() for line in lines]
    return {row[0]: int(row[1]) for row in rows if len(row) == 2 and row[1].isdigit() and row[0] != "total"}


def start_snakemake(folder, *arguments, env=None):
    """In a process group of its own, as under a terminal, and with Ctrl-C heeded even if this process ignores it."""
    with (folder / "terminal.txt").open("a") as terminal:
        return subprocess.Popen(
            [*SNAKEMAKE, *arguments],
            cwd=folder,
            stdout=terminal,
            stderr=terminal,
            env=os.environ | (env or {}),
            start_new_session=True,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        )


def wait_for(find, seconds=120):
    end = time.monotonic() + seconds
    while not (found := find()):
        assert time.monotonic() < end, "it never happened"
        time.sleep(0.02)
    return found
