import math

import duckdb
import numpy as np
import pandas as pd
import pytest
import scipy.special
from helpers import ABRIDGED, counts, first_ex, frame, plausible_rates, table, value
from pytest import approx
from scipy.integrate import quad

import pydemo
from pydemo.database import resources

MEN = "DNK/2012/male"
COLUMNS = ["mx", "qx", "ax", "lx", "dx", "nLx", "Tx", "ex"]


def test_denmark_equals_a_life_table_worked_row_by_row(denmark):
    data = pd.read_csv(resources.SEED / "denmark_deaths.csv").query("year == 2012 & sex == 'male'")
    rates = (data.deaths / data.exposure).tolist()
    alive, lived = 1.0, []
    for age, m in enumerate(rates[:-1]):
        a = 0.5 if age else 0.14929 - 1.99545 * m
        dying = alive * m / (1 + (1 - a) * m)
        alive -= dying
        lived.append(alive + a * dying)
    lived.append(alive / rates[-1])
    ours = frame(denmark, "FROM life_table(?)", MEN)
    assert ours.nLx.to_numpy() == approx(np.array(lived) * 1e5, rel=1e-12)
    assert ours.ex[0] == approx(sum(lived), rel=1e-12)


def test_view_macro_and_life_table_from_agree(denmark):
    macro = frame(denmark, "FROM life_table(?)", MEN)
    view = frame(denmark, "FROM life_table WHERE stratum = ? ORDER BY age", MEN)
    free = frame(denmark, "FROM life_table_from('counts') WHERE stratum = ? ORDER BY age", MEN)
    assert list(view) == list(macro)
    for other in (view, free):
        assert other[COLUMNS].to_numpy() == approx(macro[COLUMNS].to_numpy(), rel=1e-12)


def test_un_life_expectancies(wpp, reference):
    published = pd.read_csv(reference / "published/wpp2024_e0.csv", dtype={"area": str})
    both = published.merge(frame(wpp, "SELECT area, year, sex, ex FROM life_table WHERE age = 0"))
    assert len(both) == 8316
    assert (both.ex - both.e0).abs().max() < 0.002


@pytest.mark.parametrize(
    ("rows", "mean_error"),
    [
        ("SELECT stratum, sex, age, qx, if(n IS NULL, ax, NULL) AS ax FROM un", 0.005),
        ("SELECT stratum, sex, age, qx FROM un WHERE age <= 85", 0.15),
        # With a = n/2 for ages 0-4 the error is 0.08.
        (
            "SELECT stratum, sex, age // 5 * 5 AS age, sum(dx) / sum(nLx) AS mx "
            "FROM un GROUP BY ALL",
            0.02,
        ),
    ],
    ids=["from q", "extrapolated at 85", "unsplit 0-4"],
)
def test_un_tables_from_less_information(wpp, rows, mean_error):
    query = f"""WITH un AS (FROM life_table WHERE year IN (1950, 1985, 2015)), less AS ({rows})
        SELECT avg(abs(ours.ex - un.ex)) FROM un JOIN life_table_from('less') AS ours
        USING (stratum, age) WHERE age = 0"""
    assert value(wpp, query) < mean_error


def test_austria(con, reference):
    """Preston et al. 2001, Box 3.1."""
    pydemo.load(con, reference / "tidy/austria_1992.csv")
    assert first_ex(con, "AUT/1992/male") == approx(72.889, abs=0.02)
    box = pd.read_csv(reference / "published/preston_box3_1_austria_males_1992.csv")
    pydemo.load(con, table(box.age, "AUT", 1992, ax=box.ax))
    assert first_ex(con, "AUT/1992/male") == approx(72.889, abs=0.001)


@pytest.mark.parametrize("measure", ["mx", "qx", "lx"])
@pytest.mark.parametrize("ages", [list(range(101)), ABRIDGED, [40, 41, 45, 52, 60, 75, 81]])
def test_every_published_form_gives_the_same_table(con, measure, ages):
    pydemo.load(con, counts(ages))
    original = frame(con, "FROM life_table('X/2000/male')")
    pydemo.load(con, table(ages, "Y", ax=original.ax, **{measure: original[measure]}))
    again = frame(con, "FROM life_table('Y/2000/male')")
    assert again.lx[0] == 100_000
    assert again[COLUMNS].to_numpy() == approx(original[COLUMNS].to_numpy(), rel=1e-9)


def test_exposure_from_population_and_from_stocks(con):
    ages = [0, 1, 2]
    pydemo.load(con, table(ages, "P", "2000-2001", deaths=10, population=[100, 200, 300]))
    pydemo.load(con, table(ages, "S", "2000-2001", deaths=10))
    for year, stock in ((2000, 100), (2001, 200), (2002, 500)):
        pydemo.load(con, table(ages, "S", year, population_jan1=stock))
    exposure = "SELECT list(exposure ORDER BY age) FROM counts WHERE stratum = ?"
    assert value(con, exposure, "P/2000-2001/male") == [200, 400, 600]
    assert value(con, exposure, "S/2000-2001/male") == [150 + 350] * 3


def test_measures_meet_on_the_coarsest_common_grid(con):
    pydemo.load(con, table(range(21), deaths=1))
    pydemo.load(con, table([0, 1, 5, 10, 15], exposure=100))
    ours = frame(con, "FROM life_table('X/2000/male')")
    assert ours.age.tolist() == [0, 1, 5, 10, 15]
    assert ours.mx.to_numpy() == approx([0.01, 0.04, 0.05, 0.05, 0.06])


@pytest.mark.parametrize(
    ("sex", "m", "andreev_kingkade", "coale_demeny"),
    [
        ("male", 0.01, 0.1293355, 0.07184),
        ("male", 0.05, 0.1913305, 0.1792),
        ("male", 0.2, 0.29915, 0.33),
        ("female", 0.01, 0.1284773, 0.081),
        ("female", 0.05, 0.2407145, 0.193),
        ("female", 0.2, 0.31411, 0.35),
        ("total", 0.2, 0.30663, 0.34),
    ],
)
def test_rules_for_a0(denmark, sex, m, andreev_kingkade, coale_demeny):
    for rule, a in (("andreev-kingkade", andreev_kingkade), ("coale-demeny", coale_demeny)):
        ours = frame(
            denmark,
            """WITH t AS (SELECT 's' AS stratum, ? AS sex, range AS age, ? AS mx FROM range(3))
            FROM life_table_from('t', a0 := ?) ORDER BY age""",
            *(sex, m, rule),
        )
        assert ours.ax[0] == approx(a)
        assert ours.lx[1] == approx(1e5 * (1 - m / (1 + (1 - a) * m)))
        assert ours.dx.sum() == approx(1e5)


def test_linear_rule(denmark):
    ours = frame(denmark, "FROM life_table(?, rule := 'linear')", MEN)
    assert ours.nLx[:-1].to_numpy() == approx((ours.lx - ours.dx / 2)[:-1].to_numpy())


@pytest.mark.parametrize("rule", ["cubic-midpoint", "cubic"])
def test_cubic_rules_follow_the_cubic_through_four_survivors(denmark, rule):
    ours = frame(denmark, "FROM life_table(?, rule := ?)", MEN, rule)
    default = frame(denmark, "FROM life_table(?)", MEN)
    for age in (2, 40, 80, 97):
        cubic = np.polynomial.Polynomial.fit(range(-1, 3), ours.lx[age - 1 : age + 3], 3)
        integral = cubic.integ()(1) - cubic.integ()(0)
        assert ours.nLx[age] == approx(integral if rule == "cubic" else cubic(0.5), rel=1e-11)
    assert ours.nLx[[0, 1, 98, 99]].tolist() == default.nLx[[0, 1, 98, 99]].tolist()


@pytest.mark.parametrize("option", ["a0", "rule"])
def test_unknown_rule(denmark, option):
    with pytest.raises(duckdb.Error, match=r"rule 'x'\. Choose"):
        denmark.execute(f"SELECT count(*) FROM life_table(?, {option} := 'x')", [MEN])


def test_rates_too_high_for_half_the_width_take_a_constant_hazard(con):
    pydemo.load(con, table([5, 10, 15, 20], mx=[0.5, 9, 0.7, 1]))
    ours = frame(con, "FROM life_table('X/2000/male')")
    assert ours.lx.to_numpy() == approx(1e5 * np.exp([0, -2.5, -47.5, -51]), rel=1e-9, abs=0)


def test_open_group_of_q_is_extrapolated_and_reported(con):
    pydemo.load(con, table([80, 81, 82], qx=[0.08, 0.1, 1]))
    logit = scipy.special.logit(-math.log(0.9))

    def hazard(years):
        return scipy.special.expit(logit + (2 - logit) / (120 - 81.5) * (years + 0.5))

    expected = quad(lambda years: math.exp(-quad(hazard, 0, years)[0]), 0, 100)[0]
    assert value(con, "SELECT ex FROM life_table WHERE age = 82") == approx(expected, rel=1e-4)
    kinds = value(con, "SELECT list((severity, kind) ORDER BY kind) FROM data_problem")
    assert ("warning", "open_group_extrapolated") in kinds


def test_life_table_from_a_shuffled_parquet_file(con, tmp_path):
    rates = table(ABRIDGED, mx=plausible_rates(ABRIDGED))
    pydemo.load(con, rates)
    both = pd.concat([rates, rates.assign(sex="female")]).assign(stratum=7)
    both.sample(frac=1, random_state=1).to_parquet(tmp_path / "rates.parquet")
    query = "SELECT ex FROM life_table_from(?) WHERE age = 0 AND sex = 'male' AND stratum = 7"
    assert value(con, query, str(tmp_path / "rates.parquet")) == approx(
        first_ex(con, "X/2000/male")
    )


def test_abridging_keeps_life_expectancy(denmark):
    full = frame(denmark, "FROM life_table(?)", MEN).set_index("age")
    short = frame(denmark, "FROM abridged_life_table(?, [1, 15, 65])", MEN)
    assert short.ex.to_numpy() == approx(full.ex[[0, 1, 15, 65]].to_numpy())
    assert short.nLx.to_numpy() == approx(
        (short.n.fillna(0) * (short.lx - short.dx) + short.ax * short.dx).to_numpy(float)
    )
