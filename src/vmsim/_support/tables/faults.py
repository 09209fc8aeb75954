"""Why a table is not read."""

_LONGEST_QUOTE = 60


class TableError(ValueError):
    """Its text goes on from the file's name. `key` is the setting that decides the matter, or empty if none does."""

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
    return f"mend that line, or leave it out with `skip_lines: {line}`"
