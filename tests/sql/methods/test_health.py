import duckdb
import numpy as np
import pandas as pd
import pytest
from helpers import ABRIDGED, counts, frame, plausible_rates, reading, table, value
from pytest import approx

import pydemo

SURVEY = [0, 15, 45, 65, 80]
ILL = np.array([0.03, 0.08, 0.2, 0.4, 0.6])
RESPONDENTS = [400, 900, 700, 300, 80]
SINGLES = np.arange(91)


def label(area):
    return f"{area}/2000/male"


@pytest.fixture(scope="module")
def surveyed(build_file):
    def both(area, level=1.0, ages=SURVEY, prevalence=ILL, grid=SINGLES, sex="male"):
        return [
            counts(grid, level, area=area, sex=sex),
            table(ages, area, sex=sex, prevalence=prevalence),
        ]

    tables = [
        *both("A"),
        *both("A", 0.6, prevalence=1.2 * ILL, sex="female"),
        *both("Longer", 0.6),
        *both("Fitter", prevalence=ILL / 2),
        *both("Abridged", 0.8, [0, 25, 60], [0.1, 0.2, 0.5], ABRIDGED),
        *both("Adults", 0.7, sex="female"),
        *both("Adults", 0.8, prevalence=[np.nan, *ILL[1:]]),
        *both("Well", prevalence=0.0),
        *both("Weller", 0.5, prevalence=0.0),
        *both("Stray", ages=[0, 18, 65], prevalence=0.1, grid=ABRIDGED),
        *both("Hole", prevalence=[0.1, 0.1, np.nan, 0.3, 0.4]),
        counts(SINGLES, area="None"),
        table(SINGLES, "Rates", mx=plausible_rates(SINGLES)),
        table(SURVEY, "Rates", prevalence=ILL),
        counts(SINGLES, area="Sized"),
        table(SURVEY, "Sized", prevalence=ILL, sample_size=RESPONDENTS),
    ]
    by_kind = [
        pd.concat(t for t in tables if ("prevalence" in t) == kind) for kind in (True, False)
    ]
    with reading(build_file(*by_kind)) as con:
        yield con


def sullivan(con, area, respondents=None):
    return frame(con, "FROM health_expectancy(?, sample_size := ?)", label(area), respondents)


def health_gap(con, base, other, options=""):
    return frame(con, f"FROM health_gap(?, ?{options})", label(base), label(other))


def test_the_sullivan_manual(con, reference):
    pydemo.load(con, reference / "tidy/sullivan_example.csv")
    manual = pd.read_csv(reference / "published/sullivan_example1.csv")
    ours = frame(con, "FROM health_expectancy ORDER BY age")
    assert ours.healthy[0] == approx(66.573, abs=0.01)
    assert ours.healthy.tolist() == approx(manual.DFLEx.tolist(), abs=0.01)
    assert (ours.healthy + ours.unhealthy).tolist() == approx(ours.ex.tolist(), abs=1e-9)


def test_standard_errors_match_a_simulation(surveyed):
    """A survey group's one draw serves all of its ages, as in a real survey."""
    ours = sullivan(surveyed, "A", RESPONDENTS).set_index("age")
    ax = frame(surveyed, "FROM life_table(?)", label("A")).ax.to_numpy()
    rng, runs = np.random.default_rng(5), 20_000
    group = np.digitize(SINGLES, SURVEY) - 1
    ill = (rng.binomial(RESPONDENTS, ILL, (runs, 5)) / RESPONDENTS)[:, group]
    true_mx = plausible_rates(SINGLES)
    true_qx = true_mx / (1 + (1 - ax) * true_mx)
    entrants = np.round(10_000 * true_mx / true_qx).astype(int)
    qx = rng.binomial(entrants[:-1], true_qx[:-1], (runs, 90)) / entrants[:-1]
    lx = np.c_[np.ones(runs), np.cumprod(1 - qx, axis=1)]
    open_mx = rng.poisson(10_000 * true_mx[-1], runs) / 10_000
    years = lx * np.c_[1 - (1 - ax[:-1]) * qx, 1 / open_mx]
    for age in (0, 70):

        def spread(share, age=age):
            return ((years * share)[:, age:].sum(axis=1) / lx[:, age]).std()

        assert ours.se[age] == approx(spread(1 - ill), rel=0.02)
        assert ours.se_unhealthy[age] == approx(spread(ill), rel=0.02)
        assert ours.se_mortality[age] == approx(spread(1 - ILL[group]), rel=0.02)


def test_errors_that_cannot_be_known_are_null(surveyed):
    assert sullivan(surveyed, "A").se.isna().all()
    from_rates = sullivan(surveyed, "Rates", RESPONDENTS)
    assert from_rates.se_mortality.isna().all()
    assert from_rates.se.tolist() == approx(sullivan(surveyed, "A", RESPONDENTS).se_prevalence)


def test_a_loaded_sample_size_serves_as_the_option_does(surveyed):
    expected = sullivan(surveyed, "A", RESPONDENTS).se.tolist()
    assert sullivan(surveyed, "Sized").se.tolist() == approx(expected)
    query = "SELECT list(se ORDER BY age) FROM health_expectancy WHERE area = 'Sized'"
    assert value(surveyed, query) == approx(expected)


def test_it_starts_at_the_first_age_surveyed(surveyed):
    assert sullivan(surveyed, "Adults").age.min() == 15


@pytest.mark.parametrize("measure", ["healthy", "unhealthy"])
@pytest.mark.parametrize(("other", "age"), [("Longer", 0), ("Abridged", 0), ("Adults", 15)])
def test_the_gap_adds_up_and_turns_with_the_sides(surveyed, other, age, measure):
    ours = health_gap(surveyed, "A", other, f", measure := '{measure}'")
    ends = [sullivan(surveyed, area).set_index("age")[measure][age] for area in ("A", other)]
    assert ours.contribution.sum() == approx(ends[1] - ends[0], abs=1e-9)
    swapped = health_gap(surveyed, other, "A", f", measure := '{measure}'")
    for effect in ("mortality_effect", "health_effect"):
        assert swapped[effect].tolist() == approx((-ours[effect]).tolist(), abs=1e-12)


def test_each_effect_is_zero_where_its_cause_is_the_same(surveyed):
    assert health_gap(surveyed, "A", "Longer").health_effect.abs().max() < 1e-12
    assert health_gap(surveyed, "A", "Fitter").mortality_effect.abs().max() < 1e-12


def test_without_ill_health_it_is_andreev(surveyed):
    options = ", from_age := 20, to_age := 70, age_groups := [50]"
    andreev = frame(surveyed, f"FROM andreev(?, ?{options})", label("Well"), label("Weller"))
    ours = health_gap(surveyed, "Well", "Weller", options)
    assert ours[["age", "n"]].to_numpy().tolist() == [[20, 30], [50, 20]]
    assert ours.mortality_effect.tolist() == approx(andreev.contribution.tolist(), abs=1e-12)


def test_views_equal_macros_and_leave_out_what_those_refuse(surveyed):
    for area in ("A", "Adults"):
        macro = frame(surveyed, "FROM health_gap(?, ?)", label(area), f"{area}/2000/female")
        view = frame(surveyed, "FROM health_gap WHERE area = ? ORDER BY age", area)
        pd.testing.assert_frame_equal(view[macro.columns], macro)
    macro = sullivan(surveyed, "Abridged")
    view = frame(surveyed, "FROM health_expectancy WHERE area = 'Abridged' ORDER BY age")
    pd.testing.assert_frame_equal(view[macro.columns], macro)
    areas = value(surveyed, "SELECT list(DISTINCT area) FROM health_expectancy")
    assert not {"Stray", "Hole", "None"} & set(areas)
    problems = surveyed.execute(
        "SELECT stratum, age FROM data_problem WHERE kind = 'unusable_prevalence'"
    ).fetchall()
    assert sorted(problems) == [(label("Hole"), 45), (label("Stray"), 18)]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        ("health_expectancy({None})", "None/2000/male has no prevalence"),
        ("health_expectancy({Stray})", "starts at age 18, where its life table has none"),
        ("health_expectancy({Hole})", "no value for prevalence at age 45"),
        ("health_expectancy({A}, sample_size := [10, 10])", "needs a list of 5 numbers above 0"),
        ("health_expectancy({A}, sample_size := [1, 1, 0, 1, 1])", "5 numbers above 0"),
        ("health_expectancy('nowhere')", "There is no stratum 'nowhere'"),
        ("health_gap({A}, {None})", "None/2000/male has no prevalence"),
        ("health_gap({Hole}, {A})", "no value for prevalence"),
        ("health_gap({A}, {Adults}, from_age := 0)", "no age group that starts at 0"),
        ("health_gap({A}, {Longer}, measure := 'happy')", "There is no measure 'happy'"),
    ],
)
def test_refusals(surveyed, call, message):
    call = call.replace("{", "'").replace("}", "/2000/male'")
    with pytest.raises(duckdb.InvalidInputException, match=message):
        surveyed.execute(f"SELECT count(*) FROM {call}").fetchall()


@pytest.mark.parametrize("call", ["health_expectancy(?)", "health_gap(?, 'DNK/2012/female')"])
def test_refusals_where_the_optimiser_sees_that_a_file_has_no_prevalence(denmark, con, call):
    for connection, message in ((denmark, "has no prevalence"), (con, "There is no stratum")):
        with pytest.raises(duckdb.InvalidInputException, match=message):
            value(connection, f"SELECT count(*) FROM {call}", "DNK/2012/male")
