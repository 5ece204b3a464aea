"""Kept projections: every view gives back what was projected, and they follow their source."""

import shutil

import cohorts
import duckdb
import numpy as np
import pytest
from helpers import frame, value
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import pydemo
from pydemo.solvers.single_years import Step, spread

FLOWS = ["births", "deaths", "net_migration"]
SCENARIO = {"net_migrants": [30_000, -1000], "mortality_scale": 0.8, "fertility_scale": 1.1}


@pytest.fixture(scope="module")
def kept_file(denmark_file, tmp_path_factory):
    path = shutil.copy(denmark_file, tmp_path_factory.mktemp("projections"))
    with pydemo.connect(path) as con:
        assert pydemo.keep_projection(con, "DNK", 2013, 2023, "held") == "held:DNK"
        pydemo.keep_projection(con, "DNK", 2013, 2023, "closed", migration=False)
        pydemo.keep_projection(con, "DNK", 2013, 2023, "mixed", **SCENARIO)
    return path


@pytest.fixture(scope="module")
def kept(kept_file):
    with duckdb.connect(kept_file, read_only=True) as plain:
        yield plain


def assert_gives_back(con, source, place, start, end, **options):
    named = "".join(f", {name} := ?" for name in options)
    call = f"FROM projection(?, {start}, {end}{named}) WHERE year > {start}"
    wanted = frame(con, call, source, *options.values())
    found = frame(con, f"FROM cohort_flows(?, {start}, {end})", place)
    assert found.population_end.tolist() == approx(wanted.population.tolist(), abs=1e-6)
    assert found[FLOWS].to_numpy() == approx(wanted[FLOWS].to_numpy(), abs=1e-6)


def test_the_stored_rows_give_the_projection_back(kept):
    assert_gives_back(kept, "DNK", "mixed:DNK", 2013, 2023, **SCENARIO)


def test_a_closed_population_has_no_migration_in_any_five_years(kept):
    flows = frame(kept, "FROM cohort_flows WHERE place = 'closed:DNK' AND from_year >= 2013")
    assert flows.from_year.nunique() == 6
    assert flows.net_migration.abs().max() < 1e-6
    rows = frame(kept, "FROM ageing('closed:DNK', 2013, 2023)")
    assert rows.migration_effect.abs().max() < 1e-9 < 1.5 < rows.effect.sum() / 2


def test_held_rates_change_nothing(kept):
    rows = frame(kept, "FROM ageing WHERE place = 'held:DNK' AND from_year IN (2013, 2018)")
    steps = rows[rows.to_year - rows.from_year == 5]
    assert len(steps) == 80
    assert steps.changed_effect.abs().max(skipna=False) < 1e-9


def test_life_expectancy_is_that_of_the_held_rates(kept):
    found = frame(kept, "FROM life_table WHERE age = 0 AND area = 'DNK' AND year >= 2008")
    real = found[found.dataset.isna()].groupby("sex").ex.mean()
    held = found[(found.dataset == "held") & (found.year >= 2013)]
    assert len(held) == 20
    assert (held.ex - held.sex.map(real)).abs().max() < 0.1
    assert value(kept, "SELECT count(*) FROM data_problem WHERE severity <> 'note'") == 0


def test_one_query_compares_two_scenarios(kept):
    gaps = frame(kept, "FROM scenario_gap('held:DNK', 'closed:DNK') WHERE sex = 'total'")
    by_age = "SELECT sum(effect) FROM age_effect('held:DNK/2023/total', 'closed:DNK/2023/total')"
    assert gaps.year.tolist() == list(range(2003, 2024))
    assert gaps.gap[gaps.year <= 2013].abs().max() == 0
    assert gaps.gap.iloc[-1] == approx(value(kept, by_age)) == approx(0.6, abs=0.005)
    with pytest.raises(duckdb.Error, match=r"no 1 January .* both 'held:DNK' and 'close:DNK'"):
        kept.execute("FROM scenario_gap('held:DNK', 'close:DNK')").fetchall()


def test_readers_are_told_of_a_projection(kept_file, tmp_path, cli):
    path, pair = shutil.copy(kept_file, tmp_path), ("DNK/2012/male", "mixed:DNK/2020/male")
    with pydemo.connect(path) as con:
        con.execute("UPDATE input.births SET births = births + 1 WHERE dataset IS NULL")
        report = pydemo.report(con, *pair)
        doubt = value(con, "SELECT min(unreliable) FROM scenario_gap('DNK', 'held:DNK')")
    assert "held:DNK was made from DNK, which has changed" in doubt
    assert "interval" not in report.finding
    assert report.remarks[-1] == (
        "After 1 January 2013, DNK (mixed) is a projection of DNK from the rates of the five years "
        "before, with fertility times 1.1, mortality times 0.8 and 30,000 then -1,000 net migrants "
        "a year. Its source has changed since; `pydemo refresh` makes it again."
    )
    assert report.remarks[-1] in cli("compare", path, *pair).err


@pytest.fixture(scope="module")
def shapes_file(build_file):
    place = cohorts.simulate("X", 4, years=range(1995, 2000))
    population, triangles, births = cohorts.tables(place)
    deaths = cohorts.squares(triangles)

    def summed(table, area, **fields):
        keys = [name for name in table if name not in ("population_jan1", "deaths", "births")]
        return table.assign(area=area, **fields).groupby(keys, as_index=False).sum()

    tables = [population, triangles, births, cohorts.staff("FIRM")]
    tables += [summed(t, "WIDE", age=t.age // 5 * 5) for t in (population, deaths)]
    tables += [summed(births.drop(columns="mother_age"), "WIDE")]
    tables += [summed(t, "UNSEXED", sex="total") for t in (population, deaths, births)]
    tables += [*(summed(t, "RATIO") for t in (population, deaths))]
    return build_file(*tables, summed(births, "RATIO", sex="total"))


@pytest.fixture
def shapes(shapes_file, tmp_path):
    with pydemo.connect(shutil.copy(shapes_file, tmp_path)) as con:
        yield con


@pytest.mark.parametrize(
    ("place", "options"),
    [("X", {}), ("WIDE", {}), ("UNSEXED", {}), ("RATIO", {"sex_ratio": 1.05}), ("FIRM", {})],
)
def test_sources_of_every_shape(shapes, place, options):
    label = pydemo.keep_projection(shapes, place, 2000, 2010, "p", **options)
    assert_gives_back(shapes, place, label, 2000, 2010, **options)
    changed = frame(shapes, "FROM ageing(?, 2000, 2005)", label).changed_effect
    assert changed.abs().max(skipna=False) < 1e-9


def test_scaled_mortality_warns_of_a_low_open_group(shapes):
    with pytest.warns(UserWarning, match="the open group starts at 90"):
        pydemo.keep_projection(shapes, "X", 2000, 2005, "p", mortality_scale=0.5)


def test_it_follows_its_source_until_it_is_edited(shapes):
    def state():
        return shapes.execute("SELECT place, stale FROM kept_place ORDER BY 1").fetchall()

    def warnings():
        query = "SELECT list(kind) FROM data_problem WHERE kind LIKE '%projection'"
        return value(shapes, query)

    pydemo.keep_projection(shapes, "FIRM", 2000, 2005, "one")
    pydemo.keep_projection(shapes, "one:FIRM", 2005, 2010, "a two")
    change = "UPDATE input.population SET population = population + 1 WHERE area = 'FIRM' AND "
    shapes.execute(f"{change} dataset IS NULL AND year = 1990")  # which was not read
    assert state() == [("a two:FIRM", False), ("one:FIRM", False)]
    shapes.execute(f"{change} dataset IS NULL AND year = 2000")
    assert warnings() == ["stale_projection"] * 2
    assert pydemo.refresh(shapes) == ["one:FIRM", "a two:FIRM"]

    with pytest.raises(
        pydemo.Error, match=r"already kept, as a projection from FIRM .* Use --replace"
    ):
        pydemo.keep_projection(shapes, "FIRM", 2000, 2005, "one", migration_scale=2)
    shapes.execute(f"{change} dataset = 'a two'")
    assert (state(), warnings()) == ([("one:FIRM", False)], ["edited_projection"])
    with pytest.raises(pydemo.Error, match="edited data, such as a two:FIRM"):
        pydemo.keep_projection(shapes, "one:FIRM", 2005, 2010, "a two", replace=True)
    pydemo.remove(shapes, "a two")
    assert value(shapes, "SELECT list(place) FROM internal.kept_place") == ["one:FIRM"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("X NOWHERE --to-year 2010", "There is no place 'NOWHERE'"),
        ("FIRM X --to-year 2010 --net-migrants -500", "take more than the cohort has"),
        ("X --to-year 2010 --net-migrants 10,000", "no separators"),
        ("X --to-year 2010 --fertility-scale 0,9", "decimal point"),
        ("X --to-year 2010 --law siler", "--law does not go with --method projection"),
        ("X --to-year 2010 --sex male", "leave sex out"),
        ("FIRM --to-year 2010 --fertility-scale 2", "FIRM has no births for fertility_scale"),
        ("X --to-year 2012", "steps of five years"),
        ("X", "needs --from-year and --to-year"),
    ],
)
def test_refusals_keep_nothing(cli, shapes_file, arguments, message):
    result = cli("keep", shapes_file, "--dataset", "p", "--from-year", 2000, *arguments.split())
    assert (result.code, message in result.err) == (1, True), result.err
    with duckdb.connect(shapes_file, read_only=True) as plain:
        assert value(plain, "SELECT count(dataset) FROM input.population") == 0


@given(st.integers(0, 10_000), st.sampled_from([0, 18, 20]), st.sampled_from([0, 0.5]))
def test_single_years_add_up_to_any_cohorts(seed, first_age, empty_share):
    random = np.random.default_rng(seed)
    groups = np.array([first_age, *range(first_age // 5 * 5 + 5, 91, 5)])

    def some(size):
        return random.exponential(10, size) * (random.random(size) >= empty_share)

    start = some(100) * (np.arange(100) >= first_age)
    step = Step(groups, some(len(groups)), 5 * some(len(groups)), 50.0 * (first_age == 0))
    years = spread(start, step)
    assert min(cells.min() for cells in vars(years).values()) >= 0
    assert np.add.reduceat(years.population[-1], groups) == approx(step.population)
    assert (years.exposure[years.lower_deaths + years.upper_deaths > 0] > 0).all()
    end_ages = np.arange(100) + 4 - np.arange(5)[:, None]
    died = sum(
        np.bincount(np.digitize(ages, groups[1:]).ravel(), deaths.ravel(), len(groups))
        for ages, deaths in ((end_ages, years.lower_deaths), (end_ages + 1, years.upper_deaths))
    )
    assert died == approx(step.deaths)
