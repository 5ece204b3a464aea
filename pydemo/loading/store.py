"""Putting checked series into the file."""

import math
from typing import Any

import numpy as np
import pyarrow as pa

from pydemo.database.settle import settle
from pydemo.database.sqltools import Connection, registered, scalar, temporary_table
from pydemo.errors import Error
from pydemo.loading.checks.cells import NO_SPOT, Key, Origins, Series, Stratum
from pydemo.loading.form import PUBLISHED_E0

_STRATUM_TYPES = (pa.string(), pa.string(), pa.string(), pa.int32(), pa.int32(), pa.string())

# Strata that are new to the file get the ids after its last, place by place.
_LABELLED = """
WITH labelled AS (
    SELECT *, internal.place_label(dataset, area, subgroup) AS place,
        internal.stratum_label(place, year, year_to, sex) AS stratum
    FROM pydemo_new_strata
)
SELECT labelled.*, stored.stratum_id IS NULL AS is_new, coalesce(
    stored.stratum_id,
    (SELECT coalesce(max(stratum_id), 0) FROM internal.stratum) + row_number() OVER (
        PARTITION BY stored.stratum_id IS NULL
        ORDER BY labelled.place, labelled.year, labelled.year_to, labelled.sex)
)::INTEGER AS stratum_id
FROM labelled LEFT JOIN internal.stratum AS stored USING (stratum)"""

_COMPARED = """
SELECT stratum_id, measure, cause, position,
    old.ages <> new.ages OR old.amounts IS DISTINCT FROM new.amounts AS differs
FROM pydemo_series AS new JOIN internal.series AS old USING (stratum_id, measure, cause)"""

# Replacing a measure by cause replaces its whole list of causes, or renamed ones would count twice.
# New deaths outdate the old ones' split into triangles.
_OUTDATED = """
SELECT stratum_id, measure, cause FROM pydemo_compared WHERE differs
UNION
SELECT stratum_id, measure, cause FROM internal.series
ANTI JOIN pydemo_compared USING (stratum_id, measure, cause)
WHERE $replace AND (
    (cause <> '' AND (stratum_id, measure) IN (
        SELECT stratum_id, measure FROM pydemo_series WHERE cause <> ''))
    OR (measure = 'deaths_lower_triangle' AND stratum_id IN (
        SELECT stratum_id FROM pydemo_compared
        WHERE differs AND measure = 'deaths' AND cause = '')))"""

_CHANGED = """
SELECT stratum_id, place FROM pydemo_labelled WHERE stratum_id IN (
    SELECT stratum_id FROM pydemo_outdated
    UNION SELECT stratum_id FROM pydemo_series ANTI JOIN pydemo_compared USING (position))"""

_WRITE = (
    """INSERT INTO internal.stratum BY NAME
    SELECT * EXCLUDE (number, is_new, has_series, e0) FROM pydemo_labelled
    WHERE is_new AND has_series ORDER BY stratum_id""",
    "DELETE FROM internal.series WHERE (stratum_id, measure, cause) IN (FROM pydemo_outdated)",
)

_NEW_E0 = """
SELECT stratum, dataset, area, e0 FROM pydemo_labelled WHERE e0 IS NOT NULL
EXCEPT FROM internal.published_e0"""


def store(
    con: Connection, table: dict[Key, Series], origins: Origins, replace: bool, dry_run: bool
) -> tuple[int, int, int]:
    """Store and settle. Returns the number of strata changed, and their errors and warnings."""
    strata = list(dict.fromkeys(key.stratum for key in table))
    with (
        registered(con, "pydemo_new_strata", _strata_table(strata, table)),
        temporary_table(con, "pydemo_labelled", _LABELLED),
    ):
        _refuse_shared_labels(con, strata, table, origins)
        ids = scalar(con, "SELECT list(stratum_id ORDER BY number) FROM pydemo_labelled")
        id_of: dict[Stratum, int] = dict(zip(strata, ids, strict=True))
        keys = [key for key in table if key.measure != PUBLISHED_E0]
        keys.sort(key=lambda key: id_of[key.stratum])
        series = _series_table(keys, table, id_of)
        with (
            registered(con, "pydemo_series", series),
            temporary_table(con, "pydemo_compared", _COMPARED),
            temporary_table(con, "pydemo_outdated", _OUTDATED, {"replace": replace}),
        ):
            if not replace:
                _refuse_different_values(con, keys, table, origins)
            changed = con.execute(_CHANGED).fetchall()
            e0_changed = con.execute(
                f"SELECT stratum_id FROM pydemo_labelled SEMI JOIN ({_NEW_E0}) USING (stratum)"
            ).fetchall()
            if not dry_run:
                _write(con, series, has_new_e0=bool(e0_changed))
        del series
        if changed and not dry_run:
            table.clear()  # makes room for the life tables
            pa.default_memory_pool().release_unused()
            settle(con, sorted({place for _, place in changed}))
        errors, warnings = (0, 0) if dry_run else _problems(con)
    return len({row[0] for row in changed + e0_changed}), errors, warnings


def _write(con: Connection, series: Any, has_new_e0: bool) -> None:
    for statement in _WRITE:
        con.execute(statement)
    same = con.execute("SELECT position FROM pydemo_compared WHERE NOT differs").fetchnumpy()
    if len(same["position"]):
        series = series.filter(~np.isin(np.arange(len(series)), same["position"]))
    # DuckDB takes one large batch of lists slowly, and on one thread.
    fresh = series.drop_columns("position")
    fresh = pa.Table.from_batches(fresh.to_batches(2048), fresh.schema)
    with registered(con, "pydemo_fresh", fresh):
        con.execute("INSERT INTO internal.series BY NAME FROM pydemo_fresh")
    if has_new_e0:
        con.execute(f"INSERT OR REPLACE INTO internal.published_e0 {_NEW_E0}")


def _problems(con: Connection) -> tuple[int, int]:
    [(errors, warnings)] = con.execute(
        """SELECT count(*) FILTER (severity = 'error'), count(*) FILTER (severity = 'warning')
        FROM data_problem SEMI JOIN pydemo_labelled USING (stratum)"""
    ).fetchall()
    return errors, warnings


def _strata_table(strata: list[Stratum], table: dict[Key, Series]) -> Any:
    fields = zip(Stratum._fields, zip(*strata, strict=True), _STRATUM_TYPES, strict=True)
    e0 = {key.stratum: own.amounts[0] for key, own in table.items() if key.measure == PUBLISHED_E0}
    with_series = {key.stratum for key in table if key.measure != PUBLISHED_E0}
    return pa.table(
        {name: pa.array(values, kind) for name, values, kind in fields}
        | {
            "number": np.arange(len(strata)),
            "has_series": [stratum in with_series for stratum in strata],
            "e0": pa.array([e0.get(stratum) for stratum in strata], pa.float64()),
        }
    )


def _series_table(keys: list[Key], table: dict[Key, Series], id_of: dict[Stratum, int]) -> Any:
    series = [table[key] for key in keys]
    offsets = np.cumsum([0, *(len(own.spans) for own in series)])
    ages = np.concatenate([np.empty(0, np.int32), *(own.spans for own in series)])
    amounts = np.concatenate([np.empty(0), *(own.amounts for own in series)])
    return pa.table(
        {
            "position": np.arange(len(keys)),
            "stratum_id": pa.array([id_of[key.stratum] for key in keys], pa.int32()),
            "measure": pa.array([key.measure for key in keys], pa.string()),
            "cause": pa.array([key.cause for key in keys], pa.string()),
            "ages": pa.LargeListArray.from_arrays(offsets, ages),
            "amounts": pa.LargeListArray.from_arrays(offsets, pa.array(amounts, from_pandas=True)),
        }
    )


def _refuse_shared_labels(
    con: Connection, strata: list[Stratum], table: dict[Key, Series], origins: Origins
) -> None:
    """A name may hold / or :, as long as the label still means one place."""
    shared = con.execute(
        """SELECT place, max(number) FROM (
            SELECT place, dataset, area, subgroup, number FROM pydemo_labelled
            UNION ALL SELECT place, dataset, area, subgroup, NULL FROM internal.stratum
        ) GROUP BY place HAVING count(DISTINCT (dataset, area, subgroup)) > 1 LIMIT 1"""
    ).fetchall()
    for place, number in shared:
        spot = next(own.spot for key, own in table.items() if key.stratum == strata[number])
        raise Error(
            f"{origins.locate(spot)}: two different places would share the label {place}. "
            "Take the / or : out of the name of the area, subgroup or dataset."
        )


def _refuse_different_values(
    con: Connection, keys: list[Key], table: dict[Key, Series], origins: Origins
) -> None:
    position = scalar(con, "SELECT min(position) FROM pydemo_compared WHERE differs")
    if position is None:
        return
    [(old_ages, old_amounts)] = con.execute(
        """SELECT ages, amounts FROM internal.series
        JOIN pydemo_compared USING (stratum_id, measure, cause) WHERE position = ?""",
        [position],
    ).fetchall()
    key = keys[position]
    new = table[key]
    difference, spot = "on other age groups", new.spot
    if new.spans.tolist() == old_ages:
        amounts = [None if math.isnan(amount) else amount for amount in new.amounts.tolist()]
        at = next(at for at, old in enumerate(old_amounts) if old != amounts[at])
        difference = (
            f"of {_shown(old_amounts[at])} at age {old_ages[at]}, not {_shown(amounts[at])}"
        )
        spot = spot if new.spots[at] == NO_SPOT else int(new.spots[at])
    raise Error(
        f"{origins.locate(spot)}: {key.stratum} is already stored with {key.measure} {difference}. "
        "Use --replace to overwrite it, or --dataset to keep both."
    )


def _shown(amount: float | None) -> str:
    return "(missing)" if amount is None else f"{amount:.15g}"
