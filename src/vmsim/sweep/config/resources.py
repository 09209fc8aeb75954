"""Times and sizes of memory, as a cluster's users write them.

They do not go through `parse_quantity`, since SLURM's spellings are not a laboratory's: here `m` is a minute.
"""

import re
from typing import Any

_HOUR = 60
_DAY = 24 * _HOUR
_MINUTES = {"m": 1, "min": 1, "minute": 1, "h": _HOUR, "hr": _HOUR, "hour": _HOUR, "d": _DAY, "day": _DAY}
# SLURM counts memory in powers of 1024.
_MEGABYTES = {"m": 1, "g": 1024, "t": 1024**2}
_LEAST_MEGABYTES = 300

_CLOCK = re.compile(r"(?:(?P<days>\d+)-)?(?P<hours>\d+):(?P<minutes>\d\d):\d\d")
# A unit may have the s of a plural, but an s alone would mean seconds.
_DURATION = re.compile(r"(?P<number>\d+\.?\d*)\s*(?:(?P<unit>[a-z]+?)s?)?")
_MEMORY = re.compile(r"(?P<number>\d+\.?\d*)\s*(?:(?P<prefix>[mgt])(?:i?b)?)?")


def _minutes_in(text: str) -> float | None:
    """None if the text is not a time in a unit that is known here."""
    if clock := _CLOCK.fullmatch(text):
        days = int(clock["days"]) if clock["days"] else 0
        return _DAY * days + _HOUR * int(clock["hours"]) + int(clock["minutes"])
    duration = _DURATION.fullmatch(text)
    if not duration:
        return None
    unit = duration["unit"] or "min"
    if unit not in _MINUTES:
        return None
    return float(duration["number"]) * _MINUTES[unit]


def minutes(value: Any) -> int:
    """Whole minutes, from `90 min`, `12 h`, `2 days`, or SLURM's `12:00:00` and `2-00:00:00`. Bare is minutes."""
    total = _minutes_in(str(value).strip().lower())
    if total is None or total < 1:
        raise ValueError(f"{value!r} is not a time of a minute or more; write one like 90 min, 12 h or 2-00:00:00")
    return int(total)


def megabytes(value: Any) -> int:
    """Whole megabytes, from `4000 MB`, `16 GB` or `16G`. A bare number is MB."""
    if memory := _MEMORY.fullmatch(str(value).strip().lower()):
        total = float(memory["number"]) * _MEGABYTES[memory["prefix"] or "m"]
        if total >= _LEAST_MEGABYTES:
            return int(total)
    raise ValueError(f"{value!r} is not a memory of {_LEAST_MEGABYTES} MB or more; write one like 4000 MB or 16 GB")
