"""Labels that are the sum of their neighbours, as `Foreign` is of `EU` and `Non-EU` below it."""

from collections.abc import Iterator

import numpy as np

from pydemo.loading.sources.sheet import Floats
from pydemo.loading.words import mentioned

_MOST_LABELS = 1000


def is_part_by_name(label: str) -> bool:
    """`of which: lung cancer`"""
    return bool(mentioned(" ".join(label.split()[:4]), "of_which"))


def subtotals(amounts: Floats) -> Iterator[tuple[int, range]]:
    """Each row that equals a run of rows beside it in every column, with that run."""
    amounts = np.nan_to_num(amounts)
    sums = amounts.sum(axis=1)
    ends = np.append(0, sums.cumsum())
    for row, whole in enumerate(sums.tolist() if len(sums) <= _MOST_LABELS else []):
        slack = 1e-6 * whole
        last = int(np.searchsorted(ends, ends[row + 1] + whole + slack, "right")) - 1
        first = int(np.searchsorted(ends, ends[row] - whole - slack))
        for run in (range(row + 1, last), range(first, row)):
            parts = amounts[run.start : run.stop]
            is_sum = np.allclose(parts.sum(axis=0), amounts[row], rtol=1e-6, atol=0.01)
            if is_sum and whole > 20 and is_telling(parts):
                yield row, run
                break


def is_telling(parts: Floats) -> bool:
    """Whether chance could not explain that these rows add up to another.

    It could in a few columns, or where they are fixed shares, of which one may well be a half.
    """
    parts = parts[:, np.count_nonzero(parts, axis=0) > 1]
    if parts.shape[1] < 3:
        return False
    sums = parts.sum(axis=0)
    expected = np.outer(parts.sum(axis=1), sums) / sums.sum()
    return not np.allclose(parts, expected, rtol=0.01, atol=1)
