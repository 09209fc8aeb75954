"""A job's time and memory, in the columns of Snakemake's benchmark files."""

import re
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import timedelta
from pathlib import Path
from typing import NamedTuple

import psutil

_MB = 2**20
_KB_PER_MB = 1024
# Linux keeps a process's peak of memory in the first file, and forgets it when this code is written to the second.
_STATUS = Path("/proc/self/status")
_CLEAR_REFS = Path("/proc/self/clear_refs")
_FORGET_PEAK = "5"


class _Counters(NamedTuple):
    seconds: float
    processor_seconds: float
    read_mb: float
    written_mb: float


def _counters(process: psutil.Process) -> _Counters:
    # Not every system counts what is read and written.
    if not hasattr(process, "io_counters"):
        return _Counters(time.monotonic(), time.process_time(), 0, 0)
    transfers = process.io_counters()
    return _Counters(time.monotonic(), time.process_time(), transfers.read_bytes / _MB, transfers.write_bytes / _MB)


def _peak_memory_mb(process: psutil.Process) -> float:
    """Where the system does not keep the peak, the present size has to do."""
    with suppress(OSError):
        if peak := re.search(r"VmHWM:\s*(?P<kb>\d+)", _STATUS.read_text()):
            return int(peak["kb"]) / _KB_PER_MB
    return process.memory_info().rss / _MB


def _usage_since(before: _Counters, process: psutil.Process) -> dict[str, object]:
    now = _counters(process)
    seconds = now.seconds - before.seconds
    processor_seconds = now.processor_seconds - before.processor_seconds
    memory = process.memory_full_info()
    return {
        "s": seconds,
        "h:m:s": timedelta(seconds=int(seconds)),
        "max_rss": _peak_memory_mb(process),
        **{f"max_{kind}": getattr(memory, kind, 0) / _MB for kind in ("vms", "uss", "pss")},
        "io_in": now.read_mb - before.read_mb,
        "io_out": now.written_mb - before.written_mb,
        "mean_load": 100 * processor_seconds / seconds,
        "cpu_time": processor_seconds,
    }


@contextmanager
def recording_usage(path: Path) -> Iterator[None]:
    """If the block succeeds, write what it took to `path`, as a table of one row."""
    # The worker's earlier jobs are not to count towards the peak.
    with suppress(OSError):
        _CLEAR_REFS.write_text(_FORGET_PEAK)
    process = psutil.Process()
    before = _counters(process)

    yield

    row = _usage_since(before, process)
    cells = [f"{value:.2f}" if isinstance(value, float) else str(value) for value in row.values()]
    path.write_text("\t".join(row) + "\n" + "\t".join(cells) + "\n")
