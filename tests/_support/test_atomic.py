import errno
import os
import subprocess
import sys
from pathlib import Path

import pytest

from vmsim._support.atomic import replacing, set_aside, write_text

DIES_WHILE_WRITING = """if True:
    import os, sys
    from vmsim._support.atomic import replacing
    with replacing(sys.argv[1]) as scratch:
        scratch.write_text("half")
        os._exit(0)"""


def test_two_writers_of_one_file_both_succeed(tmp_path):
    with replacing(tmp_path / "file") as scratch:
        scratch.write_text("slow")
        write_text("quick", tmp_path / "file")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["slow"]


def test_what_a_dead_writer_left_is_removed(tmp_path):
    subprocess.run([sys.executable, "-c", DIES_WHILE_WRITING, tmp_path / "file"], check=True)
    assert len(list(tmp_path.glob(".file.*.partial"))) == 1
    write_text("whole", tmp_path / "file")
    assert [path.name for path in tmp_path.iterdir()] == ["file"]


def test_another_machines_writer_is_given_time(tmp_path):
    theirs = tmp_path / ".file.00000000-4000000-abcdef.partial"
    theirs.touch()
    write_text("ours", tmp_path / "file")
    assert theirs.exists()
    os.utime(theirs, (1e9, 1e9))
    write_text("ours", tmp_path / "file")
    assert not theirs.exists()


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="it needs a device that is always full")
def test_a_librarys_own_error_on_a_full_disk_is_named_for_what_it_is(tmp_path):
    with pytest.raises(OSError) as raised, replacing(tmp_path / "file") as scratch:
        scratch.symlink_to("/dev/full")
        raise RuntimeError("NetCDF: HDF error")
    assert (raised.value.errno, raised.value.filename) == (errno.ENOSPC, str(tmp_path / "file"))
    with pytest.raises(RuntimeError, match="HDF"), replacing(tmp_path / "file"):
        raise RuntimeError("NetCDF: HDF error")
    assert not list(tmp_path.iterdir())


def test_two_jobs_may_set_one_file_aside(tmp_path):
    (tmp_path / "file").write_text("damaged")
    assert set_aside(tmp_path / "file") == set_aside(tmp_path / "file")
    assert (tmp_path / "file.damaged").read_text() == "damaged"
