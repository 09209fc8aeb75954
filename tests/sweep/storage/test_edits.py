"""Which simulations an edit to the solver redoes. Each test edits a copy that is sealed, whatever this checkout is."""

import ast
import os
import subprocess
import sys

import pytest

from support import PATIENCE, sealed_copy
from vmsim.sweep.storage.release import solver_fingerprints

pytestmark = pytest.mark.long

PRINTS_EDITED_STAGES = """
from vmsim.sweep.plan.sweeps import resolve_sweep
from vmsim.sweep.storage.release import local_edit

case = resolve_sweep({"cases": {"a": {
    "nu": 0.01,
    "width": 20,
    "seeds": {"separation_y": 6},
    "scenes": {"a": {"molecules": {"distance": 6}, "duration": 10}},
    "noise": {"shots": 2, "atoms_per_xi2": 30},
}}}).cases["a"]
jobs = [case.scans[0], case.surveys[0], case.anatomy, case.runs[0], case.scenes[0].job, case.ensembles[0].batches[0]]
print(*(job.stage for job in jobs if local_edit(job)))
"""
NEW_KIND = """
from vmsim.sweep.jobs.kinds.base import Job

class SpectrumJob(Job):
    stage = "spectrum"
"""
LISTING = "from vmsim.sweep.jobs.kinds.spectrum import SpectrumJob\nJOB_KINDS = (*JOB_KINDS, SpectrumJob)\n"


class Copy:
    def __init__(self, folder):
        self._environment = os.environ | sealed_copy(folder)
        self._source = folder / "copy" / "src"

    def file(self, module):
        return self._source / f"{module.replace('.', '/')}.py"

    def append(self, module, text):
        with self.file(module).open("a", encoding="utf-8") as source:
            source.write(text)

    def python(self, *arguments):
        command = [sys.executable, *arguments]
        return subprocess.run(command, env=self._environment, capture_output=True, text=True, timeout=PATIENCE)

    def redone(self):
        done = self.python("-c", PRINTS_EDITED_STAGES)
        assert done.returncode == 0, done.stderr
        return set(done.stdout.split())


@pytest.fixture
def copy(tmp_path):
    return Copy(tmp_path)


def test_a_new_kind_of_job_redoes_nothing_and_an_edited_kind_only_its_users(copy):
    copy.append("vmsim.sweep.jobs.kinds.spectrum", NEW_KIND)
    copy.append("vmsim.sweep.stages.simulate.spectrum", "from vmsim.sweep.jobs.kinds import SpectrumJob\n")
    copy.append("vmsim.sweep.jobs.kinds.__init__", LISTING)
    assert copy.redone() == set()

    copy.append("vmsim.sweep.jobs.kinds.run", "RunJob.slack = 1.0\n")
    assert {"run", "shots"} <= copy.redone() <= {"run", "scene", "shots"}

    copy.append("vmsim.sweep.jobs.kinds.base", "SPACING_SLACK = 1.0\n")
    assert copy.redone() == {"scan", "survey", "anatomy", "run", "scene", "shots"}


def reword_messages(tree):
    """Add a word to each text that is raised, warned or logged. Returns how many there were."""
    messages = []
    for node in ast.walk(tree):
        if isinstance(node, ast.Raise) and isinstance(node.exc, ast.Call):
            messages += node.exc.args
        elif isinstance(node, ast.Call) and ast.unparse(node.func) in ("warnings.warn", "log.warning", "log.info"):
            messages += node.args
    texts = [node for node in messages if isinstance(node, ast.Constant) and isinstance(node.value, str)]
    f_strings = [node for node in messages if isinstance(node, ast.JoinedStr)]
    for text in texts:
        text.value += " indeed"
    for f_string in f_strings:
        f_string.values.append(ast.Constant(" indeed"))
    return len(texts) + len(f_strings)


def test_rewording_every_error_and_warning_redoes_nothing(copy):
    reworded = 0
    for module in solver_fingerprints():
        tree = ast.parse(copy.file(module).read_bytes())
        if count := reword_messages(tree):
            copy.file(module).write_text(ast.unparse(tree), encoding="utf-8")
            reworded += count
    assert reworded > 50
    assert copy.redone() == set()


def test_an_edit_redoes_simulations_and_fails_the_check_of_a_release_until_it_is_sealed(copy):
    release = ["-m", "vmsim.sweep.storage.release"]
    copy.append("vmsim.gpe.dynamics.stepper", "EDITED = True\n")
    refused = copy.python(*release, "--check")
    assert refused.returncode == 1
    assert [line for line in refused.stderr.splitlines() if line.startswith("  ")] == ["  vmsim.gpe.dynamics.stepper"]
    assert "do NOT seal" in refused.stderr
    assert copy.redone() == {"run", "scene", "shots"}

    assert copy.python(*release).returncode == 0
    assert copy.python(*release, "--check").returncode == 0
    assert copy.redone() == set()
