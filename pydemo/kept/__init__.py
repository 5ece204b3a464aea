"""Results that are computed in Python and kept in the file."""

from typing import Any

from pydemo.database.cache import refresh_cache_if_possible
from pydemo.database.engine import any_connection
from pydemo.database.sqltools import Connection, run, statement
from pydemo.errors import Error
from pydemo.kept import places, results, schedules, studies

# Places and schedules can be made from each other, so they take turns until both are current.
_MOST_TURNS = 8


@any_connection()
def refresh(con: Connection, study: str | None = None, *, force: bool = False) -> list[str]:
    """Recompute the kept results that are stale, or one study, and return their names.

    With `force`, current ones are recomputed too. One that fails keeps its old results and does
    not stop the others; the error at the end names it. The cache is brought up to date too.
    """
    refresh_cache_if_possible(con)
    refreshed: list[str] = []
    errors: dict[results.Kind[Any], list[str]] = {}

    def take_turn(kind: results.Kind[Any], chosen: list[results.Result[Any]]) -> bool:
        done, errors[kind] = results.refresh(con, kind, chosen, force and kind not in errors)
        refreshed.extend(name for name in done if name not in refreshed)
        return bool(done)

    for turn in range(_MOST_TURNS if study is None else 0):
        kind: results.Kind[Any] = schedules.KIND if turn % 2 else places.KIND
        if not take_turn(kind, kind.kept(con)) and turn > 0:
            break
    # A study's source can be a view of either.
    take_turn(
        studies.KIND, studies.KIND.kept(con) if study is None else [studies.named(con, study)]
    )
    failures = [error for own in errors.values() for error in own]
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
