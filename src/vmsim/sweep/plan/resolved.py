"""A case spelt out as a config, for results/config.yaml."""

from collections.abc import Mapping
from typing import Any

from vmsim.condensate.setup import Setup
from vmsim.sweep.config.schema import Sections
from vmsim.sweep.config.sweepable import as_config, tree_of
from vmsim.sweep.plan.cases import Case
from vmsim.sweep.plan.runs import seed_grids

# The suffix of a laboratory's column, such as `rabi_frequency_hz`, and the unit as a config spells it.
_UNITS = {"_u": "u", "_a0": "a0", "_hz": "Hz", "_per_um2": "/um^2"}
# vmsim adds these to the settings of a potential file, and a config may not give them.
_DERIVED_TRAP_KEYS = ("digest", "xi_um", "time_ms")
_SCAN_KEYS = ("method", "box", "distances", "release", "pin_width")


def _plain(value: Any) -> Any:
    """The value as dicts and lists that YAML can write, with `auto` for None."""
    is_section = hasattr(value, "model_fields_set")
    if is_section or isinstance(value, Mapping):
        return {key: _plain(item) for key, item in dict(value).items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return "auto" if value is None else value


def _laboratory(given: dict[str, float]) -> dict[str, Any]:
    """The section `laboratory`, from the numbers that were `given`, under the names of their columns."""
    laboratory: dict[str, Any] = {}
    for column, value in given.items():
        for suffix, unit in _UNITS.items():
            if column.endswith(suffix):
                laboratory[column.removesuffix(suffix)] = f"{value} {unit}"
    laboratory["scattering_lengths"] = {key: laboratory.pop(key) for key in ("a11", "a22", "a12")}
    if "atoms" in given:
        laboratory["atoms"] = given["atoms"]
    return laboratory


def _physics(setup: Setup) -> dict[str, Any]:
    """The keys that give the mixture and the geometry, in the laboratory's units if the case has one."""
    physics = {key: value for key, value in setup.settings.items() if key != "case"}
    if "trap" in physics:
        physics["trap"] = {key: value for key, value in physics["trap"].items() if key not in _DERIVED_TRAP_KEYS}
    if not setup.scales:
        return physics

    given = dict(setup.given)
    sizes = {column.removesuffix("_um"): f"{value} um" for column, value in given.items() if column.endswith("_um")}
    if "trap" in physics:
        return {"laboratory": _laboratory(given), "trap": physics["trap"] | sizes}
    return {"laboratory": _laboratory(given), "width": sizes.get("width", physics["width"])}


def _sections(case: Case) -> dict[str, Any]:
    """The sections that the case uses, but for its scenes, protocol and noise."""
    sections = {key: getattr(case.sections, key) for key in Sections.model_fields}
    sections["scan"] = [{key: getattr(job, key) for key in _SCAN_KEYS} for job in case.scans]
    sections["seeds"] = seed_grids(case.sections, case.setup.geometry)
    sections["models"] = case.models

    left_out = {"scenes", *case.conditions}
    if not case.has_molecule:
        left_out.add("seeds")
    if not case.scans:
        left_out.add("scan")
    return {key: value for key, value in sections.items() if key not in left_out}


def resolved_case(case: Case) -> dict[str, Any]:
    """An entry of `cases` that gives just this case, with every default written out."""
    entry = _plain(_physics(case.setup) | _sections(case))
    # These are spelt as a config has them already, and are left out if they are empty.
    as_given = case.conditions | {"scenes": as_config(tree_of(case.sections.scenes))}
    return entry | {key: value for key, value in as_given.items() if value}
