"""The `protocol` section."""

import re
from collections.abc import Mapping
from typing import Annotated, Any

from vmsim.condensate.protocol import Beam, Protocol, Value
from vmsim.condensate.schedules import Modulation, Schedule
from vmsim.sweep.config.amounts import Amount, Entry, Place, Role, Sweepable
from vmsim.sweep.config.ramps import RampAccount, joined_ramps
from vmsim.sweep.config.section import Section, as_list
from vmsim.sweep.config.table_keys import DecimalMark, Lines, Separator
from vmsim.sweep.config.values import Flag, suggestion

BEAM_ROLES: dict[str, Role] = {"height": "energy", "waist": "length", "x": "length", "y": "length"}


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


class ProtocolSection(Section):
    ramps: Annotated[list[RampSection], as_list] = []
    modulations: Annotated[list[ModulationSection], as_list] = []
    beams: dict[str, BeamSection] = {}
    damping: Sweepable = None


def dial_name(tree: Mapping[str, Any], place: Place) -> str:
    """Such as `ramp_duration`, or `modulation2_period` where there are several, and `spoon_height`."""
    if len(place) == 1:
        return str(place[0])
    kind, which, key = place
    if kind == "beams":
        return f"{which}_{key}"
    return f"{str(kind)[:-1]}{int(which) + 1 if len(tree[str(kind)]) > 1 else ''}_{key}"


def _modulation(entry: Entry, role: Role, first: float) -> Modulation:
    if ("period" in entry.given) == ("frequency" in entry.given):
        raise entry.fault("period", "give either a period or a frequency")
    if "frequency" in entry.given:
        if (frequency := entry.given["frequency"]).unit != "Hz" or frequency.value <= 0:
            raise entry.fault(
                "frequency", f"{frequency} must be above 0 and have a unit, such as 4 Hz; or give a period"
            )
        entry = Entry(entry.key, {**entry.given, "period": Amount(1e3 / frequency.value, "ms")}, entry.setup)
    if relative := "amplitude" in entry.given and entry.given["amplitude"].unit == "%":
        if not first:
            raise entry.fault("amplitude", f"{entry.given['of']} starts at 0, so a share of it is nothing")
        share = entry.given["amplitude"].value / 100
    amplitude = share * abs(first) if relative else entry.number("amplitude", role)
    return Modulation(amplitude, entry.positive("period", "time"), entry.number("phase", "angle", 0.0))


def protocol_of(section: Entry) -> tuple[Protocol | None, list[RampAccount]]:
    """The protocol, or None if it changes nothing, and an account of each of its ramps."""
    mixture = section.setup.condensate
    firsts, roles = {"nu": mixture.nu, "detuning": mixture.detuning}, dict[str, Role](nu="nu", detuning="detuning")
    roles |= {"rabi_frequency": "rabi_frequency"} if section.setup.scales else {}
    for name, given in section.given.get("beams", {}).items():
        if not re.fullmatch(r"[A-Za-z]\w{0,39}", name, re.ASCII):
            raise section.fault("beams", f"{name!r} cannot name a beam; use up to 40 letters, digits and _")
        beam = Entry(f"{section.key}.beams.{name}", given, section.setup)
        values = (
            beam.number("height", "energy"),
            beam.positive("waist", "length"),
            *(beam.number(axis, "length", 0.0) for axis in "xy"),
        )
        firsts |= {f"{name}.{key}": value for key, value in zip(BEAM_ROLES, values, strict=True)}
        roles |= {f"{name}.{key}": role for key, role in BEAM_ROLES.items()}

    def changing(kind: str, target: str) -> list[tuple[Entry, Role]]:
        names = (target, "rabi_frequency") if target == "nu" else (target,)
        return [(entry, roles[entry.given["of"]]) for entry in section.listed(kind) if entry.given["of"] in names]

    for entry in section.listed("ramps") + section.listed("modulations"):
        if (target := entry.given["of"]) not in roles:
            mend = (
                "it needs a `laboratory` section; use nu" if target == "rabi_frequency" else suggestion(target, roles)
            )
            raise entry.fault("of", f"{target!r} is not known; {mend}")
    found: dict[str, Value] = {}
    accounts = []
    for target, usual in firsts.items():
        joined = joined_ramps(usual, changing("ramps", target))
        waves = tuple(_modulation(entry, role, joined.first) for entry, role in changing("modulations", target))
        found[target] = Schedule(joined.first, tuple(joined.ramps), waves) if joined.ramps or waves else usual
        accounts += joined.accounts
    nu, detuning = (found[key] if callable(found[key]) else None for key in ("nu", "detuning"))
    beams = {name: Beam(*(found[f"{name}.{key}"] for key in BEAM_ROLES)) for name in section.given.get("beams", {})}
    protocol = Protocol(nu=nu, detuning=detuning, beams=beams, damping=section.number("damping", "plain", 0.0, least=0))
    if protocol == Protocol():
        return None, []
    return protocol, accounts
