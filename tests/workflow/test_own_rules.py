"""vmsim among other people's rules."""

import os
import re
import shutil
import signal
import subprocess
import sys
from contextlib import suppress

import pandas as pd
import psutil
import pytest

from support import PATIENCE, ROOT, project, snakemake, start_snakemake, terminal_of, wait_for, wait_for_log

CONFIG = "cases: {a: {nu: 0.01, width: 16}}\nscan: {box: 20}\nseeds: {separation_y: 5}\n"
ENDLESS = CONFIG + "run: {duration: 3e7}\n"
INCLUDING, MODULES = re.findall(r"```python\n(.*?)```", (ROOT / "docs" / "own-rules.md").read_text("utf-8"), re.DOTALL)
CHANGED = "use rule orbits from weak as weak_orbits with:\n    "
OWN = ["--snakefile", "Snakefile", "--logger", "vmsim"]


def simulating_worker(process):
    """The one that has a run's log open."""

    def found():
        for each in psutil.process_iter(["cmdline", "open_files"]):
            running = any("/logs/runs/" in file.path for file in each.info["open_files"] or [])
            if running and "vmsim.sweep.engine.worker" in (each.info["cmdline"] or []):
                with suppress(ProcessLookupError):
                    if os.getsid(each.pid) == process.pid:
                        return each
        return None

    return wait_for(found)


def test_a_rule_of_their_own(tmp_path):
    theirs = """
THREADS = MODELS = CASES = result = 3
rule mine:
    output: "results/figures/{figure}_{model}.png"
    shell: "echo {config[colour]} > {output}"
"""
    (project(tmp_path, CONFIG) / "Snakefile").write_text(INCLUDING + theirs)
    targets = "results/slowest.txt", "results/figures/My-Plot_2.png"
    printed = snakemake(tmp_path, *targets, *OWN, "--config", "colour=red").stdout
    assert [(tmp_path / target).read_text() for target in targets] == ["clockwise 0.625\n", "red\n"]
    assert "Looking for the slowest orbit" in printed and printed.count("to your own rules: colour") == 1
    assert "gpe_run" not in printed


@pytest.mark.long
def test_as_a_module(tmp_path):
    (tmp_path / "Snakefile").write_text(MODULES)
    snakemake(tmp_path, *OWN)
    weak, strong = (pd.read_csv(tmp_path / name / "results" / "comparison.csv") for name in ("weak", "strong"))
    assert weak["gpe_period"][0] > 1.2 * strong["gpe_period"][0]
    assert "regimes_right" in pd.read_csv(tmp_path / "weak" / "results" / "summary.csv")
    assert "Nothing to be done" in snakemake(tmp_path, *OWN).stdout


@pytest.mark.parametrize(
    ("snakefile", "target", "words"),
    [
        (MODULES.replace('prefix: "weak"', 'replace_prefix: {"results": "weak/new"}'), "weak_runs", "with `prefix`"),
        (MODULES + CHANGED + 'input: "Snakefile"', "weak_orbits", "`input:` cannot be replaced"),
        (MODULES + CHANGED + 'output: "mine.csv"', "weak_orbits", "makes no mine.csv"),
    ],
    ids=["prefix", "input", "output"],
)
@pytest.mark.long
def test_a_modules_files_cannot_be_changed_behind_its_back(tmp_path, snakefile, target, words):
    (tmp_path / "Snakefile").write_text(snakefile)
    done = snakemake(tmp_path, target, "--dry-run", *OWN, check=False)
    assert done.returncode and words in done.stdout, done.stdout


def test_it_passes_snakemakes_linter():
    assert "Congratulations" in snakemake(ROOT, "--lint").stdout


def test_nothing_of_snakemake_is_replaced(tmp_path):
    check = """
import sys
from types import FunctionType
for name, module in list(sys.modules.items()):
    for owner in vars(module).values() if name.startswith("snakemake") and "vmsim" not in name else ():
        if owner is project_folder:
            continue
        for method in vars(owner).values() if isinstance(owner, type) else [owner] * isinstance(owner, FunctionType):
            code = method.fget if isinstance(method, property) else method
            assert not str(getattr(code, "__module__", "")).startswith("vmsim"), owner
"""
    (project(tmp_path, CONFIG) / "Snakefile").write_text(INCLUDING + check)
    snakemake(tmp_path, "--dry-run", *OWN)


@pytest.mark.long
def test_a_failed_jobs_command_can_be_pasted_into_a_terminal(tmp_path):
    results = "it's $HOME `id`"
    project(tmp_path, CONFIG + f'results: "{results}"')
    receipt = re.search(r"output: (.*\.done)", snakemake(tmp_path, "runs", "--dry-run").stdout)[1]
    (obstacle := (tmp_path / receipt).with_suffix(".checkpoint")).mkdir(parents=True)
    command = re.search(r"shell:\s+(.*vmsim job .*)", snakemake(tmp_path, "runs", check=False).stdout)[1]
    failed = subprocess.run(["bash", "-c", command], cwd=tmp_path, capture_output=True, text=True)
    assert failed.returncode and "Traceback" in failed.stderr and "IsADirectoryError" in failed.stderr
    obstacle.rmdir()
    subprocess.run(["bash", "-c", command], cwd=tmp_path, check=True)
    assert (tmp_path / receipt).with_suffix(".nc").exists()
    # As on a cluster, which has no pool of workers. The project's folder must not be taken for one.
    (tmp_path / "owner").touch()
    subprocess.run(["bash", "-c", command], cwd=tmp_path, check=True, env=os.environ | {"VMSIM_POOL": ""})
    assert (tmp_path / "owner").exists()


@pytest.mark.long
def test_a_container_gets_the_job(tmp_path):
    """A stand-in for Apptainer notes each command, and runs it."""
    (tmp_path / "bin").mkdir()
    for name in "apptainer", "singularity":
        script = '#!/bin/bash\n[[ $1 == --version ]] && exec echo apptainer version 1.3.0\necho "$@" >> seen.txt\n'
        (tmp_path / "bin" / name).write_text(script + 'exec bash -c "${@: -1}"\n')
        (tmp_path / "bin" / name).chmod(0o755)
    (tmp_path / "image.sif").touch()
    (project(tmp_path, CONFIG) / "Snakefile").write_text('container: "image.sif"\n' + INCLUDING)
    snakemake(tmp_path, "runs", *OWN, "--sdm", "apptainer", env={"PATH": f"{tmp_path / 'bin'}:{os.environ['PATH']}"})
    assert re.search(r"image\.sif .* vmsim job .*x0_y5_c0\.done", (tmp_path / "seen.txt").read_text())


@pytest.mark.long
@pytest.mark.skipif(not shutil.which("apptainer"), reason="it needs Apptainer")
def test_a_real_container(tmp_path):
    """The image is an empty folder, into which this machine's programs are bound. Only it has a cache of its own."""
    image, shared = tmp_path / "image", {"/usr", sys.prefix, sys.base_prefix, str(ROOT)}
    (image / ".singularity.d" / "env").mkdir(parents=True)
    (image / ".singularity.d" / "env" / "90-environment.sh").write_text(
        f"export PATH={sys.prefix}/bin:/usr/bin VMSIM_CACHE={tmp_path}/inside\n"
    )
    for name in "bin", "lib", "lib64":
        (image / name).symlink_to(f"usr/{name}")
    (project(tmp_path, CONFIG) / "Snakefile").write_text(f'container: "{image}"\n' + INCLUDING)
    flags = [*OWN, "--sdm", "apptainer", f"--apptainer-args=--no-privs --bind {','.join(sorted(shared))}"]
    snakemake(tmp_path, "trajectories", *flags)
    assert list(pd.read_csv(tmp_path / "results" / "orbits.csv")["regime"]) == ["clockwise"]
    assert list(tmp_path.glob("inside/*.wisdom"))
    assert "Nothing to be done" in snakemake(tmp_path, "trajectories", *flags).stdout


@pytest.mark.long
def test_a_killed_snakemake_leaves_no_orphan(tmp_path):
    process = start_snakemake(project(tmp_path, ENDLESS), "runs")
    try:
        wait_for_log(process, tmp_path, " left")
        family = psutil.Process(process.pid).children(recursive=True)
    finally:
        process.kill()
    wait_for(lambda: not any(each.is_running() and each.status() != psutil.STATUS_ZOMBIE for each in family), 20)
    assert len(family) >= 2 and list(tmp_path.rglob("*.checkpoint"))


@pytest.mark.parametrize(
    ("number", "words"),
    [
        (signal.SIGKILL, "its process was killed from outside"),
        (signal.SIGSEGV, "its process crashed: Segmentation fault"),
        (signal.SIGXCPU, "CPU time limit exceeded"),
    ],
)
@pytest.mark.long
def test_a_dead_worker_is_given_its_true_cause(tmp_path, number, words):
    process = start_snakemake(project(tmp_path, ENDLESS), "runs")
    try:
        simulating_worker(process).send_signal(number)
        assert process.wait(PATIENCE)
    finally:
        process.kill()
    assert words in terminal_of(tmp_path)


@pytest.mark.parametrize(("flags", "idle"), [([], True), (["--resources", "mem_mb=3000"], False)])
@pytest.mark.long
def test_under_a_limit_on_memory_no_worker_idles(tmp_path, flags, idle):
    theirs = """
rule count:
    input: "results/orbits.csv"
    output: "idle.txt"
    shell: "ls $VMSIM_POOL | grep -c solves > {output} || true"
"""
    (project(tmp_path, CONFIG) / "Snakefile").write_text(INCLUDING + theirs)
    snakemake(tmp_path, "idle.txt", *OWN, *flags)
    assert bool(int((tmp_path / "idle.txt").read_text())) == idle
