"""Flags, damage, edits, coarse dates, other sweeps and full disks never leave a wrong table that looks right."""

import os
import shutil
import signal
import subprocess
from pathlib import Path

import pandas as pd
import pytest
import xarray as xr

from support import (
    PATIENCE,
    ROOT,
    SNAKEMAKE,
    edited_copy,
    planned,
    project,
    snakemake,
    start_snakemake,
    terminal_of,
    wait_while_running,
)

pytestmark = pytest.mark.long

CONFIG = """
cases:
  a:
    nu: 0.02
    trap: {shape: disc, radius: 12}
    grid: {refine: false}
    scenes: {s: {molecules: {distance: 6}, duration: 10}}
noise: {shots: 2, atoms_per_xi2: 30, check_share: 0}
"""
MORE, WARM = CONFIG.replace("shots: 2", "shots: 3"), ["--config", "noise={temperature: 0.1}"]
WAITS = f"""
include: "{ROOT}/Snakefile"
rule waits:
    input: "results/config.yaml"
    output: "{{name}}.waited"
    priority: 1000000
    shell: "touch waiting; until test -e go; do sleep 0.05; done; touch {{output}}"
"""


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    folder = project(tmp_path_factory.mktemp("stored"), CONFIG)
    snakemake(folder, "ensembles")
    return folder


@pytest.fixture
def folder(stored, tmp_path):
    return shutil.copytree(stored, tmp_path / "project")


def row_in(folder):
    return pd.read_csv(folder / "results/ensembles.csv").iloc[0]


def files_in(folder):
    return {path: (path.stat().st_ino, path.stat().st_mtime_ns) for path in folder.rglob("*") if path.is_file()}


def test_flags_excuse_code_and_never_settings(folder, tmp_path):
    snakemake(folder, "ensembles", *WARM)
    assert row_in(folder)["temperature"] == 0.1
    assert "ensemble_table" in planned(folder, "ensembles", "--rerun-triggers", "mtime")
    assert "excuses only a change of code" in snakemake(folder, "ensembles", "--touch").stdout
    snakemake(folder, "ensembles")
    assert row_in(folder)["temperature"] == 0

    edited = edited_copy(tmp_path, {"sweep/stages/analyse/statistics": "EDITED = True\n"})
    snakemake(folder, "ensembles", "--touch", env=edited)
    assert planned(folder, "ensembles", env=edited) == {}


def test_a_damaged_start_and_a_damaged_table_are_redone_before_they_are_used(folder, stored):
    (scene,) = folder.glob("results/simulations/scenes/*.nc")
    field = xr.load_dataset(scene)["psi_real"].values[0].tobytes()[2048:6144]
    scene.write_bytes(scene.read_bytes().replace(field, bytes(4096)))
    table = folder / "results/shots.csv"
    table.write_bytes(table.read_bytes().replace(b"finished", b"blown up"))
    printed = snakemake(project(folder, MORE), "ensembles").stdout
    assert printed.count("does not match its checksum") == 2 and scene.with_suffix(".nc.damaged").exists()
    before, after = (pd.read_csv(each / "results/shots.csv")["final_distance"] for each in (stored, folder))
    assert list(after[:2]) == pytest.approx(list(before), abs=1e-4) and row_in(folder)["share_broken"] == 0


def test_forcing_reaches_the_shots(folder):
    (scene,) = folder.glob("results/simulations/scenes/*.nc")
    assert planned(folder, "ensembles", "--forcerun", "scene_run")["shots"] == 1
    assert planned(folder, "ensembles") == {}
    snakemake(folder, "--force", str(scene.relative_to(folder)))
    assert "started from has been redone" in snakemake(folder, "ensembles", "--dry-run").stdout

    # A date that lies ahead, as from a file server's clock, must not pass for this call's.
    os.utime(scene, (4e9, 4e9))
    before = scene.stat().st_ino
    snakemake(project(folder, MORE), "ensembles", "--forceall")
    assert scene.stat().st_ino != before and planned(folder, "ensembles") == {}


def test_a_table_follows_a_simulation_that_was_redone_whatever_the_dates(folder):
    (receipt,) = folder.glob("results/simulations/shots/*/*.done")
    snakemake(folder, "--force", str(receipt.relative_to(folder)))
    shutil.rmtree(folder / ".snakemake")
    for path in (folder / "results").rglob("*"):
        os.utime(path, (1e9, 1e9))
    assert set(planned(folder, "ensembles")) == {"scene", "ensemble_table", "shot_table", "ensembles"}


def test_tables_outlast_simulations_that_were_deleted(folder):
    shutil.rmtree(folder / "results/simulations")
    assert planned(folder, "ensembles") == {}


@pytest.mark.skipif(not shutil.which("cc"), reason="it preloads a library of its own")
def test_a_copy_with_dates_in_whole_seconds_follows_the_config(folder, tmp_path):
    (tmp_path / "coarse.c").write_text("""
        #include <sys/stat.h>
        #include <sys/syscall.h>
        #include <unistd.h>
        int utimensat(int folder, const char *path, const struct timespec given[2], int flags) {
            if (!given) return syscall(SYS_utimensat, folder, path, given, flags);
            struct timespec whole[2] = {{given[0].tv_sec, 0}, {given[1].tv_sec, 0}};
            return syscall(SYS_utimensat, folder, path, whole, flags);
        }""")
    subprocess.run(["cc", "-shared", "-fPIC", "-o", "coarse.so", "coarse.c"], cwd=tmp_path, check=True)
    shutil.rmtree(folder / ".snakemake")
    # The copy's dates lie ahead of this machine's clock, too.
    os.utime(folder / "results/config.yaml", (4e9, 4e9))
    snakemake(folder, "results/config.yaml", *WARM, env={"LD_PRELOAD": str(tmp_path / "coarse.so")})
    assert "temperature: 0.1" in (folder / "results/config.yaml").read_text()


def test_a_copy_whose_dates_lie_ahead_takes_more_shots_and_keeps_its_scene(folder):
    for path in (folder / "results").rglob("*"):
        os.utime(path, (4e9, 4e9))
    scenes = files_in(folder / "results/simulations/scenes")
    snakemake(project(folder, MORE), "ensembles")
    assert row_in(folder)["shots"] == 3
    (scene,) = folder.glob("results/simulations/scenes/*.nc")
    assert files_in(scene.parent)[scene] == scenes[scene]
    assert planned(folder, "ensembles") == {}


def test_files_that_were_copied_from_another_sweep_are_redone(folder, stored, tmp_path):
    (tmp_path / "other").mkdir()
    other = project(tmp_path / "other", CONFIG.replace("nu: 0.02", "nu: 0.03"))
    snakemake(other, "ensembles")
    for pattern in "results/simulations/scenes/*.nc", "results/simulations/shots/*/*.nc":
        shutil.copy(*other.glob(pattern), *folder.glob(pattern))
    assert "redone: 2, as their files hold simulations with other settings" in snakemake(folder, "ensembles").stdout
    assert row_in(folder)["final_distance_spread"] == pytest.approx(row_in(stored)["final_distance_spread"], rel=1e-3)
    assert len(list(folder.rglob("*.nc.damaged"))) == 2


def test_a_table_that_the_config_has_no_rows_for_is_set_aside(folder):
    before = (folder / "results/shots.csv").read_text()
    printed = snakemake(project(folder, CONFIG.replace("shots: 2", "shots: 0")), "ensembles").stdout
    assert printed.count("is from an earlier config") == 2
    assert not list(folder.glob("results/*.csv"))

    (folder / "results/shots.csv").write_text("my own")
    snakemake(folder, "ensembles")
    assert (folder / "results/shots.csv").read_text() == "my own"
    assert (folder / "results/shots.csv.outdated").read_text() == before


def test_an_edit_to_the_solver_stops_the_sweep_before_it_mixes_two_codes(folder, tmp_path):
    (project(folder, MORE) / "Snakefile").write_text(WAITS.replace('    input: "results/config.yaml"\n', ""))
    flags = ["first.waited", "ensembles", "--snakefile", "Snakefile", "--cores", "1", "--logger", "vmsim"]
    process = start_snakemake(folder, *flags, env=edited_copy(tmp_path, {}))
    try:
        wait_while_running(process, folder, (folder / "waiting").exists)
        with (tmp_path / "copy/src/vmsim/gpe/preparation/noise.py").open("a") as source:
            source.write("EDITED = True\n")
    finally:
        (folder / "go").touch()
    assert process.wait(PATIENCE)
    assert terminal_of(folder).count("must not mix two codes") == 1
    assert [path.name for path in folder.glob("results/simulations/shots/*/*.nc")] == ["shots0-1.nc"]


def test_no_other_call_writes_into_a_running_sweeps_results(folder, tmp_path):
    (folder / "Snakefile").write_text(WAITS)
    (tmp_path / "other").mkdir()
    other = project(tmp_path / "other", MORE + f"results: {folder / 'results'}\n")
    process = start_snakemake(folder, "first.waited", "ensembles", "--snakefile", "Snakefile")
    try:
        wait_while_running(process, folder, (folder / "waiting").exists)
        before = files_in(folder / "results")
        for where in other, folder:
            refused = snakemake(where, check=False)
            assert refused.returncode and f"in use by the sweep that was started in {folder}" in refused.stdout
            assert "Traceback" not in refused.stdout
        edited = edited_copy(tmp_path, {"gpe/preparation/noise": "EDITED = True\n"})
        assert "in use" in snakemake(folder, "--dry-run", env=edited).stdout
        assert files_in(folder / "results") == before
    finally:
        os.killpg(process.pid, signal.SIGKILL)
    process.wait()

    # Now only Snakemake's own lock is left, and a log that looks new.
    (folder / "results/logs/index.log").touch()
    os.utime(folder / "results/logs/index.log", (4e9, 4e9))
    assert "cannot be locked" in snakemake(folder, *WARM, check=False).stdout
    assert not (folder / "results/index.html").exists()


def test_unlock_frees_the_results_of_a_sweep_that_died_on_another_machine(folder):
    claim = '{"project": "p", "host": "h", "machine": "m", "pid": 1, "started": 0, "folder": %d}'
    (folder / "results/.in-use-0").write_text(claim % (folder / "results").stat().st_ino)
    assert "--unlock" in snakemake(folder, "ensembles", check=False).stdout
    snakemake(folder, "--unlock")
    assert not list(folder.glob("results/.in-use-*"))


@pytest.mark.skipif(os.geteuid() != 0 or not shutil.which("setpriv"), reason="only root can give files away")
def test_a_second_member_of_a_group_can_run(folder):
    """Root, once it may no longer act as every file's owner, has just the rights of a member."""
    for path in folder.rglob("*"):
        os.chown(path, 4001, 4000)
    member = ["setpriv", "--bounding-set=-fowner", "--inh-caps=-fowner", *SNAKEMAKE]
    done = subprocess.run([*member, "ensembles", *WARM], cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert row_in(folder)["temperature"] == 0.1


def test_a_full_disk_is_told_in_a_few_lines(tmp_path):
    disk = tmp_path / "disk"
    disk.mkdir()
    own_mounts = ["unshare", "--map-root-user", "--mount", "sh", "-c"]
    script = f'mount -t tmpfs -o size=300k none "{disk}" && cd "{disk}" && "$@"'
    if not shutil.which("unshare") or subprocess.run([*own_mounts, script, "sh", "true"], check=False).returncode:
        pytest.skip("it needs a small disk of its own")
    config = Path(project(tmp_path, CONFIG), "config/sweep.yaml")
    command = [*own_mounts, script, "sh", *SNAKEMAKE, "--configfile", config]
    done = subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, timeout=PATIENCE)
    lines = done.stdout.partition("Building DAG")[2].splitlines()
    assert done.returncode and len(lines) <= 15 and "the disk has no room" in lines[-1], done.stdout
