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
from vmsim.condensate.schedules import Ramp, Schedule
from vmsim.geometry import Disc
from vmsim.gpe import Beam, Protocol, Stepper, Trap, add_noise
from vmsim.scenes import prepare_scene, run_scene
from vmsim.sweep.plan.sweeps import resolve_sweep
from vmsim.sweep.stages.simulate.scene import scene
from vmsim.sweep.stages.simulate.shots import shots
from vmsim.sweep.storage.simulations import keep
from vmsim.vortices import Linker, find_vortices
from xmds import Xmds

CONDENSATE = Condensate(0.01)
_WALL = "{nu: 0.06, trap: {shape: disc, radius: 36}, scenes: {a: {molecules: {distance: 40}, duration: %d}}}"


def _best(work: Callable[[], object], repeat: int = 5) -> float:
    return min(timeit.repeat(work, number=1, repeat=repeat))


def _molecules(count: int, radius: float) -> list[tuple]:
    """So many vortices, as molecules of both signs on a sunflower's spiral."""
    index = np.arange(count // 2)
    centres = radius * np.sqrt((index + 0.5) / len(index)) * np.exp(2.39996j * index)
    return [(c, (-1) ** i, z.real + 4 * c - 6, z.imag) for i, z in enumerate(centres) for c in (1, 2)]


def _tracking(trap: Trap, count: int) -> float:
    """Seconds to find and link one frame."""
    stepper, linker = (
        Stepper(
            CONDENSATE, trap, prepare_scene(CONDENSATE, trap, _molecules(count, trap.geometry.span[0] / 2 - 12)).fields
        ),
        Linker(geometry=trap.geometry),
    )

    def look() -> None:
        linker.add(len(linker.times) * 2.5, *(find_vortices(trap, field) for field in stepper.fields))

    return _best(look, 20)


def of_scenes() -> Iterator[list[str]]:
    trap, large = Trap(Disc(48)), Trap(Disc(80))
    twenty = prepare_scene(CONDENSATE, trap, _molecules(20, 36))
    stepper = Stepper(CONDENSATE, trap, twenty.fields)
    stepping = partial(stepper.advance, round(300 / stepper.dt))
    # The run's steps are a little shorter, to fit its samples.
    whole, bare = np.min(
        [[_best(work, 1) for work in (partial(run_scene, CONDENSATE, trap, twenty, 300), stepping)] for _ in range(7)],
        axis=0,
    )
    yield ["a scene of 20 vortices: the share that is not bare steps", f"{1 - bare / whole:.0%}", ""]
    yield ["of which finding and linking them", f"{120 * _tracking(trap, 20) / whole:.0%}", "≤ 15 %"]
    yield ["finding and linking 200 vortices, over 20", f"{_tracking(large, 200) / _tracking(large, 20):.1f}", "≤ 15"]
    pinning = _best(lambda: prepare_scene(CONDENSATE, Trap(Disc(48)), _molecules(6, 20)))
    yield ["pinning 6 vortices, in units of real time", f"{300 * pinning / bare:.0f}", "< 300"]


def of_protocols() -> Iterator[list[str]]:
    trap, slowly = Trap(Disc(48)), Schedule(0, (Ramp(0, 1e5, 1),))
    fields = prepare_scene(CONDENSATE, trap, _molecules(2, 5)).fields
    protocols = {
        "nothing": (None, ""),
        "ramps of ν and δ": (Protocol(nu=slowly.mapped(0.01, 0.01), detuning=slowly.mapped(0.1)), "≤ 1.05"),
        "a moving beam": (Protocol(beams={"spoon": Beam(0.4, 4, slowly.mapped(10))}), "≤ 1.15"),
        "damping": (Protocol(damping=0.01), "≤ 1.3"),
    }
    field = {
        name: Stepper(CONDENSATE, trap, fields, dt=0.1, protocol=each).advance for name, (each, _) in protocols.items()
    }
    times = interleaved(field, rounds=41, turn=0.04)
    for name, (_, target) in list(protocols.items())[1:]:
        yield [f"a two-field step with {name}, over one with nothing", f"{times[name] / times['nothing']:.2f}", target]


def _ensemble_seconds(folder: Path, cores: int) -> float:
    (folder / "shots.yaml").write_text(
        f"cases: {{a: {_WALL % 600}}}\nnoise: {{shots: 80, atoms_per_xi2: 10, check_share: 0}}\nresults: r{cores}"
    )
    command = [
        sys.executable,
        "-m",
        "snakemake",
        "ensembles",
        "-s",
        str(project_folder() / "Snakefile"),
        "-c",
        str(cores),
    ]
    start = time.perf_counter()
    subprocess.run(
        [*command, "--configfile", "shots.yaml", "--config", "grid={refine: false}"],
        cwd=folder,
        capture_output=True,
        check=True,
    )
    return time.perf_counter() - start


def of_noise(folder: Path) -> Iterator[list[str]]:
    def batch_of(duration: int) -> Callable[[int], float]:
        case = resolve_sweep({"cases": {"a": yaml.safe_load(_WALL % duration)}, "noise": {"atoms_per_xi2": 10}}).cases[
            "a"
        ]
        job, start = case.ensembles[0].batches[0], folder / f"start{duration}.nc"
        keep(job.noiseless, start, scene, 1e9)
        stage = partial(shots, noiseless_file=start)
        return lambda count: _best(
            lambda: keep(replace(job, count=count), folder / "batch.nc", stage, 1e9, time.time()), 1
        )

    def peak(count: int) -> int:
        tracemalloc.start()
        short(count)
        found = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return found

    short, long = batch_of(120), batch_of(1000)
    short(1)
    yield ["50 shots, over 5", f"{np.median([short(50) / short(5) for _ in range(3)]):.1f}", "≤ 11"]
    yield ["their peak of memory, over that of 5", f"{peak(50) / peak(5):.2f}", "about 1"]
    if shutil.which("xmds2"):
        condensate, trap = Condensate(0.06), Trap(Disc(36))
        start = prepare_scene(condensate, trap, [(1, 1, 20, 0), (2, 1, -20, 0)]).fields
        peer = Xmds(
            condensate, trap, add_noise(condensate, trap, start, np.random.default_rng(1), atoms_per_xi2=10), folder
        )
        dt = peer.longest_step()
        theirs, ours = np.transpose([(peer.run(dt)[0], long(2) / 2) for _ in range(5)])
        yield ["a whole shot of 1,000 units of time on 112² cells", f"{statistics.median(ours):.2f} s", ""]
        yield [f"the same in XMDS2, with dt = {dt:.3f}, over ours", f"{statistics.median(theirs / ours):.1f}", "≥ 6"]
    yield [
        "an ensemble of 80 shots on one core, over two",
        f"{_ensemble_seconds(folder, 1) / _ensemble_seconds(folder, 2):.2f}",
        "≥ 1.8",
    ]


def table() -> Iterator[list[str]]:
    yield from of_scenes()
    yield from of_protocols()
    with tempfile.TemporaryDirectory() as folder:
        yield from of_noise(Path(folder))
