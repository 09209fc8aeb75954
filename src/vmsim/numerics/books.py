"""A ledger's record and a protocol's values, as variables of a file."""

from collections.abc import Mapping
from typing import Any

from vmsim.condensate import Condensate
from vmsim.condensate.protocol import Protocol

_UNITS = {"height": "mu+nu", "waist": "xi", "x": "xi", "y": "xi"}
_MEANINGS = {"nu": "Rabi coupling over mu", "detuning": "detuning over mu", "damping": "damping"}


def protocol_variables(
    protocol: Protocol | None, condensate: Condensate, dimension: str, times: Any
) -> dict[str, tuple]:
    return {
        name: (
            dimension,
            values.copy(),
            {
                "units": _UNITS.get(name.rpartition("_")[2], "1"),
                "long_name": _MEANINGS.get(name, name.replace("_", " ")),
            },
        )
        for name, values in (protocol.at(times, condensate) if protocol else {}).items()
    }


def book_variables(record: Mapping[str, Any], protocol: Protocol | None, condensate: Condensate) -> dict[str, tuple]:
    """All on `check_time`, which is among them."""
    time, energy, number = record["conserved"].T
    found = {"check_time": time, "energy": energy, "particle_number": number}
    found |= {name: record[name][:-1] for name in ("work", "damped") if name in record}
    return {name: ("check_time", values) for name, values in found.items()} | protocol_variables(
        protocol, condensate, "check_time", time
    )
