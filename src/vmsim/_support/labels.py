"""The label of a column or an axis, as people write it."""

import re

_LABEL = re.compile(r"\s*(?P<name>.*?)\s*(?:[(\[](?P<bracketed>.*)[)\]]|(?:/|_| in )(?P<suffix>[^_(\[]*))?\s*")


def name_and_unit(label: str) -> tuple[str, str]:
    """From such as `x (um)`, `U [nK]`, `t / ms` or `x_um`."""
    parts = _LABEL.fullmatch(label)
    assert parts
    return parts["name"], (parts["bracketed"] or parts["suffix"] or "").strip()
