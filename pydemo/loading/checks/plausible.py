"""Figures that show that a file was misread."""

from collections import Counter

import numpy as np

from pydemo.loading.checks.cells import ROWS_PER_READING, SPANS_PER_AGE, Key, Origins, Series
from pydemo.loading.labels import OPEN
from pydemo.loading.options import COUNTS, Options, Setting
from pydemo.loading.questions import ask
from pydemo.loading.tables.fields import is_country

# At one year of age. China has had 30 million, and the world 145 million.
_MOST_IN_A_COUNTRY, _MOST_ANYWHERE = 40e6, 200e6
_MOST_TRIED = 200


def require_plausible(table: dict[Key, Series], origins: Origins, options: Options) -> None:
    """Of files that are no agency's. A frame is as its maker wants it."""
    tried: Counter[tuple[int, str]] = Counter()
    totals: dict[tuple[int, str, int], list[Key]] = {}
    checks_size = not any(name.startswith("population") for name in options.units)
    for key, series in table.items():
        if key.measure not in COUNTS or key.cause or len(series.spans) < 4:
            continue
        kind = (series.spot // ROWS_PER_READING, key.measure)
        reading = origins.readings[kind[0]]
        is_exempt = reading.is_official or not reading.sheet.file_name
        if tried[kind] >= _MOST_TRIED or is_exempt or series.is_blank:
            continue
        tried[kind] += 1
        if key.measure.startswith("population") and checks_size:
            _require_human_size(key, series, origins)
        for end in (0, -1) if not (options.ages or series.total) else ():
            if _is_total(series, end, reading.rounding):
                totals.setdefault((*kind, end), []).append(key)
    for (number, measure, end), keys in totals.items():
        if 2 * len(keys) > tried[number, measure]:
            raise _total_as_age(keys[0], table[keys[0]], end, origins)


def _is_total(series: Series, end: int, rounding: float) -> bool:
    amounts = series.amounts
    rest = np.nansum(amounts) - amounts[end] + (series.unknown.amount if series.unknown else 0)
    slack = len(amounts) * max(rounding, 0.5 * (amounts[end] > 10_000)) + 1e-9 * rest
    # Old people often have about half of all deaths, so there chance needs more to rule it out.
    is_telling = np.count_nonzero(amounts > 0) > (3 if end == 0 else 9) and amounts[end] >= 20
    return bool(is_telling and abs(amounts[end] - rest) <= slack)


def _total_as_age(key: Key, series: Series, end: int, origins: Origins) -> Exception:
    cell = series.cells()[end]
    is_numbered = end == 0 and cell.age == 1
    return ask(
        f"{origins.locate(cell.spot)}: {key.stratum} has {cell.amount:,.12g} {key.measure} at age "
        f"{cell.ages}, which is the sum of all other ages. "
        + "The ages may be mere numbers of columns or groups; recode each. " * is_numbered
        + f"If it is the total, give --recode age:{cell.ages}=total; if not, --ages completed.",
        *[] if is_numbered else [Setting("recode", "total", f"age:{cell.ages}")],
    )


def _require_human_size(key: Key, series: Series, origins: Origins) -> None:
    ages, widths = np.divmod(series.spans, SPANS_PER_AGE)
    years = np.where(widths == OPEN, 100, np.maximum(widths, np.diff(ages, append=ages[-1] + 100)))
    most = _MOST_IN_A_COUNTRY if is_country(key.stratum.area) else _MOST_ANYWHERE
    if (too_many := series.amounts > most * years).any():
        cell = series.cells()[int(np.argmax(too_many))]
        raise ask(
            f"{origins.locate(cell.spot)}: {key.stratum} has a population of {cell.amount:,.15g} "
            f"at age {cell.ages}, which no country has. Look for a wrong unit or decimal mark, or "
            "a total taken for an age. If it is meant, give --unit population=1."
        )
