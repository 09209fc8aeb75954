"""Checksums of an HDF5 file's global heaps, where its strings lie. HDF5 has none, and loops for ever on a zeroed one.

They must be checked before HDF5 opens the file, so they follow its end. HDF5 ignores what lies there, and cuts it off
when a user changes the file.
"""

import mmap
import os
import re
import struct
import zlib
from pathlib import Path

# A heap begins with this signature and its size.
_HEAP = re.compile(rb"GCOL\x01\0\0\0(?P<size>.{8})", re.DOTALL)
# An entry is a heap's offset, size and checksum.
_ENTRY = struct.Struct("<QQI")
# After the entries come their number and the mark.
_END = struct.Struct("<I8s")
_MARK = b"vmsim-hp"


def guard_heaps(path: Path) -> None:
    """Append the checksums to the file, which HDF5 must have closed."""
    entries = []
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as content:
        heaps = [(heap.start(), int.from_bytes(heap["size"], "little")) for heap in _HEAP.finditer(content)]
        for offset, size in heaps:
            # The signature may also occur by chance among the data.
            if offset + size <= len(content):
                entries.append(_ENTRY.pack(offset, size, zlib.crc32(content[offset : offset + size])))
    with path.open("ab") as end:
        end.write(b"".join(entries) + _END.pack(len(entries), _MARK))


def heaps_match(path: str | Path) -> bool:
    """Whether the heaps are as they were written. A file that has no such checksums passes."""
    with Path(path).open("rb") as file:
        end = file.seek(0, os.SEEK_END) - _END.size
        if end < 0:
            return True
        file.seek(end)
        count, mark = _END.unpack(file.read())
        if mark != _MARK:
            return True

        entries_size = count * _ENTRY.size
        if entries_size > end:
            return False
        file.seek(end - entries_size)
        for offset, size, checksum in _ENTRY.iter_unpack(file.read(entries_size)):
            if offset + size > end:
                return False
            file.seek(offset)
            if zlib.crc32(file.read(size)) != checksum:
                return False
    return True
