"""The rows behind a chart, with the SQL that gave them."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import duckdb

from pydemo.database.sqltools import Connection
from pydemo.reporting.rounding import decimals_for, rounded

_PARAMETER = re.compile(r"\$(\w+)")


@dataclass(frozen=True)
class Column:
    """How a page shows a column. Without `decimals`, its values decide."""

    heading: str
    unit: str = ""
    decimals: int | None = None


@dataclass(frozen=True)
class ShownColumn:
    name: str
    heading: str
    unit: str
    cells: list[str]
    numeric: bool


@dataclass(frozen=True)
class Table:
    sql: str
    values: dict[str, list[Any]]

    def __getitem__(self, column: str) -> list[Any]:
        return self.values[column]

    def rows(self) -> list[dict[str, Any]]:
        rows = zip(*self.values.values(), strict=True)
        return [dict(zip(self.values, row, strict=True)) for row in rows]

    def where(self, column: str, value: Any) -> "Table":
        kept = [row for row in self.rows() if row[column] == value]
        return Table(self.sql, {name: [row[name] for row in kept] for name in self.values})

    def by(self, column: str) -> dict[Any, "Table"]:
        """The rows of each distinct value, in order of appearance."""
        return {value: self.where(column, value) for value in dict.fromkeys(self[column])}

    def ages(self) -> list[str]:
        return [age_span(age, n) for age, n in zip(self["age"], self["n"], strict=True)]

    def shown(self, columns: Mapping[str, Column]) -> list[ShownColumn]:
        """Every column that holds anything, rounded; `age` and `n` make one."""
        shown = []
        for name, values in self.values.items():
            if name == "age" and "n" in self.values:
                shown.append(ShownColumn(name, "Ages", "", self.ages(), numeric=False))
            elif name != "n" and (not values or any(value is not None for value in values)):
                column = columns.get(name, Column(name.replace("_", " ").capitalize()))
                decimals = decimals_for(values) if column.decimals is None else column.decimals
                cells = [rounded(value, decimals) for value in values]
                numeric = any(type(value) in (int, float) for value in values)
                shown.append(ShownColumn(name, column.heading, column.unit, cells, numeric))
        return shown


def years(heading: str) -> Column:
    return Column(heading, "years", 3)


def age_span(age: int, width: int | None) -> str:
    return f"{age}+" if width is None else str(age) if width == 1 else f"{age}–{age + width - 1}"


def five_year_groups(shared: list[int]) -> list[int]:
    """0, 1-4, 5-9 and so on, as far as the data allow. Coarser data keep their own groups."""
    widths = {age: end - age for age, end in pairwise(shared)}
    return [
        age for age in shared if age in (shared[0], 1) or age % 5 == 0 or widths.get(age, 0) > 4
    ]


def query(con: Connection, sql: str, parameters: Mapping[str, Any]) -> Table:
    """Runs with bound values. The SQL that is kept has them written in, ready to paste."""
    used = {name: parameters[name] for name in _PARAMETER.findall(sql)}
    result = con.execute(sql, used)
    names = [column[0] for column in result.description]
    rows = result.fetchall()
    return Table(
        _PARAMETER.sub(lambda found: _literal(used[found[1]]), sql),
        {name: [row[position] for row in rows] for position, name in enumerate(names)},
    )


def _literal(value: Any) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(_literal, value))}]"
    return str(duckdb.ConstantExpression(value))
