"""Names that become folders and files."""

import os
import re
import unicodedata
from collections.abc import Iterable
from pathlib import Path

from vmsim.sweep.config.reading import ConfigError

_RESERVED = {"figures", "logs", "simulations", "readme.md"}


def check_name(key: str, name: str) -> None:
    """Refuse what some file system, Snakemake's patterns or a spreadsheet would not take as plain text."""
    problem = ""
    if barred := re.search(r'[/\\:*?"<>|{}\x00-\x1f\x7f]', name):
        problem = f"it holds {barred[0]!r}"
    elif not name or name != name.strip() or name.endswith("."):
        problem = "it is empty, or ends with a space or a dot"
    elif name[0] in ".-+=@~":
        problem = f"it starts with {name[0]!r}"
    elif len(name.encode()) > 150:
        problem = "it is longer than 150 bytes"
    elif name.lower() in _RESERVED or name.lower().endswith((".csv", ".yaml", ".html", ".png", ".pdf")):
        problem = "the results folder uses that name itself"
    if problem:
        raise ConfigError(f"{key}: {name!r} cannot be a folder's name, as {problem}; rename it, say with letters and _")


def check_distinct(key: str, names: Iterable[str]) -> None:
    """Some file systems ignore case and the way that an accent is composed."""
    seen: dict[str, str] = {}
    for name in names:
        folder = unicodedata.normalize("NFC", name).casefold()
        if folder in seen:
            raise ConfigError(f"{key}: {seen[folder]!r} and {name!r} would share one folder or file; rename one")
        seen[folder] = name


def results_folder(path: str) -> str:
    """The folder that the key `results` names."""
    if not path.strip() or re.search(r"[{}\x00-\x1f]", path):
        raise ConfigError(f"results: {path!r} cannot be used; name a folder, such as results, with no braces in it")
    if "\\" in path:
        raise ConfigError(f"results: {path} has a backslash; write {path.replace(chr(92), '/')}")
    try:
        folder = Path(path).expanduser()
    except RuntimeError:
        raise ConfigError(f"results: {path} names the home of no known user; write ~/ for your own") from None
    existing = next(place for place in (folder.absolute(), *folder.absolute().parents) if os.path.lexists(place))
    if not existing.is_dir():
        raise ConfigError(f"results: {path} cannot be a folder, as {existing} is a file; name another")
    return str(folder)
