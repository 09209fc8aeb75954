import os
import signal

import pytest
import xarray as xr

from support import planned, snakemake, start_snakemake, wait_for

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
        return "".join(path.read_text() for path in broken.glob("results/logs/runs/*/*.log"))

    process = start_snakemake(broken, *RUN, "--config", "checkpoint_interval=0.1")
    try:
        (checkpoint,) = wait_for(lambda: list(broken.rglob("*.checkpoint")))
    finally:
        os.killpg(process.pid, signal.SIGKILL)
    process.wait()
    assert "--unlock" in snakemake(broken, *RUN, check=False).stdout
    snakemake(broken, *RUN, "--unlock")

    first = checkpoint.read_bytes()
    process = start_snakemake(broken, *RUN)
    try:
        wait_for(lambda: "resuming" in log() and " left" in log())
    finally:
        os.killpg(process.pid, signal.SIGINT)
    assert process.wait(60) != 0
    assert "stopped by SIG" in log()
    assert checkpoint.read_bytes() != first

    snakemake(broken, *RUN)
    assert "resuming" in log() and "from t = 0 " not in log()
    assert not checkpoint.exists()
    xr.testing.assert_allclose(
        run_in(broken)[["vortex_x", "vortex_y"]], run_in(unbroken)[["vortex_x", "vortex_y"]], rtol=0, atol=1e-6
    )


def test_a_bad_config_stops_before_any_job_without_a_traceback(tmp_path):
    (tmp_path / "bad.yaml").write_text("cases:\n  a: {nu: 1e-3}\n  a: {nu: 2e-3}\n")
    done = snakemake(tmp_path, "--configfile", "bad.yaml", check=False)
    assert done.returncode != 0
    assert "given twice" in done.stdout and "Traceback" not in done.stdout
    assert len(done.stdout.splitlines()) <= 5
    assert not (tmp_path / "results").exists()


@pytest.mark.parametrize(
    ("target", "simulations"),
    [("scans", {"scan"}), ("fits", {"scan"}), ("portraits", {"scan", "survey"}), ("trajectories", {"gpe_run"})],
)
def test_each_target_builds_only_what_it_needs(tmp_path, target, simulations):
    (tmp_path / "run.yaml").write_text(CONFIG)
    assert (
        set(planned(tmp_path, target, "--configfile", "run.yaml")) & {"scan", "survey", "anatomy", "gpe_run"}
        == simulations
    )
