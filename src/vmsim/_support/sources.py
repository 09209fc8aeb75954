"""Whether the source on disk is still the code that this process loaded. Every job loads this, so it is light."""

import os
from collections.abc import Iterable

_PACKAGE = os.path.dirname(os.path.dirname(__file__))

# A file's size, date and inode, one of which changes when it is written. A missing file has None.
_Stamp = tuple[int, int, int] | None


def _stamp(path: str) -> _Stamp:
    try:
        status = os.stat(path)
    except OSError:
        return None
    return status.st_size, status.st_mtime_ns, status.st_ino


def _stamps_of_all_modules() -> dict[str, _Stamp]:
    stamps = {}
    for folder, subfolders, names in os.walk(_PACKAGE):
        if "__pycache__" in subfolders:
            subfolders.remove("__pycache__")
        for name in names:
            if name.endswith(".py"):
                path = os.path.join(folder, name)
                stamps[path] = _stamp(path)
    return stamps


_AT_IMPORT = _stamps_of_all_modules()


def edited_since_import(files: Iterable[object] | None = None) -> bool:
    """Whether any of `files`, or of all vmsim's modules, has been written since vmsim was first imported."""
    paths = list(_AT_IMPORT) if files is None else [str(file) for file in files]
    return any(_stamp(path) != _AT_IMPORT[path] for path in paths if path in _AT_IMPORT)
