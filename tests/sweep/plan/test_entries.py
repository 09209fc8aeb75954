"""The lists of stages, tables and figures, and the tasks that are planned from them."""

import subprocess
import sys

import pytest

from support import ROOT
from vmsim.sweep.plan import tasks
from vmsim.sweep.plan.entries import Stage, case_files, has_molecule
from vmsim.sweep.plan.figures import CASE_FIGURES
from vmsim.sweep.plan.layout import Layout
from vmsim.sweep.plan.stages import STAGES
from vmsim.sweep.plan.sweep_figures import SWEEP_FIGURES
from vmsim.sweep.plan.sweeps import resolve_sweep
from vmsim.sweep.plan.tables import TABLES
from vmsim.sweep.storage.fingerprints import imported_modules

SCRIPTS = ROOT / "workflow" / "scripts"


def tasks_with_stage(monkeypatch, reading):
    """The tasks of a small sweep, with one more stage at the head of the list."""
    stage = Stage(name="mine", output="mine.csv", applies=has_molecule, inputs=case_files(reading))
    monkeypatch.setattr(tasks, "STAGES", [stage, *STAGES])
    sweep = resolve_sweep({"cases": {"a": {"nu": 0.01, "width": 16}}, "seeds": {"separation_y": 5}})
    return tasks.tasks_of(sweep, Layout(sweep))


@pytest.mark.parametrize(("folder", "entries"), [("tables", TABLES), ("figures", [*CASE_FIGURES, *SWEEP_FIGURES])])
def test_entries_and_scripts_match_one_to_one(folder, entries):
    assert sorted(entry.name for entry in entries) == sorted(path.stem for path in (SCRIPTS / folder).glob("*.py"))


def test_no_two_stages_share_a_log_or_a_link_on_the_overview():
    stems = [stage.stem for stage in STAGES]
    assert len(set(stems)) == len(stems)


def test_each_task_comes_after_those_that_it_reads(monkeypatch):
    made = set()
    for task in tasks_with_stage(monkeypatch, reading="validation.csv").values():
        assert set(task.inputs) <= made
        made.update(task.outputs)
    assert "results/a/mine.csv" in made


@pytest.mark.parametrize(
    ("reading", "words"),
    [("billiard.nc", "results/a/billiard.nc, which this sweep does not make"), ("mine.csv", "made from itself")],
)
def test_an_entry_that_reads_what_cannot_be_made_is_named(monkeypatch, reading, words):
    with pytest.raises(ValueError, match=f"{words}.* the entry mine"):
        tasks_with_stage(monkeypatch, reading)


def test_a_new_entry_redoes_no_other_stage_table_or_figure():
    """Only the overview's code may include the lists."""
    scripts = [path for path in SCRIPTS.rglob("*.py") if path.name != "overview.py"]
    lists = {f"vmsim.sweep.plan.{name}" for name in ("stages", "tables", "figures", "sweep_figures")}
    assert lists <= imported_modules([SCRIPTS / "overview.py"])
    assert not lists & imported_modules(scripts)


@pytest.mark.long
def test_no_figure_imports_the_slow_statistics():
    modules = ", ".join(sorted(imported_modules((SCRIPTS / "figures").glob("*.py"))))
    program = f"import sys, {modules}; print('scipy.stats' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", program], text=True).strip() == "False"
