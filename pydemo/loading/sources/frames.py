"""Tables whose columns have names and types: DataFrames, relations, Arrow and Parquet."""

from collections.abc import Callable, Collection
from pathlib import Path
from typing import Any

import duckdb
import numpy as np
import pandas as pd
import pyarrow as pa

from pydemo.errors import Error, plain_message
from pydemo.loading.labels import clean
from pydemo.loading.sources import limits
from pydemo.loading.sources.sheet import Body, Sheet


class FrameSheet(Sheet):
    has_titles = False

    def __init__(
        self, name: str, head: list[list[str]], rows: int, column_at: Callable[[int], Any]
    ) -> None:
        limits.require_columns(name, len(head[0]))
        self.name, self._rows, self._column_at = name, rows, column_at
        self.head = [[clean(cell) for cell in row] for row in head]

    def body(self, first: int, width: int, text: Collection[int], numeric: Collection[int]) -> Body:
        columns = {position: self._column_at(position) for position in {*text, *numeric}}
        del self._column_at  # the sheet outlives its cells, to name rows in messages
        for position, column in columns.items():
            if pa.types.is_nested(column.type):
                raise Error(
                    f"{self.name}: column {self.head[-1][position]} holds lists or structs. "
                    "Give it one value in each row."
                )
        return Body(self, columns, np.arange(self._rows))


def read_frame(frame: Any) -> Sheet:
    if isinstance(frame, pd.DataFrame):
        return _from_pandas(frame)
    name = "relation" if isinstance(frame, duckdb.DuckDBPyRelation) else type(frame).__name__
    try:
        table = frame.to_arrow_table() if name == "relation" else pa.table(frame)
    except (duckdb.Error, pa.ArrowException, TypeError, ValueError) as error:
        raise Error(
            f"{name} cannot be read as a table: {plain_message(error).rstrip('.')}. "
            "Give a path, a DataFrame or a relation."
        ) from error
    return FrameSheet(name, [table.column_names], len(table), table.column)


def read_parquet(name: str, file_name: str, path: Path) -> Sheet:
    import pyarrow.parquet

    try:
        with pyarrow.parquet.ParquetFile(path) as file:
            groups = map(file.metadata.row_group, range(file.num_row_groups))
            size = sum(group.total_byte_size for group in groups)
            # Runs of equal values take no room in the file, but they do in memory.
            size = max(size, 4 * file.metadata.num_rows * file.metadata.num_columns)
            limits.require_size(name, size, limits.MOST_BYTES, "unpacks to")
            limits.require_columns(name, len(file.schema_arrow))
            names = [own.name for own in file.schema_arrow if pa.types.is_string(own.type)]
        with pyarrow.parquet.ParquetFile(path, read_dictionary=names) as file:
            table = file.read()
    except (pa.ArrowException, OSError, UnicodeError) as error:
        raise Error(f"{name} cannot be read as Parquet: {str(error).rstrip('.')}.") from error
    sheet = FrameSheet(name, [table.column_names], len(table), table.column)
    sheet.file_name = file_name
    return sheet


def _from_pandas(frame: pd.DataFrame) -> Sheet:
    if any(name is not None and name not in frame.columns for name in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)

    def column_at(position: int) -> Any:
        values = frame.iloc[:, position]
        kind = getattr(values.dtype, "categories", values).dtype
        if isinstance(kind, pd.IntervalDtype | pd.PeriodDtype):  # such as [1, 5) from pd.cut
            values = values.astype("string")
        try:
            return pa.table({"": pa.array(values, from_pandas=True)})[0]
        except (pa.ArrowException, OverflowError):  # such as 0 beside "1-4"
            texts = [None if pd.isna(value) is True else str(value) for value in values]
            return pa.chunked_array([texts], pa.string())

    levels = map(frame.columns.get_level_values, range(frame.columns.nlevels))
    head = [[str(name) for name in level] for level in levels]
    return FrameSheet("DataFrame", head, len(frame), column_at)
