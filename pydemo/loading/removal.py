"""Taking a dataset, or one of its areas, out of the file."""

from pydemo.database.cache import refresh_cache
from pydemo.database.input_tables import delete_rows
from pydemo.database.sqltools import Connection, scalar, statement
from pydemo.errors import Error

_CHOSEN = "coalesce(dataset, '') = $dataset AND ($area IS NULL OR area = $area)"
_LOADED = f"({statement('load/removable')})"


def remove_strata(con: Connection, dataset: str, area: str | None = None) -> int:
    """Inside the caller's transaction. The dataset '' is what was loaded without one."""
    chosen = {"dataset": dataset, "area": area}
    removed: int = scalar(con, f"SELECT count(*) FROM {_LOADED} WHERE {_CHOSEN}", chosen)
    delete_rows(con, f"SELECT measure, row_id FROM internal.input_row WHERE {_CHOSEN}", chosen)
    con.execute(f"DELETE FROM internal.published_e0 WHERE {_CHOSEN}", chosen)
    con.execute(
        f"""DELETE FROM internal.load_history
        WHERE coalesce(dataset, '') NOT IN (SELECT dataset FROM {_LOADED})"""
    )
    left = f"SELECT stratum FROM {_LOADED}"
    con.execute(f"DELETE FROM internal.kept_stratum WHERE stratum NOT IN ({left})")
    con.execute(f"DELETE FROM internal.kept_place WHERE {_CHOSEN}", chosen)
    refresh_cache(con)
    return removed


def nothing_to_remove(con: Connection, dataset: str, area: str | None) -> Error:
    names = scalar(con, f"SELECT list_sort(list(DISTINCT dataset)) FROM {_LOADED}")
    where = f"the dataset {dataset}" if dataset else "what was loaded without a dataset"
    if area is not None and dataset in (names or []):
        return Error(f"There is no area {area} in {where}. `pydemo list` shows the strata.")
    known = ", ".join(name or '"" (no name)' for name in names or []) or "none"
    return Error(f"There is nothing in {where}. The file's datasets: {known}.")
