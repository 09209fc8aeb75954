"""`make bench-release`: whole sweeps beside the first release, from empty results on two cores. About 18 minutes."""

import io
import os
import subprocess
import sys
import tarfile
import tempfile
import time
from pathlib import Path

from tabulate import tabulate

RELEASE = "5d4506c"
ROOT = Path(__file__).parents[1]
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
    return os.environ | {"PYTHONPATH": str(source / "src")}


def _simulated_time_a_second(source: Path) -> float:
    one_core = _environment(source) | {"OMP_NUM_THREADS": "1"}
    return float(subprocess.check_output([sys.executable, "-c", _RUN], env=one_core))


def _sweep(source: Path, config: Path) -> tuple[float, float]:
    """Its seconds, and the MB of its largest process."""
    command = [sys.executable, "-m", "snakemake", "--snakefile", str(source / "Snakefile"), "--cores", "2"]
    with tempfile.TemporaryDirectory() as folder:
        start = time.perf_counter()
        quiet = ["--configfile", str(config), "--quiet", "all"]
        with subprocess.Popen([*command, *quiet], cwd=folder, env=_environment(source)) as process:
            _, status, usage = os.wait4(process.pid, 0)
        if status:
            raise SystemExit(f"{config} failed with {source}")
        return time.perf_counter() - start, usage.ru_maxrss / 1024


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.check_output(["git", "archive", RELEASE], cwd=ROOT)
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(released := Path(folder), filter="data")
        then, now = zip(
            *([_simulated_time_a_second(source) for source in (released, ROOT)] for _ in range(3)), strict=True
        )
        rows = [["simulated time a second, at 256 × 128", max(then), max(now), max(now) / max(then), "≥ 1.45"]]
        for source in released, ROOT:
            # Unmeasured, to compile the other kernels and plan the FFTs, which a machine does only once.
            _sweep(source, released / "config" / "sweep.yaml")
        for name in "sweep.yaml", "paper.yaml":
            # Ours runs before and after the release's, since a shared machine's speed drifts.
            first, (before, held), last = (_sweep(tree, released / "config" / name) for tree in (ROOT, released, ROOT))
            after, holds = (first[0] + last[0]) / 2, max(first[1], last[1])
            rows.append([f"the released {name}, s", before, after, before / after, "≥ 2.5"])
            rows.append(["its largest process, MB", held, holds, held / holds, "≥ 1"])
    print(tabulate(rows, ["", RELEASE, "now", "gain", "target"], "github", floatfmt=("", ".0f", ".0f", ".2f")))


if __name__ == "__main__":
    main()
