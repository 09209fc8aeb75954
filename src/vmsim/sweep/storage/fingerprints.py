"""Hashes of what source code does. Comments, docstrings, layout and Python's version do not enter them."""

import ast
import hashlib
import json
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import vmsim
from vmsim._support.atomic import write_text
from vmsim._support.cache_folder import cache_folder
from vmsim.sweep.storage import messages

# The folder that holds the package.
SOURCE = Path(vmsim.__file__).parent.parent
# A hash that was kept on disk is of no use once the way to compute it has changed.
_METHOD = Path(__file__).read_bytes() + Path(messages.__file__).read_bytes()


class _Summary(NamedTuple):
    """A source file's two hashes, and each (module, name) that it imports from vmsim."""

    fingerprint: str
    solver_fingerprint: str
    imports: list[tuple[str, str]]


def digest(value: object) -> str:
    """Return a short hash of the value's repr."""
    return hashlib.sha256(repr(value).encode()).hexdigest()[:16]


@cache
def module_file(module: str) -> Path:
    return SOURCE / f"{module.replace('.', '/')}.py"


def _is_docstring(node: object) -> bool:
    return isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)


def _meaning(node: Any) -> Any:
    """Return a syntax tree as plain tuples and lists, which are the same in every version of Python."""
    if isinstance(node, list):
        return [_meaning(item) for item in node if not _is_docstring(item)]
    if isinstance(node, ast.Constant):
        return ascii(node.value)
    if not isinstance(node, ast.AST):
        return node
    if isinstance(node, ast.JoinedStr):
        # Some versions put empty pieces of text into an f-string.
        node.values = [part for part in node.values if getattr(part, "value", None) != ""]

    fields = []
    for name, value in ast.iter_fields(node):
        meaning = _meaning(value)
        # Each version adds a few fields, which stay empty in code that does not use them.
        if meaning not in (None, []):
            fields.append((name, meaning))
    return type(node).__name__, fields


def _imports_of_vmsim(tree: ast.AST) -> list[tuple[str, str]]:
    """Return each (module, name) that is imported. The name is empty for a plain `import module`."""
    imports = []
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom):
            imports += [(str(node.module), alias.name) for alias in node.names]
        elif isinstance(node, ast.Import):
            imports += [(alias.name, "") for alias in node.names]
    return [(module, name) for module, name in imports if module.split(".")[0] == "vmsim"]


def _summarise(source: bytes, file: Path) -> _Summary:
    tree = ast.parse(source, file)
    imports = _imports_of_vmsim(tree)
    with_messages = digest(_meaning(tree))
    without_messages = digest(_meaning(messages.without_messages(tree)))
    return _Summary(with_messages, without_messages, imports)


@cache
def _summary(file: Path) -> _Summary:
    """It is kept on disk under a hash of the file's bytes, since parsing all of vmsim takes seconds."""
    source = file.read_bytes()
    name = f"sources/{hashlib.sha256(_METHOD + source).hexdigest()[:32]}.json"
    with suppress(OSError, RuntimeError, ValueError, TypeError):
        kept = _Summary(*json.loads((cache_folder() / name).read_bytes()))
        return kept._replace(imports=[(module, member) for module, member in kept.imports])

    summary = _summarise(source, file)
    with suppress(OSError, RuntimeError):
        write_text(json.dumps(summary), cache_folder() / name)
    return summary


def fingerprint(file: Path) -> str:
    """Return a hash of the file's code with all of its texts, any of which a table or a figure may show."""
    return _summary(file).fingerprint


def solver_fingerprint(file: Path) -> str:
    """Return a hash of the file's code without the wording of its messages."""
    return _summary(file).solver_fingerprint


@cache
def _is_module(name: str) -> bool:
    # The listing guards against file systems that ignore case, where a class would pass for its module.
    file = module_file(name)
    return file.is_file() and file in file.parent.iterdir()


def _providers(module: str, name: str) -> Iterator[str]:
    """Yield the module that an import takes from. A package's __init__ only re-exports, so it is looked through."""
    for candidate in module, f"{module}.{name}":
        if _is_module(candidate):
            yield candidate
            return

    package = module_file(f"{module}.__init__")
    if package.is_file():
        for source, exported in _summary(package).imports:
            if exported == name and source != module:
                yield from _providers(source, name)


@cache
def _direct_imports(file: Path) -> frozenset[str]:
    found: set[str] = set()
    for source, name in _summary(file).imports:
        found.update(_providers(source, name))
    return frozenset(found)


def imported_modules(files: Iterable[Path], follow: Callable[[str], bool] = lambda _: True) -> set[str]:
    """Return the modules of vmsim that `files` import, directly or not. Those that `follow` rejects are dead ends."""
    found: set[str] = set()
    waiting = list(files)
    while waiting:
        for module in _direct_imports(waiting.pop()):
            if module not in found and follow(module):
                found.add(module)
                waiting.append(module_file(module))
    return found


@cache
def _templates(module: Path) -> list[Path]:
    """Return the templates that lie beside the module, and that it names."""
    beside = sorted([*module.parent.glob("*.html"), *module.parent.glob("*.txt")])
    return [path for path in beside if f'"{path.name}"' in module.read_text(encoding="utf-8")]


@cache
def script_fingerprint(script: Path) -> str:
    """Return one hash for a script, all the modules of vmsim that it imports, and their templates."""
    files = [script] + [module_file(module) for module in sorted(imported_modules([script]))]
    parts: list[str | bytes] = [fingerprint(file) for file in files]
    for file in files:
        parts += [template.read_bytes() for template in _templates(file)]
    return digest(parts)
