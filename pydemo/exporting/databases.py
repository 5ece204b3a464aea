"""Plain tables in a new DuckDB or SQLite file."""

import sqlite3
from collections.abc import Mapping
from contextlib import closing
from pathlib import Path

import duckdb

from pydemo.database.sqltools import Connection, quoted, scalar
from pydemo.exporting import Written

_SQLITE_TYPES = {
    **dict.fromkeys(["tinyint", "smallint", "integer", "bigint", "hugeint"], "INTEGER"),
    **dict.fromkeys(["utinyint", "usmallint", "uinteger", "ubigint"], "INTEGER"),
    **dict.fromkeys(["float", "double", "decimal"], "REAL"),
    "boolean": "BOOLEAN",
}
_CASTS = {"INTEGER": "BIGINT", "REAL": "DOUBLE", "BOOLEAN": "BOOLEAN", "TEXT": "VARCHAR"}


def write_duckdb(con: Connection, tables: Mapping[str, str], path: Path) -> Written:
    """The tables keep the comments of the views that they come from."""
    comments = con.execute(
        "SELECT name, column_name, description FROM catalog_column "
        "UNION ALL SELECT name, NULL, description FROM catalog WHERE kind IN ('table', 'view')"
    ).fetchall()
    # ATTACH and COMMENT take no bound value.
    con.execute(f"ATTACH {duckdb.ConstantExpression(str(path))} AS pydemo_copy (READ_WRITE)")
    try:
        rows = 0
        for name, query in tables.items():
            rows += scalar(con, f"CREATE TABLE pydemo_copy.{quoted(name)} AS {query}")
        for name, column, comment in comments:
            if name in tables and comment:
                table = f"pydemo_copy.main.{quoted(name)}"
                target = f"COLUMN {table}.{quoted(column)}" if column else f"TABLE {table}"
                con.execute(f"COMMENT ON {target} IS {duckdb.ConstantExpression(comment)}")
        con.execute("CHECKPOINT pydemo_copy")
    finally:
        con.execute("DETACH pydemo_copy")
    return Written(len(tables), rows)


def write_sqlite(con: Connection, tables: Mapping[str, str], path: Path) -> Written:
    try:
        with closing(sqlite3.connect(path)) as copy, copy:
            rows = sum(_copy_table(copy, name, con.sql(query)) for name, query in tables.items())
    except sqlite3.Error as error:
        raise OSError(str(error)) from error
    return Written(len(tables), rows)


def _copy_table(copy: sqlite3.Connection, name: str, relation: duckdb.DuckDBPyRelation) -> int:
    types = {
        quoted(column): _SQLITE_TYPES.get(kind.id, "TEXT")
        for column, kind in zip(relation.columns, relation.types, strict=True)
    }
    copy.execute(f"CREATE TABLE {quoted(name)} ({', '.join(map(' '.join, types.items()))})")
    plain = relation.project(", ".join(f"{c}::{_CASTS[kind]}" for c, kind in types.items()))
    insert = f"INSERT INTO {quoted(name)} VALUES ({', '.join('?' * len(types))})"
    count = 0
    while rows := plain.fetchmany(10_000):
        copy.executemany(insert, rows)
        count += len(rows)
    return count
