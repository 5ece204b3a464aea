"""Printing the result of a query."""

import csv
import json
import math
import sys
from collections.abc import Collection, Iterator, Mapping
from decimal import Decimal
from itertools import islice
from typing import Any

from pydemo.cli.arguments import Format
from pydemo.cli.doubts import Doubts
from pydemo.cli.table import Unit, print_prose, print_table
from pydemo.database import user_sql
from pydemo.database.sqltools import Connection

_MOST_TABLE_ROWS = 1000


def print_result(result: Connection, output_format: Format = Format.TABLE) -> None:
    """Print the pending result of `con.execute`."""
    print_rows(result, [column[0] for column in result.description], fetched(result), output_format)


def print_rows(
    con: Connection,
    names: list[str],
    rows: Iterator[tuple[Any, ...]],
    output_format: Format,
    sql: str = "",
) -> None:
    """Units are those of the relations that `sql` names. A column that it names itself has none."""
    if output_format is Format.CSV:
        writer = csv.writer(sys.stdout, lineterminator="\n")
        writer.writerow(names)
        writer.writerows(rows)
    elif output_format is Format.JSON:
        _print_json(_distinct(names), rows)
    elif names == ["explain_key", "explain_value"]:
        print(*(plan for _, plan in rows), sep="\n")
    else:
        first, is_cut = list(islice(rows, _MOST_TABLE_ROWS)), next(rows, None) is not None
        used, own = user_sql.names(sql)
        units = {
            name: unit
            for name, unit in units_of(con, used).items()
            if name.lower() not in own or unit.role in ("part", "whole")
        }
        shown = Doubts(con, set(used), names, first)
        total = None if is_cut else _total(shown.names, units, shown.rows)
        print_table(shown.names, shown.rows, units, shown.checked_total(total))
        for notice in shown.notices:
            print_prose(notice)
        if is_cut:
            print(f"These are the first {_MOST_TABLE_ROWS} rows; --format csv gives all.")


def units_of(con: Connection, relations: Collection[str]) -> dict[str, Unit]:
    """By column. One on which the relations disagree keeps only its role."""
    with con.cursor() as aside:  # `con` may have rows pending, or use another database
        rows = aside.execute("FROM internal.column_unit").fetchall()
    own: dict[str, Unit] = {}
    for name, column, *declared in rows:
        unit = Unit(*declared)
        if name != "*" and name in relations and own.setdefault(column, unit) != unit:
            own[column] = Unit(role=unit.role)
    return {column: Unit(*declared) for name, column, *declared in rows if name == "*"} | own


def _total(
    names: list[str], units: Mapping[str, Unit], rows: list[tuple[Any, ...]]
) -> tuple[Any, ...] | None:
    """Sums of the effects, if the rows are parts of one decomposition."""
    columns = dict(zip(names, zip(*rows, strict=True), strict=False))
    parts, wholes, effects = (
        [name for name in columns if units.get(name, Unit()).role == role]
        for role in ("part", "whole", "effect")
    )
    if (
        len(set(zip(*(map(str, columns[name]) for name in parts), strict=True))) != len(rows)
        or len(rows) < 2
        or any(len(set(map(str, columns[name]))) > 1 for name in wholes)
    ):
        return None
    sums = {
        name: math.fsum(columns[name])
        for name in effects
        if all(isinstance(value, float) and math.isfinite(value) for value in columns[name])
    }
    return tuple("total" if n == parts[0] else sums.get(n) for n in names) if sums else None


def fetched(result: Connection) -> Iterator[tuple[Any, ...]]:
    while rows := result.fetchmany(10_000):
        yield from rows


def _distinct(names: list[str]) -> list[str]:
    """A join can repeat a name, and a JSON object would keep only one of its values."""
    keys: list[str] = []
    for name in names:
        key, copy = name, 0
        while key in keys or (copy and key in names):
            copy += 1
            key = f"{name}_{copy}"
        keys.append(key)
    return keys


def _print_json(keys: list[str], rows: Iterator[tuple[Any, ...]]) -> None:
    opening = "["
    for row in rows:
        record = dict(zip(keys, map(_for_json, row), strict=True))
        print(opening + json.dumps(record, ensure_ascii=False, default=str), end="")
        opening = ",\n "
    print("[]" if opening == "[" else "]")


def _for_json(value: Any) -> Any:
    if isinstance(value, float):
        return value if math.isfinite(value) else str(value)  # JSON has no inf or nan
    if isinstance(value, Decimal):
        return float(value) if Decimal(repr(float(value))) == value else str(value)
    if isinstance(value, list | tuple):
        return [_for_json(item) for item in value]
    if isinstance(value, dict):
        return {str(key): _for_json(item) for key, item in value.items()}
    return value
