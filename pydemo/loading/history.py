"""The file's record of what was loaded into it."""

import json
from datetime import UTC, datetime
from pathlib import Path

from pydemo.database.sqltools import Connection, scalar
from pydemo.loading.options import Options
from pydemo.loading.summary import LoadSummary
from pydemo.version import VERSION


def repeats_older_load(con: Connection, summary: LoadSummary) -> bool:
    """Whether only another release has loaded one of these files. The record then confirms it."""
    older = """SELECT 1 FROM internal.load_history WHERE list_contains(?, sha256)
        GROUP BY sha256, dataset HAVING NOT bool_or(release = ?)"""
    checksums = [source.checksum for source in summary.sources if source.checksum]
    return bool(checksums and scalar(con, older, [checksums, VERSION]))


def record(con: Connection, summary: LoadSummary, options: Options, replace: bool) -> None:
    load_id = scalar(con, "SELECT coalesce(max(load_id), 0) + 1 FROM internal.load_history")
    now = datetime.now(UTC).replace(tzinfo=None)
    given = dict(vars(options))
    if isinstance(options.group_causes, str):
        given["group_causes"] = Path(options.group_causes).name
    given = {**given.pop("values"), **given, "replace": replace}
    settings = json.dumps({k: v for k, v in given.items() if v}, ensure_ascii=False, default=dict)
    rows = [
        (
            *(load_id, now, source.source, source.checksum, source.format, source.encoding),
            *(dataset, strata, settings, "\n".join(source.notes) or None, VERSION),
        )
        for source in summary.sources
        for dataset, strata in source.datasets.items()
    ]
    con.executemany(f"INSERT INTO internal.load_history VALUES ({', '.join('?' * 11)})", rows)
