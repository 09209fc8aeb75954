"""Quantities as people type them, such as `4 Hz`, `2π×4 Hz`, `48 um` and `1e10 cm^-2`.

A table serves better here than a library of units, which would take 1 Hz for 1 rad/s, and would slow the start of
every job by half a second.
"""

import math
import re
from typing import Literal

from vmsim._support.numerals import NUMBER, comma_mend, normalised, value_of

Kind = Literal["length", "time", "frequency", "density", "mass", "energy"]

# CODATA 2018.
HBAR, ATOMIC_MASS, BOHR_UM = 1.054571817e-34, 1.66053906660e-27, 5.29177210903e-5

HZ_PER_KELVIN, HZ_PER_EV = 2.083661912e10, 2.417989242e14

_LENGTHS = {"m": 1e6, "cm": 1e4, "mm": 1e3, "um": 1.0, "nm": 1e-3, "pm": 1e-6, "å": 1e-4}
_LENGTHS |= dict.fromkeys(("micron", "microns", "micrometre", "micrometres", "micrometer", "micrometers"), 1.0)
_LENGTHS |= dict.fromkeys(("metre", "metres", "meter", "meters"), 1e6)
_LENGTHS |= dict.fromkeys(("a0", "a_0", "ab", "a_b", "bohr"), BOHR_UM)
_TIMES = {"s": 1e3, "ms": 1.0, "us": 1e-3, "ns": 1e-6}
_TIMES |= {
    prefix + second: size
    for prefix, size in {"": 1e3, "m": 1.0, "milli": 1.0, "u": 1e-3, "micro": 1e-3, "n": 1e-6, "nano": 1e-6}.items()
    for second in ("sec", "secs", "second", "seconds")
}
_TIMES |= dict.fromkeys(("min", "minute", "minutes"), 6e4)
_CYCLES = {"hz": 1.0, "hertz": 1.0, "kilohertz": 1e3, "khz": 1e3, "Mhz": 1e6, "mhz": 1e-3}
_RADIANS = {"rad/s": 1.0, "rad/sec": 1.0, "rads^-1": 1.0, "rads-1": 1.0, "krad/s": 1e3, "rad/ms": 1e3}
_FREQUENCIES = _CYCLES | {unit: size / (2 * math.pi) for unit, size in _RADIANS.items()}
_KELVINS = {
    "pk": 1e-12,
    "nk": 1e-9,
    "uk": 1e-6,
    "mk": 1e-3,
    "k": 1.0,
    "nanokelvin": 1e-9,
    "microkelvin": 1e-6,
    "kelvin": 1,
}
_ENERGIES = _FREQUENCIES | {unit: size * HZ_PER_KELVIN for unit, size in _KELVINS.items()}
_ENERGIES |= {"j": 1 / (2 * math.pi * HBAR), "ev": HZ_PER_EV, "nev": 1e-9 * HZ_PER_EV, "pev": 1e-12 * HZ_PER_EV}
# Each kind's units, in µm, ms, Hz, 1/µm² and atomic mass units. An energy is in Hz too, times Planck's constant.
_UNITS: dict[Kind, dict[str, float]] = {
    "length": _LENGTHS,
    "time": _TIMES,
    "frequency": _FREQUENCIES,
    "density": {
        form.format(unit): size**-2
        for unit, size in _LENGTHS.items()
        for form in ("/{}^2", "/{}2", "{}^-2", "{}-2", "1/{}^2", "per{}^2", "atoms/{}^2")
    },
    "mass": {"u": 1.0, "amu": 1.0, "da": 1.0, "kg": 1 / ATOMIC_MASS},
    "energy": _ENERGIES,
}
_EXAMPLES = {"length": "48 um or 54.5 a0", "time": "250 ms", "frequency": "4 Hz or 25.1 rad/s"}
_EXAMPLES |= {"density": "100 /um^2 or 1e10 cm^-2", "mass": "22.99 u", "energy": "200 nK or 4 kHz"}
# The x of `xi` is no sign.
_TIMES_SIGN = r"\s*(?:[*×·⋅]|x(?!i))?\s*"
TWO_PI = rf"2{_TIMES_SIGN}(?:π|(?i:pi)){_TIMES_SIGN}"
_AMOUNT = re.compile(rf"(?P<sign>[-+]?)\s*(?P<turn>{TWO_PI})?(?P<number>{NUMBER})\s*(?P<unit>.*)")
# A unit may have a size, and a 2π on either side. The 1 of `1/um^2` is no size.
_SIZED_UNIT = re.compile(
    rf"{_TIMES_SIGN}(?P<turn>{TWO_PI})?(?!1/)(?P<size>{NUMBER}(?!\d))?{_TIMES_SIGN}(?P<unit>.*?)"
    rf"(?P<late_turn>{_TIMES_SIGN}{TWO_PI})?|(?P<reciprocal>1/.*)"
)
# What turns a frequency or a temperature into an energy, as in `h×Hz` and `nK k_B`.
_CONSTANT = re.compile(r"^(?:h|k_?b)[*×·](?=.)|(?<=.)[*×·](?:h|k_?b)$|^k_?b(?=.k$)|(?<=.k)k_?b$|^h(?=k?hz$)|(?<=hz)h$")


def _parts(value: object) -> re.Match[str] | None:
    return _AMOUNT.fullmatch(normalised(value))


def _unit(parts: re.Match[str]) -> str:
    written = re.sub(r"[\s{}()\[\]$]", "", parts["unit"]).replace("μ", "u").replace("\\mu", "u")
    unit = _CONSTANT.sub("", written.lower())
    # Only the case of an M tells mega from milli. Nobody means megaseconds or megametres.
    if unit in ("mhz", "mk") and "M" in written:
        return unit.capitalize()
    return unit


def one_of(unit: str) -> str:
    """The quantity that the number 1 stands for: `1 Hz` for `Hz`, `100 Hz` for `100 Hz`, and `2π×1 Hz` for `2π×Hz`.

    Putting "1 " before the unit would not do, since `1 100 Hz` is 1100 Hz.
    """
    text = normalised(unit)
    if text[:1] + text[-1:] in ("()", "[]"):
        text = text[1:-1].strip()
    parts = _SIZED_UNIT.fullmatch(text)
    if not parts or parts["reciprocal"]:
        return f"1 {text}"
    turn = "2π×" if parts["turn"] or parts["late_turn"] else ""
    size = parts["size"] or "1"
    if parts["unit"].startswith(","):
        # A decimal comma stays in its number, which is then refused with the mend.
        return f"{turn}{size}{parts['unit']}"
    return f"{turn}{size} {parts['unit']}".strip()


def is_of_kind(unit: str, kind: Kind) -> bool:
    """The unit may have a size, as `100 Hz` has."""
    parts = _parts(one_of(unit))
    return parts is not None and _unit(parts) in _UNITS[kind]


def has_unit(value: object) -> bool:
    """Whether it is a number followed by any unit that is known."""
    parts = _parts(value) if isinstance(value, str) else None
    return parts is not None and any(_unit(parts) in units for units in _UNITS.values())


def _a(kind: str) -> str:
    return f"a{'n' * (kind == 'energy')} {kind}"


def read_quantity(value: object, kind: Kind) -> float:
    """In µm, ms, Hz, 1/µm² or u. Hz is cycles a second, and `2π×4 Hz` is the angular frequency that goes with 4 Hz."""
    mend = f"write {_a(kind)} like {_EXAMPLES[kind]}"
    if not (parts := _parts(value)):
        raise ValueError(f"{value!r} is not a number with a unit; {mend}")
    unit, amount = _unit(parts), value_of(parts["number"]) * float(f"{parts['sign']}1")
    if not unit:
        if amount == 0:
            return 0.0
        raise ValueError(f"{value} has no unit; {mend}")
    if comma := comma_mend(value):
        raise ValueError(comma)
    if unit not in _UNITS[kind]:
        other = next((name for name, units in _UNITS.items() if unit in units), None)
        raise ValueError(f"{value} {f'is {_a(other)}' if other else 'has a unit that is not known'}; {mend}")
    if parts["turn"] and unit not in _CYCLES:
        amount *= 2 * math.pi
    if not math.isfinite(amount := amount * _UNITS[kind][unit]):
        raise ValueError(f"{value} is not finite; {mend}")
    return float(f"{amount:.12g}") + 0.0
