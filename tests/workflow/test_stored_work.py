"""Corrections, a project's own Snakefile, and mounts without locks."""

import os
import shutil
import subprocess
import sys

import pytest
import xarray as xr

from support import edited_copy, planned, project, sealed_copy, snakemake
from vmsim.cli import main

pytestmark = pytest.mark.long

CONFIG = "cases: {a: {nu: 0.01, width: 16}}\nscan: {box: 20}\nseeds: {separation_y: [5, 6]}\n"
CORRECTION = """
from vmsim.sweep.jobs.kinds import RunJob
CORRECTIONS.append(Correction(RunJob, "wide seeds were wrong", lambda job: job.separation_y > 5))
"""


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    folder = project(tmp_path_factory.mktemp("stored"), CONFIG)
    snakemake(folder, "runs", "scans")
    return folder


@pytest.fixture
def folder(stored, tmp_path):
    return shutil.copytree(stored, tmp_path / "project")


def test_a_correction_redoes_what_it_affects_says_so_and_keeps_the_old_file(folder, tmp_path):
    corrected = edited_copy(tmp_path, {"sweep/storage/corrections": CORRECTION})
    kept, redone = sorted(folder.glob("results/simulations/runs/*/*.nc"))
    before = [path.stat().st_mtime_ns for path in (kept, redone)]
    redone.with_suffix(".checkpoint").mkdir()
    failed = snakemake(folder, "runs", "scans", env=corrected, check=False).stdout
    assert failed.index("redone: 1, as this release corrects their numbers: wide seeds") < failed.index("was not made")
    assert [path.stat().st_mtime_ns for path in (kept, redone)] == before

    redone.with_suffix(".checkpoint").rmdir()
    snakemake(folder, "runs", "scans", env=corrected)
    assert xr.load_dataset(redone).attrs["revision"] == xr.load_dataset(kept).attrs["revision"] + 1
    assert planned(folder, "runs", "scans", env=corrected) == {}


def test_a_damaged_simulation_is_redone(folder):
    damaged = next(folder.glob("results/simulations/runs/*/*.nc"))
    damaged.write_bytes(damaged.read_bytes()[:3000])
    assert planned(folder, "runs") == {"gpe_run": 1, "runs": 1}


def test_a_truncated_share_of_a_landscape_is_set_aside_and_redone(tmp_path):
    snakemake(project(tmp_path, CONFIG + "landscape: {density: 0.5, jobs: 2}"), "results/a/landscape.nc")
    before, (share, _) = xr.load_dataset(tmp_path / "results/a/landscape.nc"), tmp_path.rglob("part*.nc")
    share.write_bytes(share.read_bytes()[:3000])
    snakemake(tmp_path, "results/a/landscape.nc")
    assert share.with_suffix(".nc.damaged").stat().st_size == 3000
    xr.testing.assert_allclose(xr.load_dataset(tmp_path / "results/a/landscape.nc"), before)


def test_after_a_harmless_edit_the_simulations_can_be_kept(folder, tmp_path):
    edited = edited_copy(tmp_path, {"sweep/jobs/kinds/base": "EDITED = True\n"})
    runs = sorted(folder.rglob("runs/*/*.nc"))
    assert planned(folder, "runs", "scans", env=edited)["gpe_run"] == 2
    assert "x0_y5_c0" in snakemake(folder, "runs", "--list-changes", "code", env=edited).stdout
    assert planned(folder, "runs", "scans", "--rerun-triggers", "mtime", env=edited) == {}
    snakemake(folder, "runs", "scans", "--touch", env=edited)
    assert planned(folder, "runs", "scans", env=edited) == {}
    assert all(xr.load_dataset(path).attrs["accepted_edits"].startswith("for ") for path in runs)


def test_a_forced_simulation_is_redone_and_a_stored_one_can_be_asked_for(folder):
    first, second = sorted(folder.rglob("runs/*/*.nc"))
    before = second.stat().st_ino
    first.unlink()
    snakemake(folder, *(str(path.relative_to(folder)) for path in (first, second)))
    assert first.exists() and second.stat().st_ino == before
    snakemake(folder, "runs", "--forcerun", "gpe_run")
    assert second.stat().st_ino != before


def test_code_that_is_edited_after_it_was_loaded_is_neither_cached_nor_called_released(tmp_path):
    program = """if True:
        import sys, numpy as np, vmsim.gpe.domains.transforms as transforms
        from vmsim.sweep.plan.sweeps import resolve_sweep
        from vmsim.sweep.storage.release import loaded_edit
        if sys.argv[1:]:
            text = open(transforms.__file__).read()
            open(transforms.__file__, "w").write(text.replace(*sys.argv[1:]))
        ones = np.ones((1, 1), complex)
        transforms.multiply(ones, ones, np.ones((1, 1)), 1.0)
        print(ones[0, 0].real, bool(loaded_edit(resolve_sweep({"cases": {"a": {"nu": 0.01}}}).cases["a"].runs[0])))"""
    env, right, wrong = os.environ | sealed_copy(tmp_path), "= scale * factors", "= 2 * scale * factors"
    printed = [
        subprocess.check_output([sys.executable, "-c", program, *edit], env=env, text=True).strip()
        for edit in ([right, wrong], [wrong, right], [])
    ]
    assert printed == ["1.0 True", "2.0 True", "1.0 False"]


@pytest.mark.parametrize("above", [True, False])
def test_a_configfile_line_in_the_projects_snakefile_is_followed(tmp_path, above):
    main(["init", str(tmp_path)])
    (tmp_path / "mine.yaml").write_text(CONFIG + "results: mine\n")
    parts = ['configfile: "mine.yaml"\n', (tmp_path / "Snakefile").read_text()]
    (tmp_path / "Snakefile").write_text("".join(parts if above else parts[::-1]))
    plan = subprocess.check_output([sys.executable, "-m", "snakemake", "--dry-run", "runs"], cwd=tmp_path, text=True)
    assert plan.count("output: mine/simulations/runs") == 2 and "output: results/" not in plan


@pytest.mark.skipif(not shutil.which("cc") or sys.platform != "linux", reason="it preloads a library of its own")
@pytest.mark.parametrize("errno", [37, 524])
def test_a_mount_without_locks(folder, tmp_path, errno):
    (tmp_path / "no.c").write_text(
        f"#include <errno.h>\nint flock(int file, int how) {{ errno = {errno}; return -1; }}"
    )
    subprocess.run(["cc", "-shared", "-fPIC", "-o", "no.so", "no.c"], cwd=tmp_path, check=True)
    mount = {"LD_PRELOAD": str(tmp_path / "no.so"), "HDF5_USE_FILE_LOCKING": "TRUE"}
    snakemake(project(folder, CONFIG.replace("[5, 6]", "[5, 7]")), "trajectories", env=mount)
    notebook = """if True:
        import netCDF4, pytest
        from vmsim.sweep.storage.files import read_dataset
        pytest.raises(OSError, netCDF4.Dataset, "results/a/trajectories.nc")
        print(*read_dataset("results/a/trajectories.nc")["seed"].values)"""
    printed = subprocess.check_output([sys.executable, "-c", notebook], cwd=folder, env=os.environ | mount, text=True)
    assert printed.split() == ["x0_y5_c0", "x0_y7_c0"]
