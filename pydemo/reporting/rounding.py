"""Numbers as people read them, in the terminal and in reports."""

import math
from collections.abc import Iterable
from statistics import median
from typing import Any

_MOST_DECIMALS = 8


def decimals_for(values: Iterable[Any]) -> int | None:
    """Decimals that suit a column's typical value. None asks for scientific notation."""
    sizes = [abs(v) for v in values if isinstance(v, float) and math.isfinite(v) and v]
    if sizes and not 10**-_MOST_DECIMALS * 10 <= max(sizes) < 1e15:
        return None
    if all(size.is_integer() for size in sizes):
        return 0
    # Rounding noise, such as 1e-17 for a true zero, must not set the scale.
    noise = min(max(sizes), 1) * 1e-10
    magnitude = math.floor(math.log10(median(size for size in sizes if size > noise)))
    if magnitude >= 2:
        return 1
    return min(max(3, 1 - magnitude), _MOST_DECIMALS)


def rounded(value: Any, decimals: int | None) -> str:
    """One cell. Integers, such as years, are left as they are."""
    if isinstance(value, float):
        return f"{value:.3e}" if decimals is None else f"{value:z,.{decimals}f}"
    if isinstance(value, bool):
        return str(value).lower()
    return "" if value is None else str(value)
