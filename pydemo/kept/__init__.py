"""Results that are computed in Python and kept in the file."""

from typing import Any

from pydemo.database.cache import refresh_cache_if_possible
from pydemo.database.engine import any_connection
from pydemo.database.sqltools import Connection, run, statement
from pydemo.errors import Error
from pydemo.kept import projections, results, schedules, studies

# A kind comes after those that it may read: a study's source can be a view of kept life tables.
KINDS: list[results.Kind[Any]] = [projections.KIND, schedules.KIND, studies.KIND]


@any_connection()
def refresh(con: Connection, study: str | None = None, *, force: bool = False) -> list[str]:
    """Recompute the kept results that are stale, or one study, and return their names.

    With `force`, current ones are recomputed too. One that fails keeps its old results and does
    not stop the others; the error at the end names it. The cache is brought up to date too.
    """
    refresh_cache_if_possible(con)
    refreshed, failures = [], []
    for kind in KINDS if study is None else [studies.KIND]:
        chosen = kind.kept(con) if study is None else [studies.named(con, study)]
        done, errors = results.refresh(con, kind, chosen, force)
        refreshed += done
        failures += errors
    if failures:
        raise Error("\n".join([*(f"Refreshed '{name}'." for name in refreshed), *failures]))
    return refreshed


def stale_warning(con: Connection, most: int = 5) -> str | None:
    """A line for each of the first stale results, or None if all are current."""
    rows = run(con, statement("kept/stale_warnings")).fetchall()
    lines = studies.unseen_warnings(con) + [message for (message,) in rows]
    if len(lines) > most:
        lines[most:] = [f"More stale results: {len(lines) - most:,}. `pydemo check` lists all."]
    return "\n".join(lines) or None
