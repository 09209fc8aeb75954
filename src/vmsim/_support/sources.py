"""Whether the source on disk is still the code that this process loaded. Light to import."""

import os
from collections.abc import Iterable

_PACKAGE = os.path.dirname(os.path.dirname(__file__))


def _stamp(path: str) -> tuple[int, int, int] | None:
    try:
        status = os.stat(path)
    except OSError:
        return None
    return status.st_size, status.st_mtime_ns, status.st_ino


def _stamps() -> dict[str, tuple[int, int, int] | None]:
    found: dict[str, tuple[int, int, int] | None] = {}
    for folder, folders, files in os.walk(_PACKAGE):
        folders[:] = [name for name in folders if name != "__pycache__"]
        found |= {(path := f"{folder}{os.sep}{name}"): _stamp(path) for name in files if name.endswith(".py")}
    return found


_AT_IMPORT = _stamps()


def edited_since_import(files: Iterable[object] | None = None) -> bool:
    """Whether any of `files`, or of all vmsim's modules, has been written since vmsim was first imported."""
    paths = _AT_IMPORT if files is None else map(str, files)
    return any(_stamp(path) != _AT_IMPORT[path] for path in paths if path in _AT_IMPORT)
