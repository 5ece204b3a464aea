"""Checked series as Arrow tables: as lists to compare, and as rows for the input tables."""

from typing import Any

import numpy as np
import pyarrow as pa

from pydemo.database.input_tables import table_of
from pydemo.loading.checks.cells import Key, Series, Stratum
from pydemo.loading.labels import OPEN
from pydemo.loading.options import LOWER_TRIANGLE
from pydemo.loading.sources.sheet import Floats

Table = dict[Key, Series]

_ROW_GROUP = 122_880  # DuckDB's; it would write smaller ones, only to merge them later


def as_lists(keys: list[Key], table: Table) -> Any:
    """One row per key, like those of internal.series."""
    offsets = np.cumsum([0, *(len(table[key].spans) for key in keys)])
    ages = np.concatenate([np.empty(0, np.int32), *(table[key].spans for key in keys)])
    amounts = np.concatenate([np.empty(0), *(table[key].amounts for key in keys)])
    lowers = [_lower_triangles(key, table) for key in keys]
    return pa.table(
        {
            "position": np.arange(len(keys)),
            "stratum": pa.array([str(key.stratum) for key in keys], pa.string()),
            "dataset": pa.array([key.stratum.dataset for key in keys], pa.string()),
            "area": pa.array([key.stratum.area for key in keys], pa.string()),
            "subgroup": pa.array([key.stratum.subgroup for key in keys], pa.string()),
            "measure": pa.array([key.measure for key in keys], pa.string()),
            "cause": pa.array([key.cause for key in keys], pa.string()),
            "ages": pa.LargeListArray.from_arrays(offsets, ages),
            "amounts": pa.LargeListArray.from_arrays(offsets, pa.array(amounts, from_pandas=True)),
            "says_open": pa.array([table[key].says_open for key in keys], pa.bool_()),
            "lower_triangles": pa.array(lowers, pa.list_(pa.float64()), from_pandas=True),
        }
    )


def as_rows(keys: list[Key], table: Table) -> Any:
    """The series of one measure. Closed groups state their last age, so that a lost row shows."""
    measure = keys[0].measure
    lengths = np.array([len(table[key].spans) for key in keys])
    owners = np.repeat(np.arange(len(keys), dtype=np.int32), lengths)
    ages = np.concatenate([table[key].spans for key in keys]).astype(np.int32)
    amounts = np.concatenate([table[key].amounts for key in keys])
    last_ages = np.roll(ages, -1) - 1
    # A bare age of a cause would stand for the group that the other causes have there.
    is_whole_cause = (lengths == 1) & np.array([bool(key.cause) for key in keys])
    says_open = np.array([table[key].says_open for key in keys])
    last_ages[np.cumsum(lengths) - 1] = np.where(is_whole_cause | says_open, OPEN, -1)

    columns = {}
    lowers = [_lower_triangles(key, table) for key in keys]
    if any(own is not None for own in lowers):
        filled = zip(lowers, lengths, strict=True)
        lower = np.concatenate([np.full(n, np.nan) if own is None else own for own, n in filled])
        rest = amounts - lower
        upper = np.where(rest.round(8) + lower == amounts, rest.round(8), rest)
        is_split = ~np.isnan(lower) & ~(rest < 0)
        squares = np.repeat(np.arange(len(ages)), 1 + is_split)
        is_upper = np.diff(squares, prepend=-1) == 0
        amounts = np.where(is_upper, upper[squares], np.where(is_split, lower, amounts)[squares])
        owners, ages, last_ages = owners[squares], ages[squares], last_ages[squares]
        years = np.array([key.stratum.year for key in keys])[owners]
        columns["cohort"] = pa.array(years - ages - is_upper, mask=~is_split[squares])

    fields = dict(
        zip(Stratum._fields, zip(*(key.stratum for key in keys), strict=True), strict=True)
    )
    periods = zip(fields["year"], fields["year_to"], strict=True)
    fields["year_to"] = tuple(None if first == last else last for first, last in periods)
    fields["cause"] = tuple(key.cause or None for key in keys)
    fields["kind"] = ("jan1" if measure == "population_jan1" else None,) * len(keys)
    for name, values in fields.items():
        if any(value is not None for value in values):
            own = pa.array(values)
            columns[name] = (own.dictionary_encode() if own.type == "string" else own).take(owners)
    columns["age"], columns["age_to"] = pa.array(ages), pa.array(last_ages, mask=last_ages < 0)
    columns[table_of(measure)] = pa.array(amounts, from_pandas=True)
    rows = pa.table(columns)
    # DuckDB takes one large batch on one thread.
    return pa.Table.from_batches(rows.to_batches(_ROW_GROUP), rows.schema)


def _lower_triangles(key: Key, table: Table) -> Floats | None:
    """On the ages of the deaths that they are part of."""
    if key.measure != "deaths" or not (
        lower := table.get(Key(key.stratum, LOWER_TRIANGLE, key.cause))
    ):
        return None
    by_age = dict(zip(lower.spans.tolist(), lower.amounts.tolist(), strict=True))
    return np.array([by_age.get(age, np.nan) for age in table[key].spans.tolist()])
