"""Numbers with no more digits than they deserve."""

import math


def with_error(value: float, error: float) -> str:
    """Such as 1940 ± 6. The error keeps one digit, or two if the first is 1. Empty for NaN."""
    if not math.isfinite(value):
        return ""
    if not error > 0:
        return significant(value)
    place = math.floor(math.log10(error / 2))
    return " ± ".join(f"{round(number, -place):.{max(0, -place)}f}" for number in (value, error))


def significant(value: float, digits: int = 3) -> str:
    return f"{float(f'{value:.{digits}g}'):g}" if math.isfinite(value) else ""


def percent(share: float) -> str:
    return f"{significant(100 * share, 2 if abs(share) >= 0.01 else 1)} %" if math.isfinite(share) else ""
