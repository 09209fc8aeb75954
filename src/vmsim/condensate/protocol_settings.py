"""A config's protocol as lists and numbers, for a job's name and its file. Light to import."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from vmsim._support.defaults import as_row, changed_fields, from_row
from vmsim.condensate.protocol import Beam, Protocol
from vmsim.condensate.schedules import Modulation, Ramp, Schedule

# Stored names hold these even at their defaults. Any later field enters a name only where it differs from its own.
_PROTOCOL_FIELDS = ("nu", "detuning", "beams", "damping")
_SCHEDULE_FIELDS = ("first", "ramps", "modulations")
_BEAM_VALUES = 4
_RAMP_VALUES = 4
_MODULATION_VALUES = 3


def _plain_value(value: Any) -> Any:
    if not isinstance(value, Schedule):
        return value
    settings = changed_fields(value, always=_SCHEDULE_FIELDS)
    settings["ramps"] = [as_row(ramp, _RAMP_VALUES) for ramp in value.ramps]
    settings["modulations"] = [as_row(wave, _MODULATION_VALUES) for wave in value.modulations]
    return settings


def _value_from(given: Any) -> Any:
    if not isinstance(given, dict):
        return given
    ramps = tuple(from_row(Ramp, row, _RAMP_VALUES) for row in given["ramps"])
    modulations = tuple(from_row(Modulation, row, _MODULATION_VALUES) for row in given["modulations"])
    return replace(Schedule(**given), ramps=ramps, modulations=modulations)


def plain(protocol: Protocol) -> dict[str, Any]:
    given = changed_fields(protocol, always=_PROTOCOL_FIELDS)
    settings = {name: _plain_value(value) for name, value in given.items()}
    settings["beams"] = {
        name: as_row(type(beam)(*map(_plain_value, beam)), _BEAM_VALUES) for name, beam in protocol.beams.items()
    }
    return settings


def from_plain(settings: Mapping[str, Any]) -> Protocol:
    values = {name: _value_from(value) for name, value in settings.items() if name != "beams"}
    beams = {
        name: Beam._make(map(_value_from, from_row(Beam, row, _BEAM_VALUES))) for name, row in settings["beams"].items()
    }
    return Protocol(beams=beams, **values)
