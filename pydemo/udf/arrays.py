"""Between Arrow's columns and the solvers' arrays."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np
import pyarrow as pa

from pydemo.udf import Function

if TYPE_CHECKING:
    from pydemo.solvers.graduation.likelihood import Floats

Fields = Mapping[str, tuple[pa.DataType, str]]  # a struct's, with their types in Arrow and in SQL

FLOATS = (pa.list_(pa.float64()), "DOUBLE[]")
FUNCTIONS: list[Function] = []


def lists(column: pa.ChunkedArray) -> "list[Floats]":
    """A NULL list is empty, and a NULL item is nan."""
    whole = column.combine_chunks()
    ends = whole.value_lengths().fill_null(0).to_numpy().cumsum()
    return np.split(whole.flatten().to_numpy(zero_copy_only=False), ends[:-1])


def as_structs(results: Mapping[int, object], fields: Fields) -> pa.StructArray:
    row_type = pa.struct({name: kind for name, (kind, _) in fields.items()})
    # from_pandas turns nan into NULL.
    return pa.array([vars(results[row]) for row in range(len(results))], row_type, from_pandas=True)


def sql_type(fields: Fields) -> str:
    return f"STRUCT({', '.join(f'{name} {kind}' for name, (_, kind) in fields.items())})"
