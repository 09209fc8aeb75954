"""The public names of the vmsim that is imported, with their signatures. Run it to record a release's:

python tests/released/public_names.py > tests/released/<version>/public_names.json
"""

import importlib
import importlib.util
import inspect
import json

PACKAGES = ("", ".condensate", ".geometry", ".gpe", ".vortices", ".pointvortex", ".results", ".scenes")


def signature(thing):
    """Each parameter's name, kind and whether it has a default; None for what cannot be called."""
    if not callable(thing):
        return None
    try:
        parameters = inspect.signature(thing).parameters.values()
    except ValueError:
        return None
    return " ".join(f"{p.name}:{p.kind.value}{'=' * (p.default is not p.empty)}" for p in parameters)


def public_names():
    found = {}
    for package in (f"vmsim{name}" for name in PACKAGES if importlib.util.find_spec(f"vmsim{name}")):
        for name in getattr(module := importlib.import_module(package), "__all__", ()):
            found[f"{package}/{name}"] = signature(thing := getattr(module, name))
            own = [base for base in getattr(thing, "__mro__", ()) if base.__module__.startswith("vmsim")]
            for member in sorted({key for base in own for key in vars(base) if not key.startswith("_")}):
                found[f"{package}/{name}.{member}"] = signature(getattr(thing, member))
    return found


if __name__ == "__main__":
    print(json.dumps(public_names(), indent=0))
