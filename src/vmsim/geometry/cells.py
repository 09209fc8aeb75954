"""How many cells a length takes, and how it is written in a name."""

import math

# FFTW is quick on these times a power of two.
_ODD_FACTORS = (1, 3, 5, 7, 9, 15)
_FEWEST_CELLS = 8
# A length that is a whole number of cells must not gain one through round-off.
_ROUND_OFF = 1e-9


def cell_count(length: float, spacing: float) -> int:
    """The smallest even, FFT-friendly number of cells that cover `length` and are no larger than `spacing`."""
    if not (0 < length < math.inf and 0 < spacing < math.inf):
        raise ValueError(f"length {length} and spacing {spacing} must be positive and finite")
    needed = max(_FEWEST_CELLS, math.ceil(length / spacing - _ROUND_OFF))

    candidates = []
    for factor in _ODD_FACTORS:
        count = 2 * factor
        while count < needed:
            count *= 2
        candidates.append(count)
    return min(candidates)


def short(value: float) -> str:
    """The shortest text that reads back as `value`."""
    # Adding zero turns −0.0 into 0.0.
    return repr(float(value) + 0.0).removesuffix(".0")
