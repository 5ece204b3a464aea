"""Andreev, Pollard, stepwise and Horiuchi on life expectancy, and the gap between two ages."""

import duckdb
import numpy as np
import pandas as pd
import pytest
from helpers import ABRIDGED, first_ex, frame, plausible_rates, reading, table, value
from pytest import approx

import pydemo

DANES = ("DNK/2012/male", "DNK/2012/female")
METHODS = ["arriaga", "andreev", "pollard", "stepwise", "horiuchi"]
SAME_RISKS = [("male", 0.4), ("female", 0.6)]


def tolerance(method):
    return 1e-3 if method == "horiuchi" else 1e-9


def by_age(con, method, pair=DANES, options=""):
    return frame(con, f"FROM {method}(?, ?{options})", *pair)


@pytest.fixture(scope="module")
def ragged(build_file):
    """Noisy schedules on unlike grids, with empty cells and mortality up to 30 times apart."""
    rng = np.random.default_rng(7)
    grids = [ABRIDGED, np.arange(101), np.arange(0, 100, 5), np.arange(20, 96)]
    tables = []
    for year in range(2000, 2024):
        ages = grids[rng.integers(4)]
        mx = plausible_rates(ages, np.exp(rng.uniform(-1.5, 2))) * rng.lognormal(0, 0.3, len(ages))
        mx[:-1] *= rng.random(len(ages) - 1) > 0.1
        tables.append(table(ages, year=year, mx=mx))
    tables += [table(ABRIDGED, "Same", sex=sex, qx=0.05, ax=ax) for sex, ax in SAME_RISKS]
    with reading(build_file(pd.concat(tables))) as con:
        yield con


@pytest.mark.parametrize("method", METHODS[1:])
def test_every_pair_adds_up(ragged, method):
    query = f"""SELECT [count(*), max(abs(total - (others.ex - bases.ex)))]
        FROM (SELECT base, other, min(age) AS age, sum(contribution) AS total
            FROM {method} GROUP BY ALL) AS sums
        JOIN life_table AS bases ON (bases.stratum, bases.age) = (base, sums.age)
        JOIN life_table AS others ON (others.stratum, others.age) = (other, sums.age)"""
    assert value(ragged, query) == approx([24, 0], abs=tolerance(method))


@pytest.mark.parametrize("method", METHODS[1:])
def test_the_view_equals_the_macro(ragged, method):
    """For stepwise and horiuchi, this holds a closed form against trial life tables."""
    query = f"""SELECT [count(DISTINCT (base, other)), max(abs(a.contribution - b.contribution))]
        FROM (SELECT m.* FROM comparison AS c, {method}(c.base, c.other) AS m WHERE year < 2004) a
        JOIN {method} AS b USING (base, other, age)"""
    limit = 1e-7 if method == "horiuchi" else 1e-9  # its derivatives are differences
    assert value(ragged, query) == approx([5, 0], abs=limit)


def test_andreev_is_the_mean_of_arriagas_two_directions(denmark):
    forth, back = (by_age(denmark, "arriaga", pair).contribution for pair in (DANES, DANES[::-1]))
    assert by_age(denmark, "andreev").contribution.tolist() == approx((forth - back) / 2, abs=1e-12)


@pytest.mark.parametrize("method", METHODS[1:])
def test_swapping_the_sides_turns_every_sign(denmark, method):
    forth, back = (by_age(denmark, method, pair).contribution for pair in (DANES, DANES[::-1]))
    assert forth.tolist() == approx((-back).tolist(), abs=1e-8)


def test_pollards_formula_and_its_adjustment(denmark):
    one, two = (frame(denmark, "FROM life_table(?)", label) for label in DANES)
    w = ((one.lx * two.ex + two.lx * one.ex) / 2e5).to_numpy()
    closed = np.log((1 - two.qx[:-1]) / (1 - one.qx[:-1])) * (w[:-1] + w[1:]) / 2
    last1, last2 = one.iloc[-1], two.iloc[-1]
    open_group = (last1.mx - last2.mx) * (last2.Tx / last1.mx + last1.Tx / last2.mx) / 2e5
    ours = by_age(denmark, "pollard")
    assert ours.unadjusted.tolist() == approx([*closed, open_group], abs=1e-12)
    scale = ((ours.contribution - ours.unadjusted) / ours.unadjusted.abs()).dropna()
    assert scale.tolist() == approx([scale.iloc[0]] * len(scale))
    assert 0 < abs(scale.iloc[0]) < 0.005


def test_horiuchis_residual_is_what_is_left_and_falls_with_more_steps(con):
    pydemo.load(con, [table([0, 1], mx=[0.01, 0.01]), table([0, 1], "Y", mx=[0.9, 0.4])])
    pair = ("X/2000/male", "Y/2000/male")
    gap = first_ex(con, pair[1]) - first_ex(con, pair[0])
    coarse, fine = (by_age(con, "horiuchi", pair, f", steps := {steps}") for steps in (1, 20))
    assert coarse.residual.tolist() == approx([gap - coarse.contribution.sum()] * 2)
    assert abs(fine.residual[0]) < abs(coarse.residual[0]) / 10


@pytest.mark.parametrize("method", [*METHODS, "hristov"])
def test_the_gap_at_a_later_age(denmark, method):
    one, two = (frame(denmark, "FROM life_table(?)", label).ex[65] for label in DANES)
    ours = by_age(denmark, method, options=", from_age := 65, age_groups := [80]")
    assert ours.age.tolist() == [65, 80]
    assert ours.contribution.sum() == approx(two - one, abs=1e-9 if method != "horiuchi" else 1e-7)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("start", "groups"), [(0, ""), (15, ", age_groups := [40]")])
def test_the_gap_in_temporary_life_expectancy(denmark, method, start, groups):
    one, two = (frame(denmark, "FROM life_table(?)", label) for label in DANES)
    gap = two.nLx[start:65].sum() / two.lx[start] - one.nLx[start:65].sum() / one.lx[start]
    ours = by_age(denmark, method, options=f", from_age := {start}, to_age := 65{groups}")
    assert (ours.age.min(), ours.n.sum()) == (start, 65 - start)
    assert ours.contribution.sum() == approx(gap, abs=1e-9 if method != "horiuchi" else 1e-7)


@pytest.mark.parametrize(
    ("method", "options", "message"),
    [
        ("arriaga", "from_age := 17.5", "no age group that starts at 17.5. Choose from_age"),
        ("andreev", "from_age := 15, to_age := 120", "no age group that starts at 120"),
        ("pollard", "from_age := 65, to_age := 15", "to_age is 15, but must be above"),
        ("arriaga", "to_age := 0", "to_age is 0, but must be above"),
        ("arriaga", "from_age := 65, age_groups := [70.5]", "no age group that starts at 70.5"),
        ("stepwise", "measure := 'e0'", "There is no measure 'e0'"),
        ("stepwise", "measure := 'gini', to_age := 65", "to_age goes with the measure ex only"),
        ("horiuchi", "measure := NULL", "There is no measure"),
        ("horiuchi", "steps := 0", "steps is 0. Give a whole number"),
        ("horiuchi", "steps := 1.5", "steps is 1.5"),
    ],
)
def test_refusals(denmark, method, options, message):
    with pytest.raises(duckdb.InvalidInputException, match=message):
        value(denmark, f"SELECT count(*) FROM {method}(?, ?, {options})", *DANES)


@pytest.mark.parametrize("method", ["arriaga", "andreev", "kitagawa"])
def test_age_groups_are_cut_to_the_chosen_ages(denmark, method):
    query = f"FROM {method}(?, ?, age_groups := ?, from_age := 30, to_age := 80)"
    wide, exact = (frame(denmark, query, *DANES, own) for own in ([0, 15, 65, 85], [30, 65]))
    assert (list(wide.age), list(wide.n)) == ([30, 65], [35, 15])
    assert wide.equals(exact)


def test_an_unknown_label_in_an_empty_file(con):
    for method in METHODS:
        with pytest.raises(duckdb.InvalidInputException, match="There is no stratum 'DNK/2012/"):
            value(con, f"SELECT count(*) FROM {method}(?, ?)", *DANES)
