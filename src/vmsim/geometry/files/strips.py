"""A large array is worked through some rows at a time, so that no copy of the whole is needed."""

from collections.abc import Iterator

_STRIP_ROWS = 256


def strips(count: int) -> Iterator[slice]:
    """Consecutive slices that together cover `count` rows."""
    for start in range(0, count, _STRIP_ROWS):
        yield slice(start, min(start + _STRIP_ROWS, count))
