"""What was made of a large file, kept in the cache so that it is made once. A cache that fails costs only time."""

import hashlib
import pickle
import time
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import TypeVar

from vmsim._support.atomic import replacing
from vmsim._support.cache_folder import cache_folder
from vmsim._support.sources import edited_since_import

_Result = TypeVar("_Result")

_PACKAGE = Path(__file__).parents[2]
_LIBRARIES = ("imagecodecs", "netCDF4", "numpy", "pillow", "scipy", "tifffile")
_KEPT_SECONDS = 30 * 86400
_CHECKSUM_BYTES = hashlib.sha256().digest_size


def _sources() -> list[Path]:
    return sorted(file for room in ("geometry", "_support") for file in (_PACKAGE / room).rglob("*.py"))


@cache
def _code() -> str:
    """A hash of all that reads and reduces a file."""
    from importlib.metadata import version

    found = hashlib.sha256(repr([version(name) for name in _LIBRARIES]).encode())
    for file in _sources():
        found.update(file.read_bytes())
    return found.hexdigest()


def _folder_of(path: str) -> Path:
    """It is named after the file's bytes, so neither a date nor a path can deceive it."""
    with Path(path).open("rb") as file:
        return cache_folder() / "potentials" / hashlib.file_digest(file, "sha256").hexdigest()[:32]


def _entry(folder: Path, path: str, settings: object) -> Path:
    # The suffix chooses the reader.
    recipe = repr((_code(), Path(path).suffix, settings))
    return folder / f"{hashlib.sha256(recipe.encode()).hexdigest()[:32]}.pickle"


def _forget_old_entries(potentials: Path) -> None:
    for entry in potentials.glob("*/*.pickle"):
        with suppress(OSError):
            if entry.stat().st_mtime < time.time() - _KEPT_SECONDS:
                entry.unlink()
                entry.parent.rmdir()


def remembered(path: str, settings: object, make: Callable[[], _Result], keep: Callable[[_Result], bool]) -> _Result:
    """What `make` gives for the file with these `settings`. `keep` says whether a result is worth storing."""
    folder = None
    # Code that is not the code on disk must neither use that code's results nor leave its own for them.
    with suppress(OSError, RuntimeError, ImportError):
        if not edited_since_import(_sources()):
            folder = _folder_of(path)
        if folder and folder.is_dir():
            stored = _entry(folder, path, settings).read_bytes()
            checksum, content = stored[:_CHECKSUM_BYTES], stored[_CHECKSUM_BYTES:]
            if hashlib.sha256(content).digest() == checksum:
                return pickle.loads(content)
    result = make()
    with suppress(OSError, RuntimeError, ImportError):
        # The file, or the code, may have been written meanwhile.
        if folder and keep(result) and folder == _folder_of(path) and not edited_since_import(_sources()):
            _forget_old_entries(folder.parent)
            content = pickle.dumps(result)
            with replacing(_entry(folder, path, settings)) as scratch:
                scratch.write_bytes(hashlib.sha256(content).digest() + content)
    return result
