"""The last row of a spreadsheet that says Total and adds up each whole column."""

import math
from collections.abc import Iterable, Mapping

import numpy as np

from pydemo.loading.labels import is_total
from pydemo.loading.sources.sheet import Floats, Labels


def is_grand_total(columns: Mapping[int, Labels], needed: Iterable[int]) -> bool:
    """It has Total in one place, and leaves empty a label that all other rows have."""
    has_total = any(is_total(own.at(-1)) for own in columns.values())
    return has_total and any(
        not own.at(-1) and np.count_nonzero(own.codes == own.codes[-1]) == 1
        for own in (columns[position] for position in needed)
    )


def check_grand_total(
    labels: Mapping[str, Labels], counts: Mapping[str, tuple[Floats, float]]
) -> str:
    """A note on how each total compares with all rows, or with those that are no totals."""
    is_part = ~np.any([own.where(is_total) for own in labels.values()], axis=0)
    for title, (amounts, total) in counts.items():
        sums = (np.nansum(amounts[is_part]), np.nansum(amounts))
        if total >= 0 and not any(math.isclose(own, total, rel_tol=1e-6) for own in sums):
            return (
                f"Set aside a grand total that DIFFERS from its parts: {title} is "
                f"{total:,.12g}, but the rows add up to {sums[0]:,.12g}."
            )
    return "Set aside a grand total in the last row; no count differs from its parts."
