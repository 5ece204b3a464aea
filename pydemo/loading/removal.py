"""Taking a dataset, or one of its areas, out of the file."""

from pydemo.database.settle import settle
from pydemo.database.sqltools import Connection, scalar
from pydemo.errors import Error

_CHOSEN = "coalesce(dataset, '') = $dataset AND ($area IS NULL OR area = $area)"
_LOADED = """(SELECT stratum, dataset, area FROM internal.stratum
    UNION SELECT stratum, dataset, area FROM internal.published_e0)"""


def remove_strata(con: Connection, dataset: str, area: str | None = None) -> int:
    """Inside the caller's transaction. The dataset '' is what was loaded without one."""
    chosen = {"dataset": dataset, "area": area}
    removed: int = scalar(con, f"SELECT count(*) FROM {_LOADED} WHERE {_CHOSEN}", chosen)
    places = scalar(
        con, f"SELECT list(DISTINCT place) FROM internal.stratum WHERE {_CHOSEN}", chosen
    )
    con.execute(
        f"""DELETE FROM internal.series
        WHERE stratum_id IN (SELECT stratum_id FROM internal.stratum WHERE {_CHOSEN})""",
        chosen,
    )
    for table in ("stratum", "published_e0"):
        con.execute(f"DELETE FROM internal.{table} WHERE {_CHOSEN}", chosen)
    con.execute(
        f"""DELETE FROM internal.load_history
        WHERE coalesce(dataset, '') NOT IN (SELECT coalesce(dataset, '') FROM {_LOADED})"""
    )
    if places:
        settle(con, places)
    return removed


def nothing_to_remove(con: Connection, dataset: str, area: str | None) -> Error:
    names = scalar(con, f"SELECT list_sort(list(DISTINCT coalesce(dataset, ''))) FROM {_LOADED}")
    where = f"the dataset {dataset}" if dataset else "what was loaded without a dataset"
    if area is not None and dataset in (names or []):
        return Error(f"There is no area {area} in {where}. `pydemo list` shows the strata.")
    known = ", ".join(name or '"" (no name)' for name in names or []) or "none"
    return Error(f"There is nothing in {where}. The file's datasets: {known}.")
