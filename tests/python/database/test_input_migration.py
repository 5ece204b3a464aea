"""Format 5 held the data as lists. Every kind of series comes through as it was."""

import duckdb
from helpers import value

import pydemo
from pydemo.database import resources

SERIES = [
    ("deaths", "", [0, 1, 2, 3], [0.1 + 0.2, 5, None, 9]),
    ("deaths_lower_triangle", "", [0, 1, 2, 3], [0.1, None, 2, 4]),
    ("deaths", "all ages", [0], [7]),
    ("deaths", "short", [0, 1], [None, 1]),
    ("exposure", "", [0, 1, 2, 4, 5, 6], [1, 2, 3, 4, None, None]),  # 2-3 is no lost row
    ("population", "", [0, 5], [1, 2]),
    ("population_jan1", "", [15, 65], [3, 4]),
    ("births", "", [0], [12]),
    ("mx", "", [0, 1], [0.01, 0.5]),
    ("mx", "cancer", [0, 1], [0.001, 0.1]),
    *(
        (name, "", [0, 1, 5], [0.5, None, 1])
        for name in ["qx", "lx", "ax", "prevalence", "sample_size"]
    ),
]


def test_every_measure_is_moved_whole(tmp_path):
    file = tmp_path / "old.duckdb"
    with duckdb.connect(file, config={"storage_compatibility_version": "v1.3.0"}) as old:
        for version, script in enumerate(sorted(resources.MIGRATIONS.glob("*.sql"))[:5], 1):
            old.execute(script.read_text(encoding="utf-8"))
            old.execute("INSERT INTO internal.migration VALUES (?, '', now())", [version])
        old.execute(
            """INSERT INTO internal.stratum VALUES
            (1, 'd:X/s/2000/male', 'd:X/s', 'd', 'X', 's', 2000, 2000, 'male'),
            (2, 'Y/2000-2004/total', 'Y', NULL, 'Y', NULL, 2000, 2004, 'total');
            INSERT INTO internal.series VALUES (2, 'deaths', '', [0], [1])"""
        )
        old.executemany("INSERT INTO internal.series VALUES (1, ?, ?, ?, ?)", SERIES)
    with pydemo.connect(file) as con:
        found = con.execute(
            """SELECT measure, coalesce(cause, ''),
                list(age ORDER BY age), list(amount ORDER BY age)
            FROM observation WHERE stratum = 'd:X/s/2000/male' GROUP BY ALL ORDER BY ALL"""
        ).fetchall()
        assert found == sorted(SERIES)
        assert value(con, "SELECT amount FROM observation WHERE stratum = 'Y/2000-2004/total'") == 1
