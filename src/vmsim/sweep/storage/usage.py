"""A job's time and memory, in the columns of Snakemake's benchmark files."""

import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import timedelta
from pathlib import Path

import psutil

_MB = 2**20
_STATUS, _RESET = Path("/proc/self/status"), Path("/proc/self/clear_refs")


def _counters(process: psutil.Process) -> list[float]:
    """Seconds on the clock and of processor time, and MB read and written."""
    io = process.io_counters() if hasattr(process, "io_counters") else None
    transfers = [io.read_bytes / _MB, io.write_bytes / _MB] if io else [0, 0]
    return [time.monotonic(), time.process_time(), *transfers]


def _peak_memory(process: psutil.Process) -> float:
    """Linux keeps the peak. Elsewhere the present size has to do."""
    with suppress(OSError, IndexError):
        return int(_STATUS.read_text().split("VmHWM:")[1].split()[0]) / 1024
    return process.memory_info().rss / _MB


@contextmanager
def recording_usage(path: Path) -> Iterator[None]:
    # The worker's earlier jobs are not to count towards the peak.
    with suppress(OSError):
        _RESET.write_text("5")
    process = psutil.Process()
    before = _counters(process)
    yield
    seconds, processor, read, written = (now - then for now, then in zip(_counters(process), before, strict=True))
    memory = process.memory_full_info()
    row = {
        "s": seconds,
        "h:m:s": timedelta(seconds=int(seconds)),
        "max_rss": _peak_memory(process),
        **{f"max_{kind}": getattr(memory, kind, 0) / _MB for kind in ("vms", "uss", "pss")},
        "io_in": read,
        "io_out": written,
        "mean_load": 100 * processor / seconds,
        "cpu_time": processor,
    }
    values = (f"{value:.2f}" if isinstance(value, float) else str(value) for value in row.values())
    path.write_text("\t".join(row) + "\n" + "\t".join(values) + "\n")
