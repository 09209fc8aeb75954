"""A ledger's record and a protocol's values, as variables of a file."""

from collections.abc import Mapping
from typing import Any

from vmsim.condensate import Condensate
from vmsim.condensate.protocol import Protocol, equation_of


def protocol_variables(
    protocol: Protocol | None, condensate: Condensate, dimension: str, times: Any
) -> dict[str, tuple]:
    """Each value that the protocol may change, at the `times` along this `dimension`."""
    if protocol is None:
        return {}
    variables = {}
    for series in equation_of(condensate, protocol).series(times):
        long_name = series.variable.meaning or series.name.replace("_", " ")
        attributes = {"units": series.variable.unit, "long_name": long_name}
        variables[series.name] = (dimension, series.values.copy(), attributes)
    return variables


def book_variables(record: Mapping[str, Any], protocol: Protocol | None, condensate: Condensate) -> dict[str, tuple]:
    """The books of energy and atoms, and the protocol's values, against the times of the ledger's checks."""
    time, energy, number = record["conserved"].T
    found = {"check_time": time, "energy": energy, "particle_number": number}
    for name in ("work", "damped"):
        if name in record:
            # The last entry belongs to no check. It is there for a run to resume from.
            found[name] = record[name][:-1]
    variables = {name: ("check_time", values) for name, values in found.items()}
    return variables | protocol_variables(protocol, condensate, "check_time", time)
