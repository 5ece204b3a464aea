"""A user's relation as text cells, and the checks that turn them into units and numbers."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pydemo.errors import Error
from pydemo.solvers.dea.model import Floats, Indices


@dataclass(frozen=True)
class Group:
    """The units of one frontier, in order of name, so that the order of rows has no effect."""

    rows: Indices
    names: list[str]
    where: str  # for messages: " in year 2012", or empty
    key: str | None = None  # the value of group_by

    def describe(self, unit: int | np.intp) -> str:
        return f"unit '{self.names[unit]}'{self.where}"

    def unsolved(self, unit: int) -> Error:
        return Error(
            f"The programme of {self.describe(unit)} cannot be solved accurately. Look for values "
            "or bounds many orders of magnitude from the rest."
        )


class Table:
    reference: "Table | None" = None  # the units to score against, if not its own

    def __init__(self, relation: str, columns: list[str], cells: pa.ListArray) -> None:
        self.relation = relation
        self.columns = columns
        self._cells = cells

    def fault(self, message: str) -> Error:
        return Error(f"{self.relation}: {message}")

    def column(self, wanted: Any, argument: str) -> str:
        """The table's own spelling of a column, since SQL ignores case."""
        if not isinstance(wanted, str):
            raise self.fault(f"{argument} must name a column, in single quotes, but is {wanted}.")
        for name in self.columns:
            if name.lower() == wanted.lower():
                return name
        raise self.fault(
            f"there is no column '{wanted}', which {argument} names. "
            f"Choose among {', '.join(self.columns)}."
        )

    def variables(self, **arguments: Any) -> list[list[str]]:
        """The columns of each argument, which may be a list or a single name."""
        found = []
        for argument, wanted in arguments.items():
            names = wanted if isinstance(wanted, list) else [wanted]
            if not names or wanted is None:
                raise self.fault(f"{argument} is empty. Give a list of columns, as in ['a', 'b'].")
            found.append([self.column(name, argument) for name in names])
        every = [name for names in found for name in names]
        for name in every:
            if every.count(name) > 1:
                raise self.fault(f"'{name}' is named twice in {' and '.join(arguments)}. Keep one.")
        return found

    def texts(self, column: str) -> list[str | None]:
        return list(self._text_array(column).to_pylist())

    def has(self, column: str) -> bool:
        return column.lower() in map(str.lower, self.columns)

    def groups(self, unit: Any, group_by: Any) -> Iterator[Group]:
        unit = self.column(unit, "unit")
        names = self.keys(unit)
        if group_by is None:
            yield self.group(unit, names, list(range(len(names))), "")
            return
        group_by = self.column(group_by, "group_by")
        for key, rows in sorted(self.rows_by(group_by).items()):
            yield replace(self.group(unit, names, rows, f" in {group_by} {key}"), key=key)

    def rows_by(self, column: str) -> dict[str, list[int]]:
        members = defaultdict(list)
        for row, key in enumerate(self.keys(column)):
            members[key].append(row)
        return members

    def group(self, unit: str, names: list[str], rows: list[int], where: str) -> Group:
        """`names` has the unit of every row of the table."""
        rows = sorted(rows, key=names.__getitem__)
        group = Group(np.array(rows), [names[row] for row in rows], where)
        for position in range(1, len(rows)):
            if group.names[position] == group.names[position - 1]:
                raise self.fault(
                    f"{group.describe(position)} has more than one row. Give each unit its "
                    f"own {unit}, or part the rows with group_by."
                )
        return group

    def numbers(self, group: Group, columns: list[str]) -> Floats:
        values = np.empty((len(group.rows), len(columns)))
        for position, column in enumerate(columns):
            texts = self._text_array(column, group.rows)
            try:
                values[:, position] = texts.cast(pa.float64()).to_numpy(zero_copy_only=False)
            except pa.ArrowInvalid:
                values[:, position] = [_number_or_nan(text) for text in texts.to_pylist()]
            for unit in np.flatnonzero(~np.isfinite(values[:, position])):
                text = texts[unit].as_py()
                raise self.fault(
                    f"{group.describe(unit)} has {'NULL' if text is None else repr(text)} for "
                    f"{column}. Give it a finite number, or leave the unit out."
                )
        return values

    def _text_array(self, column: str, rows: Indices | None = None) -> pa.StringArray:
        cells = self._cells if rows is None else self._cells.take(rows)
        return pc.list_element(cells, self.columns.index(column))

    def keys(self, column: str) -> list[str]:
        texts = self.texts(column)
        keys = [text for text in texts if text is not None]
        if len(keys) < len(texts):
            raise self.fault(
                f"{column} is NULL in {len(texts) - len(keys)} of {len(texts)} rows. "
                "Fill it in, or leave those rows out."
            )
        return keys


def _number_or_nan(text: str | None) -> float:
    try:
        return float(text or "nan")
    except ValueError:
        return np.nan
