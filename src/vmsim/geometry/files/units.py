"""The units of a potential file, as the file or the config names them."""

import math
import re
from typing import NamedTuple

from vmsim._support.numerals import NUMBER, normalised, value_of
from vmsim._support.units import Kind, is_of_kind, read_quantity
from vmsim.geometry.base import GeometryError

_OWN_UNITS = {
    "length": ("1", "xi", "ξ", "healinglength", "healinglengths", "dimensionless"),
    "energy": ("1", "mu+nu", "μ+ν", "mu", "μ", "dimensionless"),
}
_UNCALIBRATED = ("a.u.", "au", "arb", "arb.", "arb.units", "counts", "px", "pixel", "pixels", "none", "-")


class Amount(NamedTuple):
    """In ξ or μ + ν or, if it is `physical`, in µm or Hz. `text` is as it was written."""

    value: float
    physical: bool
    text: str

    def bare(self, kind: Kind, xi_um: float | None, time_ms: float | None) -> float:
        if not self.physical:
            return self.value
        if not (xi_um and time_ms):
            raise GeometryError(
                "path",
                f"it is in {self.text.removeprefix('1 ')}, which only a case with a `laboratory` section can convert; "
                f"add one, or divide it by {'ξ' if kind == 'length' else 'μ + ν'}. In Python, give xi_um and time_ms",
            )
        return self.value / xi_um if kind == "length" else self.value * 2e-3 * math.pi * time_ms


def _plain(unit: str) -> str:
    return re.sub(r"[\s()\[\]$\\]", "", normalised(unit).lower())


def amount(key: str, value: object, kind: Kind) -> Amount:
    text = normalised(value)
    if (parts := re.fullmatch(rf"({NUMBER})\s*(.*)", text)) and _plain(parts[2]) in ("", *_OWN_UNITS[kind]):
        return Amount(value_of(parts[1]), False, str(value))
    try:
        return Amount(read_quantity(value, kind), True, str(value))
    except ValueError as error:
        raise GeometryError(key, str(error)) from None


def agreed_unit(marked: str, given: Amount | None, kind: Kind, key: str, hints: tuple[str, ...]) -> Amount | None:
    """What one of the file's numbers stands for. The file and the config must not disagree."""
    what = "its coordinates" if kind == "length" else "its values"
    if not marked or _plain(marked) in _UNCALIBRATED:
        named = marked if _plain(marked) not in ("none", "-") else ""
        if not given and (named := named or next((word for word in hints if is_of_kind(word, kind)), "")):
            raise GeometryError(key, f"the file speaks of {named!r}; say here what {what} are in")
        return given
    try:
        own = amount(key, marked if re.match(r"\d+\S*\s+\S", marked) else f"1 ({marked})", kind)
    except GeometryError:
        if given:
            return given
        raise GeometryError(key, f"the file has {what} in {marked!r}, a unit that is not known; name it here") from None
    if given and own.physical and not (given.physical and math.isclose(own.value, given.value)):
        raise GeometryError(key, f"{given.text} disagrees with the file, which has {what} in {marked}; leave it out")
    return given or own._replace(text=marked)


def is_uncalibrated(unit: str) -> bool:
    return _plain(unit) in ("", *_UNCALIBRATED)
