import signal

import pytest

from vmsim._support import processes


@pytest.mark.parametrize(
    ("exit_code", "kills", "words"),
    [
        (-signal.SIGKILL, 4, "was killed for lack of memory"),
        (None, 4, "was killed for lack of memory"),
        (-signal.SIGKILL, 3, "killed from outside"),
        (None, None, "by a person, by a scheduler or for lack of memory"),
        (-signal.SIGSEGV, 4, "crashed: Segmentation fault"),
        (-signal.SIGXCPU, 4, "CPU time limit"),
        (1, 4, "exit code 1"),
    ],
)
def test_memory_is_blamed_only_if_the_kernel_has_killed_for_it(exit_code, kills, words, monkeypatch):
    monkeypatch.setattr(processes, "kills_for_memory", lambda: kills)
    assert words in processes.cause_of_death(exit_code, kills_before=3)
