import errno
import logging
import os
import resource
import signal
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

from support import run_through_stages
from vmsim.gpe.dynamics import stepper
from vmsim.sweep.plan.sweeps import resolve_sweep
from vmsim.sweep.stages.simulate.cores import cores
from vmsim.sweep.stages.simulate.run import simulate
from vmsim.sweep.stages.simulate.scan import scan
from vmsim.sweep.stages.simulate.survey import survey
from vmsim.sweep.storage.checkpoints import Checkpoint
from vmsim.sweep.storage.files import read_dataset, write_dataset, write_table
from vmsim.sweep.storage.simulations import checkpoint_for

CASE = resolve_sweep(
    {
        "cases": {"a": {"nu": 0.01, "g12": 0.5, "width": 18}},
        "scan": {"method": ["pinned", "relax"], "box": 24},
        "seeds": {"separation_y": 7, "centre_y": [0, 1]},
    }
).cases["a"]
# Its run has 32 looks, and then a twin.
TRAPPED = (
    resolve_sweep(
        {
            "cases": {"a": {"nu": 0.02, "trap": {"shape": "disc", "radius": 16}}},
            "seeds": {"separation_y": 5},
            "run": {"duration": 320},
        }
    )
    .cases["a"]
    .runs[0]
)
# A small orbit on a sharp core, which the grid's ripple disturbs.
RIPPLED = (
    resolve_sweep({"cases": {"a": {"nu": 1e-3, "width": 25}}, "grid": {"spacing": 0.79}, "seeds": {"separation_y": 2}})
    .cases["a"]
    .runs[0]
)


class SignalledAfter(Checkpoint):
    def __init__(self, output, ticks):
        super().__init__(output, "job", 1e9)
        self.left = ticks

    def tick(self, state):
        self.left -= 1
        if self.left == 0:
            os.kill(os.getpid(), signal.SIGTERM)
            os.kill(os.getpid(), signal.SIGTERM)
        super().tick(state)


@pytest.mark.parametrize(
    ("stage", "job", "ticks"),
    [
        (simulate, CASE.runs[0], 13),
        (simulate, CASE.runs[1], 13),
        (simulate, RIPPLED, 150),
        (simulate, replace(CASE.runs[0], sample_interval=35.0), 13),
        pytest.param(simulate, TRAPPED, 13, id="in a trap"),
        pytest.param(simulate, TRAPPED, 40, id="in its twin"),
        (cores, CASE.cores[0], 3),
        (scan, CASE.scans[0], 4),
        (scan, CASE.scans[1], 9),
        (survey, CASE.surveys[0], 5),
    ],
)
def test_a_stopped_job_carries_on_to_the_same_result(tmp_path, stage, job, ticks):
    with SignalledAfter(tmp_path / "whole.nc", -1) as unbroken:
        expected = stage(job, unbroken)
    with pytest.raises(SystemExit), SignalledAfter(tmp_path / "job.nc", ticks) as first:
        stage(job, first)
    with SignalledAfter(tmp_path / "job.nc", -1) as second:
        resumed = stage(job, second)
    xr.testing.assert_allclose(resumed, expected, atol=1e-6, rtol=0)
    assert second.left - unbroken.left == ticks
    assert list(tmp_path.iterdir()) == []


def test_a_checkpoint_is_saved_at_intervals(tmp_path):
    for interval, saved in (1e9, False), (1e-9, True):
        Checkpoint(tmp_path / "job.nc", "job", interval).tick(lambda: {"rows": [1]})
        assert (Checkpoint(tmp_path / "job.nc", "job", interval).load() is not None) == saved


def test_foreign_and_truncated_checkpoints_are_dropped(tmp_path, caplog):
    checkpoint = Checkpoint(tmp_path / "job.nc", ("settings", "code"), 1)
    checkpoint.save({"rows": np.arange(1000)})
    whole = checkpoint.path.read_bytes()
    with caplog.at_level(logging.WARNING):
        for identity in ("other settings", "code"), ("settings", "other code"):
            assert Checkpoint(tmp_path / "job.nc", identity, 1).load() is None
        for damaged in b"", whole[:-30], whole[:4000] + b"x" + whole[4001:]:
            checkpoint.path.write_bytes(damaged)
            assert checkpoint.load() is None
    assert (caplog.text.count("other solver code"), caplog.text.count("is truncated")) == (2, 3)


def test_a_fault_of_the_file_system_costs_no_checkpoint(tmp_path, monkeypatch):
    checkpoint, read, faults = Checkpoint(tmp_path / "job.nc", "job", 1), Path.read_bytes, [errno.EACCES, errno.ESTALE]
    checkpoint.save({"rows": [1]})

    def flaky(path):
        if faults:
            raise OSError(faults.pop(0), "for now")
        return read(path)

    monkeypatch.setattr(Path, "read_bytes", flaky)
    with pytest.raises(PermissionError):
        checkpoint.load()
    assert checkpoint.load()["rows"] == [1] and not faults


@contextmanager
def full_disk():
    """Writes fail part of the way through, as they do when space runs out."""
    limits, handler = resource.getrlimit(resource.RLIMIT_FSIZE), signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    resource.setrlimit(resource.RLIMIT_FSIZE, (200_000, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
        signal.signal(signal.SIGXFSZ, handler)


def test_a_full_disk_leaves_nothing_half_written(tmp_path, caplog):
    large = xr.Dataset({"energy": ("point", np.random.default_rng(0).random(100_000))})
    checkpoint = Checkpoint(tmp_path / "job.nc", "job", 1)
    checkpoint.save({"rows": [1]})
    with full_disk():
        with pytest.raises((OSError, RuntimeError)):
            write_dataset(large, tmp_path / "job.nc", {})
        with pytest.raises(OSError, match=os.strerror(errno.EFBIG)):
            write_table(large.to_dataframe(), tmp_path / "table.csv")
        checkpoint.save({"rows": large["energy"].values})
    assert list(tmp_path.iterdir()) == [checkpoint.path]
    assert checkpoint.load()["rows"] == [1]


def test_a_blow_up_never_becomes_a_result(tmp_path, monkeypatch):
    monkeypatch.setattr(stepper, "stability_limit", lambda *_, **__: 1.0)
    run = run_through_stages(replace(CASE.runs[0], dt=0.25, duration=20000), tmp_path)
    assert (run["regime"], "blow-up" in run["note"].item()) == ("undecided", True)
    assert run["period"].isnull() and run["x"].isnull().all()


def test_an_orbit_that_the_grid_disturbs_is_refined_or_flagged(tmp_path):
    refined, kept = (run_through_stages(replace(RIPPLED, refine=flag), tmp_path) for flag in (True, False))
    fine = run_through_stages(replace(RIPPLED, spacing=0.5), tmp_path)
    assert refined["period"].item() == pytest.approx(fine["period"].item(), rel=0.005)
    assert (refined["note"], "lower grid.spacing" in kept["note"].item()) == ("", True)


def test_a_file_from_a_newer_release_is_refused(tmp_path):
    xr.Dataset(attrs={"format_version": 99}).to_netcdf(tmp_path / "new.nc")
    with pytest.raises(ValueError, match="newer vmsim"):
        read_dataset(tmp_path / "new.nc")


def test_a_forced_job_says_why_it_passes_over_a_checkpoint(tmp_path, caplog):
    job = CASE.runs[0]
    output = tmp_path / "job.nc"
    checkpoint_for(job, output, 1, "").save({"rows": [1]})
    with caplog.at_level(logging.WARNING):
        assert checkpoint_for(job, output, 1, "", forced=True).load() is None
        assert "the job is forced" in caplog.text
        assert "other solver code" not in caplog.text
        assert checkpoint_for(job, output, 1, "edited", forced=True).load() is None
        assert "other solver code" in caplog.text
