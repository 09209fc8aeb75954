"""The habits of those who write CSV files, which hold for a ramp's table and for a potential alike."""

import re
import unicodedata

from vmsim._support.numerals import normalised

# An account of a file quotes so many of the lines that were left out.
QUOTED_NOTES = 3

# Such as #REF!, #DIV/0! and #ÜBERLAUF!, in any language. Only capitals tell one from a comment.
_SPREADSHEET_ERROR = re.compile(r"#[¡¿]?[^\W\d][\w/.]+[!?]|#[^\W\d]/[^\W\d]")
# `Na` is sodium, and `none` is a unit.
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
    """`point` or `comma`, from what was given for the key `decimal`. Raises a ValueError."""
    word = str(value).strip().lower()
    if word not in _DECIMAL_MARKS:
        raise ValueError(f"{value!r} is no decimal mark; write point or comma")
    return _DECIMAL_MARKS[word]


def cleaned(line: str) -> str:
    """Without invisible characters, and with one form each of the minus sign and the space. Its tabs stay."""
    if line.isascii():
        return line
    visible = "".join(letter for letter in line if unicodedata.category(letter) != "Cf")
    return "\t".join(map(normalised, visible.split("\t")))


def is_blank(line: str) -> bool:
    """Also true of a row of empty cells."""
    return not line.strip(' \t,;|"\f')


def declared_separator(line: str) -> str | None:
    """From a line such as `sep=;`, which is Excel's way to name it."""
    declared = re.fullmatch(r'"?sep=([,;|\t ])"?[,;\s]*', line, re.IGNORECASE)
    return declared[1] if declared else None
