"""A receipt is a small file which says that the stored simulation beside it holds, and gives its checksum."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from vmsim._support.atomic import write_text
from vmsim._support.checksums import CHECKSUMS
from vmsim.sweep.storage.fingerprints import digest

_LABEL = "checksum "


def checksum_of(attributes: Mapping[str, Any]) -> str:
    """Of a whole simulation, from its file's attributes; empty for a release that wrote none."""
    return digest(attributes[CHECKSUMS]) if CHECKSUMS in attributes else ""


def checksum_in(receipt: str | Path) -> str | None:
    """None if there is no such receipt."""
    try:
        text = Path(receipt).read_text(encoding="utf-8", errors="replace")
    except FileNotFoundError:
        return None
    return text.partition(_LABEL)[2].strip()


def write_receipt(receipt: str | Path, stored: Path, checksum: str) -> None:
    write_text(f"{stored.name} holds: {_LABEL}{checksum}\n", receipt)


def restore_receipt(receipt: str | Path, stored: Path, checksum: str) -> None:
    """Write it if it is missing or is another file's, with the date of the `stored` file."""
    if checksum_in(receipt) != checksum:
        write_receipt(receipt, stored, checksum)
        os.utime(receipt, ns=(stored.stat().st_mtime_ns,) * 2)
