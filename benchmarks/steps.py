"""One real-time step against its limit, a baseline and a peer."""

import math
import statistics
import time
from collections.abc import Iterator

import contenders
from contenders import Steps
from vmsim.gpe import Channel

ROWS = (64, 128, 512)
_OURS = ("centred", "off-centre", "in a trap", "imaginary time", "minimiser")
_PADDINGS = (0, 2, 4, 8)


def _seconds(steps: Steps, count: int) -> float:
    start = time.perf_counter()
    steps(count)
    return (time.perf_counter() - start) / count


def interleaved(field: dict[str, Steps], rounds: int, turn: float) -> dict[str, float]:
    """Median seconds a step. Taking turns spreads a shared machine's drift over all alike."""
    counts = {name: max(2, round(turn / min(_seconds(s, 1), _seconds(s, 1)))) for name, s in field.items()}
    # Ours are used in batches of 25 or more, and each batch costs about one more.
    counts |= {name: max(count, 25) for name, count in counts.items() if name in _OURS}
    times = [{name: _seconds(steps, counts[name]) for name, steps in field.items()} for _ in range(rounds)]
    return {name: statistics.median(taken[name] for taken in times) for name in field}


def _channel(rows: int) -> Channel:
    return Channel(rows * 0.78125, shape=(rows, 2 * rows))


def _thread_gain(rows: int) -> float:
    """In long turns, since a second thread takes a while to get a core of its own."""
    times = interleaved({f"{n}": contenders.ours(_channel(rows), 1, threads=n) for n in (1, 2)}, rounds=5, turn=1.0)
    return times["1"] / times["2"]


def step_times(rows: int) -> dict[str, float]:
    channel = _channel(rows)
    layouts = {
        f"layout {padding} {in_place}": contenders.fft_pair(channel, padding, in_place)
        for padding in _PADDINGS
        for in_place in (True, False)
    }
    field = {
        "centred": contenders.ours(channel, 1),
        "off-centre": contenders.ours(channel, 2),
        "in a trap": contenders.in_a_trap(channel),
        "imaginary time": contenders.imaginary_time(channel),
        "minimiser": contenders.minimiser(channel),
        "baseline": contenders.baseline(channel),
    }
    if peer := contenders.peer(channel):
        field["PyGPE"] = peer
    times = interleaved(field | layouts, rounds=21 if rows < 512 else 9, turn=0.04)
    return {"FFT pair": min(times[name] for name in layouts)} | {name: times[name] for name in field}


def table(times: dict[int, dict[str, float]]) -> Iterator[list[str]]:
    """A row for each time and each ratio, with a column for each size."""
    sizes = list(times.values())
    for name in sizes[0]:
        yield [f"{name}, ms", *(f"{1e3 * size[name]:.3g}" for size in sizes), ""]
    for slow, fast, target in (
        ("baseline", "centred", "≥ 14, and ≥ 18 at 1024 × 512"),
        ("baseline", "off-centre", "≥ 7"),
        ("centred", "FFT pair", "≤ 1.5"),
        ("in a trap", "centred", "≤ 1.2"),
        ("imaginary time", "centred", "≤ 2"),
        ("minimiser", "centred", "≤ 8"),
        ("PyGPE", "centred", ""),
        ("PyGPE", "off-centre", ""),
    ):
        if slow in sizes[0]:
            yield [f"{slow} / {fast}", *(f"{size[slow] / size[fast]:.2f}" for size in sizes), target]
    scaled = [size["centred"] / (2 * rows**2 * math.log2(2 * rows**2)) for rows, size in times.items()]
    yield ["centred / N log N, over the least", *(f"{value / min(scaled):.2f}" for value in scaled), "≤ 2 at each"]
    yield ["centred, 1 thread / 2 threads", *(f"{_thread_gain(rows):.2f}" for rows in times), ""]
