"""On a real SLURM cluster: edits while jobs wait, a time limit, and preemption."""

import re
import signal
import subprocess

import pandas as pd
import psutil

from support import (
    ON_SLURM,
    PATIENCE,
    ROOT,
    SLURM_BIN,
    edited_copy,
    logs_of_runs,
    needs_slurm,
    project,
    snakemake,
    start_snakemake,
    terminal_of,
    wait_for,
    wait_for_log,
    wait_while_running,
)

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
        wait_while_running(process, tmp_path, lambda: len(jobs_in(tmp_path, "PENDING")) == 2)
        project(tmp_path, "cases: {a: {nu: [0.02, widht: 16}")
        for job, *_ in jobs_in(tmp_path, "PENDING"):
            slurm("scontrol", "release", job)
        assert process.wait(PATIENCE) == 0, terminal_of(tmp_path)[-6000:]
    finally:
        process.terminate()
    assert list(pd.read_csv(tmp_path / "results" / "orbits.csv")["separation_y"]) == [5, 6]


@needs_slurm
def test_a_job_outlasts_time_limits_while_it_makes_progress(tmp_path):
    """SLURM itself ends each slot. To save the wait, the limit is brought forward once the job has begun."""
    endless = CONFIG.replace("[5, 6]", "5") + "run: {duration: 3e7}\nlimits: {runtime: 20 min, memory: 700 MB}\n"
    process = start_snakemake(project(tmp_path, endless), "runs", *ON_SLURM, "--retries", "0")

    try:
        wait_for_log(process, tmp_path, " left")
        ((job, *requested),) = jobs_in(tmp_path, "RUNNING")
        assert requested == ["20:00", "700M"]
        slurm("scontrol", "update", f"JobId={job}", "EndTime=now+1")
        wait_for_log(process, tmp_path, "resuming")
        assert job in [ended for ended, *_ in jobs_in(tmp_path, "TIMEOUT")]
        # Killed outright, the second slot saves nothing.
        ((job, *requested),) = jobs_in(tmp_path, "RUNNING")
        listing = slurm("scontrol", "listpids", job).splitlines()[1:]
        for member in (psutil.Process(int(line.split()[0])) for line in listing):
            if "vmsim.sweep.engine.worker" in " ".join(member.cmdline()):
                member.kill()
        assert process.wait(PATIENCE) != 0
    finally:
        process.terminate()
    assert requested == ["20:00", "700M"]
    log = logs_of_runs(tmp_path)
    assert log.index("from t = 0 ") < log.index("stopped by SIGTERM") < log.index("resuming")
    terminal = terminal_of(tmp_path)
    assert terminal.index("slot 1 has ended") < terminal.index("made no progress in its last slot")
    assert list(tmp_path.rglob("*.checkpoint"))


@needs_slurm
def test_a_group_keeps_to_the_limits_and_redoes_no_finished_member(tmp_path):
    """In a folder of its own, named by `workdir:`, with a `configfile:` and a number of atoms."""
    (work := tmp_path / "work").mkdir()
    laboratory = "{species: Na23, axial_frequency: 2 kHz, atoms: 15000, rabi_frequency: 20 Hz}"
    (work / "mine.yaml").write_text(
        f"cases: {{a: {{laboratory: {laboratory}, trap: {{shape: disc, radius: 8 um}}}}}}\n"
        "seeds: {separation_y: [5, 6]}\nlimits: {runtime: 4 min, memory: 1200 MB}\n"
    )
    watch = "import sys\nassert workflow.is_main_process or 'numba' not in sys.modules\n"
    (tmp_path / "Snakefile").write_text(
        f'workdir: "{work}"\nconfigfile: "mine.yaml"\ninclude: "{ROOT}/Snakefile"\n{watch}'
    )
    grouped = ["runs", "--snakefile", "Snakefile", "--groups", "gpe_run=pair", "--group-components", "pair=2"]
    receipts = re.findall(r"output: (.*\.done)", snakemake(tmp_path, *grouped[:3], "--dry-run").stdout)
    finished, blocked = (work / receipt for receipt in sorted(receipts))
    blocked.with_suffix(".checkpoint").mkdir(parents=True)
    process = start_snakemake(tmp_path, *grouped, *ON_SLURM)

    def restarts():
        return terminal_of(tmp_path).count("Trying to restart")

    try:
        ((_, minutes, memory),) = wait_while_running(process, tmp_path, lambda: jobs_in(tmp_path, "RUNNING"))
        wait_while_running(process, tmp_path, restarts)
        # Snakemake orders a group's members as it likes, and the first to fail keeps the rest from starting.
        if not finished.with_suffix(".nc").exists():
            blocked.with_suffix(".checkpoint").rename(finished.with_suffix(".checkpoint"))
            finished, blocked = blocked, finished
            wait_while_running(process, tmp_path, lambda: restarts() > 1)
        first = [path.stat().st_ino for path in work.rglob("*.nc")]
        blocked.with_suffix(".checkpoint").rmdir()
        assert process.wait(PATIENCE) == 0, terminal_of(tmp_path)[-6000:]
    finally:
        process.terminate()
    assert (minutes, memory) == ("4:00", "1200M")
    assert [finished.with_suffix(".nc").stat().st_ino] == first and blocked.exists()


@needs_slurm
def test_a_job_that_is_preempted_for_good_is_submitted_again(tmp_path):
    """It takes over half of the node's memory, and so does a job that outranks it."""
    memory = int(slurm("sinfo", "--noheader", "--partition=spare", "--format=%m")) // 2 + 1
    endless = CONFIG.replace("[5, 6]", "5") + "run: {duration: 3e7}\nlimits: {runtime: 1 h}\n"
    spare = ["--set-resources", "gpe_run:slurm_partition=spare", f"gpe_run:mem_mb={memory}", "--slurm-no-requeue"]
    process = start_snakemake(project(tmp_path, endless), "runs", *ON_SLURM, *spare)

    try:
        wait_for_log(process, tmp_path, " left")
        ((job, *_),) = jobs_in(tmp_path, "RUNNING")
        slurm("sbatch", f"--mem={memory}", "--chdir=/", "--output=/dev/null", "--wrap=true")
        wait_while_running(process, tmp_path, lambda: jobs_in(tmp_path, "PREEMPTED"))
        wait_for_log(process, tmp_path, "resuming")
    finally:
        process.send_signal(signal.SIGINT)
        process.wait(PATIENCE)
    assert f"SLURM preempted the job {job}" in terminal_of(tmp_path)


@needs_slurm
def test_an_edit_to_the_solver_while_jobs_wait_stops_the_sweep(tmp_path):
    held = ["--default-resources", "slurm_extra='--hold'"]
    process = start_snakemake(project(tmp_path, CONFIG), "runs", *ON_SLURM, *held, env=edited_copy(tmp_path, {}))

    def has_ended():
        for job, *_ in jobs_in(tmp_path, "PENDING"):
            subprocess.run([f"{SLURM_BIN}/scontrol", "release", job], check=False)
        return process.poll() is not None

    try:
        wait_while_running(process, tmp_path, lambda: len(jobs_in(tmp_path, "PENDING")) == 2)
        with (tmp_path / "copy/src/vmsim/gpe/dynamics/stepper.py").open("a") as source:
            source.write("EDITED = True\n")
        wait_for(has_ended)
    finally:
        process.terminate()
    assert process.returncode and "must not mix two codes" in terminal_of(tmp_path)
    assert not list(tmp_path.glob("results/simulations/**/*.nc"))
    assert len(jobs_in(tmp_path, "FAILED")) < 8, "they would have had three retries each"
