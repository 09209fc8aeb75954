"""Shots hold only for the state that they started from, and say where they come from."""

import json
import shutil
from dataclasses import replace
from functools import partial

import netCDF4
import numpy as np
import pytest

from support import ROOT, Interrupted, case_of, ensemble_of, stored
from vmsim._support.netcdf import read_attributes
from vmsim.sweep.jobs.kinds import SceneJob
from vmsim.sweep.stages.simulate import shots as stage
from vmsim.sweep.stages.simulate.scene import scene
from vmsim.sweep.storage.corrections import CORRECTIONS, Correction
from vmsim.sweep.storage.files import read_dataset
from vmsim.sweep.storage.simulations import OTHER_START, accept, checkpoint_for, keep, why_outdated
from vmsim.sweep.storage.starts import is_sound_start


def entry(shots):
    scenes = {"a": {"molecules": {"distance": 6}, "duration": 10, "preparation": "imprinted"}}
    noise = {"atoms_per_xi2": 30, "check_share": 0, "shots": shots}
    return {"nu": 0.02, "trap": {"shape": "disc", "radius": 12}, "grid": {"refine": False}} | {
        "scenes": scenes,
        "noise": noise,
    }


(FEW,), (MORE,) = (case_of(entry(shots)).ensembles[0].batches for shots in (2, 3))


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    ensemble_of(entry(2), folder := tmp_path_factory.mktemp("two shots"))
    return folder


@pytest.fixture
def folder(original, tmp_path):
    return shutil.copytree(original, tmp_path / "simulations")


@pytest.fixture
def fired(monkeypatch):
    """The numbers of the shots that are computed."""
    numbers, shoot = [], stage._Shooter.shoot

    def counted(shooter, number, *arguments):
        numbers.append(number)
        return shoot(shooter, number, *arguments)

    monkeypatch.setattr(stage._Shooter, "shoot", counted)
    return numbers


def file_of(job, folder):
    return folder / job.folder / f"{job.name}.nc"


def shoot(job, folder, forced_by=""):
    start = file_of(job.noiseless, folder)
    keep(job, file_of(job, folder), partial(stage.shots, noiseless_file=start, take_over=not forced_by), 1e9, forced_by)


def other_state(job, checkpoint):
    found = scene(job, checkpoint)
    return found.assign(psi_real=0.99 * found["psi_real"])


def redo_scene(folder, how):
    path = file_of(FEW.noiseless, folder)
    if how == "forced":
        keep(FEW.noiseless, path, scene, 1e9, "a call")
    else:
        path.unlink()
        keep(FEW.noiseless, path, other_state, 1e9)


@pytest.mark.parametrize("how", ["forced", "changed"])
def test_after_their_scene_is_redone_shots_neither_hold_nor_are_taken_over(folder, how, fired):
    assert why_outdated(FEW, file_of(FEW, folder)) == ""
    redo_scene(folder, how)
    assert why_outdated(FEW, file_of(FEW, folder)) == OTHER_START
    shoot(MORE, folder)
    assert fired == [0, 1, 2] and why_outdated(MORE, file_of(MORE, folder)) == ""


@pytest.mark.parametrize(("how", "resumes"), [(None, True), ("forced", False), ("changed", False)])
def test_a_checkpoint_is_tied_to_its_start_too(folder, how, resumes, fired):
    class AfterTheFirstShot(Interrupted):
        def tick(self, state):
            if fired == [0, 1]:
                super().tick(state)

    start = file_of(MORE.noiseless, folder)
    with pytest.raises(SystemExit):
        stage.shots(MORE, AfterTheFirstShot(folder / "stopped.nc", 1), start)
    if how:
        redo_scene(folder, how)
    fired.clear()
    stage.shots(MORE, Interrupted(folder / "stopped.nc", -1), start)
    assert fired == ([1, 2] if resumes else [0, 1, 2])


def test_more_frames_of_the_same_scene_cost_no_shots(folder, fired):
    filmed = replace(FEW, noiseless=replace(FEW.noiseless, snapshots=FEW.noiseless.snapshots + 1))
    assert stored(filmed.noiseless, scene, folder) != file_of(FEW.noiseless, folder)
    shoot(filmed, folder)
    assert not fired


def test_forced_shots_are_all_computed_once_for_each_call(folder, fired):
    for call in "first", "first", "second":
        shoot(MORE, folder, call)
    assert fired == [0, 1, 2] * 2


def test_a_forced_job_resumes_only_what_was_forced(tmp_path):
    usual, forced = (checkpoint_for(FEW, tmp_path / "job.nc", 1e9, "", forced=flag) for flag in (False, True))
    usual.save({"rows": [1]})
    assert forced.load() is None
    forced.save({"rows": [2]})
    assert forced.load()["rows"] == usual.load()["rows"] == [2]


def test_a_correction_of_the_scene_reaches_its_shots(folder, monkeypatch):
    corrections = [*CORRECTIONS, Correction(SceneJob, "the wall was wrong", lambda job: True)]
    monkeypatch.setattr("vmsim.sweep.storage.corrections.CORRECTIONS", corrections)
    assert "the wall was wrong" in why_outdated(FEW, file_of(FEW, folder))


def test_shots_from_before_there_were_checksums_hold_until_their_scene_is_redone(folder, fired):
    for job in FEW, FEW.noiseless:
        with netCDF4.Dataset(file_of(job, folder), "a") as file:
            for name in {"checksums", "start_checksum", "started_from", "numpy_version"} & set(file.ncattrs()):
                file.delncattr(name)
    row = ensemble_of(entry(3), folder)[1]
    assert (fired, row["numpy_version"], row["note"]) == ([2], f"{np.__version__} and unrecorded", "")
    redo_scene(folder, "changed")
    assert [why_outdated(job, file_of(job, folder)) for job in (FEW, MORE)] == [OTHER_START] * 2


def test_a_released_start_has_no_checksum_but_is_held_to_its_atoms(tmp_path):
    released = [path for kind in ("run", "scene") for path in ROOT.glob(f"tests/released/*/{kind}*.nc")]
    assert len(released) > 10 and all(map(is_sound_start, released))
    whole = ROOT / "tests/released/0.3.0/scene_jittered.nc"
    field = read_dataset(whole)["psi_real"].values[0].tobytes()[2048:6144]
    (tmp_path / "damaged.nc").write_bytes(whole.read_bytes().replace(field, bytes(4096)))
    assert not is_sound_start(tmp_path / "damaged.nc")


def test_damaged_shots_are_not_taken_over(folder, fired):
    path = file_of(FEW, folder)
    field = read_dataset(path)["density_sum"].values.tobytes()[4096:8192]
    path.write_bytes(path.read_bytes().replace(field, bytes(4096)))
    shoot(MORE, folder)
    assert fired == [0, 1, 2] and path.with_suffix(".nc.damaged").exists()


def test_an_ensemble_says_if_its_shots_come_from_two_versions_of_numpy(folder, monkeypatch):
    earlier = np.__version__
    assert ensemble_of(entry(2), folder)[1]["note"] == ""
    monkeypatch.setattr(np, "__version__", "9.0.0")
    row = ensemble_of(entry(3), folder)[1]
    assert row["numpy_version"] == f"{earlier} and 9.0.0" and row["numpy_version"] in row["note"]


def test_an_ensemble_says_if_its_shots_come_from_two_solvers(folder, monkeypatch, fired):
    for name in "local_edit", "loaded_edit":
        monkeypatch.setattr(f"vmsim.sweep.storage.simulations.{name}", lambda _: "an-edit")
    for job in FEW, FEW.noiseless:
        accept(job, file_of(job, folder))
    assert "2 versions of the solver's code" in ensemble_of(entry(3), folder)[1]["note"]
    assert fired == [2] and len(json.loads(read_attributes(file_of(MORE, folder))["inherited_origins"])) == 1
