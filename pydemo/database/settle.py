"""Rebuilding what follows from the loaded series: rates, survivors, problems and pairs."""

from contextlib import ExitStack

from pydemo.database.sqltools import Connection, temporary_table

# Strata of one place need each other (1 January stocks, pairs), so a batch takes whole places.
_STRATA_PER_BATCH = 25_000

_KEYS = {
    "status": "stratum_id",
    "counts": "stratum_id",
    "schedule": "stratum_id",
    "problem": "stratum_id",
    "pair": "base_id",
}

_STEPS = {
    "pydemo_sources": "FROM internal.sources('pydemo_strata')",
    "pydemo_schedules": "FROM internal.stratum_schedules('pydemo_sources')",
    "pydemo_survival": "SELECT * EXCLUDE (sex, basis) FROM internal.survival('pydemo_schedules')",
    "pydemo_problems": (
        "FROM internal.problems('pydemo_sources', 'pydemo_schedules', 'pydemo_survival')"
    ),
}

_KEEP = """
INSERT INTO internal.problem
SELECT * EXCLUDE (blocks) FROM pydemo_problems ORDER BY stratum_id, age;
INSERT INTO internal.status
FROM internal.statuses('pydemo_strata', 'pydemo_schedules', 'pydemo_problems') ORDER BY stratum_id;
INSERT INTO internal.counts
SELECT stratum_id, count_ages, deaths, exposure FROM pydemo_sources
WHERE count_ages IS NOT NULL ORDER BY stratum_id;
INSERT INTO internal.schedule
SELECT schedule_id, age, n, mx, qx, ax, lx, ax_given FROM pydemo_survival
WHERE schedule_id NOT IN (SELECT stratum_id FROM pydemo_problems WHERE blocks)
ORDER BY schedule_id, age;
INSERT INTO internal.pair FROM internal.natural_pairs('pydemo_strata') ORDER BY base_id;
"""


def settle(con: Connection, places: list[str]) -> None:
    """Call it in the transaction that changed the series of these places or removed strata."""
    for table, key in _KEYS.items():
        con.execute(
            f"""DELETE FROM internal.{table} WHERE {key} NOT IN (
                SELECT stratum_id FROM internal.stratum WHERE place NOT IN (SELECT unnest(?)))""",
            [places],
        )
    batches = con.execute(
        """SELECT list(place) FROM (
            SELECT place, sum(count(*)) OVER (ORDER BY min(stratum_id)) // $size AS batch
            FROM internal.stratum WHERE place IN (SELECT unnest($places)) GROUP BY place
        ) GROUP BY batch ORDER BY batch""",
        {"places": places, "size": _STRATA_PER_BATCH},
    ).fetchall()
    for (batch,) in batches:
        with ExitStack() as steps:
            strata = "FROM internal.stratum WHERE place IN (SELECT unnest(?))"
            steps.enter_context(temporary_table(con, "pydemo_strata", strata, [batch]))
            for name, query in _STEPS.items():
                steps.enter_context(temporary_table(con, name, query))
            con.execute(_KEEP)


def settle_all(con: Connection) -> None:
    places = con.execute("SELECT DISTINCT place FROM internal.stratum").fetchall()
    settle(con, [place for (place,) in places])
