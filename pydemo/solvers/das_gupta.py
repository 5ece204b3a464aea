"""Das Gupta's decomposition of a rate that is any Python function of its factors."""

import math
from collections.abc import Callable, Sequence
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pydemo.errors import Error

# The rate is called 2 ** factors times for each pair of populations.
_MOST_FACTORS = 15
_COLUMNS = ["base", "other", "factor", "standardised_base", "standardised_other", "effect"]

Factors = dict[str, Any]
RateFunction = Callable[..., Any]


def das_gupta(
    data: pd.DataFrame,
    population: str,
    factors: str | Sequence[str],
    rate: RateFunction | None = None,
    *,
    cells: str | Sequence[str] = (),
    base: object = None,
) -> pd.DataFrame:
    """Split the differences in a rate between populations into one effect per factor.

    `data` has one row per population or, with `cells`, one per population and cell. `rate` gets
    each factor as a keyword argument and returns one number; by default it is the sum of their
    products. With `cells` a factor is an array, in the order in which the cells first appear.
    The result has every pair of populations once, or `base` against each of the others.
    """
    names = _listed(factors)
    if not 1 <= len(names) <= _MOST_FACTORS:
        raise Error(f"das_gupta takes from 1 to {_MOST_FACTORS} factors, not {len(names)}.")
    values = _by_population(data, population, names, _listed(cells))
    if base is not None and base not in values:
        raise Error(f"There is no population {base!r} to be the base. Choose among {[*values]}.")
    standardised = _standardised_rates(rate or _sum_of_products, values)
    if base is None:
        pairs = list(combinations(values, 2))
    else:
        pairs = [(base, other) for other in values if other != base]
    rows = [
        (first, second, name, before, after, after - before)
        for first, second in pairs
        for name, before, after in zip(
            names, standardised[first], standardised[second], strict=True
        )
    ]
    return pd.DataFrame(rows, columns=_COLUMNS)


def _listed(names: str | Sequence[str]) -> list[str]:
    return [names] if isinstance(names, str) else list(names)


def _sum_of_products(**factors: Any) -> Any:
    return np.sum(math.prod(factors.values()))


def _by_population(
    data: pd.DataFrame, population: str, names: list[str], cells: list[str]
) -> dict[Any, Factors]:
    """Each population's factors, in order of population and with cells in one order."""
    _check_columns(data, [population, *cells, *names])
    keys = [population, *cells]
    if data[keys].isna().any(axis=None):
        raise Error("A row has no population, or no value in a column of its cell. Fill it in.")
    for key in data.loc[data.duplicated(keys), keys].itertuples(index=False):
        raise Error(
            f"There is more than one row for {_row_name(key)}. Name all the columns that tell its "
            "rows apart, as cells."
        )
    numbers = data[names].apply(pd.to_numeric, errors="coerce").astype(float).to_numpy()
    for row, column in np.argwhere(~np.isfinite(numbers)):
        raise Error(
            f"{names[column]} is {data[names[column]].iloc[row]} for "
            f"{_row_name(data[keys].iloc[row])}, where a finite number belongs. Correct it."
        )
    row_of = {tuple(key): row for row, key in enumerate(data[keys].itertuples(index=False))}
    labels = data[population].drop_duplicates().sort_values(key=_sortable).tolist()
    if len(labels) < 2:
        raise Error("Das Gupta's method needs two or more populations.")
    every_cell = list(dict.fromkeys(key[1:] for key in row_of))
    values = {}
    for label in labels:
        wanted = [(label, *cell) for cell in every_cell]
        for absent in (key for key in wanted if key not in row_of):
            raise Error(f"There is no row for {_row_name(absent)}. Add it.")
        columns = numbers[[row_of[key] for key in wanted]].T
        columns.flags.writeable = False  # a function that changed them would spoil later calls
        values[label] = dict(zip(names, columns if cells else columns[:, 0], strict=True))
    return values


def _sortable(labels: "pd.Series[Any]") -> "pd.Series[Any]":
    return labels.astype(str) if labels.dtype == object else labels


def _check_columns(data: pd.DataFrame, named: list[str]) -> None:
    if not isinstance(data, pd.DataFrame):
        raise Error(
            f"das_gupta needs a DataFrame, not {type(data).__name__}. Call .df() on a query."
        )
    for name in named:
        if name not in data.columns:
            raise Error(f"The data has no column {name!r}. Choose among {list(data.columns)}.")
        if named.count(name) > 1:
            raise Error(f"The column {name!r} is named twice. Name each once.")


def _row_name(key: Any) -> str:
    label, *cell = key
    return f"{label} in the cell [{', '.join(map(str, cell))}]" if cell else str(label)


def _standardised_rates(
    rate: RateFunction, values: dict[Any, Factors]
) -> dict[Any, NDArray[np.float64]]:
    """For each population, the rate when only one factor is its own, consistent over all pairs."""
    pairwise = {}
    for first, second in combinations(values, 2):
        mixed = _mixed_rates(rate, values, first, second)
        pairwise[first, second] = _weighted_by_factor(mixed)
        pairwise[second, first] = _weighted_by_factor(mixed[::-1])
    mean = np.mean(list(pairwise.values()), axis=0)
    consistent = {}
    for own in values:
        excess = sum(
            pairwise[own, other] - pairwise[other, own] for other in values if other != own
        )
        consistent[own] = mean + excess / len(values)
    return consistent


def _mixed_rates(
    rate: RateFunction, values: dict[Any, Factors], own: Any, partner: Any
) -> NDArray[np.float64]:
    """The rate for each mix of two populations. Bit i of the position says that factor i is own."""
    names = list(values[own])
    rates = []
    for mix in range(2 ** len(names)):
        sources = {name: own if mix >> i & 1 else partner for i, name in enumerate(names)}
        result = np.asarray(
            rate(**{name: values[source][name] for name, source in sources.items()})
        )
        if result.size != 1 or result.dtype.kind not in "iuf" or not np.isfinite(result).all():
            mixture = ", ".join(f"{name} of {source}" for name, source in sources.items())
            raise Error(
                f"The rate is {result} with {mixture}. It must be one finite number for every mix "
                "of two populations' factors."
            )
        rates.append(result.item())
    return np.array(rates, dtype=float)


def _weighted_by_factor(mixed: NDArray[np.float64]) -> NDArray[np.float64]:
    count = len(mixed).bit_length() - 1
    mixes = np.arange(len(mixed))
    weights = np.array([0, *(1 / (count * math.comb(count - 1, taken)) for taken in range(count))])
    weighted = mixed * weights[np.bitwise_count(mixes)]
    return np.array([weighted[mixes >> i & 1 == 1].sum() for i in range(count)])
