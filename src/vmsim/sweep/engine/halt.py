"""End a sweep early, once a job has met a fault that all the others would meet too. Light to import."""

import os
import signal
import socket
import threading
from collections.abc import Callable
from contextlib import suppress

_DOOR = "halt"


class CannotGoOnError(RuntimeError):
    """Its text tells the user what to do."""


def _note_beside(plan_file: str) -> str:
    return f"{plan_file}.halt"


def ask_for_halt(pool: str, plan_file: str, reason: str) -> bool:
    """From a job. Returns whether Snakemake's process has heard it, which on a cluster it does only later."""
    if pool:
        with suppress(OSError), socket.socket(socket.AF_UNIX) as connection:
            connection.connect(f"{pool}/{_DOOR}")
            connection.sendall(reason.encode() + b"\n")
            return bool(connection.recv(1))
    with suppress(OSError), open(_note_beside(plan_file), "r+", encoding="utf-8") as note:
        note.write(reason + "\n")
    return False


class Halt:
    """In Snakemake's process. It will `tell` the first `reason` that a job gives."""

    def __init__(self, tell: Callable[[str], None]) -> None:
        self._tell = tell
        self._note = ""
        self.reason = ""

    def listen(self, pool: str, plan_file: str) -> None:
        self._note = _note_beside(plan_file)
        # Its room is taken now, while the disk has some.
        with open(self._note, "w", encoding="utf-8") as note:
            note.write("\n" * 2048)
        with suppress(OSError):
            door = socket.create_server(f"{pool}/{_DOOR}", family=socket.AF_UNIX)
            threading.Thread(target=self._answer, args=[door], daemon=True).start()

    def close(self) -> None:
        with suppress(OSError):
            os.unlink(self._note)

    def _answer(self, door: socket.socket) -> None:
        while True:
            with suppress(OSError), door.accept()[0] as connection:
                self._stop(connection.makefile(encoding="utf-8").readline())
                connection.sendall(b"\n")

    def read_note(self) -> None:
        """Call when a job has failed on a cluster."""
        with suppress(OSError), open(self._note, encoding="utf-8") as note:
            self._stop(note.readline())

    def _stop(self, reason: str) -> None:
        if reason.strip() and not self.reason:
            self.reason = reason.strip()
            self._tell(self.reason)
            # On this signal Snakemake starts no more jobs, and waits for those that run.
            os.kill(os.getpid(), signal.SIGTERM)
