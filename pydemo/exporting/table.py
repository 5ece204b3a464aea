"""One table, view or query as a file."""

from pathlib import Path

from pydemo.database.files import replacing
from pydemo.database.sqltools import Connection
from pydemo.errors import Error
from pydemo.exporting import FileFormat, Written, format_of
from pydemo.exporting.flat_files import write_flat_file
from pydemo.exporting.sources import name_or_query
from pydemo.exporting.workbook import write_workbook

_FORMATS = [FileFormat.CSV, FileFormat.PARQUET, FileFormat.XLSX]


def export_table(
    con: Connection, source: str, path: Path, file_format: FileFormat | None, verbatim: bool
) -> Written:
    file_format = file_format or format_of(path, _FORMATS)
    if file_format not in _FORMATS:
        raise Error(f"A {file_format} file is written only with --snapshot.")
    title, query = name_or_query(con, source)
    with replacing(path) as draft:
        if file_format is FileFormat.XLSX:
            return write_workbook(con, {title: query}, draft)
        return write_flat_file(con, query, draft, file_format, verbatim)
