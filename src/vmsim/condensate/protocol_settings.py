"""A config's protocol as lists and numbers, for a job's name and its file. Light to import."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from vmsim._support.defaults import as_row, changed_fields, from_row
from vmsim.condensate.equation.beam import Beam
from vmsim.condensate.equation.registry import TERMS
from vmsim.condensate.equation.term import Term
from vmsim.condensate.protocol import Protocol
from vmsim.condensate.schedules import Modulation, Ramp, Schedule

# Stored names hold these even at their defaults. Any later field enters a name only where it differs from its own.
_PROTOCOL_FIELDS = ("nu", "detuning", "beams", "damping")
_SCHEDULE_FIELDS = ("first", "ramps", "modulations")
_BEAM_VALUES = 4
_RAMP_VALUES = 4
_MODULATION_VALUES = 3


def _settings_of_value(value: Any) -> Any:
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


def _settings_of_beam(beam: Beam) -> list[Any]:
    values = {key: _settings_of_value(value) for key, value in beam._asdict().items()}
    return as_row(beam._replace(**values), _BEAM_VALUES)


def _beam_from(row: list[Any]) -> Beam:
    return Beam._make(_value_from(value) for value in from_row(Beam, row, _BEAM_VALUES))


def _settings_of_term(term: Term) -> list[Any]:
    kind = type(term)
    if kind not in TERMS:
        raise ValueError(f"a job cannot be named after {kind.__name__}; list it in condensate/equation/registry.py")
    return [kind.__name__, {key: _settings_of_value(value) for key, value in term.settings.items()}]


def _term_from(row: list[Any]) -> Term:
    name, settings = row
    kinds = {kind.__name__: kind for kind in TERMS}
    if name not in kinds:
        raise ValueError(f"this vmsim has no term {name}")
    return kinds[name](**{key: _value_from(value) for key, value in settings.items()})


def as_settings(protocol: Protocol) -> dict[str, Any]:
    given = changed_fields(protocol, always=_PROTOCOL_FIELDS)
    settings = {name: _settings_of_value(value) for name, value in given.items()}
    settings["beams"] = {name: _settings_of_beam(beam) for name, beam in protocol.beams.items()}
    if protocol.terms:
        settings["terms"] = [_settings_of_term(term) for term in protocol.terms]
    return settings


def from_settings(settings: Mapping[str, Any]) -> Protocol:
    values = {name: _value_from(value) for name, value in settings.items() if name not in ("beams", "terms")}
    beams = {name: _beam_from(row) for name, row in settings["beams"].items()}
    terms = tuple(_term_from(row) for row in settings.get("terms", []))
    return Protocol(beams=beams, terms=terms, **values)
