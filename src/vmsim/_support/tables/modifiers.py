"""The part of a heading, beside its unit, that may change what the column's numbers mean.

It is never applied. `Rabi (Hz) x1000` may say that the numbers were multiplied by 1000, or that they are to be.
"""

import re

from vmsim._support.units import TWO_PI

_NUMBER = r"\(?[-+]?\.?\d(?:[\d.,^]|(?<=[\de^])[-+]|e(?=[-+]?\d))*"
_ARITHMETIC = re.compile(
    "|".join(
        [
            rf"(?:[×*·⋅÷^]|(?<!\d)/|\+|\s-\s) ?(?:{_NUMBER}|π|pi\b)",
            # x0 and x1 name coordinates, and so does any x that begins a heading.
            rf"(?<=[\s(\[_])x ?(?![01](?![\d.,e^])){_NUMBER}",
            rf"(?<![^\W_]){_NUMBER} ?(?:[×*·⋅]|x(?![^\W\d_])|π|pi\b)",
            rf"^{_NUMBER} ?/",
            rf"(?<![^\W_])(?:[\d.]+e[-+]?\d+|10\^{_NUMBER}|0[.,]\d+|10{{2,}})(?![^\W_])(?! ?[^\W\d])",
            rf"^(?:-|{_NUMBER} ?)(?=[ωνδ]|rabi|omega|nu|delta|detuning)",
            rf"(?<![^\W_])(?:times|over|by|div|gain|scale|factor|offset|plus|minus)[\s:=_]*{_NUMBER}",
            r"(?<![^\W_])(?:log\d*|ln|sqrt|squared|half|halved|twice|doubled|(?:hundred|thousand|million)(?:th)?s?"
            r"|divided|multiplied|scaled)(?![^\W_])",
        ]
    ),
    re.IGNORECASE,
)
# Ω/2π is the usual name of a frequency in Hz.
_IN_CYCLES = re.compile(rf"/ ?\(?{TWO_PI}\)?")
_NUMBERED_THING = re.compile(r"(?:\b(?:ch|channel|input|beam|run|shot|no)\.?|#)[ _]?\d+\b|^\.\d$", re.IGNORECASE)
_AFTER_A_UNIT = re.compile(r"[\d/*×·⋅÷^%]|\bper\b")


def modifier_in(name: str, unit: str, tail: str, remark: str) -> str:
    """Empty if there is none. The `name` stands before the `unit`, the `tail` after it, and the `remark` after a #."""
    if _AFTER_A_UNIT.search(_NUMBERED_THING.sub("", tail)):
        return tail
    if "rad" not in unit.lower():
        name = _IN_CYCLES.sub("", name)
    for text in name, f" {tail}", f" {remark}":
        if found := _ARITHMETIC.search(text):
            return found[0].strip()
    return ""
