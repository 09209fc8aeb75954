"""Times and sizes of memory, as a cluster's users write them."""

import re
from typing import Any

_MINUTES = {"m": 1, "min": 1, "minute": 1, "h": 60, "hr": 60, "hour": 60, "d": 1440, "day": 1440}
# As SLURM counts them.
_MEGABYTES = {"m": 1, "g": 1024, "t": 1024**2}


def minutes(value: Any) -> int:
    """From `90 min`, `12 h`, `2 days`, or SLURM's `12:00:00` and `2-00:00:00`. A bare number is minutes."""
    text, total = str(value).strip().lower(), 0.0
    if clock := re.fullmatch(r"(?:(\d+)-)?(\d+):(\d\d):\d\d", text):
        total = 1440 * int(clock[1] or 0) + 60 * int(clock[2]) + int(clock[3])
    elif amount := re.fullmatch(r"(\d+\.?\d*)\s*([a-z]+?)??s?", text):
        total = float(amount[1]) * (_MINUTES.get(amount[2], 0) if amount[2] else not text.endswith("s"))
    if total < 1:
        raise ValueError(f"{value!r} is not a time of a minute or more; write one like 90 min, 12 h or 2-00:00:00")
    return int(total)


def megabytes(value: Any) -> int:
    """From `4000 MB`, `16 GB` or `16G`. A bare number is MB."""
    amount = re.fullmatch(r"(\d+\.?\d*)\s*(?:([mgt])(?:i?b)?)?", str(value).strip().lower())
    if not amount or (total := float(amount[1]) * _MEGABYTES[amount[2] or "m"]) < 300:
        raise ValueError(f"{value!r} is not a memory of 300 MB or more; write one like 4000 MB or 16 GB")
    return int(total)
