"""Tables as the sheets of an xlsx workbook. Text is written as text, never as a formula."""

import datetime
import math
import re
from collections.abc import Mapping
from decimal import Decimal
from pathlib import Path
from typing import Any

import xlsxwriter
from duckdb import DuckDBPyRelation

from pydemo.database.sqltools import Connection
from pydemo.errors import Error
from pydemo.exporting import Written

_MOST_ROWS = 1_048_575  # below the header
_MOST_COLUMNS = 16_384
_LONGEST_TEXT = 32_767
_LONGEST_TITLE = 31
_LARGEST_EXACT_INTEGER = 10**15
_FIRST_YEAR = 1900


def write_workbook(con: Connection, tables: Mapping[str, str], path: Path) -> Written:
    # Rows wait beside the draft, so that a failure leaves nothing behind.
    workbook = xlsxwriter.Workbook(path, {"constant_memory": True, "tmpdir": path.parent})
    styles = {
        "header": workbook.add_format({"bold": True, "bottom": 1}),
        "date": workbook.add_format({"num_format": "yyyy-mm-dd"}),
        "datetime": workbook.add_format({"num_format": "yyyy-mm-dd hh:mm:ss"}),
    }
    rows = 0
    try:
        for name, query in tables.items():
            con.execute(f"CREATE OR REPLACE TEMP TABLE pydemo_rows AS {query}")
            relation = con.table("pydemo_rows")
            rows += _checked_size(name, relation)
            sheet = workbook.add_worksheet(_title(name, workbook.sheetnames))
            _fill(sheet, relation, styles)
    finally:
        try:
            workbook.close()
        except xlsxwriter.exceptions.XlsxFileError as error:
            raise OSError(str(error)) from error
    return Written(len(tables), rows)


def _checked_size(name: str, relation: DuckDBPyRelation) -> int:
    rows, columns = relation.shape
    if rows > _MOST_ROWS or columns > _MOST_COLUMNS:
        raise Error(
            f"{name} has {rows:,} rows and {columns:,} columns; a sheet holds {_MOST_ROWS:,} and "
            f"{_MOST_COLUMNS:,}. Export a part of it, or write Parquet or CSV."
        )
    return rows


def _title(name: str, taken: Mapping[str, Any]) -> str:
    title = re.sub(r"[\[\]:*?/\\']", "_", name)[:_LONGEST_TITLE]
    if title.lower() in {"history", *map(str.lower, taken)}:  # Excel keeps the first for itself
        return f"{title[: _LONGEST_TITLE - 5]}_{len(taken) + 1}"
    return title


def _fill(sheet: Any, relation: DuckDBPyRelation, styles: dict[str, Any]) -> None:
    rows = relation.fetchmany(10_000)
    for column, name in enumerate(relation.columns):
        texts = [str(row[column]) for row in rows[:200] if not isinstance(row[column], float)]
        sheet.set_column(column, column, min(max(8, *map(len, [name, *texts])) + 3, 60))
        sheet.write_string(0, column, name, styles["header"])
    last = 0
    while rows:
        for row in rows:
            last += 1
            for column, value in enumerate(row):
                if value is not None:
                    _write_cell(sheet, last, column, value, styles)
        rows = relation.fetchmany(10_000)
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, last, len(relation.columns) - 1)


def _write_cell(sheet: Any, row: int, column: int, value: Any, styles: dict[str, Any]) -> None:
    if isinstance(value, bool):
        sheet.write_boolean(row, column, value)
    elif (isinstance(value, float) and math.isfinite(value)) or (
        isinstance(value, int | Decimal) and abs(float(value)) < _LARGEST_EXACT_INTEGER
    ):
        sheet.write_number(row, column, value)
    elif (
        isinstance(value, datetime.date)
        and value.year >= _FIRST_YEAR
        and getattr(value, "tzinfo", None) is None
    ):
        sheet.write_datetime(row, column, value, styles[type(value).__name__])
    elif len(text := str(value)) > _LONGEST_TEXT:
        raise Error(
            f"Row {row}, column {column + 1} of {sheet.name} has {len(text):,} characters; "
            f"a cell holds {_LONGEST_TEXT:,}. Write Parquet or CSV."
        )
    elif text.startswith("<r>") and text.endswith("</r>"):
        # XlsxWriter would take this for its own markup, unless it is written in runs.
        sheet.write_rich_string(row, column, text[:1], text[1:2], text[2:])
    else:
        sheet.write_string(row, column, text)
