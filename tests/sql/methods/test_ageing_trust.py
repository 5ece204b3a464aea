"""Margins of the totals of ageing, and ageing within a range of ages."""

import cohorts
import duckdb
import numpy as np
import pytest
from helpers import frame, reading
from pytest import approx

PLACE = cohorts.simulate("X", 3)


@pytest.fixture(scope="module")
def danes(denmark):
    found = frame(denmark, "FROM ageing_summary WHERE held_effect IS NOT NULL")
    return found.set_index(["from_year", "to_year", "sex"])


def test_the_verdict_tells_meaningless_totals_from_the_rest(danes):
    men = danes.loc[1981, 1986, "male"]
    assert [men.deaths_effect, men.migration_effect] == approx([-7.08, 7.68], abs=0.005)
    assert men.unreliable_totals == "deaths and migration"
    assert danes.unreliable_totals[1987, 1997, "male"] == "births, deaths and migration"
    assert [len(danes), danes.unreliable.count(), danes.unreliable_totals.count()] == [100, 85, 30]
    trusted = danes[danes.unreliable_totals.isna()]
    assert trusted[["births_effect", "deaths_effect", "migration_effect"]].abs().max().max() < 1.01


def test_a_margin_is_what_slightly_other_flows_would_do(denmark, danes):
    steps = frame(denmark, "FROM ageing_steps('DNK', 2003, 2013, sex := 'female')")
    ratio = steps.deaths / (steps.deaths - steps.net_migration * (1 + 1e-6))
    moved = (steps.deaths_migration_effect * ratio - steps.deaths_effect).abs() / 1e-6 * 0.05
    assert list(steps.deaths_margin - steps.births_margin) == approx(list(moved), abs=1e-5)
    assert steps.migration_margin.sum() == approx(danes.migration_margin[2003, 2013, "female"])


@pytest.mark.parametrize(
    ("query", "blank"),
    [
        ("FROM ageing_summary('DNK', 1981, 1986)", "ageing_shapley"),
        ("FROM ageing('DNK', 1981, 1986, sex := 'male')", "ageing_shapley"),
        ("SELECT age, deaths_effect FROM ageing('DNK', 1981, 1986, sex := 'male')", "margins"),
    ],
)
def test_the_command_does_not_print_such_a_total(cli, denmark_file, denmark, query, blank):
    out = cli("query", denmark_file, query).out
    assert "-7.076" not in out
    assert blank in out
    assert out.count("No mother's age") == query.startswith("FROM")


def test_the_command_warns_where_it_cannot_tell(cli, denmark_file, denmark):
    query = "SELECT sex, sum(deaths_effect) FROM ageing('DNK', 1981, 1986) GROUP BY sex"
    assert "mean nothing where flows nearly cancel" in cli("query", denmark_file, query).out


@pytest.fixture(scope="module")
def invented(build_file):
    staff = cohorts.staff("FIRM")
    staff["population_jan1"] *= (staff.age < 50) | (staff.year != 1995)
    with reading(build_file(*cohorts.tables(PLACE), staff)) as con:
        yield con


@pytest.mark.parametrize(("low", "high"), [(15, 65), (5, 30), (65, None)])
def test_a_range_of_ages_by_a_second_calculation(invented, low, high):
    inside = slice(low // 5, high and high // 5)

    def mean_age(people):
        return np.average(cohorts.MIDPOINTS[inside], weights=people[inside])

    sources = [dict.fromkeys(cohorts.FACTORS, year) for year in (1980, 1985)]
    held = mean_age(cohorts.project(PLACE, 1990, sources)[0]["male"])
    start, end = (mean_age(cohorts.stock(PLACE, "male", year)) for year in (1990, 2000))
    call = "('X', 1990, 2000, sex := 'male', from_age := ?, to_age := ?)"
    rows = frame(invented, f"FROM ageing{call}", low, high)
    assert rows.age.tolist() == list(range(low, high or 95, 5))
    assert [rows.effect.sum(), rows.held_effect.sum()] == approx([end - start, held - start])
    parts = rows[["births_effect", "deaths_effect", "migration_effect"]].sum()
    assert parts.sum() == approx(end - start)
    assert (parts.births_effect == 0) == (low >= 10)
    factors = frame(invented, f"FROM ageing_shapley{call}", low, high)
    assert [factors.effect[0], factors.effect.sum()] == approx([held - start, end - start])
    assert set(factors.age) == {low}


@pytest.mark.parametrize(
    ("call", "message"),
    [
        ("'X', 1990, 2000, from_age := 15, to_age := 64", "15-64 are from_age := 15, to_age := 65"),
        ("'X', 1990, 2000, to_age := 100", r"groups from age 0 to 90\+"),
        ("'X', 1990, 2000, from_age := 65, to_age := 15", "under two age groups"),
        ("'FIRM', 1990, 1995, from_age := 50", "FIRM has no male population between"),
    ],
)
def test_bad_ranges(invented, call, message):
    with pytest.raises(duckdb.Error, match=message):
        invented.execute(f"FROM ageing_summary({call})").fetchall()
