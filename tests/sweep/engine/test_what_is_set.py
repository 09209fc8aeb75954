"""The two values of Snakemake's that vmsim sets, and what happens under a Snakemake that has them no more."""

import os
from dataclasses import dataclass
from pathlib import Path
from types import SimpleNamespace

import pytest

from vmsim.sweep.engine.config_source import hand_copies_to_jobs
from vmsim.sweep.engine.slots import Slots, refusal_of
from vmsim.sweep.plan.frozen import freeze
from vmsim.sweep.plan.sweeps import resolve_sweep
from vmsim.sweep.storage.checkpoints import checkpoint_of


@pytest.fixture
def plan(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    config = {"cases": {"a": {"nu": 0.01, "width": 16}}, "seeds": {"separation_y": [5, 6]}}
    found = freeze(resolve_sweep(config | {"limits": {"runtime": "1 h"}}), {})
    found.shares["gpe_run"] = 1, 1
    return found


def runs_of(plan):
    return [task for task in plan.tasks.values() if task.rule == "gpe_run"]


def save(task, moment):
    (path := checkpoint_of(task.outputs[0])).parent.mkdir(parents=True, exist_ok=True)
    path.touch()
    os.utime(path, (moment, moment))


def test_slots_with_progress_are_free_and_the_others_use_up_the_retries(plan):
    rule, told = SimpleNamespace(restart_times=1), []
    slots, (long, stuck) = Slots(rule, plan, told.append), runs_of(plan)
    assert [slots.failures(stuck, attempt) for attempt in (1, 2)] == [0, 1] and not refusal_of(stuck).exists()
    for attempt in range(1, 9):
        assert slots.failures(long, attempt) == 0 and rule.restart_times >= attempt
        save(long, attempt)
    Path(long.declared).touch()
    assert slots.failures(stuck, 3) == 2 and rule.restart_times < 3
    assert "no progress" in refusal_of(stuck).read_text() and stuck.log in told[-1]
    Slots(rule, plan, told.append).failures(stuck, 1)
    assert not refusal_of(stuck).exists(), "the next call tries again"


@dataclass(frozen=True)
class Fixed:
    restart_times: int = 3


@pytest.mark.parametrize("rule", [SimpleNamespace(), SimpleNamespace(restart_times=None), Fixed()])
def test_where_retries_cannot_be_set_every_slot_counts(plan, rule):
    told, task = [], runs_of(plan)[0]
    slots = Slots(rule, plan, told.append)
    save(task, 1)
    assert [slots.failures(task, attempt) for attempt in (1, 2, 3)] == [0, 1, 2]
    assert len(told) == 1 and "--retries" in told[0]


@pytest.mark.parametrize("settings", [SimpleNamespace(), SimpleNamespace(configfiles="something else")])
def test_where_jobs_cannot_be_given_copies_they_read_the_config_itself(tmp_path, monkeypatch, caplog, settings):
    monkeypatch.chdir(tmp_path)
    (config := tmp_path / "mine.yaml").write_text("cases: {}")
    before = dict(vars(settings))
    hand_copies_to_jobs(SimpleNamespace(overwrite_configfiles=[config], config_settings=settings))
    assert vars(settings) == before and "must stay valid" in caplog.text
