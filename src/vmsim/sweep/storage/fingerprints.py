"""Hashes of what source code does. Comments, docstrings, layout and Python's version do not enter them."""

import ast
import hashlib
import json
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from vmsim._support.atomic import write_text
from vmsim._support.cache_folder import cache_folder

SOURCE = Path(__file__).parents[3]
_METHOD = Path(__file__).read_bytes()


def digest(value: object) -> str:
    return hashlib.sha256(repr(value).encode()).hexdigest()[:16]


def module_file(module: str) -> Path:
    return SOURCE / f"{module.replace('.', '/')}.py"


def _meaning(node: Any, imports: list[ast.Import | ast.ImportFrom]) -> Any:
    """A syntax tree as plain tuples. Empty fields are left out, since each Python adds a few."""
    if isinstance(node, list):
        prose = (ast.Expr, ast.Constant)
        return [_meaning(item, imports) for item in node if (type(item), type(getattr(item, "value", 0))) != prose]
    if isinstance(node, ast.Constant):
        return ascii(node.value)
    if not isinstance(node, ast.AST):
        return node
    if isinstance(node, ast.Import | ast.ImportFrom):
        imports.append(node)
    if isinstance(node, ast.JoinedStr):
        node.values = [part for part in node.values if getattr(part, "value", None) != ""]
    fields = ((name, _meaning(value, imports)) for name, value in ast.iter_fields(node))
    return type(node).__name__, [field for field in fields if field[1] not in (None, [])]


def _parse(source: bytes, file: Path) -> tuple[str, list[tuple[str, str]]]:
    statements: list[ast.Import | ast.ImportFrom] = []
    meaning = _meaning(ast.parse(source, file), statements)
    imported = [
        (str(statement.module), alias.name) if isinstance(statement, ast.ImportFrom) else (alias.name, "")
        for statement in statements
        for alias in statement.names
    ]
    return digest(meaning), [(module, name) for module, name in imported if module.split(".")[0] == "vmsim"]


@cache
def _parsed(file: Path) -> tuple[str, list[tuple[str, str]]]:
    """The file's fingerprint, and each (module, name) that it imports from vmsim.

    Both are kept on disk under a hash of the file's bytes, since parsing all of vmsim takes a second at each start.
    """
    source = file.read_bytes()
    name = f"sources/{hashlib.sha256(_METHOD + source).hexdigest()[:32]}.json"
    with suppress(OSError, RuntimeError, ValueError, TypeError):
        known, imported = json.loads((cache_folder() / name).read_bytes())
        return known, [(module, member) for module, member in imported]
    parsed = _parse(source, file)
    with suppress(OSError, RuntimeError):
        write_text(json.dumps(parsed), cache_folder() / name)
    return parsed


def fingerprint(file: Path) -> str:
    return _parsed(file)[0]


@cache
def _is_module(name: str) -> bool:
    # The listing guards against file systems that ignore case, where a class would pass for its module.
    file = module_file(name)
    return file.is_file() and file in file.parent.iterdir()


def _providers(module: str, name: str) -> Iterator[str]:
    """The module that an import really takes from. A package's __init__ only re-exports, so it is looked through."""
    if found := next(filter(_is_module, (module, f"{module}.{name}")), None):
        yield found
    elif (package := module_file(f"{module}.__init__")).is_file():
        for source, exported in _parsed(package)[1]:
            if exported == name and source != module:
                yield from _providers(source, name)


def imported_modules(files: Iterable[Path], follow: Callable[[str], bool] = lambda _: True) -> set[str]:
    """All of vmsim that `files` import, directly or through modules that are to be followed."""
    found, waiting = set[str](), list(files)
    while waiting:
        modules = {module for pair in _parsed(waiting.pop())[1] for module in _providers(*pair)}
        new = set(filter(follow, modules - found))
        found |= new
        waiting += map(module_file, new)
    return found


@cache
def _templates(module: Path) -> list[Path]:
    beside = sorted(path for suffix in ("html", "txt") for path in module.parent.glob(f"*.{suffix}"))
    return [path for path in beside if f'"{path.name}"' in module.read_text(encoding="utf-8")]


@cache
def script_fingerprint(script: Path) -> str:
    """Of a script, all of vmsim that it imports, and the templates that those modules name."""
    files = [script, *map(module_file, sorted(imported_modules([script])))]
    templates = [path.read_bytes() for file in files for path in _templates(file)]
    return digest([*map(fingerprint, files), *templates])
