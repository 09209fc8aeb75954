import json
import shutil
import subprocess
import sys

import pytest

from vmsim.sweep.storage.claims import FolderInUseError, claim_folder, free_folder, rival_in

HOLDS = """if True:
    import pathlib, sys
    from vmsim.sweep.storage.claims import claim_folder
    print(claim_folder(pathlib.Path(sys.argv[1])), flush=True)
    sys.stdin.read()"""


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setattr("vmsim.sweep.storage.claims._LONGEST_PAUSE", 0)
    return tmp_path / "results"


@pytest.fixture
def holder(folder):
    with subprocess.Popen([sys.executable, "-c", HOLDS, folder], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as held:
        held.stdout.readline()
        yield held


def change_claim(folder, /, **fields):
    (path,) = folder.iterdir()
    path.write_text(json.dumps(json.loads(path.read_text()) | fields))


def test_a_folder_is_refused_while_its_sweep_lives_and_free_once_it_is_killed(folder, holder, tmp_path):
    free_folder(folder)
    with pytest.raises(FolderInUseError, match=f"process {holder.pid} "):
        claim_folder(folder)
    assert rival_in(shutil.copytree(folder, tmp_path / "copy")) is None
    holder.kill()
    holder.wait()
    assert [claim_folder(folder)] == list(folder.iterdir())


def test_a_sweep_on_another_machine_holds_it_until_it_is_unlocked(folder, holder):
    holder.kill()
    holder.wait()
    change_claim(folder, machine="elsewhere")
    with pytest.raises(FolderInUseError, match="--unlock"):
        claim_folder(folder)
    free_folder(folder)
    assert claim_folder(folder).exists()


def test_a_later_process_with_the_same_number_does_not_hold_it(folder, holder):
    change_claim(folder, started=-100)
    assert rival_in(folder) is None


def test_a_mount_that_numbers_the_folder_otherwise_does_not_free_it(folder, holder, tmp_path):
    change_claim(folder, machine="elsewhere", folder=folder.stat().st_ino + 1)
    link = tmp_path / "link"
    link.symlink_to(folder)
    for path in folder, link:
        with pytest.raises(FolderInUseError):
            claim_folder(path)
    assert len(list(folder.iterdir())) == 1
    assert rival_in(folder).pid == holder.pid
