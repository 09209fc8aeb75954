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
    """Return one checksum for a whole simulation, from its file's attributes. It is empty if the file has none."""
    return digest(attributes[CHECKSUMS]) if CHECKSUMS in attributes else ""


def checksum_in(receipt: str | Path) -> str | None:
    """Return the checksum that the receipt gives, or None if there is no receipt."""
    try:
        text = Path(receipt).read_text(encoding="utf-8", errors="replace")
    except FileNotFoundError:
        return None
    _, _, checksum = text.partition(_LABEL)
    return checksum.strip()


def write_receipt(receipt: str | Path, stored: Path, checksum: str) -> None:
    write_text(f"{stored.name} holds: {_LABEL}{checksum}\n", receipt)


def restore_receipt(receipt: str | Path, stored: Path, checksum: str) -> None:
    """Write the receipt if it is missing or is another file's, and give it the date of the `stored` file."""
    if checksum_in(receipt) != checksum:
        write_receipt(receipt, stored, checksum)
        date = stored.stat().st_mtime_ns
        os.utime(receipt, ns=(date, date))
