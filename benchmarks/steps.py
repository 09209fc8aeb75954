"""Time one real-time step beside its bare FFTs, a plain NumPy step and PyGPE's."""

import math
import statistics
import time
from collections.abc import Iterator

import contenders
from contenders import Steps
from vmsim.gpe import Channel

# The grids that are timed have so many rows, and twice as many columns.
ROWS = (64, 128, 512)
_OURS = ("centred", "off-centre", "in a trap", "imaginary time", "minimiser")
# vmsim takes its steps in batches of at least this many, and each batch costs about one step more.
_LEAST_BATCH = 25
# The bare FFTs are tried with so many unused cells after each row.
_PADDINGS = (0, 2, 4, 8)
# The ratios in the table: the numerator, the denominator and the target.
_RATIOS = (
    ("baseline", "centred", "≥ 14, and ≥ 18 at 1024 × 512"),
    ("baseline", "off-centre", "≥ 7"),
    ("centred", "FFT pair", "≤ 1.5"),
    ("in a trap", "centred", "≤ 1.2"),
    ("imaginary time", "centred", "≤ 2"),
    ("minimiser", "centred", "≤ 8"),
    ("PyGPE", "centred", ""),
    ("PyGPE", "off-centre", ""),
)


def _seconds_a_step(steps: Steps, count: int) -> float:
    start = time.perf_counter()
    steps(count)
    return (time.perf_counter() - start) / count


def _steps_in_a_turn(name: str, steps: Steps, turn: float) -> int:
    # The first call may have to compile.
    seconds = min(_seconds_a_step(steps, 1), _seconds_a_step(steps, 1))
    least = _LEAST_BATCH if name in _OURS else 2
    return max(least, round(turn / seconds))


def interleaved(timed: dict[str, Steps], rounds: int, turn: float) -> dict[str, float]:
    """Return each contender's median seconds a step, over so many `rounds`.

    In a round, each runs for about `turn` seconds. That spreads a shared machine's drift over all alike.
    """
    counts = {name: _steps_in_a_turn(name, steps, turn) for name, steps in timed.items()}
    seconds: dict[str, list[float]] = {name: [] for name in timed}
    for _ in range(rounds):
        for name, steps in timed.items():
            seconds[name].append(_seconds_a_step(steps, counts[name]))
    return {name: statistics.median(taken) for name, taken in seconds.items()}


def _channel(rows: int) -> Channel:
    return Channel(rows * 0.78125, shape=(rows, 2 * rows))


def _thread_gain(rows: int) -> float:
    """Return a step's time on one thread, divided by its time on two."""
    timed = {
        "one": contenders.ours(_channel(rows), components=1, threads=1),
        "two": contenders.ours(_channel(rows), components=1, threads=2),
    }
    # The turns are long, since a second thread takes a while to get a core of its own.
    times = interleaved(timed, rounds=5, turn=1.0)
    return times["one"] / times["two"]


def step_times(rows: int) -> dict[str, float]:
    """Return each contender's seconds a step on one grid. The FFT pair is the fastest of its layouts in memory."""
    channel = _channel(rows)
    layouts = {}
    for padding in _PADDINGS:
        for in_place in (True, False):
            layouts[f"layout {padding} {in_place}"] = contenders.fft_pair(channel, padding, in_place)
    solvers = {
        "centred": contenders.ours(channel, components=1),
        "off-centre": contenders.ours(channel, components=2),
        "in a trap": contenders.in_a_trap(channel),
        "imaginary time": contenders.imaginary_time(channel),
        "minimiser": contenders.minimiser(channel),
        "baseline": contenders.baseline(channel),
    }
    if pygpe := contenders.pygpe_step(channel):
        solvers["PyGPE"] = pygpe

    times = interleaved(solvers | layouts, rounds=21 if rows < 512 else 9, turn=0.04)
    fastest_pair = min(times[name] for name in layouts)
    return {"FFT pair": fastest_pair} | {name: times[name] for name in solvers}


def table(times: dict[int, dict[str, float]]) -> Iterator[list[str]]:
    """Yield a row for each time and each ratio, with a column for each grid. `times` has each grid's `step_times`."""
    grids = list(times.values())
    names = list(grids[0])
    for name in names:
        yield [f"{name}, ms", *(f"{1e3 * grid[name]:.3g}" for grid in grids), ""]
    for slow, fast, target in _RATIOS:
        if slow in names:
            yield [f"{slow} / {fast}", *(f"{grid[slow] / grid[fast]:.2f}" for grid in grids), target]

    scaled = []
    for rows, grid in times.items():
        cells = 2 * rows**2
        scaled.append(grid["centred"] / (cells * math.log2(cells)))
    yield ["centred / N log N, over the least", *(f"{value / min(scaled):.2f}" for value in scaled), "≤ 2 at each"]
    yield ["centred, 1 thread / 2 threads", *(f"{_thread_gain(rows):.2f}" for rows in times), ""]
