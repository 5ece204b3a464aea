import duckdb
import numpy as np
import pandas as pd
import pytest
from helpers import frame, reading, table, value

from pydemo.database import resources

GROUPS = ["0-14", "15-64", "65+"]


@pytest.fixture(scope="module")
def small(build_file):
    tables = [
        table(GROUPS, "A", population_jan1=[20, 70, 10], population=[1, 1, 1]),
        table(GROUPS, "A", 2007, population_jan1=[10, 60, 30]),
        table(["0-4", "5-14", *GROUPS[1:]], "A", sex="female", population_jan1=[5, 5, 70, 20]),
        table(GROUPS, "PERIOD", year_to=2001, exposure=[40, 140, 20]),
        table(GROUPS, "OLD", population=[0, 0, 5]),
        table(GROUPS, "HOLE", population=[1, None, 1]),
        table(GROUPS, "NOBODY", population=[0, 0, 0]),
        table(GROUPS[1:], "ADULTS", population=[3, 1]),
        table(["0-19", "20-59", "60+"], "OTHER", population=[1, 2, 1]),
    ]
    with reading(build_file(*tables)) as con:
        yield con


@pytest.fixture(scope="module")
def structures(small):
    return frame(small, "FROM age_structure").set_index("stratum")


@pytest.mark.parametrize("label", ["A/2000/male", "PERIOD/2000-2001/male"])
def test_a_structure_worked_by_hand(structures, label):
    expected = {
        "population": 100,
        "mean_age": 0.2 * 7.5 + 0.7 * 40 + 0.1 * 67.5,
        "median_age": 15 + 50 * 30 / 70,
        "young_share": 0.2,
        "working_share": 0.7,
        "old_share": 0.1,
        "young_dependency": 2 / 7,
        "old_dependency": 1 / 7,
        "total_dependency": 3 / 7,
        "ageing_index": 0.5,
    }
    assert dict(structures.loc[label, list(expected)]) == pytest.approx(expected)


def test_the_sexes_add_up_on_the_groups_that_they_share(structures):
    assert structures.young_share["A/2000/total"] == pytest.approx(30 / 200)
    assert "A/2007/total" not in structures.index


def test_what_cannot_be_known_is_null_or_left_out(small, structures):
    unknown = "median_age, old_dependency, ageing_index"
    assert small.execute(f"SELECT {unknown} FROM age_structure('OLD/2000/male')").fetchall() == [
        (None, None, None)
    ]
    assert pd.isna(structures.old_share["OTHER/2000/male"])
    assert not {"HOLE", "NOBODY"} & set(structures.area)


def test_a_large_open_group_is_flagged_until_its_mean_age_is_given(small, structures):
    assert "open group" in structures.unreliable["A/2000/male"]
    query = "SELECT mean_age, unreliable FROM age_structure('A/2000/male', open_mean_age := 75)"
    assert small.execute(query).fetchall() == [(pytest.approx(37), None)]
    query = "SELECT sum(effect), count(unreliable) FROM age_effect('A/2000/male', 'A/2007/male'{})"
    assert small.execute(query.format("")).fetchall() == [(pytest.approx(8.75), 3)]
    given = small.execute(query.format(", open_mean_age := 75")).fetchall()
    assert given == [(pytest.approx(10.25), 0)]


def test_denmark_against_the_seed(denmark):
    seed = pd.read_csv(resources.SEED / "denmark_population.csv").query("year == 2013")
    people = seed.groupby("age").population_jan1.sum()
    query = "FROM age_structure('DNK/2013/total', working_age := 20, old_age := 67)"
    [row] = frame(denmark, query).itertuples()
    assert row.mean_age == pytest.approx(np.average(people.index + 0.5, weights=people), abs=0.001)
    assert row.median_age == pytest.approx(
        np.interp(people.sum() / 2, people.cumsum(), people.index + 1)
    )
    assert row.old_dependency == pytest.approx(people[67:].sum() / people[20:67].sum())
    shares = frame(denmark, "FROM age_share('DNK/2013/total', age_groups := [20, 67])")
    assert list(shares.share) == pytest.approx([row.young_share, row.working_share, row.old_share])


def test_the_share_view_has_only_what_was_loaded(small):
    rows = frame(small, "FROM age_share WHERE area = 'A' AND year = 2000 ORDER BY sex, age")
    assert list(rows.share) == pytest.approx([0.05, 0.05, 0.7, 0.2, 0.2, 0.7, 0.1])


def test_effects_by_age_worked_by_hand(small):
    found = frame(small, "FROM age_effect('A/2000/male', 'A/2007/male')")
    assert list(found.effect) == pytest.approx([-28.75 * -0.1, 3.75 * -0.1, 31.25 * 0.2])


def test_the_effect_view_pairs_sexes_and_dates(small):
    found = frame(small, "FROM age_effect").groupby(["kind", "other"]).effect.sum()
    assert dict(found) == pytest.approx(
        {("sex", "A/2000/female"): 6, ("time", "A/2007/male"): 8.75}
    )


def test_effects_add_up_to_the_change_in_mean_age(denmark):
    worst = """SELECT max(abs(effect - others.mean_age + bases.mean_age)), count(*)
        FROM (SELECT base, other, sum(effect) AS effect FROM age_effect GROUP BY ALL)
        JOIN age_structure AS bases ON base = bases.stratum
        JOIN age_structure AS others ON other = others.stratum"""
    assert denmark.execute(worst).fetchall() == [(pytest.approx(0, abs=1e-9), 43 + 3 * 42)]


def test_effects_are_summed_to_age_groups(denmark):
    query = "FROM age_effect('DNK/1971/male', 'DNK/2013/female'{})"
    single, grouped = (frame(denmark, query.format(o)) for o in ("", ", age_groups := [65]"))
    assert list(grouped.effect) == pytest.approx(
        [single.effect[:65].sum(), single.effect[65:].sum()]
    )


@pytest.mark.parametrize(
    ("call", "message"),
    [
        ("age_structure('A/1999/male')", "no population for 'A/1999/male'"),
        ("age_structure('HOLE/2000/male')", "has no population at age 15"),
        ("age_structure('A/2000/male', old_age := 67)", "start at both 15 and 67"),
        ("age_structure('A/2000/male', working_age := 70)", "below old_age"),
        ("age_structure('A/2000/male', open_mean_age := 5)", "Give an age within it"),
        ("age_effect('A/2000/male', 'A/2007/male', open_mean_age := 5)", "Give an age within it"),
        ("age_share('NOBODY/2000/male')", "has nobody in it"),
        ("age_share('A/2000/male', age_groups := [20])", "no age group that starts at 20"),
        ("age_effect('A/2000/male', 'B/2000/male')", "no population for 'B/2000/male'"),
        ("age_effect('B/2000/male', 'A/2000/male')", "no population for 'B/2000/male'"),
        ("age_effect('A/2000/male', 'ADULTS/2000/male')", "Load both from the same age"),
        ("age_effect('A/2000/male', 'OTHER/2000/male')", "share no age groups"),
    ],
)
def test_refusals(small, call, message):
    with pytest.raises(duckdb.Error, match=message):
        value(small, f"SELECT count(*) FROM {call}")
