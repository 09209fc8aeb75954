"""A text file's content, however it was saved."""

import codecs

_BYTE_ORDER_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]


def decoded(raw: bytes, fallback: str | None = None) -> str:
    """What is not Unicode is taken for the code page `fallback`. Without one, such bytes become U+FFFD."""
    encoding = next((name for mark, name in _BYTE_ORDER_MARKS if raw.startswith(mark)), "utf-8-sig")
    if encoding == "utf-8-sig" and b"\0" in raw[:2]:
        encoding = "utf-16-le" if raw[0] else "utf-16-be"
    text = raw.decode(encoding, errors="replace")
    if fallback and "\ufffd" in text and encoding == "utf-8-sig":
        text = raw.decode(fallback, errors="replace")
    return text.replace("\N{NO-BREAK SPACE}", " ").rstrip("\x1a")
