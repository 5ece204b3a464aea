"""Bringing the cache of life tables up to date. It only saves time: no answer depends on it."""

from contextlib import suppress

import duckdb

from pydemo.database.sqltools import (
    Connection,
    in_transaction,
    is_read_only,
    statement,
    temporary_table,
    transaction,
)

_ROWS_PER_BATCH = 5_000_000  # about 1 GB of memory


def refresh_cache(con: Connection) -> None:
    """Inside the caller's transaction. Only the areas whose rows have changed are worked out."""
    digests = statement("cache/digests")
    with temporary_table(con, "pydemo_digests", digests, {"batch_rows": _ROWS_PER_BATCH}):
        current = "SELECT area FROM pydemo_digests WHERE batch IS NULL"
        con.execute(f"DELETE FROM internal.cache WHERE area NOT IN ({current})")
        batches = "SELECT min(area), max(area) FROM pydemo_digests WHERE batch >= 0 GROUP BY batch"
        for first, last in sorted(con.execute(batches).fetchall()):
            con.execute(statement("cache/fill"), {"first": first, "last": last})


def refresh_cache_if_possible(con: Connection) -> None:
    """In a transaction of its own, after work that must not fail for the sake of the cache."""
    if not (is_read_only(con) or in_transaction(con)):
        with suppress(duckdb.Error), transaction(con):
            refresh_cache(con)
