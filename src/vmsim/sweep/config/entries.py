"""One mapping within `scenes`, `protocol` or `noise`, as one case reads it."""

import math
from collections.abc import Mapping
from typing import Any

from vmsim.condensate.setup import Setup
from vmsim.sweep.config.quantities import Role

_JUST_ABOVE_ZERO = 1e-300


class Entry:
    """Gives the numbers of a ramp, a beam or the like in vmsim's own units.

    `key` is its place in the config, for messages. `given` has one Quantity for each number, as `with_choice` leaves
    it. Every fault is a ValueError that starts with the key.
    """

    def __init__(self, key: str, given: Mapping[str, Any], setup: Setup) -> None:
        self.key = key
        self.given = given
        self.setup = setup

    def fault(self, name: str, problem: str) -> ValueError:
        return ValueError(f"{self.key}.{name}: {problem}")

    def number(self, name: str, role: Role, default: float | None = None, *, least: float = -math.inf) -> float:
        """The value of the key `name`, which is needed unless there is a `default`. `least=0` refuses negative ones."""
        if name not in self.given:
            if default is None:
                raise self.fault(name, "this key is needed; add it")
            return default
        quantity = self.given[name]
        try:
            value = quantity.bare(role, self.setup)
        except ValueError as error:
            raise self.fault(name, str(error)) from None
        if value < least:
            rule = "0 or more" if least == 0 else "above 0"
            raise self.fault(name, f"{quantity} must be {rule}")
        return value

    def positive(self, name: str, role: Role, default: float | None = None) -> float:
        """As `number`, for a value that must be above 0."""
        return self.number(name, role, default, least=_JUST_ABOVE_ZERO)

    def listed(self, name: str) -> list["Entry"]:
        """An Entry for each item of the list under `name`, such as `ramps`."""
        return [Entry(f"{self.key}.{name}", item, self.setup) for item in self.given.get(name, [])]
