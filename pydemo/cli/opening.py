"""Opening the file for a command."""

from pathlib import Path

from pydemo.database.connection import connect
from pydemo.database.sqltools import Connection


def open_database(database: Path, read_only: bool = False) -> Connection:
    con = connect(database, read_only)
    # Under `python -m`, DuckDB takes us for a prompt and would draw its bar into the output.
    con.execute("SET enable_progress_bar = false")
    return con
