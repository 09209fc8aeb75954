"""Whether another process still lives, and why one died. It imports little, since every job loads it."""

import os
import signal
import zlib
from contextlib import suppress

_CRASHES = (signal.SIGSEGV, signal.SIGBUS, signal.SIGILL, signal.SIGFPE, signal.SIGABRT)


def this_machine() -> str:
    """Return a short name that two processes share only if they can see each other, which a container may prevent."""
    name = os.uname().nodename
    with suppress(OSError):
        name += os.readlink("/proc/self/ns/pid")
    return f"{zlib.crc32(name.encode()):08x}"


def has_ended(machine: str, pid: int) -> bool:
    """Whether the process has certainly ended, which cannot be known of one on another machine."""
    if machine != this_machine():
        return False
    try:
        # The signal 0 is not sent. It only asks whether the process exists.
        os.kill(pid, 0)
    except PermissionError:
        return False
    except ProcessLookupError:
        return True
    return False


def kills_for_memory() -> int | None:
    """How many processes the kernel has killed for lack of memory since it started; None if it does not tell."""
    with suppress(OSError), open("/proc/vmstat") as counters:
        for line in counters:
            name, count = line.split()
            if name == "oom_kill":
                return int(count)
    return None


def cause_of_death(exit_code: int | None, kills_before: int | None) -> str:
    """Return a sentence on why a process died.

    Args:
        exit_code: negative for a signal, and None if it is unknown.
        kills_before: what `kills_for_memory` gave while the process lived.
    """
    if exit_code is not None and exit_code >= 0:
        return f"its process ended with the exit code {exit_code}; any error of its own is printed above"
    if exit_code is not None and exit_code != -signal.SIGKILL:
        verb = "crashed" if -exit_code in _CRASHES else "was ended by a signal"
        return f"its process {verb}: {signal.strsignal(-exit_code)}"

    advice = "Run fewer jobs at once, or raise limits.memory or the rule's mem_mb; `vmsim check` estimates the need"
    kills = kills_for_memory()
    if kills is None or kills_before is None:
        return f"its process was killed, by a person, by a scheduler or for lack of memory. If the last: {advice}"
    if kills > kills_before:
        return f"its process was killed for lack of memory. {advice}"
    return (
        "its process was killed from outside, as by a person or at a scheduler's limit. "
        "The kernel has killed nothing for lack of memory"
    )
