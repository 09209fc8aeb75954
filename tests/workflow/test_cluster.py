"""On a real SLURM cluster: an edit while jobs wait, and a time limit."""

import subprocess

import pandas as pd
import psutil

from support import ON_SLURM, SLURM_BIN, needs_slurm, project, start_snakemake, wait_for

CONFIG = "cases: {a: {nu: 0.01, width: 16}}\nseeds: {separation_y: [5, 6]}\n"


def slurm(program, *arguments):
    return subprocess.check_output([f"{SLURM_BIN}/{program}", *arguments], text=True)


def jobs_in(folder, state):
    listing = slurm("squeue", "--noheader", f"--states={state}", "--format=%i %l %m %Z").splitlines()
    return [line.split()[:3] for line in listing if line.endswith(str(folder))]


@needs_slurm
def test_waiting_jobs_run_the_sweep_as_it_was(tmp_path):
    project(tmp_path, CONFIG)
    held = ["--default-resources", "slurm_extra='--hold'", "--retries", "0"]
    process = start_snakemake(tmp_path, "trajectories", *ON_SLURM, *held, "--configfile", "config/sweep.yaml")
    try:
        wait_for(lambda: len(jobs_in(tmp_path, "PENDING")) == 2)
        project(tmp_path, "cases: {a: {nu: [0.02, widht: 16}")
        for job, *_ in jobs_in(tmp_path, "PENDING"):
            slurm("scontrol", "release", job)
        assert process.wait(200) == 0, (tmp_path / "terminal.txt").read_text()[-6000:]
    finally:
        process.terminate()
    assert list(pd.read_csv(tmp_path / "results" / "orbits.csv")["separation_y"]) == [5, 6]


@needs_slurm
def test_a_job_outlasts_time_limits_while_it_makes_progress(tmp_path):
    """SLURM itself ends each slot. To save the wait, the limit is brought forward once the job has begun."""
    endless = CONFIG.replace("[5, 6]", "5") + "run: {duration: 3e7}\nlimits: {runtime: 1 min, memory: 700 MB}\n"
    process = start_snakemake(project(tmp_path, endless), "runs", *ON_SLURM, "--retries", "0")

    def log():
        return "".join(path.read_text() for path in tmp_path.glob("results/logs/runs/*/*.log"))

    try:
        wait_for(lambda: " left" in log())
        ((job, *requested),) = jobs_in(tmp_path, "RUNNING")
        assert requested == ["1:00", "700M"]
        slurm("scontrol", "update", f"JobId={job}", "EndTime=now+1")
        wait_for(lambda: "resuming" in log())
        assert job in [ended for ended, *_ in jobs_in(tmp_path, "TIMEOUT")]
        # Killed outright, the second slot saves nothing.
        ((job, *requested),) = jobs_in(tmp_path, "RUNNING")
        listing = slurm("scontrol", "listpids", job).splitlines()[1:]
        for member in (psutil.Process(int(line.split()[0])) for line in listing):
            if "vmsim.sweep.engine.worker" in " ".join(member.cmdline()):
                member.kill()
        assert process.wait(120) != 0
    finally:
        process.terminate()
    assert requested == ["1:00", "700M"]
    assert log().index("from t = 0 ") < log().index("stopped by SIGTERM") < log().index("resuming")
    terminal = (tmp_path / "terminal.txt").read_text()
    assert terminal.index("slot 1 has ended") < terminal.index("made no progress in its last slot")
    assert list(tmp_path.rglob("*.checkpoint"))
