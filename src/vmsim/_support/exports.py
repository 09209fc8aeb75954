"""Keep the public names where they were promised, wherever their code lives."""

import importlib
from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar, cast

Function = TypeVar("Function", bound=Callable[..., Any])


def on_demand(
    package: dict[str, Any], homes: dict[str, tuple[str, ...]], subpackages: tuple[str, ...] = ()
) -> tuple[Callable[[str], Any], Callable[[], list[str]]]:
    """Return a `__getattr__` and a `__dir__` for a package, which import each name only when it is asked for.

    So a package can offer names from a room above it, without a circle of imports.

    Args:
        package: its `globals()`.
        homes: for each module, the names to take from it.
        subpackages: those that it offers without their being imported first.
    """

    def find(name: str) -> Any:
        for module, names in homes.items():
            if name in names:
                return getattr(importlib.import_module(module), name)
        if name in subpackages:
            return importlib.import_module(f"{package['__name__']}.{name}")
        raise AttributeError(f"module {package['__name__']!r} has no attribute {name!r}")

    def list_names() -> list[str]:
        return sorted({*package, *package["__all__"]})

    return find, list_names


def formerly(**new_names: str) -> Callable[[Function], Function]:
    """Let a function still take its old keywords, each of which is given as `old="new"`."""

    def decorate(function: Function) -> Function:
        @wraps(function)
        def translated(*arguments: Any, **options: Any) -> Any:
            for old, new in new_names.items():
                if old in options and new not in options:
                    options[new] = options.pop(old)
            return function(*arguments, **options)

        vars(translated)["former_keywords"] = new_names
        return cast(Function, translated)

    return decorate
