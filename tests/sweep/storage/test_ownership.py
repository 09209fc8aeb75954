"""A file is its job's just if their settings give the same name."""

import json
import shutil

import pytest

from support import ROOT, case_of
from vmsim.sweep.storage.ownership import belongs_to

PLAIN = {
    "nu": 0.01,
    "width": 20,
    "seeds": {"separation_y": 6},
    "scenes": {"a": {"molecules": {"distance": 6}, "duration": 10}},
    "noise": {"shots": 4, "atoms_per_xi2": 30},
}


def jobs_of(entry):
    case = case_of(entry)
    return [*case.runs, *case.scans, *case.surveys, case.scenes[0].job, *case.ensembles[0].batches]


def attributes_of(job):
    return {"settings": json.dumps(job.settings)}


@pytest.mark.parametrize(
    "change",
    [
        {"nu": 0.011},
        {"width": 21},
        {"seeds": {"separation_y": 7}},
        {"seeds": {"separation_y": 6 + 1e-12}},
        {"seeds": {"separation_y": 6, "centre_x": 1}},
        {"noise": PLAIN["noise"] | {"temperature": 0.1}},
        {"noise": PLAIN["noise"] | {"shots": 3}},
        {"scenes": {"a": {"molecules": {"distance": 6, "charge": -1}, "duration": 10}}},
        {"protocol": {"damping": 0.01}},
    ],
    ids=str,
)
def test_it_agrees_with_the_names(change):
    for job in jobs_of(PLAIN):
        for other in jobs_of(PLAIN | change):
            assert belongs_to(job, attributes_of(other)) == ((job.folder, job.name) == (other.folder, other.name))


def test_a_potential_may_have_moved_but_not_changed(tmp_path):
    original = ROOT / "tests/released/0.2.0/potential.nc"
    moved = shutil.copy(original, tmp_path / "moved.nc")
    traps = [{"path": str(original)}, {"path": str(moved)}, {"path": str(moved), "scale": 1.1}]
    first, same, steeper = (
        case_of({"nu": 0.01, "trap": {"shape": "file"} | trap, "seeds": {"separation_y": 6}}).runs[0] for trap in traps
    )
    assert belongs_to(same, attributes_of(first))
    assert not belongs_to(steeper, attributes_of(first))
