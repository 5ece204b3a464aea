"""Printing the result of a query."""

import csv
import json
import math
import sys
from collections.abc import Collection, Iterator
from decimal import Decimal
from typing import Any

from pydemo.cli.arguments import Format
from pydemo.cli.table import print_table
from pydemo.database.sqltools import Connection

__all__ = ["print_result", "print_table"]

_MOST_TABLE_ROWS = 1000

# Only names that mean the same in every view and macro.
_UNITS = {
    **dict.fromkeys(["ax", "ex", "healthy", "unhealthy", "mean_age", "median_age"], "years"),
    **dict.fromkeys(["lx", "dx"], "of 100,000"),
    **dict.fromkeys(["nLx", "Tx", "exposure"], "person-years"),
    "mx": "per year",
}
_PARTS_OF_A_GAP = {"direct", "indirect", "interaction", "contribution"}


def print_result(
    result: Connection, output_format: Format = Format.TABLE, renamed: Collection[str] = ()
) -> None:
    """Print the pending result of `con.execute`.

    `renamed` has the names, in lower case, that the user gave to columns: those get no unit.
    """
    names = [column[0] for column in result.description]
    if output_format is Format.CSV:
        writer = csv.writer(sys.stdout, lineterminator="\n")
        writer.writerow(names)
        writer.writerows(_rows(result))
    elif output_format is Format.JSON:
        _print_json(_distinct(names), _rows(result))
    elif names == ["explain_key", "explain_value"]:
        print(*(plan for _, plan in result.fetchall()), sep="\n")
    else:
        ours = [name for name in names if name.lower() not in renamed]
        units = {name: _UNITS[name] for name in ours if name in _UNITS}
        if "direct" in ours and "indirect" in ours:
            units |= {name: "years" for name in ours if name in _PARTS_OF_A_GAP}
        if "held_effect" in ours:  # of ageing; other effects are on rates or on a DEA output
            units |= {name: "years" for name in ours if _is_effect(name)}
        rows = result.fetchmany(_MOST_TABLE_ROWS + 1)
        if len(rows) > _MOST_TABLE_ROWS:
            print_table(names, rows[:_MOST_TABLE_ROWS], units)
            print(f"These are the first {_MOST_TABLE_ROWS} rows; --format csv gives all.")
        else:
            print_table(names, rows, units, _total(names, ours, rows))


def _is_effect(name: str) -> bool:
    return name.rpartition("_")[2] == "effect"


def _total(
    names: list[str], ours: list[str], rows: list[tuple[Any, ...]]
) -> tuple[Any, ...] | None:
    """Sums of the effects, if the rows are parts of one decomposition."""
    columns = dict(zip(names, zip(*rows, strict=True), strict=False))
    parts = [name for name in ("age", "cause", "factor") if name in columns]
    wholes = ["base", "other", "kind", "method", "measure", "stratum", "place", "year", "sex"]
    if (
        len(set(zip(*(map(str, columns[name]) for name in parts), strict=True))) != len(rows)
        or len(rows) < 2
        or any(len(set(map(str, columns.get(name, ())))) > 1 for name in wholes)
    ):
        return None
    sums = {
        name: math.fsum(columns[name])
        for name in ours
        if (name in _PARTS_OF_A_GAP or _is_effect(name))
        and all(isinstance(value, float) and math.isfinite(value) for value in columns[name])
    }
    if not sums:
        return None
    return tuple("total" if name == parts[0] else sums.get(name) for name in names)


def _rows(result: Connection) -> Iterator[tuple[Any, ...]]:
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
