"""Cohort flows, fertility and the projection, and what they say when data are lacking."""

import json

import cohorts
import duckdb
import numpy as np
import pandas as pd
import pytest
from helpers import frame, reading, value

import pydemo
from pydemo.database import resources

PLACE = cohorts.simulate("X", 1)
KEYS = ["area", "year", "sex"]


def variants():
    """The same population, loaded in other shapes and with holes."""
    population, triangles, births = (t.query("year >= 1990") for t in cohorts.tables(PLACE))
    deaths = cohorts.squares(triangles)

    def summed(table, measure, keys, **fields):
        return table.assign(**fields).groupby(keys, as_index=False)[measure].sum()

    def by_period(table, measure, age):
        periods = summed(table, measure, [*KEYS, age], year=table.year // 5 * 5)
        return periods.assign(year_to=periods.year + 4)

    def regrouped(table, measure, bounds, age="age"):
        lower = np.array(bounds)[np.digitize(table[age], bounds) - 1]
        return summed(table, measure, [*KEYS, age], **{age: lower})

    def without(table, rows):
        return table.query(f"not ({rows})")

    plain_births = summed(births, "births", KEYS)
    all_births = summed(births, "births", [*KEYS, "mother_age"], sex="total")
    stocks = "population_jan1"
    emptied = population[stocks].mask((population.year == 1990) & population.age.between(20, 24), 0)
    shapes = {
        "SQUARES": [population, deaths, births],
        "PERIODS": [
            population,
            *(by_period(*a) for a in [(deaths, "deaths", "age"), (births, "births", "mother_age")]),
        ],
        "OVERLAP": [
            population,
            deaths,
            by_period(deaths, "deaths", "age").assign(deaths=1.0),
            births,
        ],
        "ABRIDGED": [population, regrouped(deaths, "deaths", [0, 1, *range(5, 90, 5)]), births],
        "CAUSES": [
            population,
            *(deaths.assign(cause=c, deaths=deaths.deaths / 2) for c in "ab"),
            births,
        ],
        "CAUSE_AND_ALL": [population, deaths, deaths.assign(cause="a"), births],
        "NO_MOTHER": [population, deaths, plain_births],
        "WIDE_MOTHER": [
            population,
            deaths,
            regrouped(births, "births", [15, 20, 30, 40], "mother_age"),
        ],
        "BORROWED": [population, deaths, plain_births, all_births],
        "UNSEXED_BIRTHS": [population, deaths, all_births],
        "UNSEXED": [
            summed(population, stocks, [*KEYS, "age"], sex="total"),
            summed(deaths, "deaths", [*KEYS, "age"], sex="total"),
            all_births,
        ],
        "EMPTY_COHORT": [population.assign(population_jan1=emptied), deaths, births],
        "WOMEN": [table.query("sex == 'female'") for table in (population, deaths, births)],
        "NO_YEAR": [
            population,
            without(deaths, "year in (1992, 1993, 1997) and sex == 'male'"),
            births,
        ],
        "NO_AGE": [without(population, "year == 1995 and age in (39, 40)"), deaths, births],
        "NO_INFANTS": [population, without(deaths, "year == 1991 and age == 0"), births],
        "NO_OLDEST": [without(population, "year == 1995 and age > 87"), deaths, births],
        "NO_OLD_MEN": [population, without(deaths, "sex == 'male' and age > 70"), births],
        "NO_MOTHER_AGE": [population, deaths, without(births, "year == 1991 and mother_age == 30")],
        "TEN_YEARS": [regrouped(population, stocks, range(0, 90, 10)), deaths, births],
        "NOBODY": [population.assign(population_jan1=0), deaths, births],
    }
    return [table.assign(area=area) for area, tables in shapes.items() for table in tables]


@pytest.fixture(scope="module")
def loaded(build_file):
    with reading(build_file(*cohorts.tables(PLACE), *variants())) as con:
        yield con


@pytest.fixture(scope="module")
def flows(loaded):
    rows = frame(
        loaded, "FROM cohort_flows WHERE from_year = 1990 AND sex <> 'female' ORDER BY age"
    )
    return dict(iter(rows.groupby("place")))


@pytest.fixture(scope="module")
def fertility(loaded):
    rows = frame(loaded, "FROM fertility WHERE from_year = 1990 AND sex <> 'female' ORDER BY age")
    return dict(iter(rows.groupby("place")))


def test_triangles_give_the_true_deaths_and_migrants_of_each_cohort(flows):
    true = cohorts.step(PLACE, "male", 1990)
    assert list(flows["X"].deaths) == pytest.approx(true["deaths"])
    assert list(flows["X"].net_migration) == pytest.approx(true["migrants"])
    assert list(flows["X"].death_rate) == pytest.approx(true["mortality"])
    assert list(flows["X"].migration_rate) == pytest.approx(true["migration"])
    assert list(flows["X"].births) == pytest.approx([true["births"]] + [0] * 18)
    assert set(flows["X"].deaths_from) == {"triangles"}


def split_squares(deaths):
    lower = np.where(deaths.age == 0, 0.85, 0.5)
    group = (
        np.r_[1994 - deaths.year + deaths.age, 1995 - deaths.year + deaths.age].clip(max=90) // 5
    )
    return np.bincount(group, np.r_[deaths.deaths * lower, deaths.deaths * (1 - lower)])


MALE_SQUARES = cohorts.squares(PLACE.deaths).query("sex == 'male' and 1990 <= year < 1995")


@pytest.mark.parametrize("place", ["SQUARES", "CAUSES", "CAUSE_AND_ALL", "OVERLAP"])
def test_squares_are_halved_but_infants_go_to_the_newborn(flows, place):
    assert list(flows[place].deaths) == pytest.approx(split_squares(MALE_SQUARES))
    assert set(flows[place].deaths_from) == {"squares"}


def test_deaths_of_a_period_are_spread_over_its_years(flows):
    even = MALE_SQUARES.assign(deaths=MALE_SQUARES.groupby("age").deaths.transform("mean"))
    assert list(flows["PERIODS"].deaths) == pytest.approx(split_squares(even))


def test_deaths_of_a_group_are_spread_over_its_ages(flows):
    """Evenly in childhood, and then along the line between the neighbouring groups."""
    years = []
    for _, rows in MALE_SQUARES.groupby("year"):
        group = np.digitize(rows.age, [1, *range(5, 90, 5)])
        means = rows.groupby(group).deaths.mean().to_numpy(copy=True)
        means[-1] = rows.deaths[group == group.max()].sum() / 5 * (85 - 65) / 35
        slopes = np.append([0, 0, 0], [*np.log(means[4:] / means[2:-2]) / 10, 0])
        spread = means[group] * (1 + slopes[group] * (rows.age % 5 - 2))
        years.append(rows.assign(deaths=spread.where(rows.age < 85, rows.deaths)))
    expected = split_squares(pd.concat(years))
    assert list(flows["ABRIDGED"].deaths) == pytest.approx([*expected[:-2], expected[-2:].sum()])


def test_four_fifths_of_the_deaths_under_five_are_infants(con):
    """Of the first year's deaths, only 85% of the infants' are of children born in the step."""
    rows = [
        pd.DataFrame({"area": "X", "year": year, "sex": "male", "age": range(0, 55, 5)}).assign(
            population_jan1=1000, deaths=[100 * (year == 2000), *[0] * 10]
        )
        for year in range(2000, 2006)
    ]
    births = pd.DataFrame({"area": "X", "year": range(2000, 2005), "sex": "male", "births": 200})
    pydemo.load(con, [*rows, births])
    found = frame(con, "FROM cohort_flows('X', 2000, 2005, sex := 'male')")
    assert list(found.deaths[:2]) == pytest.approx([68, 32])


def test_five_year_deaths_invent_no_old_immigrants(con):
    deaths, people = (
        pd.read_csv(resources.SEED / f"denmark_{name}.csv").query("year >= 2008 & sex == 'male'")
        for name in ("deaths", "population")
    )
    deaths = deaths.drop(columns="exposure")
    fives = deaths.assign(area="FIVES", age=deaths.age // 5 * 5).groupby([*KEYS, "age"]).sum()
    pydemo.load(con, [deaths, people, fives.reset_index(), people.assign(area="FIVES")])
    query = "FROM cohort_flows(?, 2008, 2013, sex := 'male', births := false, open_age := 95)"
    single, grouped = (frame(con, query, place).net_migration for place in ("DNK", "FIVES"))
    # An even spread gives 813 at 95+.
    assert (single.iloc[-1], grouped.iloc[-1]) == pytest.approx((35, 35), abs=100)
    assert (single - grouped)[15:].abs().max() < 200


def test_halves_come_close_to_scotlands_real_triangles(build_file, reference):
    def read(name):
        table = pd.read_csv(reference / "agency/hmd/scotland" / name, sep=r"\s+", skiprows=2)
        table = table.rename(columns=str.lower).assign(area="TRIANGLES", sex="male")
        return table[table.year >= table.year.max() - 6]

    deaths = read("Deaths_lexis.txt").rename(columns={"male": "deaths"})
    deaths = deaths.assign(cohort=pd.to_numeric(deaths.cohort, errors="coerce"))
    deaths = deaths[[*KEYS, "age", "cohort", "deaths"]]
    population = read("Population.txt").rename(columns={"male": "population_jan1"})
    population = population[[*KEYS, "age", "population_jan1"]]
    squares = [table.assign(area="SQUARES") for table in (cohorts.squares(deaths), population)]
    start = int(population.year.min())
    query = "FROM cohort_flows(?, ?, ?, births := false)"
    with reading(build_file(deaths, population, *squares)) as con:
        real, halved = (frame(con, query, p, start, start + 5) for p in ("TRIANGLES", "SQUARES"))
    assert (set(real.deaths_from), set(halved.deaths_from)) == ({"triangles"}, {"squares"})
    error = (halved.death_rate - real.death_rate).abs()
    # Halves are poorest where cohorts shrink fastest.
    assert error[real.age < 95].max() < 0.005 < error[real.age >= 95].max() < 0.02


@pytest.mark.parametrize("place", ["X", "PERIODS"])
def test_fertility_by_mothers_age(fertility, place):
    assert list(fertility[place].age) == list(range(15, 50, 5))
    true = cohorts.step(PLACE, "male", 1990)["fertility"][3:10]
    assert list(fertility[place].fertility_rate) == pytest.approx(true)


@pytest.mark.parametrize("place", ["NO_MOTHER", "WIDE_MOTHER"])
def test_without_mothers_ages_there_is_one_rate(fertility, place):
    [row] = fertility[place].itertuples()
    assert (row.age, row.n) == (15, 35)
    assert row.fertility_rate == pytest.approx(
        fertility["X"].births.sum() / fertility["X"].exposure.sum()
    )


def test_births_by_sex_borrow_the_mothers_ages_of_all_births(fertility):
    assert list(fertility["BORROWED"].births) == pytest.approx(list(fertility["X"].births))


def test_a_sex_ratio_splits_births(loaded):
    query = "FROM fertility('UNSEXED_BIRTHS', 1990, 1995, sex_ratio := 1.05)"
    found = frame(loaded, query).groupby("sex").births.sum()
    assert found.male / found.female == pytest.approx(1.05)
    assert found.sum() == pytest.approx(PLACE.births.query("1990 <= year < 1995").births.sum())


@pytest.mark.parametrize("place", ["X", "ABRIDGED", "NO_MOTHER", "UNSEXED", "EMPTY_COHORT"])
def test_its_own_rates_give_back_the_real_population(loaded, place):
    found = frame(loaded, "FROM projection(?, 1990, 2000, rates_from := [1990, 1995])", place)
    assert (found.note.isna().all()) == (place not in {"NO_MOTHER", "UNSEXED"})
    for (year, sex), rows in found.query("year > 1990").groupby(["year", "sex"]):
        real = sum(cohorts.stock(PLACE, s, year) for s in cohorts.SEXES if sex in {s, "total"})
        real = [*real[: len(rows) - 1], real[len(rows) - 1 :].sum()]
        assert list(rows.population) == pytest.approx(real, abs=1e-9)
    assert set(found.year) == {1990, 1995, 2000}


@pytest.mark.parametrize(
    ("options", "sources"),
    [
        ("", [dict.fromkeys(cohorts.FACTORS, 1995)] * 3),
        (
            ", rates_from := 1983, fertility_from := [1980, 1991]",
            [{"fertility": y, "mortality": 1983, "migration": 1983} for y in (1980, 1991, 1991)],
        ),
        (
            ", mortality_from := 1980, migration := false",
            [{"fertility": 1995, "mortality": 1980}] * 3,
        ),
    ],
)
def test_projection_at_chosen_rates(loaded, options, sources):
    found = frame(loaded, f"FROM projection('X', 2000, 2015{options})")
    people, births = cohorts.project(PLACE, 2000, sources)
    for sex, rows in found.groupby("sex"):
        assert list(rows.query("year == 2015").population) == pytest.approx(people[sex])
        sums = rows.groupby("year")[["population", "births", "deaths", "net_migration"]].sum()
        assert list(sums.births[1:]) == pytest.approx(births[sex])
        balance = sums.births - sums.deaths + sums.net_migration
        assert list(np.diff(sums.population)) == pytest.approx(list(balance[1:]))


def test_the_projection_view_starts_from_the_latest_data(loaded):
    found = frame(loaded, "FROM projection WHERE place = 'X' AND sex = 'male' ORDER BY year, age")
    people, _ = cohorts.project(PLACE, 2000, [dict.fromkeys(cohorts.FACTORS, 1995)] * 5)
    assert list(found.query("year == 2025").population) == pytest.approx(people["male"])


def test_rates_of_different_periods_can_overdraw_a_cohort_and_say_so(con):
    def people(year, counts):
        return pd.DataFrame({"year": year, "age": [20, 25, 30], "population_jan1": counts})

    stocks = [people(1990, [9, 9, 9]), people(1995, [9, 0, 9]), people(2000, [9, 0, 9])]
    deaths = pd.DataFrame({"year": [1990] * 3 + [1995] * 3, "age": [20, 25, 30] * 2})
    deaths = deaths.assign(year_to=deaths.year + 4, deaths=[0, 0, 0, 4, 0, 0])
    pydemo.load(con, [t.assign(area="A", sex="male") for t in (*stocks, deaths)])
    query = "FROM projection('A', 2000, 2005, migration_from := 1990) WHERE unreliable IS NOT NULL"
    [row] = frame(con, query).itertuples()
    assert (row.age, row.population) == (25, pytest.approx(-2))


LACKING = {
    "NO_YEAR": r"deaths \(male\) for 1992-1993, 1997",
    "WOMEN": r"births \(male\) for 1990-1999.*population_jan1 \(male\) for 1990, 1995, 2000",
    "NO_AGE": "population_jan1 of NO_AGE/1995/male at age 39-40",
    "NO_INFANTS": "deaths of NO_INFANTS/1991/male at age 0",
    "NO_OLDEST": "population_jan1 of NO_OLDEST/1995/male above age 87.*open_age := 85",
    "NO_OLD_MEN": "deaths of NO_OLD_MEN/1990/male above age 70",
    "NO_MOTHER_AGE": "births of NO_MOTHER_AGE/1991/male at mother's age 30",
    "TEN_YEARS": "in groups of at most five years",
    "UNSEXED_BIRTHS": r"births \(female\) for 1990-1999.*sex_ratio",
    "NOBODY": "with somebody in it",
}


@pytest.mark.parametrize("place", LACKING)
def test_a_macro_lists_what_to_load(loaded, place):
    with pytest.raises(duckdb.Error, match=f"{place} lacks data.*Load .*{LACKING[place]}"):
        value(loaded, "SELECT count(*) FROM cohort_flows(?, 1990, 2000)", place)


def test_a_view_leaves_those_out_and_ageing_period_says_why(loaded, flows):
    assert not flows.keys() & LACKING.keys()
    periods = frame(loaded, "FROM ageing_period WHERE from_year = 1995").set_index("place")
    assert periods.has_factors["SQUARES"]
    assert pd.isna(periods.message["SQUARES"])
    assert (periods.has_effect["NO_YEAR"], periods.has_factors["NO_YEAR"]) == (True, False)
    assert not periods.has_effect["NO_AGE"]
    assert LACKING["NO_AGE"] in periods.message["NO_AGE"]


@pytest.mark.parametrize(
    "call", ["'WOMEN', 1990, 1995, sex := 'female'", "'NO_OLDEST', 1990, 1995, open_age := 85"]
)
def test_options_accept_what_is_there(loaded, call):
    assert value(loaded, f"SELECT min(deaths) FROM cohort_flows({call})") > 0


@pytest.mark.parametrize(
    ("call", "message"),
    [
        ("ageing('Y', 1990, 2000)", "There is no place 'Y'"),
        ("ageing('X', 1990, 1997)", "1990 to 1997 does not fit steps of five"),
        ("ageing('X', 1990, 2005)", r"population_jan1 \(male\) for .*2005"),
        ("ageing('X', 1990, 2000, age_groups := [18])", "no age group that starts at 18"),
        ("ageing('X', 1990, 2000, open_mean_age := 2.5)", r"the open group of X is 90\+"),
        ("cohort_flows(NULL, 1990, 2000)", "There is no place"),
        ("cohort_flows('X', 2000, 1990)", "the earlier first"),
        ("cohort_flows('X', NULL, 2000)", "from NULL to 2000"),
        ("cohort_flows('X', 1990.5, 1995.5)", "from 1990.5"),
        ("cohort_flows('X', 1990, 2000, sex := 'men')", "Give male, female or total"),
        ("cohort_flows('X', 1990, 2000, sex_ratio := 105)", "boys per girl"),
        ("cohort_flows('X', 1990, 2000, open_age := 87)", "multiple of 5"),
        ("cohort_flows('X', 1990, 2000, open_age := 40)", "Give 50 or more"),
        ("cohort_flows('X', 1990, 2000, open_age := 95)", "up to age 95"),
        ("projection('X', 2000, 2005, rates_from := '1990-1994')", "rates_from is 1990-1994"),
        ("projection('X', 2000, 2005, rates_from := [1980, 1985])", "one year a step"),
        ("projection('X', 2000, 2005, rates_from := 1975)", "for 1975-1979"),
        ("projection('X', 2000, 2005, migration_from := 1990, migration := false)", "contradicts"),
    ],
)
def test_bad_arguments(loaded, call, message):
    with pytest.raises(duckdb.Error, match=message):
        value(loaded, f"SELECT count(*) FROM {call}")


@pytest.fixture
def two_places(con):
    population, triangles, births = cohorts.tables(PLACE)
    tables = [population, cohorts.squares(triangles), births]
    pydemo.load(con, [table.assign(area=area) for area in ("DNK", "SWE") for table in tables])
    return con


def test_rows_that_contradict_each_other_give_their_message(two_places):
    two_places.execute(
        """INSERT INTO input.deaths
        FROM input.deaths WHERE area = 'DNK' AND year = 1991 AND sex = 'male' AND age = 3"""
    )
    message = "DNK/1991/male has more than one row of deaths for age 3. Keep one in input.deaths."
    with pytest.raises(duckdb.Error, match=message):
        value(two_places, "SELECT count(*) FROM ageing('DNK', 1990, 2000)")
    period = "WHERE area = 'DNK' AND from_year = 1990 AND to_year = 1995"
    assert value(two_places, f"SELECT count(*) FROM cohort_flows {period}") == 0
    assert value(two_places, f"SELECT count(deaths_effect) FROM ageing {period}") == 0
    assert value(two_places, f"SELECT message FROM ageing_period {period}") == message


def test_a_place_that_cannot_be_told_is_an_error(two_places):
    query = "SELECT count(*) FROM ageing(?, 1990, 2000)"
    with pytest.raises(duckdb.Error, match=r"no place 'swe'.*The nearest: SWE, DNK\."):
        value(two_places, query, "swe")
    two_places.execute(
        """INSERT INTO input.exposure (area, subgroup, year, sex, age, exposure)
        VALUES ('A/B', NULL, 1990, 'male', 0, 1), ('A', 'B', 1990, 'male', 0, 1)"""
    )
    with pytest.raises(duckdb.Error, match="A/B is the label of two different places"):
        value(two_places, query, "A/B")


def test_a_file_without_any_such_series_still_says_what_to_load(con):
    con.execute(
        "INSERT INTO input.mx (area, year, sex, age, mx) VALUES ('A', 1990, 'male', 0, 0.1)"
    )
    with pytest.raises(duckdb.Error, match="A lacks data for 1990-2000"):
        value(con, "SELECT count(*) FROM ageing('A', 1990, 2000)")


@pytest.mark.parametrize("name", ["cohort_flows", "projection", "ageing", "ageing_shapley"])
def test_one_place_is_worked_out_without_the_others(two_places, name):
    def grouped(source):
        """The rows that pass the window of internal.series, which the plan must have once."""
        plan = two_places.execute(f"EXPLAIN (ANALYZE, FORMAT json) FROM {source}").fetchone()[1]
        nodes = [json.loads(plan)]
        for node in nodes:
            nodes += node["children"]
        windows = [node for node in nodes if node.get("operator_type") == "WINDOW"]
        [window] = [node for node in windows if "year_to, sex, measure" in str(node["extra_info"])]
        return window["operator_cardinality"]

    half = value(two_places, "SELECT count(*) FROM internal.cohort_series") / 2
    assert grouped(f"{name}('DNK', 1990, 2000)") == half
    assert grouped(f"{name} WHERE area = 'DNK'") == half
    assert grouped(f"{name} WHERE place = 'DNK' AND sex = 'male'") == half
