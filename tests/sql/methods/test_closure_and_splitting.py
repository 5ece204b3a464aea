"""Kannisto's closure and the splitting of grouped counts."""

import duckdb
import numpy as np
import pandas as pd
import pytest
from helpers import ABRIDGED, first_ex, frame, grouped, reading, table, value
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import pydemo
from pydemo.database import resources
from pydemo.solvers.graduation.splitting import split_counts


def logistic(ages):
    return 1 / (1 + np.exp(-0.11 * (np.asarray(ages) + 0.5 - 80)) / 0.07)


def old_people(area, ages=range(60, 101), sparse_at=None, **fields):
    """Rates on Kannisto's curve, with 101 deaths at every age but one."""
    deaths = np.where(np.array(ages) == sparse_at, 100.0, 101.0)
    return table(ages, area, deaths=deaths, exposure=deaths / logistic(ages), **fields)


def stable_population(area, open_age, growth, hazard=logistic):
    """Single ages from 60, in a population that has long had this hazard and this growth."""
    ages = np.arange(60, 140, 0.01) + 0.005
    rates = hazard(ages - 0.5)
    people = 1e4 * np.exp(-(np.cumsum(rates) - rates / 2) / 100 - growth * (ages - 60))
    rows = table(ages.astype(int), area, deaths=people * rates, exposure=people)
    return grouped(rows, range(60, open_age + 1))


def gompertz(ages):
    return 0.06 * np.exp(0.1 * (np.asarray(ages) + 0.5 - 80))


def read_hmd(path):
    rows = pd.read_csv(path, sep=r"\s+", skiprows=2).rename(columns=str.lower)
    return rows.assign(age=rows.age.str.rstrip("+").astype(int)) if "age" in rows else rows


def test_scotland_as_the_human_mortality_database_closes_it(con, reference):
    folder = reference / "agency/hmd/scotland"
    pydemo.load(con, [folder / "Deaths_1x1.txt", folder / "Exposures_1x1.txt"], area="SCO")
    assert len(pydemo.keep_schedule(con, "SCO", "closed", "kannisto_closure")) == 17 * 3
    ours = frame(con, "FROM life_table WHERE dataset = 'closed' ORDER BY year, age")
    published_e0 = read_hmd(folder / "E0per.txt")
    for sex, rows in ours.groupby("sex"):
        assert rows.ex[rows.age == 0].to_numpy() == approx(published_e0[sex], abs=0.02)
        if sex != "total":
            theirs = read_hmd(folder / f"{sex[0]}ltper_1x1.txt")
            old = theirs.age.between(95, 109).to_numpy()
            assert rows.mx.to_numpy()[old] == approx(theirs.mx[old], rel=0.02)


@pytest.fixture(scope="module")
def elderly(build_file):
    holed = old_people("hole")
    tables = [
        old_people("large"),
        old_people("own", sparse_at=88),
        old_people("young", sparse_at=79),
        old_people("couple", sparse_at=91),
        old_people("couple", sparse_at=86, sex="female"),
        stable_population("short", 90, 0),
        stable_population("growing", 75, 0.03),
        stable_population("gompertz", 85, 0.01, gompertz),
        grouped(stable_population("grouped", 85, 0), range(60, 90, 5)),
        table([70, 85], "two", deaths=[500, 900], exposure=[9000, 5000]),
        holed.assign(exposure=holed.exposure.mask(holed.age == 70, 0)),
        table(range(60, 111), "rates", mx=np.append(logistic(range(60, 107)), [0, *[np.nan] * 3])),
        table(range(60, 101), "falling", deaths=range(200, 159, -1), exposure=1000),
    ]
    with reading(build_file(*tables)) as con:
        yield con


@pytest.mark.parametrize(
    ("area", "first_fitted"),
    [("large", 95), ("own", 88), ("young", 95), ("couple", 86), ("rates", 95)],
)
def test_where_fitted_rates_take_over(elderly, area, first_fitted):
    rows = frame(elderly, "FROM kannisto_closure(?)", f"{area}/2000/male")
    assert list(rows.age) == list(range(60, 111))
    assert list(rows.n.isna()) == [False] * 50 + [True]
    assert list(rows.fitted.notna()) == list(rows.age >= first_fitted)
    assert rows.mx.to_numpy() == approx(logistic(rows.age), rel=1e-5)


@pytest.mark.parametrize(
    ("area", "law", "truth", "first_fitted"),
    [
        ("short", None, logistic, 90),
        ("growing", "kannisto", logistic, 75),
        ("grouped", None, logistic, 85),
        ("gompertz", "gompertz", gompertz, 85),
        ("gompertz", "makeham", gompertz, 85),
    ],
)
def test_a_closure_finds_the_hazard_inside_the_open_group(elderly, area, law, truth, first_fitted):
    rows = frame(elderly, "FROM kannisto_closure(?, law := ?)", f"{area}/2000/male", law).dropna(
        subset="fitted"
    )
    assert list(rows.age) == list(range(first_fitted, 111))
    assert rows.mx.to_numpy() == approx(truth(rows.age), rel=0.02 if area == "grouped" else 0.01)


def test_the_open_group_at_a_lower_last_age_has_the_rate_of_all_who_are_older(elderly):
    last = frame(elderly, "FROM kannisto_closure('large/2000/male', last_age := 100)").iloc[-1]
    truth = stable_population("", 100, 0).iloc[-1]
    assert (last.age, last.mx) == approx((100, truth.deaths / truth.exposure), rel=1e-3)


def test_danish_women_cut_at_75_are_closed_nearer_the_truth_than_they_were(con):
    rows = pd.read_csv(resources.SEED / "denmark_deaths.csv").query("year == 2012")
    pydemo.load(con, [rows, grouped(rows, range(76)).assign(area="CUT")])
    pydemo.keep_schedule(con, "CUT", "closed", "kannisto_closure", from_age=60, last_age=105)
    e0 = dict(con.execute("SELECT stratum, ex FROM life_table WHERE age = 0").fetchall())
    assert (e0["DNK/2012/female"], e0["CUT/2012/female"]) == approx((82.03, 82.43), abs=0.005)
    assert e0["closed:CUT/2012/female"] == approx(82.03, abs=0.2)
    assert value(con, "SELECT DISTINCT last_age FROM kept_schedule") == 105
    assert value(con, "SELECT DISTINCT open_age FROM stratum WHERE dataset = 'closed'") == 105
    doubts = "SELECT list(DISTINCT kind) FROM data_problem WHERE dataset = 'closed'"
    assert value(con, doubts) == ["coarse_source"]


@pytest.mark.parametrize(
    ("option", "message"), [("law := 'siler'", "no law for a closure"), ("last_age := 7", "is 7")]
)
def test_closure_options_are_checked(elderly, option, message):
    with pytest.raises(duckdb.Error, match=message):
        elderly.execute(f"SELECT count(*) FROM kannisto_closure('large/2000/male', {option})")


@pytest.mark.parametrize(
    ("area", "message"),
    [
        ("two", "needs 3 age groups with data, and has 2. Lower from_age"),
        ("falling", "did not converge: b ran to a limit"),
        ("hole", "no death rate at age 70"),
        ("nowhere", "There is no stratum"),
    ],
)
def test_closure_refusals(elderly, area, message):
    with pytest.raises(duckdb.Error, match=message):
        elderly.execute("SELECT count(*) FROM kannisto_closure(?)", [f"{area}/2000/male"])


COUNT = st.one_of(st.just(0.0), st.floats(0.01, 10), st.floats(10, 1e9))


@given(st.lists(st.tuples(st.integers(1, 15), COUNT, COUNT), min_size=1, max_size=10))
def test_splitting_keeps_totals_and_never_goes_negative(groups):
    widths, deaths, people = np.array(groups).T
    ages = (np.cumsum(widths) - widths).astype(int)
    exposure = split_counts(ages, people, False, None)
    for singles, totals in (
        (exposure, people),
        (split_counts(ages, deaths, True, exposure), deaths),
    ):
        assert (singles >= 0).all()
        assert np.add.reduceat(singles, ages) == approx(totals, rel=1e-12)


GRIDS = {"abridged": ABRIDGED, "fives": range(0, 100, 5), "tens": [0, 1, 5, *range(15, 96, 10)]}


@pytest.fixture(scope="module")
def danes(build_file):
    """Real counts by single ages in the dataset real, and grouped and split again in split."""
    rows = pd.read_csv(resources.SEED / "denmark_deaths.csv").query("year in (1980, 2012)")
    tables = [
        grouped(rows, ages).assign(area=area, dataset=dataset)
        for area, bounds in GRIDS.items()
        for dataset, ages in (("grouped", bounds), ("real", range(bounds[-1] + 1)))
    ]
    with pydemo.connect(build_file(pd.concat(tables))) as con:
        pydemo.keep_schedule(con, [f"grouped:{area}" for area in GRIDS], "split", "split_ages")
        yield con


@pytest.mark.parametrize(
    ("area", "years_off"), [("abridged", 0.02), ("fives", 0.05), ("tens", 0.1)]
)
def test_split_danish_counts_come_close_to_the_real_ones(danes, area, years_off):
    bounds = GRIDS[area]
    widths = np.append(np.diff(bounds), 1)
    for label in (f"{area}/{year}/{sex}" for year in (1980, 2012) for sex in ("male", "female")):
        rows = frame(danes, "FROM split_ages(?)", f"grouped:{label}")
        real = frame(danes, "FROM counts WHERE stratum = ? ORDER BY age", f"real:{label}")
        assert list(rows.age) == list(real.age)
        for measure in ("deaths", "exposure"):
            counts, truth = rows[measure].to_numpy(), real[measure].to_numpy()
            totals = np.add.reduceat(truth, bounds)
            assert np.add.reduceat(counts, bounds) == approx(totals)
            even = np.repeat(totals / widths, widths)
            assert np.abs(counts - truth).sum() < 0.85 * np.abs(even - truth).sum()
        true_e0 = first_ex(danes, f"real:{label}")
        assert first_ex(danes, f"split:{label}") == approx(true_e0, abs=years_off)


@pytest.mark.parametrize("bounds", [[0, 1, *range(5, 90, 5)], range(0, 90, 5), range(0, 90, 10)])
def test_where_many_children_die_the_split_keeps_their_ages(reference, bounds):
    """Portugal in 1940, with an infant death rate of 0.14."""
    deaths, exposure = (
        read_hmd(reference / f"downloads/PRT.{name}_1x1.txt.gz").query("year == 1940").total.values
        for name in ("Deaths", "Exposures")
    )
    ages = np.array(bounds)
    people = split_counts(ages, np.add.reduceat(exposure, ages), False, None)
    rates = split_counts(ages, np.add.reduceat(deaths, ages), True, people) / people
    assert rates[0] == approx(deaths[0] / exposure[0], rel=0.03)
    assert rates[1:5] == approx(deaths[1:5] / exposure[1:5], rel=0.2)


@pytest.mark.parametrize(("rate", "infant_share"), [(0.001, 0.83), (0.05, 0.63)])
def test_the_infants_share_falls_as_more_children_die(rate, infant_share):
    """The shares are the medians of real populations with such rates."""
    deaths = split_counts(np.array([0, 5, 10]), np.array([5 * rate, rate, 1]), True, np.ones(11))
    assert deaths[0] / (5 * rate) == approx(infant_share, abs=0.01)
    assert deaths[1] / deaths[4] == approx(7.5 if rate > 0.03 else 2.55, rel=0.01)


def test_single_ages_guide_the_split_and_stay_as_they_are(con):
    ages = np.arange(40, 91)
    people = np.where(ages == 62, 400.0, 1000.0)
    rows = table(ages, deaths=people * 1e-4 * np.exp(0.08 * ages), population=people, year_to=2001)
    deaths = grouped(rows[["area", "year", "sex", "age", "deaths"]], range(40, 90, 5))
    pydemo.load(con, [rows.drop(columns="deaths"), deaths.assign(year_to=2001)])
    split = frame(con, "FROM split_ages('X/2000-2001/male') WHERE deaths IS NOT NULL")
    assert split.exposure.to_numpy() == approx([*2 * people[:45], 12_000])
    assert split.deaths[:45].to_numpy() == approx(rows.deaths[:45], rel=1e-3)


def test_a_census_alone_can_be_split(con):
    pydemo.load(con, table([0, 5, 10, 15], population_jan1=[500, 500, 500, 70]))
    split = frame(con, "FROM split_ages('X/2000/male')")
    assert split.population_jan1.to_numpy() == approx([100] * 15 + [70])
    assert split.deaths.isna().all()


def test_splitting_refusals(con):
    pydemo.load(con, [table([0, 5, 10], "rates", mx=0.1), table([0, 5, 10], deaths=[1, None, 1])])
    for label, message in (
        ("rates/2000/male", "has no counts to split"),
        ("X/2000/male", "no value for deaths at age 5"),
        ("nowhere", "There is no stratum"),
    ):
        with pytest.raises(duckdb.Error, match=message):
            value(con, "SELECT count(*) FROM split_ages(?)", label)
