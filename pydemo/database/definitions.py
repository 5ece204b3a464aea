"""The macros and views of sql/: their order, and putting them in a file or on a connection."""

import csv
import hashlib
import re
from dataclasses import dataclass
from functools import cache
from graphlib import TopologicalSorter
from pathlib import Path

import duckdb

from pydemo.database import resources
from pydemo.database.sqltools import Connection, quoted
from pydemo.errors import Error
from pydemo.version import VERSION

_SHARED_COLUMNS = "catalog/shared_columns.csv"
_COMMENT_OR_STRING = re.compile(r"--[^\n]*|'[^']*'")
_CREATE = re.compile(r"^CREATE (?:TEMP )?(VIEW|MACRO) ([\w.]+)(\([^;]*?\)\s+AS\s+TABLE\b)?", re.M)
_REFERENCE = re.compile(r"(?:FROM|JOIN)\s+([\w.]+)|([\w.]+)\(")


@dataclass(frozen=True)
class Script:
    """One file of sql/. It is temporary when it needs Python, and so cannot be stored."""

    path: Path
    text: str

    @property
    def temporary(self) -> bool:
        return "\nCREATE TEMP " in self.text

    def objects(self) -> list[tuple[str, str]]:
        """The kind, as DROP spells it, and the name of all that the file creates."""
        found = _CREATE.findall(self._code())
        return [("MACRO TABLE" if table else kind, name) for kind, name, table in found]

    def references(self) -> set[str]:
        return {relation or call for relation, call in _REFERENCE.findall(self._code())}

    def run(self, con: Connection) -> None:
        try:
            con.execute(self.text)
        except duckdb.Error as error:
            raise Error(f"{self.path.parent.name}/{self.path.name} failed: {error}") from error

    def _code(self) -> str:
        return _COMMENT_OR_STRING.sub("", self.text)


@cache
def scripts() -> list[Script]:
    paths = sorted(resources.SQL.rglob("*.sql"), key=Path.as_posix)
    paths = [path for path in paths if resources.STATEMENTS not in path.parents]
    return [Script(path, path.read_text(encoding="utf-8")) for path in paths]


@cache
def _in_order(temporary: bool) -> list[Script]:
    """Each script after those that it names."""
    chosen = [script for script in scripts() if script.temporary == temporary]
    home = {name: script for script in chosen for _, name in script.objects()}
    needs = {
        script: [home[name] for name in sorted(script.references() & home.keys())]
        for script in chosen
    }
    graph = {script: [need for need in needs[script] if need != script] for script in chosen}
    return list(TopologicalSorter(graph).static_order())


def _shared_columns() -> str:
    return (resources.SQL / _SHARED_COLUMNS).read_text(encoding="utf-8")


def digest() -> str:
    texts = [script.text for script in scripts() if not script.temporary]
    return hashlib.sha256("".join([*texts, _shared_columns()]).encode()).hexdigest()


def stored_objects() -> list[tuple[str, str]]:
    return [item for script in _in_order(temporary=False) for item in script.objects()]


def drop_stored(con: Connection) -> None:
    """Drop what pydemo defined, by its own ledger, and nothing of the user's."""
    for kind, name in con.execute(
        "DELETE FROM internal.definition RETURNING kind, name"
    ).fetchall():
        con.execute(f"DROP {kind} IF EXISTS {'.'.join(map(quoted, name.split('.')))}")


def create_stored(con: Connection) -> None:
    for script in _in_order(temporary=False):
        script.run(con)
    kinds, names = zip(*stored_objects(), strict=True)
    con.execute(
        "INSERT INTO internal.definition SELECT unnest(?), unnest(?), ?, ?",
        [kinds, names, VERSION, digest()],
    )
    _comment_shared_columns(con)


def create_temporary(con: Connection) -> None:
    for script in _in_order(temporary=True):
        script.run(con)


def _comment_shared_columns(con: Connection) -> None:
    """Describe the columns that many views have, unless a view describes them itself."""
    comments = dict(csv.reader(_shared_columns().splitlines()[1:]))
    bare = con.execute(
        """SELECT table_name, column_name FROM duckdb_columns()
        WHERE database_name = current_database() AND schema_name = 'main' AND comment IS NULL
            AND table_name IN (SELECT name FROM internal.definition WHERE kind = 'VIEW')"""
    ).fetchall()
    for view, column in bare:
        if column in comments:
            text = duckdb.ConstantExpression(comments[column])  # COMMENT takes no bound value
            con.execute(f"COMMENT ON COLUMN {quoted(view)}.{quoted(column)} IS {text}")
