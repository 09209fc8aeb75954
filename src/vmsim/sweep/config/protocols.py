"""The `protocol` section."""

import re
from collections.abc import Mapping
from typing import Annotated, Any

from vmsim.condensate.equation.beam import Beam, BeamPotential
from vmsim.condensate.protocol import Protocol
from vmsim.condensate.schedules import Modulation, Schedule, Value
from vmsim.sweep.config.entries import Entry
from vmsim.sweep.config.quantities import Quantity, Role
from vmsim.sweep.config.ramps import RampAccount, joined_ramps
from vmsim.sweep.config.section import Section, as_list
from vmsim.sweep.config.sweepable import Place, Sweepable
from vmsim.sweep.config.table_keys import DecimalMark, Lines, Separator
from vmsim.sweep.config.values import Flag, suggestion

# What a term's value is, by its unit in vmsim. That decides which of a laboratory's units it takes.
ROLE_OF_UNIT: dict[str, Role] = {"mu+nu": "energy", "xi": "length", "1": "plain"}


class RampSection(Section):
    of: str
    to: Sweepable = None
    start: Sweepable = None
    duration: Sweepable = None
    initial: Sweepable = None
    smooth: Flag = False
    table: str | None = None
    column: str | None = None
    time_units: str | None = None
    units: str | None = None
    time_column: str | None = None
    sample_interval: Sweepable = None
    decimal: DecimalMark = None
    separator: Separator = None
    skip_lines: Lines = None


class ModulationSection(Section):
    of: str
    amplitude: Sweepable = None
    period: Sweepable = None
    frequency: Sweepable = None
    phase: Sweepable = None


class BeamSection(Section):
    height: Sweepable = None
    waist: Sweepable = None
    x: Sweepable = None
    y: Sweepable = None
    weight_1: Sweepable = None
    weight_2: Sweepable = None


class ProtocolSection(Section):
    ramps: Annotated[list[RampSection], as_list] = []
    modulations: Annotated[list[ModulationSection], as_list] = []
    beams: dict[str, BeamSection] = {}
    damping: Sweepable = None


def swept_name(tree: Mapping[str, Any], place: Place) -> str:
    """The name of a swept value in tables, such as `damping`, `spoon_height` or `ramp_duration`.

    Where there are several ramps or modulations they are numbered, as in `modulation2_period`.
    """
    match place:
        case ("beams", beam, key):
            return f"{beam}_{key}"
        case (str(kind), int(index), key):
            number = index + 1 if len(tree[kind]) > 1 else ""
            return f"{kind.removesuffix('s')}{number}_{key}"
        case _:
            return "_".join(str(part) for part in place)


def _period(entry: Entry) -> float:
    if ("period" in entry.given) == ("frequency" in entry.given):
        raise entry.fault("period", "give either a period or a frequency")
    if "period" in entry.given:
        return entry.positive("period", "time")
    frequency = entry.given["frequency"]
    if frequency.unit != "Hz" or frequency.value <= 0:
        raise entry.fault("frequency", f"{frequency} must be above 0 and have a unit, such as 4 Hz; or give a period")
    as_a_period = Entry(entry.key, {"period": Quantity(1e3 / frequency.value, "ms")}, entry.setup)
    return as_a_period.positive("period", "time")


def _amplitude(entry: Entry, role: Role, first_value: float) -> float:
    given = entry.given.get("amplitude")
    if given is None or given.unit != "%":
        return entry.number("amplitude", role)
    if first_value == 0:
        raise entry.fault("amplitude", f"{entry.given['of']} starts at 0, so a share of it is nothing")
    return given.value / 100 * abs(first_value)


def _modulation(entry: Entry, role: Role, first_value: float) -> Modulation:
    period = _period(entry)
    return Modulation(_amplitude(entry, role, first_value), period, entry.number("phase", "angle", 0.0))


class _Changes:
    """A protocol's ramps and modulations. Each value that may change asks for its own, by the name in their `of`."""

    def __init__(self, section: Entry) -> None:
        self._ramps = section.listed("ramps")
        self._modulations = section.listed("modulations")
        self._known_names: list[str] = []
        self.accounts: list[RampAccount] = []

    def applied_to(self, number: float, roles: Mapping[str, Role]) -> Value:
        """The `number` as it changes. `roles` has each name that it goes by, and what it is under that name."""
        self._known_names += roles
        ramps = [(entry, roles[entry.given["of"]]) for entry in self._ramps if entry.given["of"] in roles]
        joined = joined_ramps(number, ramps)
        self.accounts += joined.accounts

        modulations = []
        for entry in self._modulations:
            if entry.given["of"] in roles:
                modulations.append(_modulation(entry, roles[entry.given["of"]], joined.first))
        if not joined.ramps and not modulations:
            return number
        return Schedule(joined.first, tuple(joined.ramps), tuple(modulations))

    def refuse_unknown_names(self) -> None:
        """Call it once every value has asked."""
        for entry in self._ramps + self._modulations:
            name = entry.given["of"]
            if name in self._known_names:
                continue
            if name == "rabi_frequency":
                raise entry.fault("of", f"{name!r} is not known; it needs a `laboratory` section; use nu")
            raise entry.fault("of", f"{name!r} is not known; {suggestion(name, self._known_names)}")


def _beam(section: Entry, name: str, changes: _Changes) -> Beam:
    if not re.fullmatch(r"[A-Za-z]\w{0,39}", name, re.ASCII):
        raise section.fault("beams", f"{name!r} cannot name a beam; use up to 40 letters, digits and _")
    entry = Entry(f"{section.key}.beams.{name}", section.given["beams"][name], section.setup)
    values = {}
    for key in BeamSection.model_fields:
        variable = BeamPotential.variables[key]
        role = ROLE_OF_UNIT[variable.unit]
        read = entry.positive if variable.rule == "above 0" else entry.number
        number = read(key, role, Beam._field_defaults.get(key))
        values[key] = changes.applied_to(number, {f"{name}.{key}": role})
    return Beam(**values)


def protocol_of(section: Entry) -> tuple[Protocol | None, list[RampAccount]]:
    """The protocol, or None if it changes nothing, and an account of each of its ramps."""
    mixture = section.setup.condensate
    changes = _Changes(section)
    names_of_nu: dict[str, Role] = {"nu": "nu"}
    if section.setup.scales:
        names_of_nu["rabi_frequency"] = "rabi_frequency"
    nu = changes.applied_to(mixture.nu, names_of_nu)
    detuning = changes.applied_to(mixture.detuning, {"detuning": "detuning"})

    protocol = Protocol(
        # A value that does not change stays the mixture's own.
        nu=nu if callable(nu) else None,
        detuning=detuning if callable(detuning) else None,
        beams={name: _beam(section, name, changes) for name in section.given.get("beams", {})},
        damping=section.number("damping", "plain", 0.0, least=0),
    )
    changes.refuse_unknown_names()
    if protocol == Protocol():
        return None, []
    return protocol, changes.accounts
