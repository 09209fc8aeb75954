"""The habits of those who write CSV files, which hold for a ramp's table and for a potential alike."""

import re
import unicodedata

from vmsim._support.numerals import normalised

# An account of a file quotes so many of the lines that were left out.
QUOTED_NOTES = 3

# Such as #REF!, #DIV/0! and #ÜBERLAUF!, in any language. Only capitals tell one from a comment.
_SPREADSHEET_ERROR = re.compile(r"#[¡¿]?[^\W\d][\w/.]+[!?]|#[^\W\d]/[^\W\d]")
# Case matters in the first line, since `Na` is sodium and `none` is a unit.
_MISSING = re.compile(
    r"#{3,}|#N[AVDB]|#GETTING_DATA|Err:\d+|None|NONE|NA|na|NaT|<NA>"
    r"|(?i:#(?:error!?|num!|div/0!|name\?|ref!|value!|n/a)|[-+]?(?:nan|inf|infinity|∞)|n/a|null)"
)
_DECIMAL_MARKS = {"point": "point", "dot": "point", ".": "point", "comma": "comma", ",": "comma"}


def marks_missing_value(cell: str) -> bool:
    """Whether it is what a spreadsheet or a program writes where it has no finite number."""
    if _MISSING.fullmatch(cell):
        return True
    return cell == cell.upper() and bool(_SPREADSHEET_ERROR.fullmatch(cell))


def decimal_mark_named(value: object) -> str:
    """Return `point` or `comma` for what was given as the key `decimal`. Raises a ValueError if it is neither."""
    word = str(value).strip().lower()
    if word not in _DECIMAL_MARKS:
        raise ValueError(f"{value!r} is no decimal mark; write point or comma")
    return _DECIMAL_MARKS[word]


def cleaned(line: str) -> str:
    """Return the line without invisible characters, and with one form each of minus sign and space. Tabs stay."""
    if line.isascii():
        return line
    # "Cf" is Unicode's class of formatting characters, such as the space of zero width.
    visible = "".join(letter for letter in line if unicodedata.category(letter) != "Cf")
    return "\t".join(normalised(cell) for cell in visible.split("\t"))


def is_blank(line: str) -> bool:
    """Whether the line is empty, or is a row of empty cells."""
    return not line.strip(' \t,;|"\f')


def declared_separator(line: str) -> str | None:
    """Return the separator that a line such as Excel's `sep=;` names, or None for any other line."""
    declared = re.fullmatch(r'"?sep=(?P<separator>[,;|\t ])"?[,;\s]*', line, re.IGNORECASE)
    return declared["separator"] if declared else None
