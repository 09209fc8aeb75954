"""The units in which a user gave a protocol's values and a potential, for the figures to draw them in.

They enter no simulation's name.
"""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from vmsim._support.units import one_of
from vmsim.geometry import PotentialFile
from vmsim.sweep.config.protocols import BEAM_ROLES
from vmsim.sweep.config.quantities import Role, parse_quantity
from vmsim.sweep.plan.cases import Case

# In a laboratory, where nothing tells.
_USUAL: dict[Role, str] = {"energy": "Hz", "detuning": "Hz", "length": "um"}


def _unit_named(text: str) -> str:
    """The unit in text such as `nK` or `100 kHz`. It is empty for vmsim's own."""
    with suppress(ValueError):
        return parse_quantity(one_of(text)).unit
    return ""


def _unit_of(*values: Any) -> Iterator[str]:
    """Those of the `values` that tell one. A bare 0 and a percentage suit any unit."""
    for value in values:
        if value is not None:
            given = parse_quantity(value)
            if given.unit != "%" and (given.value or given.unit):
                yield given.unit


def _units_given_for(case: Case, target: str) -> Iterator[str]:
    """For `detuning` or a value such as `spoon.height`: first in its ramps, then in its modulations and its beam."""
    protocol = case.conditions["protocol"]
    yield from (account.unit for account in case.ramps if account.table and account.of == target)
    for ramp in protocol.get("ramps", []):
        if ramp["of"] == target:
            yield from _unit_of(ramp.get("to"), ramp.get("initial"))
    for modulation in protocol.get("modulations", []):
        if modulation["of"] == target:
            yield from _unit_of(modulation.get("amplitude"))
    beam, _, key = target.partition(".")
    if key:
        yield from _unit_of(protocol["beams"][beam].get(key))


def _of_protocol(case: Case) -> Iterator[tuple[str, str, Role]]:
    """Each value's name, as `Protocol.at` has it, with its unit and its role."""
    protocol = case.conditions["protocol"]
    changes = [*protocol.get("ramps", []), *protocol.get("modulations", [])]
    if any(change["of"] == "rabi_frequency" for change in changes):
        yield "nu", "Hz", "rabi_frequency"
    yield "detuning", next(_units_given_for(case, "detuning"), _USUAL["detuning"]), "detuning"
    for beam in protocol.get("beams", {}):
        for key, role in BEAM_ROLES.items():
            yield f"beam_{beam}_{key}", next(_units_given_for(case, f"{beam}.{key}"), _USUAL[role]), role


def _of_potential(case: Case) -> str:
    geometry = case.setup.geometry
    if not isinstance(geometry, PotentialFile):
        return ""
    return _unit_named(geometry.unit_as_read)


def given_units(case: Case) -> dict[str, tuple[str, float]]:
    """For each quantity that was given with a unit: that unit, and its size in vmsim's own."""
    if not case.setup.scales:
        return {}
    found = list(_of_protocol(case)) if case.setup.protocol else []
    found.append(("potential", _of_potential(case), "energy"))
    return {name: (unit, parse_quantity(f"1 {unit}").bare(role, case.setup)) for name, unit, role in found if unit}
