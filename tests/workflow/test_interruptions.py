import os
import signal

import pytest
import xarray as xr

from support import PATIENCE, logs_of_runs, snakemake, start_snakemake, wait_while_running

pytestmark = pytest.mark.long

CONFIG = """
cases: {a: {nu: 5e-3, width: 28}}
seeds: {separation_y: 9}
run: {duration: 12000}
grid: {spacing: 0.7}
"""
RUN = ["runs", "--configfile", "run.yaml"]


def run_in(folder):
    (path,) = folder.glob("results/simulations/runs/*/*.nc")
    return xr.load_dataset(path)


def test_the_same_command_carries_on_after_kill_and_ctrl_c(tmp_path):
    unbroken, broken = tmp_path / "unbroken", tmp_path / "broken"
    for folder in unbroken, broken:
        folder.mkdir()
        (folder / "run.yaml").write_text(CONFIG)
    snakemake(unbroken, *RUN)

    def log():
        return logs_of_runs(broken)

    process = start_snakemake(broken, *RUN, "--config", "checkpoint_interval=0.1")
    try:
        (checkpoint,) = wait_while_running(process, broken, lambda: list(broken.rglob("*.checkpoint")))
    finally:
        os.killpg(process.pid, signal.SIGKILL)
    process.wait()
    assert "--unlock" in snakemake(broken, *RUN, check=False).stdout
    snakemake(broken, *RUN, "--unlock")

    first = checkpoint.read_bytes()
    process = start_snakemake(broken, *RUN)
    try:
        wait_while_running(process, broken, lambda: "resuming" in log() and " left" in log())
    finally:
        os.killpg(process.pid, signal.SIGINT)
    assert process.wait(PATIENCE) != 0
    assert "stopped by SIG" in log()
    assert checkpoint.read_bytes() != first

    snakemake(broken, *RUN)
    assert (log().count("resuming"), log().count("from t = 0 ")) == (2, 1), "each attempt adds to the log"
    assert not checkpoint.exists()
    xr.testing.assert_allclose(
        run_in(broken)[["vortex_x", "vortex_y"]], run_in(unbroken)[["vortex_x", "vortex_y"]], rtol=0, atol=1e-6
    )


def test_a_run_takes_no_more_threads_than_it_is_given(tmp_path):
    (tmp_path / "run.yaml").write_text(CONFIG.replace("duration: 12000", "duration: 10, threads: 8"))
    snakemake(tmp_path, *RUN)
    (log,) = tmp_path.glob("results/logs/runs/*/*.log")
    assert "threads = 2" in log.read_text()
