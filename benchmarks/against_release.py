"""`make bench-release`: time whole sweeps beside the same sweeps in a release, on two cores. It takes 20 minutes."""

import io
import os
import subprocess
import sys
import tarfile
import tempfile
import time
from pathlib import Path

from tabulate import tabulate

# The commit of release 0.3.0.
RELEASE = "4d7abdf"
ROOT = Path(__file__).parents[1]
_MANY_SEEDS = """
cases: {a: {nu: 2e-4}}
seeds: {separation_x: {start: 0, stop: 49, count: 50}, separation_y: {start: 0.5, stop: 50, count: 100}}
"""
# This script prints how much time a run simulates in a second.
_RUN = """
import time
from vmsim import Condensate
from vmsim.gpe import Channel, Run, RunOptions, prepare_seed
condensate, channel = Condensate(2e-4, 0.9), Channel(100, shape=(128, 256))
run = Run(condensate, channel, prepare_seed(condensate, channel, (0, 21)).fields, RunOptions(duration=3000))
start = time.perf_counter()
run.finish()
print(run.time / (time.perf_counter() - start))
"""


def _environment(tree: Path) -> dict[str, str]:
    """Return the environment that runs the vmsim of a source `tree`. It may store bytecode, as an installed one has."""
    return os.environ | {"PYTHONPATH": str(tree / "src"), "PYTHONDONTWRITEBYTECODE": ""}


def _unpack_release(folder: Path) -> None:
    archive = subprocess.check_output(["git", "archive", RELEASE], cwd=ROOT)
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder, filter="data")


def _run_seconds(tree: Path) -> float:
    """Return the seconds that a run takes for 10,000 units of time, on one core."""
    one_core = _environment(tree) | {"OMP_NUM_THREADS": "1"}
    simulated_in_a_second = float(subprocess.check_output([sys.executable, "-c", _RUN], env=one_core))
    return 1e4 / simulated_in_a_second


def _sweep_seconds(tree: Path, config: Path, *flags: str) -> float:
    """Return the seconds that a sweep takes from empty results."""
    command = [sys.executable, "-m", "snakemake", "--snakefile", str(tree / "Snakefile"), "--cores", "2", *flags]
    command += ["--configfile", str(config), "--quiet", "all"]
    with tempfile.TemporaryDirectory() as folder:
        start = time.perf_counter()
        subprocess.run(command, cwd=folder, env=_environment(tree), check=True, capture_output=True)
        return time.perf_counter() - start


def _run_row(released: Path) -> list:
    then = []
    now = []
    for _ in range(3):
        then.append(_run_seconds(released))
        now.append(_run_seconds(ROOT))
    return ["10,000 units of time at 256 × 128", min(then), min(now), min(now) / min(then), "≤ 1"]


def _sweep_row(label: str, released: Path, config: Path, *flags: str, target: str) -> list:
    # This tree runs both before and after the release, since a shared machine's speed drifts.
    first = _sweep_seconds(ROOT, config, *flags)
    then = _sweep_seconds(released, config, *flags)
    last = _sweep_seconds(ROOT, config, *flags)
    now = (first + last) / 2
    return [label, then, now, now / then, target]


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        released = Path(folder)
        _unpack_release(released)
        configs = released / "config"
        (configs / "many.yaml").write_text(_MANY_SEEDS)

        rows = [_run_row(released)]
        for tree in released, ROOT:
            # This sweep is not measured. It compiles the other kernels and plans the FFTs, as a machine does only once.
            _sweep_seconds(tree, configs / "sweep.yaml")
        rows.append(_sweep_row("a dry run of 5,000 seeds", released, configs / "many.yaml", "--dry-run", target="≤ 1"))
        rows.append(_sweep_row("sweep.yaml", released, configs / "sweep.yaml", target="≤ 1.1"))
        rows.append(_sweep_row("paper.yaml", released, configs / "paper.yaml", target="≤ 1.1"))
    print(tabulate(rows, ["seconds", RELEASE, "now", "ratio", "target"], "github", floatfmt=("", ".1f", ".1f", ".2f")))


if __name__ == "__main__":
    main()
