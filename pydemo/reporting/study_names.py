"""What a report on a study calls its units and variables."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from pydemo.database.sqltools import Connection
from pydemo.reporting.names import capitalised

MOST_ROWS = 40

_COMMENTS = """SELECT lower(column_name), comment FROM duckdb_columns()
WHERE database_name = current_database() AND schema_name = ? AND table_name = ? AND comment <> ''"""


@dataclass(frozen=True)
class Variable:
    words: str
    unit: str = ""

    @property
    def heading(self) -> str:
        return capitalised(f"{self.words} ({self.unit})" if self.unit else self.words)


def described_columns(con: Connection, schema: str, table: str) -> Callable[[str], Variable]:
    """A column goes by its comment, as in "non-smokers (%)", or else by its name."""
    comments = dict(con.execute(_COMMENTS, [schema, table]).fetchall())

    def described(column: str) -> Variable:
        text = comments.get(column.lower(), column.replace("_", " ")).strip().rstrip(".")
        with_unit = re.fullmatch(r"(.+?)\s*\(([^()]+)\)", text, re.S)
        return Variable(*with_unit.groups()) if with_unit else Variable(text or column)

    return described


def row_name(row: dict[str, Any], column: str) -> str:
    return f"{row[column]} ({row['frontier']})" if "frontier" in row else str(row[column])
