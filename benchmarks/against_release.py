"""`make bench-release`: whole sweeps beside the last release, from empty results on two cores. About 20 minutes."""

import io
import os
import subprocess
import sys
import tarfile
import tempfile
import time
from pathlib import Path

from tabulate import tabulate

RELEASE = "830d12a"
ROOT = Path(__file__).parents[1]
_MANY_SEEDS = """
cases: {a: {nu: 2e-4}}
seeds: {separation_x: {start: 0, stop: 49, count: 50}, separation_y: {start: 0.5, stop: 50, count: 100}}
"""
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


def _environment(source: Path) -> dict[str, str]:
    """Both trees may store their bytecode, as an installed package has it."""
    return os.environ | {"PYTHONPATH": str(source / "src"), "PYTHONDONTWRITEBYTECODE": ""}


def _simulated_time_a_second(source: Path) -> float:
    one_core = _environment(source) | {"OMP_NUM_THREADS": "1"}
    return float(subprocess.check_output([sys.executable, "-c", _RUN], env=one_core))


def _sweep(source: Path, config: Path, *flags: str) -> float:
    """Its seconds."""
    command = [sys.executable, "-m", "snakemake", "--snakefile", str(source / "Snakefile"), "--cores", "2", *flags]
    with tempfile.TemporaryDirectory() as folder:
        start, options = time.perf_counter(), ["--configfile", str(config), "--quiet", "all"]
        subprocess.run([*command, *options], cwd=folder, env=_environment(source), check=True, capture_output=True)
        return time.perf_counter() - start


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.check_output(["git", "archive", RELEASE], cwd=ROOT)
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(released := Path(folder), filter="data")
        (released / "config" / "many.yaml").write_text(_MANY_SEEDS)
        then, now = zip(
            *([1e4 / _simulated_time_a_second(tree) for tree in (released, ROOT)] for _ in range(3)), strict=True
        )
        rows = [["10,000 units of time at 256 × 128", min(then), min(now), min(now) / min(then), "≤ 1"]]
        for source in released, ROOT:
            # Unmeasured, to compile the other kernels and plan the FFTs, which a machine does only once.
            _sweep(source, released / "config" / "sweep.yaml")
        for label, name, flags, target in (
            ("a dry run of 5,000 seeds", "many.yaml", ["--dry-run"], "≤ 1"),
            ("sweep.yaml", "sweep.yaml", [], "≤ 1.1"),
            ("paper.yaml", "paper.yaml", [], "≤ 1.1"),
        ):
            # Ours runs before and after the release's, since a shared machine's speed drifts.
            first, before, last = (_sweep(tree, released / "config" / name, *flags) for tree in (ROOT, released, ROOT))
            rows.append([label, before, (first + last) / 2, (first + last) / 2 / before, target])
    print(tabulate(rows, ["seconds", RELEASE, "now", "ratio", "target"], "github", floatfmt=("", ".1f", ".1f", ".2f")))


if __name__ == "__main__":
    main()
