"""What there is to export: a name or a query."""

import re
from difflib import get_close_matches

from pydemo.database import user_sql
from pydemo.database.sqltools import Connection, quoted
from pydemo.errors import Error


def relations(con: Connection) -> dict[str, bool]:
    """The file's tables and views, and whether each is one of pydemo's views."""
    return dict(
        con.execute(
            """SELECT table_name,
                table_name IN (SELECT name FROM internal.definition WHERE kind = 'VIEW')
            FROM information_schema.tables
            WHERE table_catalog = current_database() AND table_schema = 'main'"""
        ).fetchall()
    )


def spelled(con: Connection, name: str) -> str:
    """A table's or view's name as the file has it."""
    known = {known.lower(): known for known in relations(con)}
    if name.lower() not in known:
        near = get_close_matches(name.lower(), known, n=1)
        hint = f"Did you mean {known[near[0]]}?" if near else "The view catalog lists them."
        raise Error(f"There is no table or view '{name}'. {hint}")
    return known[name.lower()]


def named(con: Connection, name: str) -> str:
    """pydemo's views have no order of their own, so they are sorted on all but their numbers."""
    if not relations(con)[name]:
        return f"FROM {quoted(name)}"
    keys = con.execute(
        """SELECT column_name FROM duckdb_columns()
        WHERE (database_name, schema_name, table_name) = (current_database(), 'main', ?)
            AND data_type <> 'DOUBLE'
        ORDER BY column_index""",
        [name],
    ).fetchall()
    return f"FROM {quoted(name)} ORDER BY {', '.join(quoted(key) for (key,) in keys) or 'ALL'}"


def name_or_query(con: Connection, source: str) -> tuple[str, str]:
    """A title, and a query that can stand inside another statement."""
    if re.fullmatch(r"\w+", source) or source in relations(con):
        name = spelled(con, source)
        return name, named(con, name)
    if re.match(r"(?!(from|select|values)\b)\w+(\(|\.\w+$)", source, re.I):
        source = f"FROM {source}"  # a table macro's call, or a table of another schema
    if not user_sql.is_one_query(source):
        raise Error("Only a table, a view or a query can be exported. `pydemo query` runs any SQL.")
    con.register("pydemo_export", con.sql(source))
    return "result", "FROM pydemo_export"
