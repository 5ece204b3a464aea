"""Columns of a published life table that are not what their headings seem to say."""

import numpy as np

from pydemo.loading.checks.cells import SPANS_PER_AGE, Key, Origins, Series
from pydemo.loading.options import EXPECTANCIES

_LOWEST_END = 85


def tidy_life_tables(table: dict[Key, Series], origins: Origins) -> None:
    """Of files. A frame is as its maker wants it."""
    keys = [key for key in table if key.measure in ("qx", "lx", "ax", *EXPECTANCIES)]
    for key in [key for key in keys if origins.reading(table[key].spot).sheet.file_name]:
        series = table[key]
        if key.measure == "ax":
            if _is_annuity(series):
                del table[key]
                origins.tally(series.spot, "Set aside ax, as it is far above the groups' widths.")
            continue
        if key.measure in ("qx", "lx") and _has_own_deaths(key, table):
            for name in ("deaths", "exposure", "population"):
                table.pop(Key(key.stratum, name), None)
            sentence = "Set aside deaths that are the life table's own dx: {times} series."
            origins.tally(series.spot, sentence)
        if Key(key.stratum, "mx") not in table and (end := _early_end(series)):
            table[key] = Series(series.spans[:end], series.amounts[:end], series.spots[:end])
            sentence = "Life-table series that end before the others: {times}, as in {example}."
            origins.tally(series.spot, sentence, example=key.stratum)


def _is_annuity(ax: Series) -> bool:
    widths = np.diff(ax.spans // SPANS_PER_AGE)
    return len(widths) > 5 and bool(np.mean(ax.amounts[:-1] > 2 * widths) > 0.5)


def _has_own_deaths(key: Key, table: dict[Key, Series]) -> bool:
    """Whether the deaths are those of a radix, and not of a population."""
    own, deaths = table[key], table.get(Key(key.stratum, "deaths"))
    if not deaths or len(own.spans) < 4 or not np.array_equal(own.spans, deaths.spans):
        return False
    if key.measure == "lx":
        expected = -np.diff(own.amounts)
    else:
        expected = 1e5 * -np.diff(np.cumprod(np.append(1, 1 - own.amounts[:-1])))
    return bool(np.allclose(deaths.amounts[:-1], expected, rtol=0.002, atol=1.5))


def _early_end(series: Series) -> int:
    """Beside longer life tables, one that ends at 89 has a run of empty cells. They are no hole."""
    if series.is_blank or not np.isnan(series.amounts[-3:]).all():
        return 0
    end = len(np.trim_zeros(~np.isnan(series.amounts), "b"))
    return end if series.spans[end] >= _LOWEST_END * SPANS_PER_AGE else 0
