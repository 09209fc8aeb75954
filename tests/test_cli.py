import os
import subprocess
import sys

from support import ROOT, planned
from vmsim.cli import main


def test_init_writes_a_project_and_overwrites_nothing(tmp_path, capsys):
    assert main(["init", str(tmp_path)]) == 0
    assert (tmp_path / "profiles" / "slurm" / "config.yaml").exists()
    dry_run = subprocess.check_output([sys.executable, "-m", "snakemake", "--dry-run"], cwd=tmp_path, text=True)
    assert "results/orbits.csv" in dry_run
    (tmp_path / "config" / "sweep.yaml").write_text("mine")
    assert main(["init", str(tmp_path)]) == 1
    assert "already exists" in capsys.readouterr().err
    assert (tmp_path / "config" / "sweep.yaml").read_text() == "mine"


def test_check_counts_the_jobs_that_snakemake_plans(tmp_path, capsys):
    config = str(ROOT / "config" / "paper.yaml")
    assert main(["check", config]) == 0
    printed = capsys.readouterr().out
    assert f"\n{sum(planned(tmp_path, '--configfile', config).values()) - 1} jobs" in printed
    assert all(word in printed for word in ("repulsive", "256x128", "core-hours", "MB of disk"))


def test_check_refuses_a_bad_config(tmp_path, capsys):
    assert main(["check", str(tmp_path / "absent.yaml")]) == 1
    assert "absent.yaml" in capsys.readouterr().err


def test_check_prints_in_a_locale_without_greek():
    command = [sys.executable, "-m", "vmsim", "check", str(ROOT / "config" / "sodium.yaml")]
    assert b"core-hours" in subprocess.check_output(command, env=os.environ | {"PYTHONIOENCODING": "latin-1"})


def test_what_the_snakefile_imports_stays_light():
    # Snakemake's SLURM plugin has loaded pandas before any Snakefile is read.
    heavy = {"numba", "scipy", "matplotlib", "xarray", "netCDF4"}
    program = f"import sys, vmsim.cli, vmsim.sweep.engine.rules; print(*{heavy} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", program], text=True).strip() == ""
    program = "import sys, vmsim.sweep.stages.report.figures; print('scipy.stats' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", program], text=True).strip() == "False"
    program = "import sys, vmsim.sweep.project; print('pandas' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", program], text=True).strip() == "False"
    program = "import sys, vmsim.cli, vmsim.sweep.engine.client; print('numpy' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", program], text=True).strip() == "False"
