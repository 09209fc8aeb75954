"""What scenes, protocols and noise cost."""

import shutil
import statistics
import subprocess
import sys
import tempfile
import time
import timeit
import tracemalloc
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import yaml

from steps import interleaved
from vmsim import Condensate
from vmsim._support.project_files import project_folder
from vmsim.condensate.protocol import equation_of
from vmsim.condensate.schedules import Ramp, Schedule
from vmsim.geometry import Disc
from vmsim.gpe import Beam, Protocol, Stepper, Trap, add_noise
from vmsim.gpe.dynamics.plain import PlainSteps
from vmsim.scenes import Vortex, prepare_scene, run_scene
from vmsim.sweep.plan.sweeps import resolve_sweep
from vmsim.sweep.stages.simulate.scene import scene
from vmsim.sweep.stages.simulate.shots import shots
from vmsim.sweep.storage.simulations import keep
from vmsim.vortices import Linker, find_vortices
from xmds import Xmds

CONDENSATE = Condensate(0.01)
# The angle between successive seeds of a sunflower, which spreads points evenly over a disc.
_GOLDEN_ANGLE = 2.39996
# A scene's vortices are found after each such interval of time.
_FRAME_INTERVAL = 2.5
# A checkpoint interval, in seconds, that no job reaches.
_NO_CHECKPOINTS = 1e9


def _least_seconds(work: Callable[[], object], repeat: int) -> float:
    return min(timeit.repeat(work, number=1, repeat=repeat))


def _molecules(vortex_count: int, radius: float) -> list[Vortex]:
    """Return so many vortices, as molecules of d = 4 and alternate charges that fill a disc evenly."""
    count = vortex_count // 2
    index = np.arange(count)
    centres = radius * np.sqrt((index + 0.5) / count) * np.exp(1j * _GOLDEN_ANGLE * index)
    vortices = []
    for i, centre in enumerate(centres):
        charge = (-1) ** i
        vortices.append(Vortex(1, charge, centre.real - 2, centre.imag))
        vortices.append(Vortex(2, charge, centre.real + 2, centre.imag))
    return vortices


def _tracking_seconds(trap: Trap, vortex_count: int) -> float:
    """Return the seconds that it takes to find and link so many vortices in one frame."""
    diameter, _ = trap.geometry.span
    start = prepare_scene(CONDENSATE, trap, _molecules(vortex_count, diameter / 2 - 12))
    stepper = Stepper(CONDENSATE, trap, start.fields)
    linker = Linker(geometry=trap.geometry)

    def track_one_frame() -> None:
        found = [find_vortices(trap, field) for field in stepper.fields]
        linker.add(len(linker.times) * _FRAME_INTERVAL, *found)

    return _least_seconds(track_one_frame, repeat=20)


def of_scenes() -> Iterator[list[str]]:
    trap = Trap(Disc(48))
    duration = 300
    twenty = prepare_scene(CONDENSATE, trap, _molecules(20, 36))
    stepper = Stepper(CONDENSATE, trap, twenty.fields)

    # The run's own steps are a little shorter than the bare ones, to fit its samples.
    whole_runs = []
    bare_runs = []
    for _ in range(7):
        whole_runs.append(_least_seconds(lambda: run_scene(CONDENSATE, trap, twenty, duration), repeat=1))
        bare_runs.append(_least_seconds(lambda: stepper.advance(round(duration / stepper.dt)), repeat=1))
    whole = min(whole_runs)
    bare = min(bare_runs)
    yield ["a scene of 20 vortices: the share that is not bare steps", f"{1 - bare / whole:.0%}", ""]

    tracking = duration / _FRAME_INTERVAL * _tracking_seconds(trap, 20)
    yield ["of which finding and linking them", f"{tracking / whole:.0%}", "≤ 15 %"]

    large_trap = Trap(Disc(80))
    growth = _tracking_seconds(large_trap, 200) / _tracking_seconds(large_trap, 20)
    yield ["finding and linking 200 vortices, over 20", f"{growth:.1f}", "≤ 15"]

    pinning = _least_seconds(lambda: prepare_scene(CONDENSATE, Trap(Disc(48)), _molecules(6, 20)), repeat=5)
    yield ["pinning 6 vortices, in units of real time", f"{duration * pinning / bare:.0f}", "< 300"]


def of_protocols() -> Iterator[list[str]]:
    trap = Trap(Disc(48))
    fields = prepare_scene(CONDENSATE, trap, _molecules(2, 5)).fields
    # This ramp from 0 to 1 outlasts the benchmark, so every step sees new values.
    ramp = Schedule(0, (Ramp(0, 1e5, 1),))
    protocols = {
        "nothing": None,
        "ramps of ν and δ": Protocol(nu=ramp.mapped(0.01, 0.01), detuning=ramp.mapped(0.1)),
        "a moving beam": Protocol(beams={"spoon": Beam(0.4, 4, ramp.mapped(10))}),
        "damping": Protocol(damping=0.01),
    }
    targets = {"ramps of ν and δ": "≤ 1.05", "a moving beam": "≤ 1.15", "damping": "≤ 1.3"}

    timed = {}
    for name, protocol in protocols.items():
        timed[name] = Stepper(CONDENSATE, trap, fields, dt=0.1, protocol=protocol).advance
    plain = PlainSteps(equation_of(CONDENSATE, protocols["a moving beam"]), trap, fields, dt=0.1)
    timed["plain"] = lambda steps: plain.advance(0.0, steps)
    times = interleaved(timed, rounds=41, turn=0.04)
    for name, target in targets.items():
        yield [f"a two-field step with {name}, over one with nothing", f"{times[name] / times['nothing']:.2f}", target]
    yield ["a plain step with that beam, over a fast one", f"{times['plain'] / times['a moving beam']:.0f}", ""]


def _noisy_wall(duration: int, **noise: float) -> dict:
    """Return the config of a long domain wall in a disc, with quantum noise."""
    wall = {"molecules": {"distance": 40}, "duration": duration}
    case = {"nu": 0.06, "trap": {"shape": "disc", "radius": 36}, "scenes": {"a": wall}}
    return {"cases": {"a": case}, "noise": {"atoms_per_xi2": 10, **noise}}


def _ensemble_seconds(folder: Path, cores: int) -> float:
    """Return the seconds of a whole sweep of 80 shots."""
    config = _noisy_wall(600, shots=80, check_share=0) | {"grid": {"refine": False}, "results": f"r{cores}"}
    (folder / "shots.yaml").write_text(yaml.safe_dump(config))
    command = [sys.executable, "-m", "snakemake", "ensembles", "--snakefile", str(project_folder() / "Snakefile")]
    command += ["--cores", str(cores), "--configfile", "shots.yaml"]
    start = time.perf_counter()
    subprocess.run(command, cwd=folder, capture_output=True, check=True)
    return time.perf_counter() - start


def _shot_timer(folder: Path, duration: int) -> Callable[[int], float]:
    """Return a function that runs a batch of so many shots of this `duration`, and gives its seconds."""
    (ensemble,) = resolve_sweep(_noisy_wall(duration)).cases["a"].ensembles
    job = ensemble.batches[0]
    start_file = folder / f"start{duration}.nc"
    keep(job.noiseless, start_file, scene, _NO_CHECKPOINTS)
    stage = partial(shots, noiseless_file=start_file)

    def seconds(count: int) -> float:
        batch = replace(job, count=count)
        return _least_seconds(lambda: keep(batch, folder / "batch.nc", stage, _NO_CHECKPOINTS, time.time()), repeat=1)

    return seconds


def _peak_bytes(run_shots: Callable[[int], float], count: int) -> int:
    tracemalloc.start()
    run_shots(count)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return peak


def _beside_xmds(folder: Path) -> Iterator[list[str]]:
    long_shots = _shot_timer(folder, duration=1000)
    condensate = Condensate(0.06)
    trap = Trap(Disc(36))
    start = prepare_scene(condensate, trap, [Vortex(1, 1, 20, 0), Vortex(2, 1, -20, 0)])
    noisy = add_noise(condensate, trap, start.fields, np.random.default_rng(1), atoms_per_xi2=10)
    xmds = Xmds(condensate, trap, noisy, folder)
    dt = xmds.longest_step()

    our_seconds = []
    ratios = []
    for _ in range(5):
        theirs = xmds.run(dt).seconds
        ours = long_shots(2) / 2
        our_seconds.append(ours)
        ratios.append(theirs / ours)
    yield ["a whole shot of 1,000 units of time on 112² cells", f"{statistics.median(our_seconds):.2f} s", ""]
    yield [f"the same in XMDS2, with dt = {dt:.3f}, over ours", f"{statistics.median(ratios):.1f}", "≥ 6"]


def of_noise(folder: Path) -> Iterator[list[str]]:
    short_shots = _shot_timer(folder, duration=120)
    # The first shot compiles the kernels, and is not measured.
    short_shots(1)
    time_ratio = statistics.median(short_shots(50) / short_shots(5) for _ in range(3))
    yield ["50 shots, over 5", f"{time_ratio:.1f}", "≤ 11"]
    memory_ratio = _peak_bytes(short_shots, 50) / _peak_bytes(short_shots, 5)
    yield ["their peak of memory, over that of 5", f"{memory_ratio:.2f}", "about 1"]

    if shutil.which("xmds2"):
        yield from _beside_xmds(folder)

    gain = _ensemble_seconds(folder, cores=1) / _ensemble_seconds(folder, cores=2)
    yield ["an ensemble of 80 shots on one core, over two", f"{gain:.2f}", "≥ 1.8"]


def table() -> Iterator[list[str]]:
    """Yield rows of a label, a measurement and its target."""
    yield from of_scenes()
    yield from of_protocols()
    with tempfile.TemporaryDirectory() as folder:
        yield from of_noise(Path(folder))
