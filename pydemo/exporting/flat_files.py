"""One table as CSV or Parquet."""

from pathlib import Path

from pydemo.database.sqltools import Connection, quoted, scalar
from pydemo.exporting import FileFormat, Written

# A spreadsheet runs CSV text that starts like this as a formula, quoted or not.
_FORMULA = "regexp_matches({0}::VARCHAR, '^\\s*[=+@-]') AND try_cast({0} AS DOUBLE) IS NULL"


def write_flat_file(
    con: Connection, query: str, path: Path, file_format: FileFormat, verbatim: bool
) -> Written:
    if file_format is FileFormat.CSV and not verbatim:
        return _write_marked_csv(con, query, path)
    return Written(1, scalar(con, f"COPY ({query}) TO ? (FORMAT {file_format})", [str(path)]))


def _write_marked_csv(con: Connection, query: str, path: Path) -> Written:
    con.execute(f"CREATE OR REPLACE TEMP TABLE pydemo_rows AS {query}")
    table = con.table("pydemo_rows")
    columns, counts, marked = [], ["0"], 0
    for name, kind in zip(table.columns, table.types, strict=True):
        value = quoted(name)
        if kind.id in ("varchar", "enum"):
            counts.append(f"count(*) FILTER ({_FORMULA.format(value)})")
            value = f"if({_FORMULA.format(value)}, '''' || {value}, {value}::VARCHAR)"
        if name.lstrip().startswith(("=", "+", "@", "-")):  # PIVOT makes headers of data
            name, marked = f"'{name}", marked + 1
        columns.append(f"{value} AS {quoted(name)}")
    marked += scalar(con, f"SELECT {' + '.join(counts)} FROM pydemo_rows") or 0
    copy = f"COPY (SELECT {', '.join(columns)} FROM pydemo_rows) TO ? (FORMAT csv)"
    rows = scalar(con, copy, [str(path)])
    con.execute("DROP TABLE temp.pydemo_rows")
    return Written(1, rows, marked)
