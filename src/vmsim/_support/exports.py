"""Keep the public names where they were promised, wherever their code lives."""

import importlib
from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar, cast

Function = TypeVar("Function", bound=Callable[..., Any])


def on_demand(
    package: dict[str, Any], homes: dict[str, tuple[str, ...]], subpackages: tuple[str, ...] = ()
) -> tuple[Callable[[str], Any], Callable[[], list[str]]]:
    """`__getattr__` and `__dir__` for a `package`'s globals, which import each name from its home when it is asked for.

    So a package can offer names from a room above it, without a circle of imports.
    """

    def find(name: str) -> Any:
        for module, names in homes.items():
            if name in names:
                return getattr(importlib.import_module(module), name)
        if name in subpackages:
            return importlib.import_module(f"{package['__name__']}.{name}")
        raise AttributeError(f"module {package['__name__']!r} has no attribute {name!r}")

    return find, lambda: sorted({*package, *package["__all__"]})


def formerly(**new_names: str) -> Callable[[Function], Function]:
    """Let a function take each of these old keywords for its new one."""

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
