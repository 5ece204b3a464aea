"""Lifespan variation, and its gaps by stepwise replacement and Horiuchi's integral."""

import duckdb
import numpy as np
import pandas as pd
import pytest
from helpers import ABRIDGED, frame, plausible_rates, reading, table, value
from pytest import approx
from scipy.integrate import cumulative_trapezoid, trapezoid

import pydemo

MEASURES = ["ex", "e_dagger", "entropy", "gini", "sd", "median_age", "modal_age"]
DANES = ("DNK/1974/male", "DNK/2012/female")
PAIR = ("Causes/2000/male", "Causes/2000/female")
GRID = np.array([*ABRIDGED, 90, 95, 100])
RATES = {
    "male": {"a": 0.5 * plausible_rates(GRID), "b": 0.002 + 0.4 * plausible_rates(GRID)},
    "female": {"a": 0.2 * plausible_rates(GRID), "b": 0.001 + 0.45 * plausible_rates(GRID)},
}
WIDTHS = np.diff(GRID)
SMOOTH_AGES = np.linspace(0, 130, 130_001)
SURVIVAL = np.exp(-5e-4 * SMOOTH_AGES - 3e-4 * (np.exp(0.1 * SMOOTH_AGES) - 1))


def makeham(area, ages):
    """The exact life table of a continuous law, on some age groups."""
    years_ahead = -cumulative_trapezoid(SURVIVAL[::-1], SMOOTH_AGES[::-1], initial=0)[::-1]
    lx, ahead = SURVIVAL[ages * 1000], years_ahead[ages * 1000]
    closed = (-np.diff(ahead) - np.diff(ages) * lx[1:]) / -np.diff(lx)
    return table(ages, area, lx=lx, ax=[*closed, ahead[-1] / lx[-1]])


@pytest.fixture(scope="module")
def invented(build_file):
    tables = [makeham("Single", np.arange(111)), makeham("Abridged", np.arange(0, 105, 5))]
    tables += [makeham("Short", np.arange(71)), table([0], "Constant", mx=0.02)]
    for sex, causes in RATES.items():
        tables += [table(GRID, "Causes", sex=sex, cause=name, mx=mx) for name, mx in causes.items()]
        tables.append(table(GRID, "Causes", sex=sex, ax=[*WIDTHS * 0.4, np.nan]))
    with reading(build_file(pd.concat(tables))) as con:
        yield con


def variation(con, label, from_age=None):
    return frame(con, "FROM lifespan_variation(?, from_age := ?)", label, from_age).iloc[0]


def continuous_measures(start):
    x, survival = SMOOTH_AGES[start * 1000 :], SURVIVAL[start * 1000 :] / SURVIVAL[start * 1000]
    ex, e_dagger = trapezoid(survival, x), -trapezoid(survival * np.log(survival), x)
    return [
        ex,
        e_dagger,
        e_dagger / ex,
        1 - trapezoid(survival**2, x) / ex,
        np.sqrt(2 * trapezoid((x - start) * survival, x) - ex**2),
        x[np.argmax(survival < 0.5)],
        x[np.argmin(np.diff(survival))],
    ]


@pytest.mark.parametrize(("area", "within"), [("Single", 1e-3), ("Abridged", 0.02)])
@pytest.mark.parametrize("start", [0, 30])
def test_measures_match_the_integrals_of_a_continuous_law(invented, area, within, start):
    ours = variation(invented, f"{area}/2000/male", start)
    assert ours[MEASURES].tolist() == approx(continuous_measures(start), rel=within)


def test_a_constant_hazard_has_the_measures_of_the_exponential(invented):
    ours = variation(invented, "Constant/2000/male")
    assert ours[MEASURES[:-1]].tolist() == approx([50, 50, 1, 0.5, 50, 50 * np.log(2)])


def test_a_mode_that_the_age_groups_do_not_show_is_not_guessed(invented):
    assert pd.isna(variation(invented, "Short/2000/male").modal_age)
    assert pd.isna(variation(invented, "Single/2000/male", 95).modal_age)
    for method in ("stepwise", "horiuchi"):
        with pytest.raises(duckdb.InvalidInputException, match="modal age at death is not known"):
            value(
                invented,
                f"SELECT count(*) FROM {method}(?, ?, measure := 'modal_age')",
                *("Short/2000/male", "Single/2000/male"),
            )


def test_the_view_equals_the_macro(denmark):
    view = frame(denmark, "FROM lifespan_variation WHERE stratum = ?", DANES[0]).iloc[0]
    assert view[MEASURES].tolist() == approx(variation(denmark, DANES[0])[MEASURES].tolist())


def test_an_unknown_starting_age(denmark):
    with pytest.raises(duckdb.InvalidInputException, match="no age group that starts at 120"):
        value(denmark, "SELECT count(*) FROM lifespan_variation(?, from_age := 120)", DANES[0])


@pytest.mark.parametrize("measure", MEASURES)
def test_stepwise_adds_up(denmark, measure):
    query = "SELECT sum(contribution) FROM stepwise(?, ?, measure := ?, from_age := 5)"
    base, other = (variation(denmark, label, 5)[measure] for label in DANES)
    assert value(denmark, query, *DANES, measure) == approx(other - base, abs=1e-9)


@pytest.mark.parametrize("measure", MEASURES)
def test_horiuchi_adds_up_but_for_a_small_residual(invented, measure):
    ours = frame(invented, "FROM horiuchi(?, ?, measure := ?)", *PAIR, measure)
    base, other = (variation(invented, label)[measure] for label in PAIR)
    assert ours.contribution.sum() + ours.residual[0] == approx(other - base, abs=1e-9)
    assert abs(ours.residual[0]) < 1e-3


def e_dagger(mx):
    """A plain life table of this test's own, with the loaded a."""
    ax = WIDTHS * 0.4
    qx = WIDTHS * mx[:-1] / (1 + (WIDTHS - ax) * mx[:-1])
    lx = np.r_[1, np.cumprod(1 - qx)]
    dx = -np.diff(lx)
    ex = np.cumsum(np.r_[WIDTHS * lx[1:] + ax * dx, lx[-1] / mx[-1]][::-1])[::-1] / lx
    return dx @ (0.6 * ex[:-1] + 0.4 * ex[1:]) + lx[-1] * ex[-1]


def test_stepwise_equals_a_plain_loop(invented):
    base, other = (np.array([*RATES[sex].values()]) for sex in RATES)

    def replaced(start, end):
        steps = [np.r_[end.sum(0)[:k], start.sum(0)[k:]] for k in range(len(GRID) + 1)]
        return np.diff([e_dagger(mx) for mx in steps])

    by_age = (replaced(base, other) - replaced(other, base)) / 2
    ours = frame(invented, "FROM stepwise(?, ?, measure := 'e_dagger')", *PAIR)
    assert ours.contribution.tolist() == approx(by_age, abs=1e-10)
    ours = frame(invented, "FROM stepwise_by_cause(?, ?, measure := 'e_dagger')", *PAIR)
    in_proportion = by_age * (other - base) / (other - base).sum(0)
    assert ours.contribution.tolist() == approx(in_proportion.T.ravel(), abs=1e-9)


def test_horiuchi_by_cause_equals_the_papers_sum_over_many_steps(invented):
    base, other = (np.array([*RATES[sex].values()]) for sex in RATES)
    steps, expected = 100, np.zeros_like(base)
    for t in (np.arange(steps) + 0.5) / steps:
        mx = (base + t * (other - base)).sum(0)
        for cause, age in np.ndindex(base.shape):
            half = (np.arange(len(GRID)) == age) * (other - base)[cause] / steps / 2
            expected[cause, age] += e_dagger(mx + half) - e_dagger(mx - half)
    ours = frame(invented, "FROM horiuchi_by_cause(?, ?, measure := 'e_dagger')", *PAIR)
    assert ours.contribution.tolist() == approx(expected.T.ravel(), abs=1e-5)
    assert abs(ours.residual).max() < 1e-6


def test_even_deaths_and_a_peak_in_childhood(con):
    even = table([60, 65, 70, 75], "even", lx=[4, 3, 2, 1], ax=2.5)
    deaths = np.array([1, 40, 2, 10, 20, 10, 2, 1])
    peaked = table(range(0, 40, 5), "peaked", lx=deaths[::-1].cumsum()[::-1], ax=2.5)
    pydemo.load(con, [even, peaked])
    found = frame(con, "FROM lifespan_variation").set_index("area")
    # Uniform over 15 years for three in four; for the rest, 15 and an exponential of mean 2.5.
    mean_square = 0.75 * 15**2 / 3 + 0.25 * (17.5**2 + 2.5**2)
    assert found.sd["even"] == approx(np.sqrt(mean_square - 10**2))
    assert found.modal_age["peaked"] == approx(22.5)
