"""The cache only saves time: every view answers from the rows as they are now."""

import json
import random
import shutil

import duckdb
import pandas as pd
import pytest
from helpers import ABRIDGED, counts, frame, table, value

import pydemo
from pydemo.database import cache, resources

TABLES = [
    "deaths",
    "population",
    "exposure",
    "births",
    "mx",
    "qx",
    "lx",
    "ax",
    "prevalence",
    "sample_size",
]
GATHERING = {"HASH_GROUP_BY", "WINDOW"}
VIEWS = """SELECT list(name) FROM catalog WHERE kind = 'view'
    AND name NOT IN ('load_history', 'catalog', 'catalog_column')"""


@pytest.fixture(scope="module")
def mixed_file(build_file):
    """Something for every view: counts, stocks, births, causes, health and published tables."""
    danes = [
        pd.read_csv(file).query("2002 <= year <= 2008 | year == 2013")
        for file in sorted(resources.SEED.glob("denmark_*.csv"))
    ]
    small = [
        counts(ABRIDGED, level * factor, area=area, year=year, sex=sex)
        for area, level in (("A", 1), ("B", 1.3), ("C", 0.8))
        for year in (2000, 2001)
        for sex, factor in (("male", 1.4), ("female", 1))
    ]
    a, b, c = (pd.concat(small[start : start + 4]) for start in (0, 4, 8))
    by_cause = [a.assign(cause=name, deaths=a.deaths * k) for name, k in (("x", 0.3), ("y", 0.6))]
    published = c.eval("mx = deaths / exposure").drop(columns=["deaths", "exposure"])
    survivors = table(ABRIDGED, area="D", lx=[1000 - age * 9 for age in ABRIDGED])
    path = build_file(
        *danes,
        a,
        *by_cause,
        b.assign(prevalence=b.age / 200, sample_size=500).rename(
            columns={"exposure": "population"}
        ),
        published.assign(ax=[0.1, 1.5, *[2.5] * 16, 5] * 4),
        survivors,
        table(ABRIDGED, area="D", sex="female", qx=[0.02] * 18 + [1]),
    )
    with duckdb.connect(path) as plain:
        plain.execute("INSERT INTO saved_comparison VALUES ('A/2000/male', 'DNK/2005/female')")
    return path


def random_change(con, chance):
    """On one cell, one stratum or one area of a table, and on its keys as well as its amounts."""
    name = chance.choice([*TABLES, "deaths", "deaths", "exposure"])
    keys = con.execute(f"SELECT area, year, sex, age FROM input.{name} ORDER BY ALL").fetchall()
    if not keys:
        return
    area, year, sex, age = chance.choice(keys)
    tests = [f"area = '{area}'", f"year = {year} AND sex = '{sex}'", f"age = {age}"]
    rows = " AND ".join(tests[: chance.choice([1, 2, 2, 3, 3] if area != "DNK" else [2, 3])])
    new = chance.choice(
        [
            *[(name, f"{name} * {chance.uniform(0.5, 1)}")] * 4,
            (name, "NULL"),
            ("area", repr(chance.choice("ABCDE"))),
            ("year", f"year + {chance.choice([-1, 1, 5])}"),
            ("sex", repr(chance.choice(["male", "female", "total"]))),
            ("subgroup", "'urban'"),
            ("dataset", "'other'"),
            ("age_to", "NULL"),
            ("age", "greatest(age - 1, 0)"),
        ]
    )
    con.execute(
        chance.choice(
            [
                *[f"UPDATE input.{name} SET {new[0]} = {new[1]} WHERE {rows}"] * 4,
                f"INSERT INTO input.{name} SELECT * REPLACE ({new[1]} AS {new[0]}) "
                f"FROM input.{name} WHERE {rows}",
                f"DELETE FROM input.{name} WHERE {rows}",
            ]
        )
    )


def answers(con, views):
    found = {}
    for view in views:
        rows = frame(con, f"FROM {view}")
        labels = list(rows.select_dtypes(exclude="float"))
        found[view] = rows.sort_values(labels + list(rows.columns), ignore_index=True)
    return found


def fresh_answers(con, empty_file, folder, views):
    """Of a new file that gets the same rows in another order, and has never had a cache."""
    file = shutil.copy(empty_file, folder / "fresh.duckdb")
    with duckdb.connect(file) as fresh:
        for name in [*(f"input.{name}" for name in TABLES), "saved_comparison"]:
            rows = con.sql(f"FROM {name} AS t ORDER BY hash(t)").to_arrow_table()  # noqa: F841
            fresh.execute(f"INSERT INTO {name} FROM rows")
        return answers(fresh, views)


def assert_same(found, expected):
    for view, rows in expected.items():
        pd.testing.assert_frame_equal(found[view], rows, rtol=1e-9, atol=1e-9, obj=view)


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_after_any_changes_every_view_is_that_of_a_fresh_file(
    seed, mixed_file, empty_file, tmp_path
):
    file, chance = shutil.copy(mixed_file, tmp_path / "edited.duckdb"), random.Random(seed)
    with duckdb.connect(file) as plain:
        every_view = value(plain, VIEWS)
    # All views after a few changes, which leave some areas cached; then those that the rest is
    # built on, after many.
    rounds = [(4, every_view[seed - 1 :: 3]), (10, ["life_table", "data_problem", "counts"])]
    for changes, views in rounds:
        with duckdb.connect(file) as plain:
            for _ in range(changes):
                random_change(plain, chance)
            expected = fresh_answers(plain, empty_file, tmp_path, views)
            assert_same(answers(plain, views), expected)
            plain.execute("BEGIN; DELETE FROM internal.cache")
            assert_same(answers(plain, views), expected)
            plain.execute("ROLLBACK")
        with pydemo.connect(file) as con:
            pydemo.refresh(con)
            cached = value(con, "SELECT count(*) FROM internal.cache")
            assert cached == value(con, "SELECT count(*) FROM stratum")
            assert_same(answers(con, views), expected)


def test_batches_fill_the_cache_around_the_areas_that_it_has(mixed_file, tmp_path, monkeypatch):
    monkeypatch.setattr(cache, "_ROWS_PER_BATCH", 700)
    cached = "SELECT stratum, Tx[1] AS years FROM internal.cache ORDER BY stratum"
    with pydemo.connect(shutil.copy(mixed_file, tmp_path)) as con:
        before = frame(con, cached)
        con.execute("DELETE FROM internal.cache WHERE area <> 'B'")
        pydemo.refresh(con)
        after = frame(con, cached)
    pd.testing.assert_frame_equal(after, before, rtol=1e-12)


def test_the_cache_is_read_only_while_its_rows_are_unchanged(mixed_file, tmp_path):
    spoilt = "SELECT list(DISTINCT area ORDER BY area) FROM life_table WHERE ex = 1"
    with duckdb.connect(shutil.copy(mixed_file, tmp_path)) as plain:
        plain.execute("UPDATE internal.cache SET Tx = lx")
        assert value(plain, spoilt) == ["A", "B", "C", "D", "DNK"]
        # Neither change alters a count of rows or a sum of amounts.
        plain.execute(
            """UPDATE input.deaths SET age = 60 - age, age_to = 64 - age
            WHERE area = 'B' AND age IN (20, 40);
            UPDATE input.mx SET sex = if(sex = 'male', 'female', 'male')"""
        )
        assert value(plain, spoilt) == ["A", "D", "DNK"]


@pytest.mark.parametrize(
    "query",
    [
        "life_table('A/2000/male')",
        "hristov('A/2000/male', 'B/2001/female')",
        "by_cause('A/2000/male', 'A/2001/male')",
        "age_structure('B/2000/total')",
        *(
            f"{view} WHERE area IN ('B', 'C')"
            for view in [
                "life_table",
                "life_expectancy",
                "hristov",
                "horiuchi",
                "health_gap",
            ]
        ),
        *(f"{view} WHERE area = 'A'" for view in ["by_cause", "cause_deleted", "age_effect"]),
    ],
)
def test_a_look_up_works_out_no_other_area(query, uncached):
    def work(step, is_gathered=False):
        gathers = step.get("operator_name") in GATHERING
        own = step.get("operator_cardinality", 0) * (gathers or is_gathered)
        return own + sum(work(child, gathers) for child in step["children"])

    def work_of_query():
        [(_, plan)] = uncached.execute(f"EXPLAIN (ANALYZE, FORMAT json) FROM {query}").fetchall()
        return work(json.loads(plan))

    beside_denmark = work_of_query()
    uncached.begin()
    for name in TABLES:
        uncached.execute(f"DELETE FROM input.{name} WHERE area = 'DNK' AND year > 2002")
    beside_less = work_of_query()
    uncached.rollback()
    assert beside_denmark == beside_less > 0


@pytest.fixture(scope="module")
def uncached(mixed_file, tmp_path_factory):
    with duckdb.connect(shutil.copy(mixed_file, tmp_path_factory.mktemp("uncached"))) as plain:
        plain.execute("DELETE FROM internal.cache; DELETE FROM saved_comparison")
        yield plain


def test_an_attached_file_answers_from_its_own_rows(mixed_file, denmark_file, tmp_path):
    other = shutil.copy(denmark_file, tmp_path / "other.duckdb")
    with duckdb.connect(mixed_file, read_only=True) as alone:
        views = [*value(alone, VIEWS), "catalog", "catalog_column"]
        expected = answers(alone, views)
    with duckdb.connect(other) as beside:
        beside.execute("INSERT INTO saved_comparison VALUES ('DNK/2003/male', 'DNK/2007/male')")
        beside.execute(f"ATTACH '{mixed_file}' AS theirs (READ_ONLY)")
        found = answers(beside, [f"theirs.{view}" for view in views])
    assert_same(dict(zip(views, found.values(), strict=True)), expected)
