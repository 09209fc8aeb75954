import os
import subprocess
import sys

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
