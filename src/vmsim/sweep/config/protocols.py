"""The `protocol` section."""

import itertools
import re
from collections.abc import Mapping
from typing import Annotated, Any

from vmsim.condensate.protocol import Beam, Protocol, Value
from vmsim.condensate.schedules import Modulation, Ramp, Schedule
from vmsim.sweep.config.amounts import Amount, Entry, Place, Role, Sweepable
from vmsim.sweep.config.ramp_tables import table_points
from vmsim.sweep.config.section import Section, as_list
from vmsim.sweep.config.values import Flag, suggestion

_OF_A_BEAM: dict[str, Role] = {"height": "energy", "waist": "length", "x": "length", "y": "length"}
# Times that were rounded on their way from a laboratory's units may overlap by this share.
_TOUCHING = 1e-6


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


def _ramps(entry: Entry, role: Role) -> list[Ramp]:
    start = entry.number("start", "time", 0.0, least=0)
    if "table" not in entry.given:
        for key in entry.given.keys() & {"column", "units", "time_units"}:
            raise entry.fault(key, "this key belongs to a ramp with a `table`")
        smooth = entry.given.get("smooth", False)
        return [Ramp(start, entry.number("duration", "time", least=0), entry.number("to", role), smooth)]
    for key in entry.given.keys() & {"to", "duration", "smooth"}:
        raise entry.fault(key, "a ramp with a `table` takes this from the table; leave it out")
    times, values = (column.tolist() for column in table_points(entry, role))
    if start + times[0] < 0:
        raise entry.fault("start", "its table begins before t = 0; give a `start` that makes up for that")
    pieces = zip(itertools.pairwise([times[0], *times]), values, strict=True)
    return [Ramp(start + begin, end - begin, value) for (begin, end), value in pieces]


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


def _schedule(first: float, ramps: list[tuple[Entry, Role]], waves: list[tuple[Entry, Role]]) -> Value:
    if not (ramps or waves):
        return first
    joined = list[Ramp]()
    for pieces, entry, role in sorted(((_ramps(*each), *each) for each in ramps), key=lambda each: each[0][0][:2]):
        if joined and (end := joined[-1].start + joined[-1].duration) > pieces[0].start * (1 + _TOUCHING):
            times = entry.setup.time(pieces[0].start), entry.setup.time(end)
            raise entry.fault(
                "start",
                "two ramps of {} overlap: one starts at {}, and the other ends at {}".format(entry.given["of"], *times),
            )
        if joined and joined[-1][:2] == pieces[0][:2] and "table" not in entry.given:
            raise entry.fault(
                "start", f"two quenches of {entry.given['of']} overlap, at {entry.setup.time(end)}; keep one"
            )
        if "initial" in entry.given and joined:
            raise entry.fault("initial", f"only the first ramp of {entry.given['of']} can say where it begins")
        from_the_start = "table" in entry.given and not (joined or pieces[0].start)
        first = entry.number("initial", role, pieces[0].to if from_the_start else first)
        joined += pieces
    return Schedule(first, tuple(joined), tuple(_modulation(*each, first) for each in waves))


def protocol_of(section: Entry) -> Protocol | None:
    """None if it changes nothing."""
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
        firsts |= {f"{name}.{key}": value for key, value in zip(_OF_A_BEAM, values, strict=True)}
        roles |= {f"{name}.{key}": role for key, role in _OF_A_BEAM.items()}

    def changing(kind: str, target: str) -> list[tuple[Entry, Role]]:
        names = (target, "rabi_frequency") if target == "nu" else (target,)
        return [(entry, roles[entry.given["of"]]) for entry in section.listed(kind) if entry.given["of"] in names]

    for entry in section.listed("ramps") + section.listed("modulations"):
        if (target := entry.given["of"]) not in roles:
            mend = (
                "it needs a `laboratory` section; use nu" if target == "rabi_frequency" else suggestion(target, roles)
            )
            raise entry.fault("of", f"{target!r} is not known; {mend}")
    found = {
        target: _schedule(first, changing("ramps", target), changing("modulations", target))
        for target, first in firsts.items()
    }
    nu, detuning = (found[key] if callable(found[key]) else None for key in ("nu", "detuning"))
    beams = {name: Beam(*(found[f"{name}.{key}"] for key in _OF_A_BEAM)) for name in section.given.get("beams", {})}
    protocol = Protocol(nu=nu, detuning=detuning, beams=beams, damping=section.number("damping", "plain", 0.0, least=0))
    return None if protocol == Protocol() else protocol
