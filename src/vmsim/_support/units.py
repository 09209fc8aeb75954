"""Quantities as people type them, such as `4 Hz`, `2π×4 Hz`, `48 um` and `1e10 cm^-2`.

A table serves better here than a library of units, which would take 1 Hz for 1 rad/s, and would slow the start of
every job by half a second.
"""

import math
import re
from typing import Literal, NamedTuple

from vmsim._support.numerals import NUMBER, comma_advice, normalised, value_of

Kind = Literal["length", "time", "frequency", "density", "mass", "energy", "angle", "share"]
# These mean the same in any laboratory, and in a case that has none.
DIMENSIONLESS_KINDS = ("angle", "share")

# The constants of nature are those of CODATA 2018.
HBAR = 1.054571817e-34  # J s
ATOMIC_MASS = 1.66053906660e-27  # kg
BOHR_UM = 5.29177210903e-5
HZ_PER_KELVIN = 2.083661912e10
HZ_PER_EV = 2.417989242e14

# A converted value keeps so many significant digits, so that `0.048 mm` is exactly `48 um`.
CONVERSION_DIGITS = 12

# Each table below gives the size of a unit by its spelling, as `_unit_key` returns that.
_MICROMETRES = {
    "m": 1e6,
    "cm": 1e4,
    "mm": 1e3,
    "um": 1.0,
    "nm": 1e-3,
    "pm": 1e-6,
    "å": 1e-4,
    **dict.fromkeys(("micron", "microns", "micrometre", "micrometres", "micrometer", "micrometers"), 1.0),
    **dict.fromkeys(("metre", "metres", "meter", "meters"), 1e6),
    **dict.fromkeys(("a0", "a_0", "ab", "a_b", "bohr"), BOHR_UM),
}
_HERTZ = {"hz": 1.0, "hertz": 1.0, "kilohertz": 1e3, "khz": 1e3, "Mhz": 1e6, "mhz": 1e-3}
_RADIANS_PER_SECOND = {"rad/s": 1.0, "rad/sec": 1.0, "rads^-1": 1.0, "rads-1": 1.0, "krad/s": 1e3, "rad/ms": 1e3}
_KELVINS = {
    "pk": 1e-12,
    "nk": 1e-9,
    "uk": 1e-6,
    "mk": 1e-3,
    "k": 1.0,
    "nanokelvin": 1e-9,
    "microkelvin": 1e-6,
    "kelvin": 1.0,
}
_ELECTRONVOLTS = {"ev": 1.0, "nev": 1e-9, "pev": 1e-12}


def _times_in_ms() -> dict[str, float]:
    sizes = {"s": 1e3, "ms": 1.0, "us": 1e-3, "ns": 1e-6, "min": 6e4, "minute": 6e4, "minutes": 6e4}
    prefixes = {"": 1e3, "m": 1.0, "milli": 1.0, "u": 1e-3, "micro": 1e-3, "n": 1e-6, "nano": 1e-6}
    for prefix, size in prefixes.items():
        for word in ("sec", "secs", "second", "seconds"):
            sizes[prefix + word] = size
    return sizes


def _frequencies_in_hz() -> dict[str, float]:
    angular = {unit: size / (2 * math.pi) for unit, size in _RADIANS_PER_SECOND.items()}
    return _HERTZ | angular


def _densities_per_um2() -> dict[str, float]:
    sizes = {}
    for length, size in _MICROMETRES.items():
        for form in ("/{}^2", "/{}2", "{}^-2", "{}-2", "1/{}^2", "per{}^2", "atoms/{}^2"):
            sizes[form.format(length)] = size**-2
    return sizes


def _energies_in_hz() -> dict[str, float]:
    """An energy is held as a frequency, by dividing it by Planck's constant."""
    temperatures = {unit: size * HZ_PER_KELVIN for unit, size in _KELVINS.items()}
    electronvolts = {unit: size * HZ_PER_EV for unit, size in _ELECTRONVOLTS.items()}
    return _frequencies_in_hz() | temperatures | electronvolts | {"j": 1 / (2 * math.pi * HBAR)}


# A frequency is an energy too. It stands first, so that `kind_of` calls it a frequency.
_UNITS: dict[Kind, dict[str, float]] = {
    "length": _MICROMETRES,
    "time": _times_in_ms(),
    "frequency": _frequencies_in_hz(),
    "density": _densities_per_um2(),
    "mass": {"u": 1.0, "amu": 1.0, "da": 1.0, "kg": 1 / ATOMIC_MASS},
    "energy": _energies_in_hz(),
    "angle": {"deg": 1.0, "degrees": 1.0, "°": 1.0, "rad": 180 / math.pi},
    "share": {"%": 1.0},
}
_EXAMPLES: dict[Kind, str] = {
    "length": "48 um or 54.5 a0",
    "time": "250 ms",
    "frequency": "4 Hz or 25.1 rad/s",
    "density": "100 /um^2 or 1e10 cm^-2",
    "mass": "22.99 u",
    "energy": "200 nK or 4 kHz",
    "angle": "90 deg",
    "share": "5 %",
}

# A sign of multiplication, which may be left out. The x of `xi` is not one.
_TIMES_SIGN = r"\s*(?:[*×·⋅]|x(?!i))?\s*"
TWO_PI = rf"2{_TIMES_SIGN}(?:π|(?i:pi)){_TIMES_SIGN}"
_QUANTITY = re.compile(rf"(?P<sign>[-+]?)\s*(?P<two_pi>{TWO_PI})?(?P<number>{NUMBER})\s*(?P<unit>.*)")
# A unit may have a size, and a 2π on either side. The 1 of `1/um^2` is not a size.
_SIZED_UNIT = re.compile(
    rf"{_TIMES_SIGN}(?P<two_pi_before>{TWO_PI})?(?!1/)(?P<size>{NUMBER}(?!\d))?{_TIMES_SIGN}(?P<unit>.*?)"
    rf"(?P<two_pi_after>{_TIMES_SIGN}{TWO_PI})?|(?P<reciprocal>1/.*)"
)
# Planck's or Boltzmann's constant, where it turns a frequency or a temperature into an energy.
_CONSTANT = re.compile(
    r"^(?:h|k_?b)[*×·](?=.)"  # h×Hz
    r"|(?<=.)[*×·](?:h|k_?b)$"  # nK×k_B
    r"|^k_?b(?=.k$)"  # k_B nK
    r"|(?<=.k)k_?b$"  # nK k_B
    r"|^h(?=k?hz$)"  # h Hz
    r"|(?<=hz)h$"  # Hz h
)


class _Parts(NamedTuple):
    """`-2π×4 kHz` has the number -4 and the unit `khz`, and it has a factor of 2π."""

    number: float
    unit: str
    has_two_pi: bool


def _unit_key(written: str) -> str:
    """The spelling under which a unit stands in the tables above."""
    compact = re.sub(r"[\s{}()\[\]$]", "", written).replace("μ", "u").replace("\\mu", "u")
    unit = _CONSTANT.sub("", compact.lower())
    # Only the case of an M tells mega from milli. Nobody means megaseconds or megametres.
    if unit in ("mhz", "mk") and "M" in compact:
        return unit.capitalize()
    return unit


def _parts(value: object) -> _Parts | None:
    """None unless the value begins with a number. Its unit may be empty, or one that is not known."""
    found = _QUANTITY.fullmatch(normalised(value))
    if not found:
        return None
    number = value_of(found["number"])
    if found["sign"] == "-":
        number = -number
    return _Parts(number, _unit_key(found["unit"]), has_two_pi=bool(found["two_pi"]))


def one_of(unit: str) -> str:
    """The quantity that the number 1 stands for: `1 Hz` for `Hz`, `100 Hz` for `100 Hz`, and `2π×1 Hz` for `2π×Hz`.

    Putting "1 " before the unit would not do, since `1 100 Hz` is 1100 Hz.
    """
    text = normalised(unit)
    if text[:1] + text[-1:] in ("()", "[]"):
        text = text[1:-1].strip()
    found = _SIZED_UNIT.fullmatch(text)
    if not found or found["reciprocal"]:
        return f"1 {text}"
    factor = "2π×" if found["two_pi_before"] or found["two_pi_after"] else ""
    size = found["size"] or "1"
    if found["unit"].startswith(","):
        # A decimal comma stays in its number, so that the refusal can say what to write.
        return f"{factor}{size}{found['unit']}"
    return f"{factor}{size} {found['unit']}".strip()


def is_of_kind(unit: str, kind: Kind) -> bool:
    """Whether a quantity of this `kind` can be given in the `unit`, which may have a size, as `100 Hz` has."""
    parts = _parts(one_of(unit))
    return parts is not None and parts.unit in _UNITS[kind]


def kind_of(value: object) -> Kind | None:
    """What text such as `48 um` measures. None unless it is a number followed by a unit that is known."""
    parts = _parts(value) if isinstance(value, str) else None
    if parts is None:
        return None
    for kind, units in _UNITS.items():
        if parts.unit in units:
            return kind
    return None


def has_unit(value: object) -> bool:
    """Whether it is a number followed by a laboratory's unit, which degrees and per cent are not."""
    kind = kind_of(value)
    return kind is not None and kind not in DIMENSIONLESS_KINDS


def _with_article(kind: Kind) -> str:
    return f"an {kind}" if kind in ("energy", "angle") else f"a {kind}"


def read_quantity(value: object, kind: Kind) -> float:
    """Text such as `0.25 s` as a number in µm, ms, Hz, 1/µm², u, degrees or per cent, whichever suits its `kind`.

    Hz is cycles a second, and `2π×4 Hz` is the angular frequency that goes with 4 Hz. An energy is in Hz too.
    Only a zero may lack a unit. Raises a ValueError that says what to write.
    """
    mend = f"write {_with_article(kind)} like {_EXAMPLES[kind]}"
    parts = _parts(value)
    if parts is None:
        raise ValueError(f"{value!r} is not a number with a unit; {mend}")
    if not parts.unit:
        if parts.number == 0:
            return 0.0
        raise ValueError(f"{value} has no unit; {mend}")
    if comma := comma_advice(value):
        raise ValueError(comma)
    if parts.unit not in _UNITS[kind]:
        if other_kind := kind_of(value):
            raise ValueError(f"{value} is {_with_article(other_kind)}; {mend}")
        raise ValueError(f"{value} has a unit that is not known; {mend}")

    number = parts.number
    if parts.has_two_pi and parts.unit not in _HERTZ:
        number *= 2 * math.pi
    number *= _UNITS[kind][parts.unit]
    if not math.isfinite(number):
        raise ValueError(f"{value} is not finite; {mend}")
    # Stored jobs are named after every digit of an angle or a share.
    if kind not in DIMENSIONLESS_KINDS:
        number = float(f"{number:.{CONVERSION_DIGITS}g}")
    # Adding zero turns -0.0 into 0.0.
    return number + 0.0
