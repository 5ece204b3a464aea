"""Writing to the tables of the schema `input`, inside the caller's transaction."""

from typing import Any

from pydemo.database.sqltools import Connection, quoted, registered, run, temporary_table

_SERIES_ROWS = """SELECT rows.measure, row_id FROM internal.input_row AS rows JOIN ({}) AS chosen
ON rows.area = chosen.area AND rows.measure = chosen.measure AND rows.cause = chosen.cause
    AND chosen.stratum = internal.stratum_label(internal.place_label(
        rows.dataset, rows.area, rows.subgroup), rows.year, rows.year_to, rows.sex)"""


def table_of(measure: str) -> str:
    """Its name is also that of the column of amounts."""
    return measure.removesuffix("_jan1")


def insert_rows(con: Connection, measure: str, rows: Any) -> None:
    """`rows` is an Arrow table with the columns of the measure's table."""
    with registered(con, "pydemo_rows", rows):
        run(con, f"INSERT INTO input.{quoted(table_of(measure))} BY NAME FROM pydemo_rows")


def delete_rows(con: Connection, query: str, parameters: object = None) -> None:
    """The query gives the `measure` and `row_id` of rows of internal.input_row."""
    with temporary_table(con, "pydemo_deleted", query, parameters):
        for (measure,) in con.execute("SELECT DISTINCT measure FROM pydemo_deleted").fetchall():
            chosen = "SELECT row_id FROM pydemo_deleted WHERE measure = $measure"
            deletion = f"DELETE FROM input.{quoted(table_of(measure))} WHERE rowid IN ({chosen})"
            run(con, deletion, measure=measure)


def delete_series(con: Connection, query: str) -> None:
    """The query gives the `area`, `stratum`, `measure` and `cause` of rows of internal.series."""
    delete_rows(con, _SERIES_ROWS.format(query))
