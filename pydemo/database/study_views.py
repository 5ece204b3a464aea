"""The views that name the sources of kept studies, and so differ from file to file."""

import re
from contextlib import suppress

import duckdb

from pydemo.database.sqltools import Connection, literal, qualified, quoted, scalar, statement

_NOTHING = "SELECT NULL::VARCHAR AS study, NULL::BOOLEAN AS stale WHERE false"


def in_file(con: Connection, schema: str, name: str) -> str:
    """A name for a view to store: it has the file's own in front only where it must."""
    is_ambiguous = schema.lower() == scalar(con, "SELECT lower(current_database())")
    return ".".join(map(quoted, [schema] * (1 + is_ambiguous) + [name]))


def can_be_restored(con: Connection, present: set[str]) -> bool:
    """Whether a status view is not among these names, though its source can be read."""
    for study, _, sources in _studies(con):
        if f"dea_status.{study.lower()}" not in present:
            with suppress(duckdb.Error):
                con.execute(";".join(f"FROM {source} LIMIT 0" for source in sources))
                return True
    return False


def write(con: Connection, only: str | None = None) -> None:
    """The status view of one study or of all, and the view that gathers them for data_problem."""
    con.execute("CREATE SCHEMA IF NOT EXISTS dea_status")
    branches = []
    for study, study_id, sources in _studies(con):
        view = in_file(con, "dea_status", study)
        if only in (None, study):
            # A study whose source is gone keeps the view that it has, for when that is back.
            with suppress(*([] if only else [duckdb.CatalogException, duckdb.BinderException])):
                con.execute(f"CREATE OR REPLACE VIEW {view} AS {_status(con, study_id, *sources)}")
        branches.append(_branch(f"SELECT study, stale FROM {view}"))
    gathering = qualified(con, "internal.study_reading")
    con.execute(f"CREATE OR REPLACE VIEW {gathering} AS {' UNION ALL '.join(branches) or _NOTHING}")


def _branch(reading: str) -> str:
    texts = {"reading": reading, "nothing": _NOTHING}
    return re.sub(
        r"\$(\w+)", lambda name: literal(texts[name[1]]), statement("database/study_reading")
    )


def _status(con: Connection, study_id: int, source: str, reference: str | None = None) -> str:
    call = f"FROM {qualified(con, 'internal.study_status')}({study_id:d},"
    if reference is None:
        return f"WITH pydemo_source AS (FROM {source}) {call} 'pydemo_source')"
    return f"""WITH pydemo_source AS (FROM {source}), pydemo_reference AS (FROM {reference})
    SELECT study, bool_or(stale) AS stale, sum(changed_units)::BIGINT AS changed_units, kept_at
    FROM ({call} 'pydemo_source') UNION ALL {call} 'pydemo_reference', of_reference := true))
    GROUP BY ALL"""


def _studies(con: Connection) -> list[tuple[str, int, list[str]]]:
    """Each with its source, and its reference if it has one."""
    query = """SELECT study, study_id, source_schema, source_name, reference_schema, reference_name
    FROM internal.study ORDER BY study"""
    return [
        (study, study_id, [in_file(con, *own) for own in (names[:2], names[2:]) if own[0]])
        for study, study_id, *names in con.execute(qualified(con, query)).fetchall()
    ]
