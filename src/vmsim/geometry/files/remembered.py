"""What was made of a large file, kept in the cache so that it is made once. A cache that fails costs only time."""

import hashlib
import pickle
import time
from collections.abc import Callable
from contextlib import suppress
from datetime import timedelta
from functools import cache
from pathlib import Path
from typing import TypeVar

from vmsim._support.atomic import replacing
from vmsim._support.cache_folder import cache_folder
from vmsim._support.sources import edited_since_import

_Result = TypeVar("_Result")

_PACKAGE = Path(__file__).parent.parent.parent
# The libraries whose versions may change what is read.
_LIBRARIES = ("imagecodecs", "netCDF4", "numpy", "pillow", "scipy", "tifffile")
_KEPT_SECONDS = timedelta(days=30).total_seconds()
# An entry is a checksum, followed by the pickle that it checks.
_CHECKSUM_BYTES = hashlib.sha256().digest_size
# A hash is cut to this many digits in the name of a folder or an entry.
_NAME_DIGITS = 32
# The cache may be out of reach, the user may have no home folder, or a library's version may be unknown.
_CACHE_FAILURES = (OSError, RuntimeError, ImportError)


def _sources() -> list[Path]:
    return sorted([*(_PACKAGE / "geometry").rglob("*.py"), *(_PACKAGE / "_support").rglob("*.py")])


@cache
def _code_hash() -> str:
    """A hash of all the code that reads and reduces a file."""
    from importlib.metadata import version

    versions = [version(name) for name in _LIBRARIES]
    hasher = hashlib.sha256(repr(versions).encode())
    for file in _sources():
        hasher.update(file.read_bytes())
    return hasher.hexdigest()


def _folder_of(path: str) -> Path:
    """The folder of a file's entries. It is named after the file's bytes, so its date and its path do not matter."""
    with Path(path).open("rb") as file:
        digest = hashlib.file_digest(file, "sha256").hexdigest()
    return cache_folder() / "potentials" / digest[:_NAME_DIGITS]


def _entry(folder: Path, path: str, settings: object) -> Path:
    # The suffix counts, since it chooses the reader.
    recipe = repr((_code_hash(), Path(path).suffix, settings))
    digest = hashlib.sha256(recipe.encode()).hexdigest()
    return folder / f"{digest[:_NAME_DIGITS]}.pickle"


def _forget_old_entries(potentials: Path) -> None:
    for entry in potentials.glob("*/*.pickle"):
        with suppress(OSError):
            if entry.stat().st_mtime < time.time() - _KEPT_SECONDS:
                entry.unlink()
                entry.parent.rmdir()


def _store(result: object, entry: Path) -> None:
    content = pickle.dumps(result)
    with replacing(entry) as scratch:
        scratch.write_bytes(hashlib.sha256(content).digest() + content)


def remembered(path: str, settings: object, make: Callable[[], _Result], keep: Callable[[_Result], bool]) -> _Result:
    """What `make` returns, or the same from the cache.

    Args:
        path: the file that `make` reads.
        settings: all else that the result depends on. They are compared by their repr.
        make: computes the result.
        keep: says whether a result is worth storing.
    """
    folder = None
    with suppress(*_CACHE_FAILURES):
        # Entries are named after the code on disk, so a process that runs other code must not read or write them.
        if not edited_since_import(_sources()):
            folder = _folder_of(path)
        if folder and folder.is_dir():
            stored = _entry(folder, path, settings).read_bytes()
            checksum = stored[:_CHECKSUM_BYTES]
            content = stored[_CHECKSUM_BYTES:]
            if hashlib.sha256(content).digest() == checksum:
                return pickle.loads(content)

    result = make()
    if folder is None or not keep(result):
        return result

    with suppress(*_CACHE_FAILURES):
        # The file, or the code, may have been written meanwhile.
        if folder == _folder_of(path) and not edited_since_import(_sources()):
            _forget_old_entries(folder.parent)
            _store(result, _entry(folder, path, settings))
    return result
