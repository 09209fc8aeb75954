"""Names that become folders and files."""

import os
import re
import unicodedata
from collections.abc import Iterable
from pathlib import Path

from vmsim.sweep.config.reading import ConfigError

# The results folder has entries of its own with these names and suffixes.
_RESERVED_NAMES = {"figures", "logs", "simulations", "readme.md"}
_RESERVED_SUFFIXES = (".csv", ".yaml", ".html", ".png", ".pdf")
_LONGEST_NAME_BYTES = 150


def _problem_with(name: str) -> str:
    """Why it cannot name a folder, or an empty string if it can."""
    if barred := re.search(r'[/\\:*?"<>|{}\x00-\x1f\x7f]', name):
        return f"it holds {barred[0]!r}"
    if not name or name != name.strip() or name.endswith("."):
        return "it is empty, or ends with a space or a dot"
    if name[0] in ".-+=@~":
        return f"it starts with {name[0]!r}"
    if len(name.encode()) > _LONGEST_NAME_BYTES:
        return f"it is longer than {_LONGEST_NAME_BYTES} bytes"
    if name.lower() in _RESERVED_NAMES or name.lower().endswith(_RESERVED_SUFFIXES):
        return "the results folder uses that name itself"
    return ""


def check_name(key: str, name: str) -> None:
    """Refuse a name that some file system, Snakemake's patterns or a spreadsheet would not take as plain text."""
    if problem := _problem_with(name):
        raise ConfigError(f"{key}: {name!r} cannot be a folder's name, as {problem}; rename it, say with letters and _")


def check_distinct(key: str, names: Iterable[str]) -> None:
    """Refuse two names that differ only in case or in how an accent is composed, which some file systems ignore."""
    seen: dict[str, str] = {}
    for name in names:
        folder = unicodedata.normalize("NFC", name).casefold()
        if folder in seen:
            raise ConfigError(f"{key}: {seen[folder]!r} and {name!r} would share one folder or file; rename one")
        seen[folder] = name


def results_folder(path: str) -> str:
    """The folder that the key `results` names, with `~` expanded. Raises a ConfigError if it cannot be made."""
    if not path.strip() or re.search(r"[{}\x00-\x1f]", path):
        raise ConfigError(f"results: {path!r} cannot be used; name a folder, such as results, with no braces in it")
    if "\\" in path:
        with_slashes = path.replace("\\", "/")
        raise ConfigError(f"results: {path} has a backslash; write {with_slashes}")
    try:
        folder = Path(path).expanduser()
    except RuntimeError:
        raise ConfigError(f"results: {path} names the home of no known user; write ~/ for your own") from None

    nearest_existing = folder.absolute()
    while not os.path.lexists(nearest_existing):
        nearest_existing = nearest_existing.parent
    if not nearest_existing.is_dir():
        raise ConfigError(f"results: {path} cannot be a folder, as {nearest_existing} is a file; name another")
    return str(folder)
