"""Bringing the cache of life tables up to date. It only saves time: no answer depends on it."""

from pydemo.database.sqltools import Connection, statement, temporary_table

_ROWS_PER_BATCH = 5_000_000  # about 1 GB of memory


def refresh_cache(con: Connection) -> None:
    """Inside the caller's transaction. Only the areas whose rows have changed are worked out."""
    digests = statement("cache/digests")
    with temporary_table(con, "pydemo_digests", digests, {"batch_rows": _ROWS_PER_BATCH}):
        con.execute(statement("cache/discard"))
        batches = con.execute("SELECT DISTINCT batch FROM pydemo_digests WHERE batch IS NOT NULL")
        for (batch,) in sorted(batches.fetchall()):
            con.execute(statement("cache/fill"), {"batch": batch})
