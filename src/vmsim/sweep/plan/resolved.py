"""A case spelt out as a config."""

from collections.abc import Mapping
from typing import Any

from vmsim.condensate.setup import Setup
from vmsim.sweep.config.schema import Sections
from vmsim.sweep.config.sweepable import as_config, tree_of
from vmsim.sweep.plan.cases import Case
from vmsim.sweep.plan.runs import seed_grids

_UNITS = {"_u": "u", "_a0": "a0", "_hz": "Hz", "_per_um2": "/um^2"}


def _plain(value: Any) -> Any:
    if isinstance(value, Mapping) or hasattr(value, "model_fields_set"):
        return {key: _plain(item) for key, item in dict(value).items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return "auto" if value is None else value


def _physics(setup: Setup) -> dict[str, Any]:
    physics = {key: value for key, value in setup.settings.items() if key != "case"}
    if "trap" in physics:
        physics["trap"] = {
            key: value for key, value in physics["trap"].items() if key not in ("digest", "xi_um", "time_ms")
        }
    if not setup.scales:
        return physics
    given = dict(setup.given)
    laboratory: dict[str, Any] = {
        column.removesuffix(suffix): f"{value} {unit}"
        for column, value in given.items()
        for suffix, unit in _UNITS.items()
        if column.endswith(suffix)
    }
    laboratory["scattering_lengths"] = {key: laboratory.pop(key) for key in ("a11", "a22", "a12")}
    sizes = physics.get("trap", physics)
    sizes |= {key.removesuffix("_um"): f"{value} um" for key, value in given.items() if key.endswith("_um")}
    laboratory |= {"atoms": given["atoms"]} if "atoms" in given else {}
    return {"laboratory": laboratory} | {key: physics[key] for key in ("width", "trap") if key in physics}


def resolved_case(case: Case) -> dict[str, Any]:
    sections = {key: getattr(case.sections, key) for key in Sections.model_fields}
    scans = [
        {key: getattr(job, key) for key in ("method", "box", "distances", "release", "pin_width")} for job in case.scans
    ]
    sections |= {"scan": scans, "seeds": seed_grids(case.sections, case.setup.geometry), "models": case.models}
    unused = {"scenes", *case.conditions, *["seeds"] * (not case.has_molecule)}
    sections = {key: value for key, value in sections.items() if key not in unused and (value or key != "scan")}
    own = case.conditions | {"scenes": as_config(tree_of(case.sections.scenes))}
    return _plain(_physics(case.setup) | sections) | {key: value for key, value in own.items() if value}
