"""Numbers as people type them, such as `2e-4`, `1×10⁵`, `10^10` and `100 000`."""

import re
import unicodedata

# Digits in groups of three, as in `100 000`. They never begin with 0, so `0 100` is two numbers.
_GROUPED = r"[1-9]\d{0,2}(?:[ ']\d{3})+(?!\d)(?:\.\d*)?"
_EXPONENT = r"[eE][-+]?\d+"
_PLAIN = rf"(?:{_GROUPED}|\d+\.?\d*|\.\d+)(?:{_EXPONENT})?"
_POWER = r"10\s*\^\s*[({]?[-+]?\d+[)}]?"
_TIMES_SIGNS = "*×x·⋅"
NUMBER = rf"[-+]?(?:{_POWER}|{_PLAIN}(?:\s*[{_TIMES_SIGNS}]\s*{_POWER})?)"

_WITH_COMMA = re.compile(r"(?P<number>[-+]?\d[\d.]*(?:,\d[\d.]*)+)(?P<rest>.*)")
_COMMAS_BETWEEN_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?")
_SUPERSCRIPTS = re.compile("([⁻⁺⁰¹²³⁴-⁹]+)")
# A word processor turns a minus sign into a dash.
_DASH_AS_MINUS = re.compile("[\N{HYPHEN}\N{FIGURE DASH}\N{EN DASH}](?=[\\d.,])")


def normalised(value: object) -> str:
    """Return the value as text, with a ^ for superscripts, and with one form each of minus sign, space and µ."""
    text = _SUPERSCRIPTS.sub(r"^\1", str(value).strip())
    text = unicodedata.normalize("NFKC", text)
    text = _DASH_AS_MINUS.sub("-", text)
    return text.replace("\N{MINUS SIGN}", "-").replace("**", "^").replace("’", "'")


def value_of(number: str) -> float:
    """Return the value of a text that matches NUMBER."""
    text = re.sub(r"[\s'(){}]", "", number)
    mantissa, _, power = text.partition("10^")
    mantissa = mantissa.rstrip(_TIMES_SIGNS)
    # A bare power, such as `-10^3`, has at most a sign before it.
    if mantissa in ("", "+", "-"):
        mantissa += "1"
    if not power:
        return float(mantissa)
    return float(mantissa) * float(f"1e{power}")


def comma_advice(value: object) -> str:
    """Return advice on how to write a number without its comma, or an empty text if it has none."""
    parts = _WITH_COMMA.fullmatch(normalised(value))
    if not parts:
        return ""
    number = parts["number"]
    rest = parts["rest"]

    if not _COMMAS_BETWEEN_THOUSANDS.fullmatch(number):
        as_decimal = number.replace(".", "").replace(",", ".") + rest
        return f"{value} has a decimal comma; write {as_decimal}"

    as_thousands = number.replace(",", "") + rest
    if number.count(",") > 1 or "." in number:
        return f"{value} has commas between its thousands; write {as_thousands}"

    # A number such as 1,500 can be read either way.
    as_decimal = f"{float(number.replace(',', '.')):g}{rest}"
    return f"{value} has a comma; write {as_thousands} if it parts thousands, or {as_decimal} if it is a decimal comma"
