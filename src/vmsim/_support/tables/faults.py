"""Why a table is not read."""

_LONGEST_QUOTE = 60


class TableError(ValueError):
    """Its text is a sentence that lacks only the file's name in front, such as "has no column of numbers".

    `key` is the key of the config that would decide the matter, or is empty if none would.
    """

    def __init__(self, problem: str, key: str = "") -> None:
        super().__init__(problem)
        self.key = key


def quoted(text: str) -> str:
    """A cell or a line, short enough for a message."""
    text = " ".join(text.split())
    if len(text) > _LONGEST_QUOTE:
        text = text[:_LONGEST_QUOTE] + "…"
    return repr(text)


def mend_or_skip(line: int) -> str:
    """The advice that ends a message about a faulty line."""
    return f"mend that line, or leave it out with `skip_lines: {line}`"
