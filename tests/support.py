"""What several test files share."""

import json
import os
import shutil
import signal
import subprocess
import sys
import time
from functools import partial
from html.parser import HTMLParser
from pathlib import Path
from urllib.parse import unquote

import numpy as np
import pandas as pd
import pytest
from scipy.interpolate import CubicSpline

from vmsim.geometry import Disc
from vmsim.gpe import Trap
from vmsim.gpe.domains.base import with_extra_potential
from vmsim.sweep.plan.sweeps import resolve_sweep
from vmsim.sweep.stages.analyse.ensembles import ensemble_file, seed_file
from vmsim.sweep.stages.analyse.scenes import scene_file
from vmsim.sweep.stages.analyse.trajectories import trajectories
from vmsim.sweep.stages.simulate.cores import cores
from vmsim.sweep.stages.simulate.run import simulate
from vmsim.sweep.stages.simulate.scan import scan
from vmsim.sweep.stages.simulate.scene import scene
from vmsim.sweep.stages.simulate.shots import shots
from vmsim.sweep.storage.checkpoints import Checkpoint
from vmsim.sweep.storage.files import read_dataset, write_dataset
from vmsim.sweep.storage.fingerprints import SOURCE
from vmsim.sweep.storage.release import SEAL, solver_fingerprints
from vmsim.sweep.storage.simulations import keep

ROOT = Path(__file__).parents[1]
SNAKEMAKE = [sys.executable, "-m", "snakemake", "--snakefile", str(ROOT / "Snakefile"), "--cores", "2"]

TRACKS = json.loads((ROOT / "tests" / "reference" / "tracks.json").read_text())

# In seconds. It only ends a test that hangs, so it must be ample for a slow, busy machine with no kernel compiled.
PATIENCE = 900

SLURM_BIN = os.environ.get("LOCAL_SLURM_BIN")
needs_slurm = pytest.mark.skipif(not SLURM_BIN, reason="set LOCAL_SLURM_BIN to what `tools/local-slurm start` prints")
SLURM_PROFILE = str(ROOT / "profiles" / "slurm")
ON_SLURM = ["--profile", SLURM_PROFILE, "--slurm-status-command", "squeue"]
ON_SLURM += ["--slurm-init-seconds-before-status-checks", "1", "--seconds-between-status-checks", "1"]


def reference(name, **where):
    table = pd.read_csv(ROOT / "tests" / "reference" / f"{name}.csv")
    for column, value in where.items():
        table = table[table[column] == value]
    assert len(table), f"no reference rows for {where}"
    return table


def smooth_fields(domain, components, seed=0):
    """Random long waves that meet the boundary condition, at densities far from 1."""
    rng = np.random.default_rng(seed)
    shape = (components, *domain.shape)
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
        timeout=PATIENCE,
    )
    assert not check or done.returncode == 0, done.stdout[-6000:]
    return done


def planned(folder, *arguments, env=None):
    """How many jobs of each rule a dry run would start."""
    lines = snakemake(folder, *arguments, "--dry-run", "--quiet", "rules", "reason", env=env).stdout.splitlines()
    counts = {}
    for line in lines:
        match line.split():
            case [rule, count] if count.isdigit() and rule != "total":
                counts[rule] = int(count)
    return counts


def start_snakemake(folder, *arguments, env=None):
    """In a process group of its own, as under a terminal, and with Ctrl-C heeded even if this process ignores it."""
    if SLURM_PROFILE in arguments:
        env = {"PATH": f"{SLURM_BIN}:{os.environ['PATH']}"} | (env or {})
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


def wait_for(find, seconds=PATIENCE):
    end = time.monotonic() + seconds
    while True:
        asked = time.monotonic()
        if found := find():
            return found
        assert asked < end, "it never happened"
        # Asking SLURM is costly, and must not starve the jobs that are waited for.
        time.sleep(max(0.02, 4 * (time.monotonic() - asked)))


def terminal_of(folder):
    """What `start_snakemake` has printed."""
    return (folder / "terminal.txt").read_text(encoding="utf-8")


def logs_of_runs(folder):
    return "".join(path.read_text(encoding="utf-8") for path in folder.glob("results/logs/runs/*/*.log"))


def wait_while_running(process, folder, find):
    """It fails at once, with what was printed, if the Snakemake of `start_snakemake` ends first."""

    def found():
        has_ended = process.poll() is not None
        result = find()
        assert result or not has_ended, terminal_of(folder)[-6000:] + logs_of_runs(folder)[-2000:]
        return result

    return wait_for(found)


def wait_for_log(process, folder, words):
    wait_while_running(process, folder, lambda: words in logs_of_runs(folder))


def clean_trap(x, y):
    """A flat box, in which a quiet molecule of ν/μ = 0.01 and Δy = 8 has a period of 363.6."""
    return 2.5 * (1 + np.tanh(13 * (np.hypot(x / 15, y / 12) - 1)))


def project(folder, config):
    (folder / "config").mkdir(exist_ok=True)
    (folder / "config" / "sweep.yaml").write_text(config, encoding="utf-8")
    return folder


def edited_copy(folder, additions, copy=shutil.copy2):
    """The environment in which vmsim is a copy, with text added to some of its modules.

    The others keep their dates, and so their bytecode and kernels, unless `copy` gives them new ones as pip does.
    """
    for part in "src", "workflow":
        shutil.copytree(ROOT / part, folder / "copy" / part, copy_function=copy)
    for module, text in additions.items():
        with (folder / "copy" / "src" / "vmsim" / f"{module}.py").open("r+", encoding="utf-8") as source:
            if source.read():
                source.write("\n")
            source.write(text)
    return {"PYTHONPATH": str(folder / "copy" / "src")}


def sealed_copy(folder):
    """The environment in which vmsim is a copy that counts as released, whatever edits this checkout has."""
    environment = edited_copy(folder, {})
    seal = folder / "copy" / "src" / SEAL.relative_to(SOURCE)
    seal.write_text(json.dumps(solver_fingerprints()), encoding="utf-8")
    return environment


class Page(HTMLParser):
    """A web page's text, and the files that it shows and links to."""

    def __init__(self, path):
        super().__init__()
        self._folder = path.parent
        self.text = ""
        self.pictures = set()
        self.links = set()
        self.feed(path.read_text(encoding="utf-8"))

    def handle_data(self, data):
        self.text += data

    def handle_starttag(self, tag, attrs):
        files = self.pictures if tag == "img" else self.links
        for name, value in attrs:
            if name in ("src", "href") and not value.startswith("#"):
                files.add(self._folder / unquote(value))


def case_of(entry, **top):
    (case,) = resolve_sweep({"cases": {"a": entry}} | top).cases.values()
    return case


def run_through_stages(job, folder, setup=None):
    """The job's row of trajectories.nc."""
    write_dataset(simulate(job, Checkpoint(folder / "job.nc", job, 1e9)), folder / "job.nc", job.settings)
    return trajectories([read_dataset(folder / "job.nc")], setup).isel(seed=0)


def greatest_miss(time, positions, name):
    """Between a track on (time, component, xy) and the reference track `name`, as far as both go."""
    known = np.isfinite(positions).all(axis=(1, 2))
    track = reference(f"tracks/{name}").query(f"time <= {time[known][-1]}").values
    assert len(track) > 15
    reference_time = track[:, 0]
    reference_positions = track[:, 1:]
    found = CubicSpline(time[known], positions[known])(reference_time)
    return np.abs(found.reshape(-1, 4) - reference_positions).max()


def uniform_box(side=24.0):
    """A periodic grid with no potential."""
    trap = Trap(Disc(side / 2))
    return with_extra_potential(trap, -trap.potential)


def stored(job, stage, folder):
    """The job's file, written and read as a sweep does."""
    path = folder / job.folder / f"{job.name}.nc"
    keep(job, path, stage, 1e9)
    return path


def scene_of(entry, folder, **top):
    """The file of a case's first scene, and its row."""
    case = case_of(entry, **top)
    planned_scene = case.scenes[0]
    run = read_dataset(stored(planned_scene.job, scene, folder))
    finer = None
    if planned_scene.finer:
        finer = read_dataset(stored(planned_scene.finer, scene, folder))
    model = None
    if case.cores:
        model = [stored(case.spline_scan, scan, folder), stored(case.cores[0], cores, folder)]
    found = scene_file(case.setup, planned_scene, run, finer, model)
    return found, json.loads(found.attrs["row"])


def ensemble_of(entry, folder, **top):
    """The file of a case's first ensemble, and its statistics."""
    case = case_of(entry, **top)
    ensemble = case.ensembles[0]
    start = stored(ensemble.noiseless, simulate if case.runs else scene, folder)
    stage = partial(shots, noiseless_file=start)
    batches = [read_dataset(stored(job, stage, folder)) for job in ensemble.batches]
    checks = [read_dataset(stored(job, stage, folder)) for job in ensemble.checks]
    run = read_dataset(start)
    plain = seed_file(case.runs[0], run) if case.runs else scene_file(case.setup, case.scenes[0], run, None, None)
    found = ensemble_file(case.setup, ensemble, plain, batches, checks)
    return found, json.loads(found.attrs["ensemble_row"])


class Interrupted(Checkpoint):
    """Saves and stops its job at the given tick, as a signal would."""

    def __init__(self, path, ticks):
        super().__init__(path, "test", 1e9)
        self._left = ticks

    def tick(self, state):
        self._left -= 1
        if not self._left:
            self.save(state())
            raise SystemExit


def resumed(stage, job, folder, ticks):
    """What the stage gives when it is stopped once on its way."""
    with pytest.raises(SystemExit):
        stage(job, Interrupted(folder / "stopped.nc", ticks))
    return stage(job, Interrupted(folder / "stopped.nc", -1))
