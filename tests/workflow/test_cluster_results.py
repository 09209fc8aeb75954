"""A real SLURM cluster gives the numbers that a workstation does."""

import subprocess

import pandas as pd
import xarray as xr

from support import (
    ON_SLURM,
    PATIENCE,
    SLURM_BIN,
    needs_slurm,
    project,
    snakemake,
    start_snakemake,
    terminal_of,
    wait_while_running,
)

NAME = "it's $HOME; `id` & (ν), _x_"
CONFIG = f"""
results: my results
grid: {{spacing: 0.84, refine: false}}
cases:
  "{NAME}":
    nu: 2e-3
    g12: 0.9
    width: 30
    scan: {{box: 40}}
    seeds: {{separation_y: 6}}
    models: landscape
    landscape: {{density: 0.6, jobs: 2}}
  noisy:
    nu: 0.02
    trap: {{shape: disc, radius: 14}}
    scenes: {{one: {{molecules: {{distance: 5}}, duration: 20}}}}
    protocol: {{ramps: {{of: nu, to: 0.03, start: 5, duration: 10}}}}
    noise: {{shots: 3, atoms_per_xi2: 50}}
"""
TABLES = [f"my results/{name}.csv" for name in ("energies", "orbits", "comparison", "scenes", "shots", "ensembles")]


@needs_slurm
def test_slurm_gives_the_same_results_even_after_a_cancel(tmp_path):
    for name in "here", "there":
        (tmp_path / name).mkdir()
    here, there = project(tmp_path / "here", CONFIG), project(tmp_path / "there", CONFIG)

    def running_survey():
        listing = [f"{SLURM_BIN}/squeue", "--noheader", "--states=RUNNING", "--format=%i %k"]
        saved = tuple(path.stem for path in there.glob("*/simulations/landscapes/*/*.checkpoint"))
        jobs = subprocess.check_output(listing, text=True).splitlines() if saved else []
        return [job.split()[0] for job in jobs if "survey" in job and job.endswith(saved)]

    process = start_snakemake(there, *TABLES, *ON_SLURM, "--jobs", "3", "--config", "checkpoint_interval=0.2")
    try:
        subprocess.run([f"{SLURM_BIN}/scancel", wait_while_running(process, there, running_survey)[0]], check=True)
        assert process.wait(PATIENCE) == 0, terminal_of(there)[-6000:]
    finally:
        process.terminate()
    assert "resuming from the checkpoint" in "".join(
        path.read_text() for path in there.glob("*/logs/landscapes/*/*.log")
    )
    snakemake(here, *TABLES)
    for table in TABLES:
        pd.testing.assert_frame_equal(pd.read_csv(there / table), pd.read_csv(here / table), rtol=1e-4, atol=1e-6)
    tracks = [xr.load_dataset(root / "my results" / NAME / "trajectories.nc")[["x", "y"]] for root in (there, here)]
    xr.testing.assert_allclose(*tracks, rtol=0, atol=1e-6)
