"""The logger shortens what a full disk makes Snakemake say, and hides no other error."""

import logging
from types import SimpleNamespace

import pytest

from snakemake_logger_plugin_vmsim import LogHandler

FULL = "OSError: [Errno 28] No space left on device: '/scratch/a'"
TRACEBACK = f'Traceback (most recent call last):\n  File "persistence.py", line 1\n{FULL}'
OF_A_USERS_RULE = f'RuleException:\nOSError in file "Snakefile", line 3:\n{FULL}'
OUR_JOB = {"event": "job_error", "shellcmd": "vmsim job plan out.nc", "rule_msg": None}


@pytest.fixture
def shown(capsys):
    settings = SimpleNamespace(stdout=True, verbose=False, printshellcmds=False, dryrun=False)
    handlers = []

    def show(text, **details):
        # It takes its stream when it is made, and the test's own is captured only once the test runs.
        if not handlers:
            handlers.append(LogHandler(settings, None))
        handlers[0].emit(logging.makeLogRecord({"msg": text, "levelno": logging.ERROR, **details}))
        return capsys.readouterr().out.strip()

    return show


def test_snakemakes_own_lack_of_room_is_one_line_with_its_path_and_hides_nothing_later(shown):
    line = shown(TRACEBACK)
    assert "\n" not in line
    assert "the disk has no room" in line
    assert "/scratch/a" in line
    assert shown(TRACEBACK) == ""
    assert "/home/b" in shown(TRACEBACK.replace("/scratch/a", "/home/b"))
    assert shown("Error in rule run:\n  vmsim job plan out.nc", **OUR_JOB).startswith("Error in rule run")


@pytest.mark.parametrize("text", [OF_A_USERS_RULE, f"{TRACEBACK}\n\nKeyError: 'x'"])
def test_another_error_that_speaks_of_a_full_disk_stays_whole(shown, text):
    assert shown(text) == text


def test_a_halt_hides_only_what_follows_from_it(shown):
    assert shown("Error: the disk has no room (No space left on device)", vmsim_halts=True)
    assert shown("Error in rule run:\n  vmsim job plan out.nc", **OUR_JOB) == ""
    assert shown(TRACEBACK) == ""
    assert shown(OF_A_USERS_RULE) == OF_A_USERS_RULE
    assert shown("Error in rule run:\n  TIMEOUT", **OUR_JOB | {"rule_msg": "TIMEOUT"}).endswith("TIMEOUT")
