"""The label of a column or an axis, as people write it."""

import re

_NAME = r"(?P<name>.*?)"
_UNIT_IN_BRACKETS = r"[(\[](?P<bracketed>.*)[)\]]"
_UNIT_AS_SUFFIX = r"(?:/|_| in )(?P<suffix>[^_(\[]*)"
_LABEL = re.compile(rf"\s*{_NAME}\s*(?:{_UNIT_IN_BRACKETS}|{_UNIT_AS_SUFFIX})?\s*")


def name_and_unit(label: str) -> tuple[str, str]:
    """Split a label such as `x (um)`, `U [nK]`, `t / ms` or `x_um`. The unit is empty if there is none."""
    parts = _LABEL.fullmatch(label)
    assert parts
    unit = parts["bracketed"] or parts["suffix"] or ""
    return parts["name"], unit.strip()
