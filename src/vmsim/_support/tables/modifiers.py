"""The part of a heading, beside its unit, that may change what the column's numbers mean.

It is never applied. `Rabi (Hz) x1000` may say that the numbers were multiplied by 1000, or that they are to be.
"""

import re

from vmsim._support.units import TWO_PI

_NUMBER = r"\(?[-+]?\.?\d(?:[\d.,^]|(?<=[\de^])[-+]|e(?=[-+]?\d))*"
# Unlike \b, these take an underscore for a gap between words.
_WORD_START = r"(?<![^\W_])"
_WORD_END = r"(?![^\W_])"

_KINDS_OF_ARITHMETIC = [
    # An operator before a number, as in `×1000`, `/2` and `+5`.
    rf"(?:[×*·⋅÷^]|(?<!\d)/|\+|\s-\s) ?(?:{_NUMBER}|π|pi\b)",
    # An x before a number, as in `x1000`. But x0 and x1 name coordinates, and so does an x that begins a heading.
    rf"(?<=[\s(\[_])x ?(?![01](?![\d.,e^])){_NUMBER}",
    # A number before a sign of multiplication or a π, as in `2×Rabi` and `2pi`.
    rf"{_WORD_START}{_NUMBER} ?(?:[×*·⋅]|x(?![^\W\d_])|π|pi\b)",
    # A reciprocal, as in `1/Rabi`.
    rf"^{_NUMBER} ?/",
    # A number that looks like a factor and has no word after it, such as `1e-3`, `10^3`, `0.5` and `1000`.
    rf"{_WORD_START}(?:[\d.]+e[-+]?\d+|10\^{_NUMBER}|0[.,]\d+|10{{2,}}){_WORD_END}(?! ?[^\W\d])",
    # A sign or a factor before the quantity, as in `-δ` and `2ν`.
    rf"^(?:-|{_NUMBER} ?)(?=[ωνδ]|rabi|omega|nu|delta|detuning)",
    # A word before a number, as in `gain 10`.
    rf"{_WORD_START}(?:times|over|by|div|gain|scale|factor|offset|plus|minus)[\s:=_]*{_NUMBER}",
    # A word alone, as in `log Rabi` and `in thousands`.
    rf"{_WORD_START}(?:log\d*|ln|sqrt|squared|half|halved|twice|doubled|(?:hundred|thousand|million)(?:th)?s?"
    rf"|divided|multiplied|scaled){_WORD_END}",
]
_ARITHMETIC = re.compile("|".join(_KINDS_OF_ARITHMETIC), re.IGNORECASE)
# Ω/2π is the usual name of a frequency in Hz.
_IN_CYCLES = re.compile(rf"/ ?\(?{TWO_PI}\)?")
# A number that only names something: `ch 2`, `run 7`, or the `.1` that pandas adds to a repeated heading.
_NUMBERED_THING = re.compile(r"(?:\b(?:ch|channel|input|beam|run|shot|no)\.?|#)[ _]?\d+\b|^\.\d$", re.IGNORECASE)
# After a unit, any other digit or operator may change it.
_AFTER_A_UNIT = re.compile(r"[\d/*×·⋅÷^%]|\bper\b")


def modifier_in(name: str, unit: str, tail: str, remark: str) -> str:
    """The modifier in the parts of a heading, or an empty string if it has none.

    The `name` stands before the `unit`, the `tail` after it, and the `remark` after a #.
    """
    if _AFTER_A_UNIT.search(_NUMBERED_THING.sub("", tail)):
        return tail
    if "rad" not in unit.lower():
        name = _IN_CYCLES.sub("", name)
    # The space keeps the patterns for the beginning of a heading from matching its later parts.
    for text in (name, f" {tail}", f" {remark}"):
        if found := _ARITHMETIC.search(text):
            return found[0].strip()
    return ""
