"""Numbers as text, with no more digits than they deserve. Each function gives an empty text for NaN."""

import math


def with_error(value: float, error: float) -> str:
    """Such as 1940 ± 6. The error keeps one digit, or two if the first is 1."""
    if not math.isfinite(value):
        return ""
    if math.isnan(error) or error <= 0:
        return significant(value)
    # Halving moves an error that begins with 1 down by one decimal place, and no other.
    last_place = math.floor(math.log10(error / 2))
    decimals = max(0, -last_place)
    return f"{round(value, -last_place):.{decimals}f} ± {round(error, -last_place):.{decimals}f}"


def significant(value: float, digits: int = 3) -> str:
    """The value to so many significant `digits`, such as 1940 rather than 1.94e+03."""
    if not math.isfinite(value):
        return ""
    rounded = float(f"{value:.{digits}g}")
    return f"{rounded:g}"


def percent(share: float) -> str:
    """Such as 2.4 % for a `share` of 0.0241. Below 1 %, it has only one digit."""
    if not math.isfinite(share):
        return ""
    digits = 2 if abs(share) >= 0.01 else 1
    return f"{significant(100 * share, digits)} %"
