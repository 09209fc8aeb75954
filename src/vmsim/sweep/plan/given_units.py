"""The units in which a user gave a protocol's values and a potential, for the figures to draw them in.

They enter no simulation's name.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

from vmsim._support.units import one_of
from vmsim.geometry import PotentialFile
from vmsim.sweep.config.protocols import ROLE_OF_UNIT
from vmsim.sweep.config.quantities import Quantity, Role, parse_quantity
from vmsim.sweep.plan.cases import Case

# A figure of a case with a laboratory takes these units where the config gives none.
_USUAL_UNITS: dict[Role, str] = {"energy": "Hz", "detuning": "Hz", "length": "um"}


class _Drawn(NamedTuple):
    """A quantity that a figure shows. Its `unit` is empty for vmsim's own."""

    name: str
    unit: str
    role: Role


def _written_values(protocol: dict[str, Any], target: str) -> list[Any]:
    """What the config gives for the `target`: in its ramps, then its modulations, and then its own section."""
    values = []
    for ramp in protocol.get("ramps", []):
        if ramp["of"] == target:
            values += [ramp.get("to"), ramp.get("initial")]
    for modulation in protocol.get("modulations", []):
        if modulation["of"] == target:
            values.append(modulation.get("amplitude"))
    owner, _, key = target.partition(".")
    if key:
        sections = protocol | protocol.get("beams", {})
        values.append(sections.get(owner, {}).get(key))
    return [value for value in values if value is not None]


def _unit_of(case: Case, target: str, role: Role) -> str:
    """The first unit in which the `target` is given, which is `detuning` or a value such as `spoon.height`."""
    for account in case.ramps:
        if account.table and account.of == target:
            return account.unit
    for value in _written_values(case.conditions["protocol"], target):
        quantity = parse_quantity(value)
        is_bare_zero = quantity.value == 0 and not quantity.unit
        # A bare 0 and a percentage suit any unit.
        if not is_bare_zero and quantity.unit != "%":
            return quantity.unit
    return _USUAL_UNITS.get(role, "")


def _of_protocol(case: Case) -> Iterator[_Drawn]:
    """The protocol's values, by the names that `Protocol.at` gives them."""
    protocol = case.conditions["protocol"]
    changes = [*protocol.get("ramps", []), *protocol.get("modulations", [])]
    if any(change["of"] == "rabi_frequency" for change in changes):
        yield _Drawn("nu", "Hz", "rabi_frequency")
    yield _Drawn("detuning", _unit_of(case, "detuning", "detuning"), "detuning")
    for series in case.setup.equation.series(0.0):
        target = series.term.config_name(series.key)
        # A name with a dot belongs to a beam or to a further term.
        if "." in target:
            role = ROLE_OF_UNIT[series.variable.unit]
            yield _Drawn(series.name, _unit_of(case, target, role), role)


def _unit_of_potential(case: Case) -> str:
    """`Hz` or `nK` for a potential file in a laboratory's unit, and else an empty string."""
    geometry = case.setup.geometry
    if not isinstance(geometry, PotentialFile):
        return ""
    try:
        return parse_quantity(one_of(geometry.unit_as_read)).unit
    except ValueError:
        return ""


def given_units(case: Case) -> dict[str, tuple[str, float]]:
    """For each quantity that was given with a unit: that unit, and its size in vmsim's own."""
    if not case.setup.scales:
        return {}
    drawn = list(_of_protocol(case)) if case.setup.protocol else []
    drawn.append(_Drawn("potential", _unit_of_potential(case), "energy"))
    return {name: (unit, Quantity(1.0, unit).bare(role, case.setup)) for name, unit, role in drawn if unit}
