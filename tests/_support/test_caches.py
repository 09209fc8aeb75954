import os
import subprocess
import sys

import pytest

PROGRAM = """
import numpy as np
from vmsim import Condensate
from vmsim.gpe import Channel, Stepper
stepper = Stepper(Condensate(0.01, 0.5), Channel(12), np.full((1, 16, 32), 0.7 + 0.2j))
stepper.advance(20)
print(round(abs(stepper.fields).sum(), 8))
"""


def start(**folders):
    environment = os.environ | {name: str(folder) for name, folder in folders.items()}
    return subprocess.Popen([sys.executable, "-c", PROGRAM], env=environment, stdout=subprocess.PIPE, text=True)


def answer(process):
    output = process.communicate()[0]
    assert process.returncode == 0
    return float(output)


@pytest.mark.long
def test_caches_that_are_shared_damaged_or_unwritable(tmp_path):
    shared = {"VMSIM_CACHE": tmp_path / "plans", "NUMBA_CACHE_DIR": tmp_path / "kernels"}
    (expected,) = {answer(process) for process in [start(**shared) for _ in range(3)]}
    files = [path for path in tmp_path.rglob("*") if path.suffix in (".wisdom", ".nbi", ".nbc")]
    assert {path.suffix for path in files} == {".wisdom", ".nbi", ".nbc"}

    written = [path.stat().st_mtime_ns for path in files]
    assert answer(start(**shared)) == expected
    assert [path.stat().st_mtime_ns for path in files] == written, "a sound cache is used as it is"

    for path in files:
        path.write_bytes(path.read_bytes()[:40])
    # Not even root can write below a plain file. numba is kept from falling back on the package's folder.
    nowhere = files[0] / "nowhere"
    unwritable = start(
        VMSIM_CACHE=nowhere, NUMBA_CACHE_DIR=nowhere, NUMBA_CACHE_LOCATOR_CLASSES="UserProvidedCacheLocator"
    )
    assert [answer(start(**shared)), answer(unwritable)] == [expected, expected]


KERNELS = """
from vmsim._support.caches import kernel

@kernel("float64(complex128[::1])")
def total(values):
    return values.real.sum()
"""
# Locks are refused. Given a folder, two writers wait for each other there before either replaces any of numba's
# files, which is the order of events that gives two variants one number.
WRITER = """
import errno, fcntl, os, sys, time
from pathlib import Path
import numpy as np

def refuse(*arguments):
    raise OSError(errno.ENOLCK, "No locks available")
fcntl.flock = refuse

precision, *meeting = sys.argv[1:]
replace = os.replace

def replace_together(source, target):
    if meeting and str(target).endswith((".nbi", ".nbc")):
        suffix = Path(target).suffix
        Path(meeting[0], precision + suffix).touch()
        while len(list(Path(meeting[0]).glob("*" + suffix))) < 2:
            time.sleep(0.01)
        # The index of one writer, and the code of the other, come last.
        if (precision, suffix) in (("single", ".nbi"), ("double", ".nbc")):
            time.sleep(0.3)
    replace(source, target)
os.replace = replace_together

from kernels import total
if precision == "single":
    print(total.single(np.arange(5, dtype="complex64")))
else:
    print(total(np.arange(5, dtype="complex128")))
"""


def start_writer(folder, *arguments, **variables):
    environment = os.environ | {"VMSIM_CACHE": str(folder / "plans"), "NUMBA_CACHE_DIR": str(folder / "compiled")}
    command = [sys.executable, "-c", WRITER, *arguments]
    return subprocess.Popen(command, cwd=folder, env=environment | variables, stdout=subprocess.PIPE, text=True)


def is_loaded(folder, precision):
    """Whether the kernel gives the right answer from the cache, with nothing written there."""
    *log, result = start_writer(folder, precision, NUMBA_DEBUG_CACHE="1").communicate()[0].splitlines()
    assert float(result) == 10
    return any("data loaded" in line for line in log) and not any("saved" in line for line in log)


@pytest.mark.long
def test_two_writers_without_locks_keep_their_variants_apart(tmp_path):
    (tmp_path / "kernels.py").write_text(KERNELS)
    writers = [start_writer(tmp_path, precision, str(tmp_path)) for precision in ("single", "double")]
    assert [answer(writer) for writer in writers] == [10, 10]
    assert is_loaded(tmp_path, "single")
    assert is_loaded(tmp_path, "double")


@pytest.mark.long
@pytest.mark.parametrize("damage", ["another's code", "zeros in the code", "a cut index"])
def test_a_broken_cache_heals(damage, tmp_path):
    (tmp_path / "kernels.py").write_text(KERNELS)
    assert answer(start_writer(tmp_path, "double")) == 10
    (code,) = tmp_path.rglob("*.nbc")
    (index,) = tmp_path.rglob("*.nbi")
    if damage == "another's code":
        assert answer(start_writer(tmp_path, "single")) == 10
        (other,) = set(tmp_path.rglob("*.nbc")) - {code}
        code.write_bytes(other.read_bytes())
    elif damage == "zeros in the code":
        whole = code.read_bytes()
        code.write_bytes(whole[:200] + bytes(1024) + whole[1224:])
    else:
        index.write_bytes(index.read_bytes()[:40])
    assert answer(start_writer(tmp_path, "double")) == 10
    assert is_loaded(tmp_path, "double")
