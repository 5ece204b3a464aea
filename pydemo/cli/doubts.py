"""What the terminal keeps back from a table on ageing, and what it says once beneath it."""

import math
from typing import Any

from pydemo.database.sqltools import Connection, scalar

Rows = list[tuple[Any, ...]]

_PARTS = ("births", "deaths", "migration")
_OF_THE_MODEL = {"ageing", "ageing_steps", "ageing_summary"}
_WITH_NOTES = {*_OF_THE_MODEL, "ageing_shapley", "projection", "fertility"}
_ADVICE = "ageing_shapley has a split that holds; --format csv has every figure."
_UNCHECKED = (
    "The effects of births, deaths and migration mean nothing where flows nearly cancel. Select "
    "effect, their margins and unreliable_totals too, to see where; or use ageing_shapley."
)


class Doubts:
    """For the result of a query that names these relations."""

    def __init__(self, con: Connection, relations: set[str], names: list[str], rows: Rows) -> None:
        self._con, self._is_of_model = con, bool(relations & _OF_THE_MODEL)
        self._columns = {name: [row[n] for row in rows] for n, name in enumerate(names)}
        self.notices: list[str] = []
        self.names, self.rows = names, rows
        if self._is_of_model and "unreliable_totals" in names:
            self.rows = [
                self._without(row, verdict)
                for row, verdict in zip(rows, self._columns["unreliable_totals"], strict=True)
            ]
        elif self._is_of_model and any(f"{part}_effect" in " ".join(names) for part in _PARTS):
            self.notices.append(_UNCHECKED)
        notes = set(self._columns.get("note", []))
        if relations & _WITH_NOTES and len(notes) == 1 and len(names) > 1:
            place = names.index("note")
            self.names = names[:place] + names[place + 1 :]
            self.rows = [row[:place] + row[place + 1 :] for row in self.rows]
            self.notices += [f"Note: {note}" for note in notes if note]

    def checked_total(self, total: tuple[Any, ...] | None) -> tuple[Any, ...] | None:
        """Rows that can each be trusted may add up to a total that cannot."""
        if total is None or not self._is_of_model:
            return total
        needed = ["births_margin", "migration_margin", "effect"]
        if not all(name in self._columns for name in needed):
            return self._without(total, " ".join(_PARTS), _UNCHECKED)
        sums = [math.fsum(filter(None, self._columns[name])) for name in needed]
        with self._con.cursor() as aside:
            verdict = scalar(aside, "SELECT internal.unreliable_totals(?, ?, ?)", sums)
        return self._without(total, verdict)

    def _without(self, row: tuple[Any, ...], verdict: Any, advice: str = "") -> tuple[Any, ...]:
        hidden = {f"{part}_effect" for part in _PARTS if part in str(verdict)}
        kept = tuple(None if n in hidden else cell for n, cell in zip(self.names, row, strict=True))
        notice = advice or f"Effects that cannot be trusted are left blank. {_ADVICE}"
        if kept != row and notice not in self.notices:
            self.notices.append(notice)
        return kept
