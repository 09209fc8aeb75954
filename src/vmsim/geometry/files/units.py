"""The units of a potential file, as the file or the config names them."""

import math
import re
from typing import NamedTuple

from vmsim._support.numerals import NUMBER, normalised, value_of
from vmsim._support.units import Kind, is_of_kind, read_quantity
from vmsim.geometry.base import GeometryError

# The ways to write vmsim's own units, ξ and μ + ν.
_OWN_UNITS = {
    "length": ("1", "xi", "ξ", "healinglength", "healinglengths", "dimensionless"),
    "energy": ("1", "mu+nu", "μ+ν", "mu", "μ", "dimensionless"),
}
# The ways in which a file says that it has no unit.
_NO_UNIT = ("none", "-")
# The ways in which it says that its numbers still need a scale.
_ARBITRARY_UNITS = ("a.u.", "au", "arb", "arb.", "arb.units", "counts", "px", "pixel", "pixels")
# A unit with a factor of its own, such as "200 Hz".
_WITH_FACTOR = re.compile(r"\d+\S*\s+\S")


class Amount(NamedTuple):
    """A length or a potential.

    Attributes:
        value: in µm or Hz if it is `physical`, and otherwise in ξ or μ + ν.
        physical: whether it was given in a laboratory's units.
        text: as it was written.
    """

    value: float
    physical: bool
    text: str

    def bare(self, kind: Kind, xi_um: float | None, time_ms: float | None) -> float:
        """Its value in ξ or μ + ν, given ξ in µm and ħ/(μ+ν) in ms. Only a physical amount needs those."""
        if not self.physical:
            return self.value
        if not (xi_um and time_ms):
            own_unit = "ξ" if kind == "length" else "μ + ν"
            raise GeometryError(
                "path",
                f"it is in {self.text.removeprefix('1 ')}, which only a case with a `laboratory` section can convert; "
                f"add one, or divide it by {own_unit}. In Python, give xi_um and time_ms",
            )
        if kind == "length":
            return self.value / xi_um
        # An energy hf is 2πf · ħ/(μ+ν) in units of μ + ν. Here f is in Hz, and the time in ms.
        return self.value * 2e-3 * math.pi * time_ms


def _plain(unit: str) -> str:
    """A unit in lower case, without spaces, brackets or the marks of LaTeX."""
    return re.sub(r"[\s()\[\]$\\]", "", normalised(unit).lower())


def is_uncalibrated(unit: str) -> bool:
    """Whether a file's unit is missing, or is one such as "a.u." that gives no scale."""
    return _plain(unit) in ("", *_NO_UNIT, *_ARBITRARY_UNITS)


def amount(key: str, value: object, kind: Kind) -> Amount:
    """Read a number in vmsim's own units, or a text such as "0.5 um". A GeometryError for it names the `key`."""
    parts = re.fullmatch(rf"(?P<number>{NUMBER})\s*(?P<unit>.*)", normalised(value))
    if parts and _plain(parts["unit"]) in ("", *_OWN_UNITS[kind]):
        return Amount(value_of(parts["number"]), physical=False, text=str(value))
    try:
        return Amount(read_quantity(value, kind), physical=True, text=str(value))
    except ValueError as error:
        raise GeometryError(key, str(error)) from None


def _mentioned_unit(marked: str, hints: tuple[str, ...], kind: Kind) -> str:
    """A word of an uncalibrated file which suggests that it is not in vmsim's own units; empty if there is none."""
    if marked and _plain(marked) not in _NO_UNIT:
        return marked
    for word in hints:
        if is_of_kind(word, kind):
            return word
    return ""


def agreed_unit(marked: str, given: Amount | None, kind: Kind, key: str, hints: tuple[str, ...]) -> Amount | None:
    """What a value of 1 in the file stands for; None if neither the file nor the config says.

    Args:
        marked: the unit as the file has it, which may be empty.
        given: the unit as the config has it, if it does.
        kind: "length" for a coordinate, or "energy" for the potential.
        key: the config's key for this unit, which an error names.
        hints: words of the file that may name a unit.

    Raises:
        GeometryError: if the two disagree, or if the file leaves a doubt that the config does not settle.
    """
    what = "its coordinates" if kind == "length" else "its values"
    if not marked or _plain(marked) in (*_NO_UNIT, *_ARBITRARY_UNITS):
        if given:
            return given
        mentioned = _mentioned_unit(marked, hints, kind)
        if mentioned:
            raise GeometryError(key, f"the file speaks of {mentioned!r}; say here what {what} are in")
        return None

    quantity = marked if _WITH_FACTOR.match(marked) else f"1 ({marked})"
    try:
        of_file = amount(key, quantity, kind)
    except GeometryError:
        if given:
            return given
        raise GeometryError(key, f"the file has {what} in {marked!r}, a unit that is not known; name it here") from None
    if not given:
        return of_file._replace(text=marked)

    agrees = given.physical and math.isclose(of_file.value, given.value)
    if of_file.physical and not agrees:
        raise GeometryError(key, f"{given.text} disagrees with the file, which has {what} in {marked}; leave it out")
    return given
