"""End a sweep early, once a job has met a fault that all the others would meet too.

A job on Snakemake's machine says so through a socket. One on a cluster leaves a note beside the plan's file.
"""

import os
import signal
import socket
import threading
from collections.abc import Callable
from contextlib import suppress

_SOCKET_NAME = "halt"
_NOTE_BYTES = 2048


class CannotGoOnError(RuntimeError):
    """A fault that ends the whole sweep. Its text tells the user what to do."""


def _note_beside(plan_file: str) -> str:
    return f"{plan_file}.halt"


def ask_for_halt(pool: str, plan_file: str, reason: str) -> bool:
    """Ask, from a job, that the sweep end. Returns whether Snakemake has heard, as on a cluster it does only later."""
    if pool:
        with suppress(OSError), socket.socket(socket.AF_UNIX) as connection:
            connection.connect(f"{pool}/{_SOCKET_NAME}")
            connection.sendall(reason.encode() + b"\n")
            return bool(connection.recv(1))
    with suppress(OSError), open(_note_beside(plan_file), "r+", encoding="utf-8") as note:
        note.write(reason + "\n")
    return False


class Halt:
    """Stops Snakemake when a job asks for that. It keeps the first `reason` that is given, and passes it to `tell`."""

    def __init__(self, tell: Callable[[str], None]) -> None:
        self._tell = tell
        self._note = ""
        self.reason = ""

    def listen(self, pool: str, plan_file: str) -> None:
        """Get ready to hear from jobs, through the socket and through the note."""
        self._note = _note_beside(plan_file)
        # The note's room is taken now, while the disk has some.
        with open(self._note, "w", encoding="utf-8") as note:
            note.write("\n" * _NOTE_BYTES)
        with suppress(OSError):
            server = socket.create_server(f"{pool}/{_SOCKET_NAME}", family=socket.AF_UNIX)
            threading.Thread(target=self._answer, args=[server], daemon=True).start()

    def close(self) -> None:
        with suppress(OSError):
            os.unlink(self._note)

    def _answer(self, server: socket.socket) -> None:
        while True:
            with suppress(OSError):
                connection, _ = server.accept()
                with connection:
                    self._stop(connection.makefile(encoding="utf-8").readline())
                    connection.sendall(b"\n")

    def read_note(self) -> None:
        """Stop if a job has left a reason in the note. Call this when a job has failed on a cluster."""
        with suppress(OSError), open(self._note, encoding="utf-8") as note:
            self._stop(note.readline())

    def _stop(self, reason: str) -> None:
        if reason.strip() and not self.reason:
            self.reason = reason.strip()
            self._tell(self.reason)
            # On this signal Snakemake starts no more jobs, and waits for those that run.
            os.kill(os.getpid(), signal.SIGTERM)
