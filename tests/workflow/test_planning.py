"""What Snakemake does before any job starts."""

import pstats
import subprocess
import sys

import pytest

from support import SNAKEMAKE, planned, snakemake

ONE = "cases: {a: {nu: 5e-3, width: 28}}\n"


@pytest.mark.long
def test_planning_grows_in_proportion_to_the_seeds(tmp_path):
    """By a count of function calls, which unlike a time does not depend on the machine's load."""

    def calls(seeds):
        (tmp_path / "run.yaml").write_text(ONE + f"seeds: {{separation_y: {{start: 1, stop: 20, count: {seeds}}}}}")
        profiled = [sys.executable, "-m", "cProfile", "-o", "calls", *SNAKEMAKE[1:]]
        command = [*profiled, "--dry-run", "--configfile", "run.yaml"]
        assert "x0_y20_c0" in subprocess.check_output(command, cwd=tmp_path, text=True, stderr=subprocess.STDOUT)
        return pstats.Stats(str(tmp_path / "calls")).total_calls

    few, more, most = map(calls, (2, 202, 402))
    assert 200 < most - more < 1.05 * (more - few)


def test_a_bad_config_stops_before_any_job_without_a_traceback(tmp_path):
    (tmp_path / "bad.yaml").write_text("cases:\n  a: {nu: 1e-3}\n  a: {nu: 2e-3}\n")
    done = snakemake(tmp_path, "--configfile", "bad.yaml", check=False)
    assert done.returncode != 0
    assert "given twice" in done.stdout and "Traceback" not in done.stdout
    assert len(done.stdout.splitlines()) <= 5
    assert not (tmp_path / "results").exists()


@pytest.mark.parametrize(
    ("target", "simulations"),
    [
        ("scans", {"scan"}),
        ("fits", {"scan"}),
        ("portraits", {"scan", "cores", "survey"}),
        ("trajectories", {"gpe_run"}),
    ],
)
def test_each_target_builds_only_what_it_needs(tmp_path, target, simulations):
    (tmp_path / "run.yaml").write_text(ONE)
    assert (
        set(planned(tmp_path, target, "--configfile", "run.yaml")) & {"scan", "cores", "survey", "anatomy", "gpe_run"}
        == simulations
    )
