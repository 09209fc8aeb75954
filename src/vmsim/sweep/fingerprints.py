"""Hashes of source code, so that an edit reruns just the stages that import what it changed."""

import ast
import hashlib
from functools import cache
from pathlib import Path

_SOURCE = Path(__file__).parents[2]


def _file(module: str) -> Path:
    return _SOURCE / f"{module.replace('.', '/')}.py"


@cache
def _imports(module: str) -> frozenset[str]:
    """The modules of vmsim that one imports. Packages are passed over: their __init__ files only re-export."""
    names: set[str] = set()
    for node in ast.walk(ast.parse(_file(module).read_bytes())):
        if isinstance(node, ast.Import):
            names |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            names |= {str(node.module), *(f"{node.module}.{alias.name}" for alias in node.names)}
    # The listing guards against file systems that ignore case, where a class would pass for its module.
    files = {name: _file(name) for name in names if name.startswith("vmsim.")}
    return frozenset(name for name, file in files.items() if file.is_file() and file in file.parent.iterdir())


def dependencies(module: str) -> set[str]:
    found, waiting = set(), [module]
    while waiting:
        if (name := waiting.pop()) not in found:
            found.add(name)
            waiting += _imports(name)
    return found


@cache
def code_hash(module: str) -> str:
    """Of `module` and all of vmsim that it imports, directly or not."""
    digest = hashlib.sha256()
    for name in sorted(dependencies(module)):
        digest.update(hashlib.sha256(_file(name).read_bytes()).digest())
    return digest.hexdigest()[:16]
