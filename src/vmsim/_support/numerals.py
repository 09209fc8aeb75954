"""Numbers as people type them, such as `2e-4`, `1×10⁵`, `10^10` and `100 000`."""

import re
import unicodedata

# No number in groups begins with 0, so `0 100` is two numbers.
_PLAIN = r"(?:[1-9]\d{0,2}(?:[ ']\d{3})+(?!\d)(?:\.\d*)?|\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_POWER = r"10\s*\^\s*[({]?[-+]?\d+[)}]?"
NUMBER = rf"[-+]?(?:{_POWER}|{_PLAIN}(?:\s*[*×x·⋅]\s*{_POWER})?)"
_WITH_COMMA = re.compile(r"(?P<number>[-+]?\d[\d.]*(?:,\d[\d.]*)+)(?P<rest>.*)")
# A word processor turns a minus sign into a dash.
_DASH_AS_MINUS = re.compile("[\N{HYPHEN}\N{FIGURE DASH}\N{EN DASH}](?=[\\d.,])")


def normalised(value: object) -> str:
    """With superscripts after a ^, and one form each of the minus sign, the space and µ."""
    text = re.sub("([⁻⁺⁰¹²³⁴-⁹]+)", r"^\1", str(value).strip())
    text = unicodedata.normalize("NFKC", text)
    text = _DASH_AS_MINUS.sub("-", text)
    return text.replace("\N{MINUS SIGN}", "-").replace("**", "^").replace("’", "'")


def value_of(number: str) -> float:
    """Of text that matches NUMBER."""
    text = re.sub(r"[\s'(){}]", "", number)
    mantissa, _, power = text.partition("10^")
    mantissa = mantissa.rstrip("*×x·⋅")
    return float(mantissa + "1" * (mantissa in ("", "+", "-"))) * float(f"1e{power or 0}")


def comma_mend(value: object) -> str:
    """What to write for a number that holds a comma; empty if it holds none. A comma may part thousands too."""
    if not (parts := _WITH_COMMA.fullmatch(normalised(value))):
        return ""
    number, rest = parts["number"], parts["rest"]
    as_thousands, as_decimal = number.replace(",", "") + rest, number.replace(".", "").replace(",", ".") + rest
    if not re.fullmatch(r"[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?", number):
        return f"{value} has a decimal comma; write {as_decimal}"
    if number.count(",") > 1 or "." in number:
        return f"{value} has commas between its thousands; write {as_thousands}"
    as_decimal = f"{float(number.replace(',', '.')):g}{rest}"
    return f"{value} has a comma; write {as_thousands} if it parts thousands, or {as_decimal} if it is a decimal comma"
