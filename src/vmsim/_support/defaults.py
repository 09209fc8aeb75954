"""Settings less those at their defaults, so that a new setting changes no stored job's name."""

from collections.abc import Collection
from dataclasses import MISSING, fields
from typing import Any


def changed_fields(record: Any, always: Collection[str] = ()) -> dict[str, Any]:
    """Return a dataclass's values by name, without those at their defaults. Those named in `always` stay."""
    found = {}
    for field in fields(record):
        value = getattr(record, field.name)
        default = field.default if field.default_factory is MISSING else field.default_factory()
        if field.name in always or value != default:
            found[field.name] = value
    return found


def as_row(record: Any, listed: int) -> list[Any]:
    """Return a named tuple's first `listed` values, then a dictionary of any later ones that are not defaults."""
    later = {
        name: getattr(record, name)
        for name in record._fields[listed:]
        if getattr(record, name) != record._field_defaults[name]
    }
    row = list(record[:listed])
    if later:
        row.append(later)
    return row


def from_row(kind: type, row: list[Any], listed: int) -> Any:
    """Return the named tuple from which `as_row` made this `row`."""
    later = row[listed] if len(row) > listed else {}
    return kind(*row[:listed], **later)
