"""All results as plain tables, for tools that run no macros or must not hold the file's lock."""

import sqlite3
from contextlib import ExitStack, closing, suppress
from pathlib import Path
from urllib.parse import quote

import duckdb

from pydemo.database.files import database_kind, replacing
from pydemo.database.sqltools import Connection, run, scalar
from pydemo.errors import Error
from pydemo.exporting import FileFormat, Written, format_of, sources
from pydemo.exporting.databases import write_duckdb, write_sqlite
from pydemo.exporting.flat_files import write_flat_file
from pydemo.exporting.workbook import write_workbook
from pydemo.kept import stale_warning
from pydemo.version import VERSION

_CONTENTS = "snapshot_contents"
_IN_ONE_FILE = [FileFormat.DUCKDB, FileFormat.SQLITE, FileFormat.XLSX]
_LIST_CONTENTS = f"""CREATE OR REPLACE TEMP TABLE {_CONTENTS} AS
SELECT name, description, current_database() AS source, $release AS pydemo_version,
    make_timestamp(epoch_us(date_trunc('second', now()))) AS taken_at_utc,
    $warning::VARCHAR AS warning
FROM (SELECT unnest($names) AS name)
LEFT JOIN (FROM catalog WHERE kind IN ('table', 'view')) USING (name)
ORDER BY name"""


def export_snapshot(
    con: Connection, names: list[str], path: Path, file_format: FileFormat | None, verbatim: bool
) -> Written:
    """Without `names`, every table and view in the catalog."""
    if file_format is None:
        is_folder = path.is_dir() or not path.suffix
        file_format = FileFormat.PARQUET if is_folder else format_of(path, _IN_ONE_FILE)
    tables = _tables(con, names)
    if file_format not in _IN_ONE_FILE:
        return _write_folder(con, tables, path, file_format, verbatim)
    _refuse_other_database(path)
    with replacing(path, may_be_database=True) as draft:
        if file_format is FileFormat.DUCKDB:
            return write_duckdb(con, tables, draft)
        if file_format is FileFormat.SQLITE:
            return write_sqlite(con, tables, draft)
        return write_workbook(con, tables, draft)


def _tables(con: Connection, names: list[str]) -> dict[str, str]:
    listed = "SELECT list(name ORDER BY name) FROM catalog WHERE kind IN ('table', 'view')"
    chosen = [sources.spelled(con, name) for name in names] or scalar(con, listed)
    tables = {name: sources.named(con, name) for name in chosen}
    run(con, _LIST_CONTENTS, release=VERSION, names=list(tables), warning=stale_warning(con))
    return {_CONTENTS: f"FROM {_CONTENTS}", **tables}


def _write_folder(
    con: Connection, tables: dict[str, str], folder: Path, kind: FileFormat, verbatim: bool
) -> Written:
    if folder.is_file():
        raise Error(f"{folder} is a file. A snapshot in {kind} needs a folder.")
    written = []
    with ExitStack() as drafts:  # no file is replaced until all are whole
        for new in [path for path in (*reversed(folder.parents), folder) if not path.exists()]:
            new.mkdir(exist_ok=True)
            drafts.callback(_remove_if_empty, new)
        for name, query in tables.items():
            stem = "".join(c if c.isalnum() else quote(c, safe=" ") for c in name)
            draft = drafts.enter_context(replacing(folder / f"{stem}.{kind}"))
            written.append(write_flat_file(con, query, draft, kind, verbatim))
    return Written(len(written), sum(w.rows for w in written), sum(w.marked for w in written))


def _remove_if_empty(folder: Path) -> None:
    with suppress(OSError):
        folder.rmdir()


def _refuse_other_database(path: Path) -> None:
    """Only an earlier snapshot is replaced, so that a slip of the hand loses no data."""
    if database_kind(path) and not _is_snapshot(path):
        raise Error(
            f"{path} is a database that holds more than a snapshot, or is open for writing, and "
            "is left as it is. Give another name to write to."
        )


def _is_snapshot(path: Path) -> bool:
    """Whether it has no table or view but those that its table of contents lists."""
    try:
        if database_kind(path) == "duckdb":
            with duckdb.connect(path, read_only=True) as old:
                held = old.execute("SELECT table_name FROM information_schema.tables").fetchall()
                listed = old.execute(f"SELECT name FROM {_CONTENTS}").fetchall()
        else:
            with closing(sqlite3.connect(f"{path.resolve().as_uri()}?mode=ro", uri=True)) as lite:
                objects = "SELECT name FROM sqlite_master WHERE type IN ('table', 'view')"
                held = lite.execute(objects).fetchall()
                listed = lite.execute(f"SELECT name FROM {_CONTENTS}").fetchall()
    except (duckdb.Error, sqlite3.Error):
        return False
    return set(held) <= {*listed, (_CONTENTS,)}
