"""All that a closed file holds, as plain DuckDB sees it."""

import re

import duckdb

_CATALOG = """
SELECT schema_name, table_name, sql, comment FROM duckdb_tables()
UNION ALL SELECT schema_name, view_name, sql, comment FROM duckdb_views() WHERE NOT internal
UNION ALL SELECT schema_name, function_name, macro_definition, comment FROM duckdb_functions()
    WHERE database_name = current_database()"""


def snapshot(file):
    """The catalog and each table's rows, but for the clock times in ledgers."""
    with duckdb.connect(file) as con:
        # DuckDB prints the columns of an EXCLUDE in no fixed order, so words are sorted.
        state = {
            "catalog": sorted(
                (schema, name, sorted(re.findall(r"\w+", sql)), comment or "")
                for schema, name, sql, comment in con.execute(_CATALOG).fetchall()
            )
        }
        for (table,) in con.execute(
            "SELECT schema_name || '.' || table_name FROM duckdb_tables()"
        ).fetchall():
            rows = f"SELECT COLUMNS(lambda name: name NOT LIKE '%\\_at' ESCAPE '\\') FROM {table}"
            state[table] = con.execute(f"SELECT count(*), sum(hash(t)) FROM ({rows}) t").fetchall()
    return state


def make_outdated(file):
    """As an earlier release might have left it: other definitions, and other cached values."""
    with duckdb.connect(file) as con:
        con.execute(
            """CREATE MACRO internal.retired(x) AS x;
            INSERT INTO internal.definition VALUES ('MACRO', 'internal.retired', '', '');
            UPDATE internal.definition SET release = '0.0.1', digest = 'earlier'"""
        )
        if con.execute("FROM duckdb_tables() WHERE table_name = 'cache'").fetchall():
            con.execute("UPDATE internal.cache SET lx = Tx")
