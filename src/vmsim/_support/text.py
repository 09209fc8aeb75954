"""A text file's content, however it was saved."""

import codecs

# This codec drops a byte order mark, if there is one.
_UTF_8 = "utf-8-sig"
_DOS_END_OF_FILE = "\x1a"
# UTF-32 comes first, since one of its marks begins like one of UTF-16.
_BYTE_ORDER_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]


def _encoding_of(raw: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if raw.startswith(mark):
            return encoding
    # UTF-16 without a mark shows by the zero byte in its first character.
    if raw.startswith(b"\0"):
        return "utf-16-be"
    if raw[1:2] == b"\0":
        return "utf-16-le"
    return _UTF_8


def decoded(raw: bytes, fallback: str | None = None) -> str:
    """Return a file's bytes as text.

    A file that is not Unicode is read in the code page `fallback`. Without one, its odd bytes become U+FFFD.
    """
    encoding = _encoding_of(raw)
    text = raw.decode(encoding, errors="replace")
    if fallback and encoding == _UTF_8 and "\N{REPLACEMENT CHARACTER}" in text:
        text = raw.decode(fallback, errors="replace")
    return text.replace("\N{NO-BREAK SPACE}", " ").rstrip(_DOS_END_OF_FILE)
