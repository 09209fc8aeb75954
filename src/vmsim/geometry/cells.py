"""How many cells a length takes, and how it is written in a name."""

import math

# FFTW is quick on these times a power of two.
_ODD_FACTORS = (1, 3, 5, 7, 9, 15)


def cell_count(length: float, spacing: float) -> int:
    """The smallest even, FFT-friendly number of cells that are no larger than `spacing`."""
    if not (0 < length < math.inf and 0 < spacing < math.inf):
        raise ValueError(f"length {length} and spacing {spacing} must be positive and finite")
    needed = max(8, math.ceil(length / spacing - 1e-9))
    return min(odd << max(1, (math.ceil(needed / odd) - 1).bit_length()) for odd in _ODD_FACTORS)


def short(value: float) -> str:
    """The shortest text that reads back as `value`."""
    return repr(float(value) + 0.0).removesuffix(".0")
