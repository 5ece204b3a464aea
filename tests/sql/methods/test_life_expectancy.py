"""Standard errors and limits of life expectancy, and of a gap in it."""

import duckdb
import numpy as np
import pandas as pd
import pytest
from helpers import ABRIDGED, counts, frame, plausible_rates, table, value
from pytest import approx
from scipy.stats import norm

import pydemo

MALE, FEMALE = "DNK/2012/male", "DNK/2012/female"
RESULTS = ["age", "ex", "se", "lower", "upper"]


def test_limits_published_by_public_health_england(con, reference):
    pydemo.load(con, reference / "tidy/small_area_example.csv")
    published = pd.read_csv(reference / "published/phe_life_expectancy.csv")
    ours = frame(con, "FROM life_expectancy('EXAMPLE/2010/total')")
    assert len(ours) == 20
    expected = published[["value", "lowercl", "uppercl"]].to_numpy()
    assert ours[["ex", "lower", "upper"]].to_numpy() == approx(expected, abs=1e-4)
    assert ours.unreliable.isna().all()


@pytest.mark.parametrize("ages", [ABRIDGED, range(96)], ids=["abridged", "single"])
def test_interval_covers_the_truth_in_a_town_of_50000(con, ages):
    runs, ages = 2000, np.array(ages)
    widths = np.append(np.diff(ages), 6)
    rates = plausible_rates(np.where(ages == 0, 0, ages + widths / 2))
    people = widths * np.exp(-np.cumsum(rates * widths) + rates * widths / 2)
    people *= 50_000 / people.sum()
    towns = table(
        np.tile(ages, runs),
        area=np.repeat(np.arange(runs), len(ages)),
        deaths=np.random.default_rng(6).poisson(np.tile(rates * people, runs)),
        exposure=np.tile(people, runs),
    )
    pydemo.load(con, [towns, table(ages, area="truth", mx=rates)])
    truth = value(con, "SELECT ex FROM life_table('truth/2000/male') WHERE age = 0")
    limits = frame(con, "FROM life_expectancy WHERE age = 0 AND area <> 'truth'")
    assert len(limits) == runs
    assert 0.93 <= ((limits.lower < truth) & (truth < limits.upper)).mean() <= 0.97


def test_error_agrees_with_the_delta_method_on_an_uneven_grid(con):
    ages, widths = [40, 45, 55, 58, 70], np.array([5, 10, 3, 12])
    deaths, exposure = np.array([12, 0, 30, 160, 410]), np.array([6e3, 9e3, 3e3, 8e3, 5e3])
    pydemo.load(con, table(ages, deaths=deaths, exposure=exposure))
    rows = frame(con, "FROM life_table('X/2000/male')")

    def first_ex(inputs):
        ex = 1 / inputs[-1]
        for q, a, n in zip(inputs[-2::-1], rows.ax[-2::-1], widths[::-1], strict=True):
            ex = q * a + (1 - q) * (n + ex)
        return ex

    q, m = rows.qx.to_numpy()[:-1], rows.mx.iloc[-1]
    inputs = np.append(q, m)
    variances = np.append(q**2 * (1 - q) / np.maximum(deaths[:-1], 1), m**2 / deaths[-1])
    slopes = [(first_ex(inputs + h) - first_ex(inputs - h)) / 2e-7 for h in 1e-7 * np.eye(5)]
    se = value(con, "SELECT se FROM life_expectancy('X/2000/male') WHERE age = 40")
    assert se == approx(np.sqrt(np.square(slopes) @ variances), rel=1e-6)


def test_error_of_a_group_in_which_nearly_all_die(con):
    """30 deaths in 50 person-years at 90-94, against the spread of simulated tables."""
    deaths = np.append(30, np.random.default_rng(1).poisson(30, 3000))
    rows = table(
        np.tile([90, 95], len(deaths)),
        deaths=np.c_[deaths, np.full(len(deaths), 2e5)].ravel(),
        exposure=np.tile([50, 1e6], len(deaths)),
        stratum=np.repeat(np.arange(len(deaths)), 2),
    )
    con.register("towns", rows)
    found = frame(con, "FROM life_expectancy_from('towns') WHERE age = 90 ORDER BY stratum")
    assert found.se[0] == approx(found.ex[1:].std(), rel=0.1)
    p = np.exp(-3)
    assert found.se[0] == approx(((1 - p) / 0.6 - 5 * p + 3 * p * 5) / np.sqrt(30), rel=1e-4)


def test_a_widened_open_group_counts_all_its_deaths(con):
    pydemo.load(con, table([80, 85, 90], deaths=[50, 21, 4], exposure=[900, 100, 0]))
    last = frame(con, "FROM life_expectancy('X/2000/male')").iloc[-1]
    assert (last.age, last.ex, last.se) == approx((85, 4, 4 / 5))


@pytest.mark.parametrize("level", [0.01, 0.5, 0.9, 0.95, 0.952, 0.99, 0.998, 1 - 1e-9])
def test_level(denmark, level):
    z = "SELECT (upper - ex) / se FROM life_expectancy(?, level := ?) WHERE age = 0"
    assert value(denmark, z, MALE, level) == approx(norm.isf((1 - level) / 2), rel=1e-8)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (f"life_expectancy('{MALE}', level := 95)", "level is 95. Give a share"),
        (f"life_expectancy('{MALE}', level := NULL)", "level is NULL"),
        (f"life_expectancy_gap('{MALE}', '{FEMALE}', level := 0)", "level is 0"),
        ("life_expectancy_from('counts', level := 1)", "level is 1"),
        ("life_expectancy('DNK/1800/male')", "no stratum 'DNK/1800/male'"),
        ("life_expectancy('DNK/1971/male')", "no deaths or death rates"),
        (f"life_expectancy_gap('{MALE}', 'nowhere')", "no stratum 'nowhere'"),
    ],
)
def test_refusals(denmark, call, message):
    with pytest.raises(duckdb.Error, match=message):
        denmark.execute(f"SELECT count(*) FROM {call}")


def test_view_macro_and_relation_agree(denmark):
    macro = frame(denmark, "FROM life_expectancy(?)", MALE)
    view = frame(denmark, "FROM life_expectancy WHERE stratum = ? ORDER BY age", MALE)
    pd.testing.assert_frame_equal(macro, view)
    for query in (
        "FROM life_expectancy_from('counts') WHERE stratum = ? ORDER BY age",
        """SELECT e.* FROM stratum s, life_expectancy(s.stratum) e
        WHERE s.year = 2012 AND e.stratum = ? ORDER BY age""",
    ):
        assert frame(denmark, query, MALE)[RESULTS].to_numpy() == approx(macro[RESULTS].to_numpy())


def test_gap(denmark):
    men, women = (frame(denmark, "FROM life_expectancy(?)", label) for label in (MALE, FEMALE))
    gap = frame(denmark, "FROM life_expectancy_gap(?, ?, level := 0.9)", MALE, FEMALE)
    assert gap.gap.to_numpy() == approx(women.ex - men.ex)
    assert gap.lower.to_numpy() == approx(gap.gap - norm.ppf(0.95) * np.hypot(men.se, women.se))
    assert gap.unreliable.isna().all()
    view = "FROM life_expectancy_gap WHERE base = ? AND other = ? ORDER BY age"
    assert frame(denmark, view, MALE, FEMALE).se.to_numpy() == approx(gap.se)


def test_reasons(con):
    rows = counts(ABRIDGED)
    tables = {
        "sound": rows,
        "small": table([85, 90], deaths=[300, 700], exposure=[3000, 2000]),
        "larger": table([85, 90], deaths=[300, 700], exposure=[3000, 2001]),
        "vague": table([95, 100], deaths=[10, 2], exposure=[9000, 40]),
        "excess": table([90, 91, 92], deaths=[10, 21, 2500], exposure=[9000, 20, 5000]),
        "country": table([90, 95, 100], deaths=[5400, 4500, 3], exposure=[9000, 5000, 2]),
        "few": table([90, 95, 100], deaths=[5400, 3000, 3], exposure=[9000, 5000, 2]),
        "rates": table(ABRIDGED, mx=plausible_rates(ABRIDGED)),
    }
    pydemo.load(con, [rows.assign(area=area) for area, rows in tables.items()])
    found = con.execute("SELECT (area, age), unreliable FROM life_expectancy").fetchall()
    reasons = dict(found)
    assert reasons["sound", 0] is reasons["larger", 85] is None
    assert reasons["small", 85] == reasons["small", 90] == "5,000 person-years or fewer"
    assert reasons["vague", 95] == "interval wider than 20 years"
    assert reasons["excess", 90] == "more deaths than people at age 91"
    assert reasons["excess", 92] is reasons["country", 90] is None
    # Of those aged 90, 0.0025 reach 100 here, and 0.0006 in the country.
    assert reasons["country", 100] == reasons["few", 90] == "more deaths than people at age 100"
    assert reasons["rates", 0] == "no counted deaths to give an interval"

    gap = "SELECT list((age, se IS NULL, unreliable) ORDER BY age) FROM life_expectancy_gap(?, ?)"
    why = "base: 5,000 person-years or fewer; other: no counted deaths to give an interval"
    assert value(con, gap, "small/2000/male", "rates/2000/male") == [(85, True, why)]
    twice = value(con, gap, "sound/2000/male", "sound/2000/male")
    assert twice[0] == (0, False, "both sides count the same people")
