"""Laws of mortality and Whittaker's smoothing, against known curves and independent fits."""

import duckdb
import numpy as np
import pytest
from helpers import ABRIDGED, frame, reading, table, value
from pytest import approx
from scipy import optimize, stats

from pydemo.solvers.graduation.laws import LAWS

AGES = np.arange(101)
MALE = "DNK/2012/male"


def heligman_pollard(x, A, B, C, D, E, F, G, H):
    age = x - 0.5
    hump = D * np.exp(-E * np.log(np.maximum(age, 1e-12) / F) ** 2)
    odds = A ** ((age + B) ** C) + hump + G * H**age
    return -np.log(1 - odds / (1 + odds))


CURVES = {
    "gompertz": (lambda x, a, b: a * np.exp(b * x), [4e-5, 0.093]),
    "makeham": (lambda x, a, b, c: c + a * np.exp(b * x), [2e-5, 0.1, 9e-4]),
    "kannisto": (lambda x, a, b: 1 / (1 + np.exp(-b * (x - 80)) / a), [0.06, 0.12]),
    "siler": (
        lambda x, a1, b1, a, b, c: a1 * np.exp(-b1 * (x - 0.5)) + c + a * np.exp(b * x),
        [0.03, 1.2, 3e-5, 0.095, 7e-4],
    ),
    "heligman-pollard": (heligman_pollard, [1.6e-3, 0.011, 0.11, 1.6e-3, 16, 20, 5e-5, 1.107]),
}


def true_rates(law, ages=AGES):
    curve, parameters = CURVES[law]
    return curve(np.asarray(ages) + 0.5, *parameters)


def heaped(amounts):
    """Three in ten report the nearest age that ends in 0 or 5."""
    moved = 0.3 * amounts * (AGES > 12) * (AGES < 98)
    return amounts - moved + np.bincount((AGES + 2) // 5 * 5, moved, minlength=101)


@pytest.fixture(scope="module")
def simulated(build_file):
    random = np.random.default_rng(11)
    tables = []
    for law in CURVES:
        rates = true_rates(law)
        tables += [
            table(AGES, law, 1, deaths=rates * 1e6, exposure=1e6),
            table(AGES, law, 2, deaths=random.poisson(rates * 2e6), exposure=2e6),
            table(AGES, law, 3, mx=rates),
            table(AGES, law, 4, mx=rates * random.lognormal(0, 0.1, 101)),
        ]
    rates = true_rates("siler")
    for year, size in enumerate([2e3, 5e4, 5e6]):
        people = size * np.exp(-np.cumsum(rates))
        deaths = heaped(random.poisson(rates * people))
        tables.append(table(AGES, "heaped", year, deaths=deaths, exposure=people))
    noisy = table(AGES, deaths=random.poisson(rates * 3000), exposure=3000.0)
    midpoints = np.array(ABRIDGED) + np.append(np.diff(ABRIDGED), 5) / 2
    tables += [
        noisy.assign(area="noisy"),
        noisy.assign(area="empty", exposure=np.where(AGES == 50, 0, 3000)),
        noisy.assign(area="missing", deaths=noisy.deaths.mask(AGES == 50)),
        noisy.assign(area="immortal", deaths=0),
        table(AGES, "cliff", deaths=np.select([AGES == 99, AGES == 98], [90, 1]), exposure=100),
        table(AGES, "zeros", mx=np.where(AGES == 50, 0, true_rates("makeham"))),
        table(AGES, "people", population=100),
        table(
            ABRIDGED, "grouped", deaths=1e5 * true_rates("makeham", midpoints - 0.5), exposure=1e5
        ),
    ]
    with reading(build_file(*tables)) as con:
        yield con


def call(con, macro, label, law, options=""):
    return frame(con, f"FROM {macro}(?, law := ?{options})", label, law)


@pytest.mark.parametrize("law", CURVES)
@pytest.mark.parametrize("year", [1, 3], ids=["counts", "rates"])
def test_each_law_finds_its_own_curve(simulated, law, year):
    label = f"{law}/{year}/male"
    rows = call(simulated, "graduate", label, law)
    assert rows.fitted.to_numpy() == approx(true_rates(law, rows.age), rel=1e-5)
    estimates = call(simulated, "graduation_parameters", label, law).estimate
    assert estimates.to_numpy() == approx(CURVES[law][1], rel=1e-3)


@pytest.mark.parametrize("law", CURVES)
def test_each_law_recovers_known_rates_from_random_deaths(simulated, law):
    rows = call(simulated, "graduate", f"{law}/2/male", law)
    truth = true_rates(law, rows.age)
    assert rows.fitted.to_numpy() == approx(truth, rel=0.03)
    assert np.abs(rows.fitted / truth - 1).mean() < np.abs(rows.observed / truth - 1).mean()
    found = call(simulated, "graduation_parameters", f"{law}/2/male", law)
    assert (np.abs(found.estimate - CURVES[law][1]) < 3.5 * found.se).all()


@pytest.mark.parametrize("law", LAWS.values(), ids=LAWS)
def test_derivatives(law):
    values = CURVES[next(name for name in LAWS if LAWS[name] is law)][1]
    at = np.array([p.searched(v) for p, v in zip(law.parameters, values, strict=True)])
    _, slopes = law.curve(AGES + 0.5, *at)
    for slope, h in zip(slopes, 1e-6 * np.eye(len(at)), strict=True):
        numeric = (law.curve(AGES + 0.5, *at + h)[0] - law.curve(AGES + 0.5, *at - h)[0]) / 2e-6
        assert slope == approx(numeric, rel=1e-5, abs=1e-9)


@pytest.mark.parametrize("law", CURVES)
def test_no_general_optimiser_improves_on_the_fit(denmark, law):
    label = "DNK/1980/male"
    rows = call(denmark, "graduate", label, law)
    [fit] = call(denmark, "graduation_fit", label, law).itertuples()
    curve, start = CURVES[law]

    def log_likelihood(rates):
        return stats.poisson.logpmf(rows.deaths, rates * rows.exposure).sum()

    def residuals(logs):
        expected = curve(rows.age.to_numpy() + 0.5, *np.exp(logs)) * rows.exposure.to_numpy()
        deaths = rows.deaths.to_numpy()
        squares = 2 * (deaths * np.log(deaths / expected) - deaths + expected)
        return np.sign(deaths - expected) * np.sqrt(squares)

    peer = optimize.least_squares(residuals, np.log(start), x_scale="jac")
    assert fit.deviance <= 2 * peer.cost + 1e-4
    assert fit.deviance == approx(2 * (log_likelihood(rows.observed) - log_likelihood(rows.fitted)))
    assert fit.aic == approx(2 * len(start) - 2 * log_likelihood(rows.fitted))
    assert (rows.residual**2).sum() == approx(fit.deviance)
    assert (np.sign(rows.residual) == np.sign(rows.observed - rows.fitted)).all()


def test_rates_alone_are_fitted_by_least_squares_on_logarithms(simulated):
    label = "gompertz/4/male"
    rows = call(simulated, "graduate", label, "gompertz")
    line = stats.linregress(rows.age + 0.5, np.log(rows.observed))
    found = call(simulated, "graduation_parameters", label, "gompertz")
    a = np.exp(line.intercept)
    assert found.estimate.to_numpy() == approx([a, line.slope], rel=1e-5)
    assert found.se.to_numpy() == approx([a * line.intercept_stderr, line.stderr], rel=1e-5)
    assert call(simulated, "graduation_fit", label, "gompertz").likelihood[0] == "lognormal"


def test_groups_are_fitted_at_their_midpoints(simulated):
    found = call(simulated, "graduation_parameters", "grouped/2000/male", "makeham")
    assert found.estimate.to_numpy() == approx(CURVES["makeham"][1], rel=1e-4)
    rows = call(simulated, "graduate", "grouped/2000/male", "whittaker", ", to_age := 62")
    assert (list(rows.age), list(rows.n)) == (ABRIDGED[1:14], [4] + [5] * 12)
    assert rows.fitted.to_numpy() == approx(rows.observed, rel=0.05)


@pytest.mark.parametrize("year", [0, 1, 2], ids=["town", "city", "country"])
@pytest.mark.parametrize("law", ["makeham", "siler", "heligman-pollard", "whittaker"])
def test_graduation_brings_heaped_rates_closer_to_the_truth(simulated, law, year):
    rows = call(simulated, "graduate", f"heaped/{year}/male", law).query("30 <= age <= 90")
    truth = true_rates("siler", rows.age)
    before, after = (np.abs(rates / truth - 1).mean() for rates in (rows.observed, rows.fitted))
    assert after < before / 4


def test_whittaker_solves_its_equations(denmark):
    rows = call(denmark, "graduate", MALE, "whittaker", ", penalty := 500")
    differences = np.diff(np.eye(len(rows)), 2, axis=0)
    roughness = 500 * differences.T @ differences
    expected = (rows.fitted * rows.exposure).to_numpy()
    assert (rows.deaths - expected).to_numpy() == approx(roughness @ np.log(rows.fitted), abs=1e-5)
    smoothing = np.linalg.inv(np.diag(expected) + roughness) * expected
    fit = call(denmark, "graduation_fit", MALE, "whittaker", ", penalty := 500")
    assert fit.parameters[0] == approx(np.trace(smoothing))


def test_a_large_penalty_gives_gompertz(denmark):
    line = call(denmark, "graduate", MALE, "whittaker", ", from_age := 30, penalty := 1e11")
    assert line.fitted.to_numpy() == approx(
        call(denmark, "graduate", MALE, "gompertz").fitted, 1e-3
    )


@pytest.mark.parametrize(
    ("label", "law"), [("noisy/2000/male", "siler"), ("siler/4/male", "siler")]
)
def test_automatic_penalty_is_near_the_best_one(simulated, label, law):
    def error(penalty):
        options = f", from_age := 5, penalty := {penalty}"
        rows = call(simulated, "graduate", label, "whittaker", options)
        return np.abs(np.log(rows.fitted / true_rates(law, rows.age))).mean()

    assert error("NULL") < 1.3 * min(error(10**power) for power in range(7))


def test_a_background_of_zero_is_a_result(simulated):
    found = call(simulated, "graduation_parameters", "kannisto/2/male", "makeham")
    assert found.converged.all()
    assert (found.estimate[2], found.note[2]) == (0, "On a limit: c.")
    assert list(found.se.isna()) == [False, False, True]


@pytest.mark.parametrize(("area", "lacking"), [("empty", "exposure"), ("zeros", "a rate above 0")])
def test_a_group_without_information_gets_a_rate_and_a_note(simulated, area, lacking):
    row = call(simulated, "graduate", f"{area}/2000/male", "makeham").set_index("age").loc[50]
    assert row.fitted == approx(0.004, rel=0.15)
    assert np.isnan(row.residual)
    assert f"left out for want of {lacking}: 1." in row.note


@pytest.mark.parametrize(
    ("area", "law", "options", "why"),
    [
        ("immortal", "makeham", "", "fewer than two age groups have deaths"),
        ("immortal", "whittaker", "", "fewer than two age groups have deaths"),
        ("cliff", "gompertz", "", "b ran to a limit"),
        ("noisy", "siler", ", from_age := 96", "it needs 6 age groups with data, and has 4"),
        ("noisy", "whittaker", ", penalty := 1e300", "did not settle"),
    ],
)
def test_a_failed_fit_says_so_and_gives_no_numbers(simulated, area, law, options, why):
    for macro, figures in (
        ("graduate", ["fitted", "residual"]),
        ("graduation_fit", ["deviance", "aic"]),
        ("graduation_parameters", ["estimate", "se"]),
    ):
        rows = call(simulated, macro, f"{area}/2000/male", law, options)
        assert not rows.converged.any()
        assert rows[figures].isna().all(axis=None)
        assert rows.note[0].startswith("The fit did not converge")
        assert why in rows.note[0]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("'nowhere'", "There is no stratum 'nowhere'"),
        ("NULL", "There is no stratum"),
        ("'people/2000/male'", "has no deaths or death rates"),
        ("'missing/2000/male'", "no value for deaths or exposure at age 50"),
        ("'noisy/2000/male', law := 'weibull'", "There is no law 'weibull'. Choose gompertz"),
        ("'noisy/2000/male', law := NULL", "There is no law"),
        ("'noisy/2000/male', from_age := 60, to_age := 50", "no closed age group .* at 60-50"),
        ("'noisy/2000/male', from_age := 100", "its ages run from 0 to 100"),
        ("'noisy/2000/male', penalty := 5", "option of whittaker alone"),
        ("'noisy/2000/male', law := 'whittaker', penalty := 0", "penalty is 0"),
    ],
)
def test_refusals(simulated, arguments, message):
    for macro in ("graduate", "graduation_fit", "graduation_parameters"):
        with pytest.raises(duckdb.Error, match=message):
            simulated.execute(f"SELECT count(*) FROM {macro}({arguments})").fetchall()


def test_fitting_together_equals_fitting_alone(simulated):
    labels = [
        "noisy/2000/male",
        "grouped/2000/male",
        "immortal/2000/male",
        "siler/4/male",
        "siler/2/male",
    ]
    together = frame(
        simulated,
        """SELECT fit.* FROM unnest(?) AS s(stratum), unnest(?) AS l(law),
        graduation_fit(s.stratum, law := law) AS fit""",
        labels,
        ["makeham", "siler", "whittaker"],
    )
    assert len(together) == 15
    for fit in together.itertuples():
        alone = "SELECT coalesce(deviance, 'nan') FROM graduation_fit(?, law := ?)"
        assert value(simulated, alone, fit.stratum, fit.law) == approx(fit.deviance, nan_ok=True)
