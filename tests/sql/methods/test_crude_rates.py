import duckdb
import numpy as np
import pandas as pd
import pytest
from helpers import ABRIDGED, counts, frame, plausible_rates, reading, table, value
from pytest import approx
from scipy.stats import chi2

import pydemo

DANES = ("DNK/1974/male", "DNK/2012/male")
BROAD = [0, 15, 65]
TOWN = np.array([900.0, 3000, 1100])


def label(area):
    return f"{area}/2000/male"


@pytest.fixture(scope="module")
def invented(build_file):
    def broad(area, deaths, exposure, **fields):
        return table(BROAD, area, deaths=deaths, exposure=exposure, **fields)

    tables = [
        broad("Land", [10, 200, 1500], [20_000, 60_000, 25_000]),
        broad("Land", [5, 100, 1400], [19_000, 61_000, 30_000], sex="female"),
        broad("Grown", [24, 300, 2000], [24_000, 72_000, 30_000]),
        broad("Camp", [1, 30, 0], [1000, 9000, 0]),
        broad("Home", [0, 5, 90], [0, 500, 900]),
        broad("Ghosts", [1, 2, 3], [100, 0, 100]),
        broad("Hole", [1, np.nan, 3], 100),
        table(["15", "65+"], "Adults", deaths=[5, 9], exposure=1000),
        table([0], "BG2000", deaths=115_087, exposure=8_170_000),
        table([0], "BG2007", deaths=113_004, exposure=7_660_000),
        table(ABRIDGED, "Rates", mx=plausible_rates(ABRIDGED)),
        counts(ABRIDGED, area="Counts"),
    ]
    town = [table(BROAD, "Town", exposure=TOWN), table([0], "Town", deaths=95)]
    path = build_file(pd.concat(tables), *town)
    with reading(path) as con:
        yield con


def pair(con, macro, base, other):
    return frame(con, f"FROM {macro}(?, ?)", label(base), label(other))


def test_preston_table_2_1(con, reference):
    data = pd.read_csv(reference / "published/preston_table2_1_sweden_kazakhstan.csv")
    printed = pd.read_csv(reference / "published/preston_table2_1_kitagawa_expected.csv")
    printed = printed.set_index("quantity").per_1000 / 1000
    for area in ("sweden", "kazakhstan"):
        rows = table(data.age, area, deaths=data[f"deaths_{area}"], population=data[f"pop_{area}"])
        pydemo.load(con, rows)
    ours = pair(con, "kitagawa", "kazakhstan", "sweden")
    for effect in ("rate_effect", "composition_effect"):
        assert ours[effect].sum() == approx(printed[effect], abs=1e-9)
    query = "SELECT crude_rate FROM direct_standardisation(?)"
    assert value(con, query, label("sweden")) == approx(printed.cdr_sweden, abs=1e-8)


def test_every_danish_pair_adds_up(denmark):
    totals = """WITH totals AS (SELECT stratum, sum(deaths) AS d, d / sum(exposure) AS rate
        FROM counts GROUP BY stratum)"""
    sides = "JOIN totals a ON a.stratum = base JOIN totals b ON b.stratum = other"
    kitagawa = f"""{totals} SELECT [count(*), max(abs(gap - (b.rate - a.rate)))] FROM (
        SELECT base, other, sum(rate_effect + composition_effect) AS gap FROM kitagawa GROUP BY ALL
    ) {sides}"""
    assert value(denmark, kitagawa) == approx([115, 0], abs=1e-15)
    hristov = f"""{totals} SELECT [count(*), max(abs(population_effect + mortality_effect
        + structure_effect + joint_effect - (b.d - a.d)))] FROM hristov_deaths {sides}"""
    assert value(denmark, hristov) == approx([115, 0], abs=1e-9)


def test_a_group_that_is_empty_on_one_side_is_all_composition(invented):
    ours = pair(invented, "kitagawa", "Land", "Camp").set_index("age")
    assert pd.isna(ours.mx_other[65])
    assert ours.rate_effect[65] == 0
    assert (ours.rate_effect + ours.composition_effect).sum() == approx(31 / 1e4 - 1710 / 105e3)


def test_hristovs_bulgarian_deaths(invented):
    ours = pair(invented, "hristov_deaths", "BG2000", "BG2007").iloc[0]
    assert [round(ours.crude_rate_effect), round(ours.population_effect)] == [5101, -7184]
    assert ours[["mortality_effect", "structure_effect", "joint_effect"]].isna().all()


def test_hristovs_four_effects_follow_the_sgn_split(denmark, invented):
    one, two = (frame(denmark, "FROM counts WHERE stratum = ?", name) for name in DANES)

    def split(base, other):
        return value(denmark, "SELECT sgn_split(?, ?)", base, other)

    crude = [[side.deaths.sum() / side.exposure.sum(), side.exposure.sum()] for side in (one, two)]
    by_rate, by_size = split(*crude)["gross"]
    cells = [np.c_[side.mx, side.exposure / side.exposure.sum()].tolist() for side in (one, two)]
    parts = np.sum(
        [[*(s := split(*cell))["net"], s["joint"]] for cell in zip(*cells, strict=True)], 0
    )
    ours = frame(denmark, "FROM hristov_deaths(?, ?)", *DANES).iloc[0]
    assert ours["population_effect":"joint_effect"].tolist() == approx(
        [by_size, *by_rate * parts / parts.sum()]
    )
    # Size and rate both rise here, so that they have a joint effect to share.
    grown = pair(invented, "hristov_deaths", "Land", "Grown").iloc[0]
    assert grown.structure_effect == approx(0, abs=1e-9)
    assert grown.mortality_effect == approx(grown.crude_rate_effect)
    assert grown.mortality_effect + grown.population_effect == approx(2324 - 1710)


def test_the_standards_have_their_published_totals(denmark):
    query = """SELECT standard, sum(population), sum(population) FILTER (age >= 65), max(age)
        FROM standard_population GROUP BY 1 ORDER BY 1"""
    assert denmark.execute(query).fetchall() == [
        ("esp2013", 100_000, 19_500, 95),
        ("who2000", 100_035, 8_235, 100),
    ]


@pytest.mark.parametrize(("standard", "to_age"), [("esp2013", None), ("who2000", 75)])
def test_direct_standardisation(denmark, standard, to_age):
    weights = frame(denmark, "FROM standard_population WHERE standard = ?", standard)
    weights = weights.population.groupby(weights.age.clip(upper=95)).sum()
    ages = frame(denmark, "FROM counts WHERE stratum = ? AND age < ?", DANES[1], to_age or 200)
    groups = ages.groupby(weights.index[np.digitize(ages.age, weights.index) - 1])
    deaths, years = groups.deaths.sum(), groups.exposure.sum()
    share = weights[deaths.index] / weights[deaths.index].sum()
    rate, se = (share * deaths / years).sum(), np.sqrt((share**2 * deaths / years**2).sum())
    total = deaths.sum()
    exact = chi2.ppf([0.05, 0.95], [2 * total, 2 * total + 2]) / 2
    query = "FROM direct_standardisation(?, standard := ?, to_age := ?, level := 0.9)"
    ours = frame(denmark, query, DANES[1], standard, to_age).iloc[0]
    assert ours["standardised_rate":"upper"].tolist() == approx(
        [rate, se, *(rate + se / np.sqrt(total) * (exact - total))]
    )


def test_the_standards_as_they_are_published(denmark):
    """Eurostat's in runs of equal groups, and the WHO's in per cent."""
    weights = "SELECT list(population ORDER BY age) FROM standard_population WHERE standard = ?"
    runs = [(1, 10), (1, 40), (3, 55), (2, 60), (1, 65), (4, 70), (1, 65), (1, 60), (1, 55)]
    runs += [(1, 50), (1, 40), (1, 25), (1, 15), (1, 8), (1, 2)]
    european = [100 * hundreds for count, hundreds in runs for _ in range(count)]
    assert (value(denmark, weights, "esp2013"), sum(european)) == (european, 100_000)
    world = [8.86, 8.69, 8.60, 8.47, 8.22, 7.93, 7.61, 7.15, 6.59, 6.04, 5.37, 4.55, 3.72, 2.96]
    world += [2.21, 1.52, 0.91, 0.44, 0.15, 0.04, 0.005]
    assert value(denmark, weights, "who2000") == approx([1000 * share for share in world])


def test_a_stratum_as_its_own_standard_has_its_crude_rate(denmark):
    ours = frame(denmark, "FROM direct_standardisation($1, standard := $1)", DANES[0]).iloc[0]
    assert ours.standardised_rate == approx(ours.crude_rate)


def test_rates_without_counts_are_standardised_without_limits(invented):
    view = frame(
        invented, "FROM direct_standardisation WHERE standard = 'esp2013' AND sex = 'male'"
    )
    view = view.set_index("area")
    assert view.standardised_rate["Rates"] == approx(view.standardised_rate["Counts"])
    assert view.loc["Rates", ["crude_rate", "se", "lower", "upper"]].isna().all()
    assert view.last_group["Camp"] == 15
    assert set(view.index) == {"Land", "Grown", "Camp", "Adults", "Rates", "Counts"}


def test_indirect_standardisation_needs_only_total_deaths(invented):
    ours = pair(invented, "indirect_standardisation", "Land", "Town").iloc[0]
    expected = TOWN @ [10 / 20_000, 200 / 60_000, 1500 / 25_000]
    assert [ours.observed, ours.expected, ours.smr] == approx([95, expected, 95 / expected])
    assert ours.standardised_rate == approx(ours.smr * 1710 / 105_000)
    exact = chi2.ppf([0.025, 0.975], [190, 192]) / 2 / expected
    assert [ours.lower, ours.upper] == approx(exact, rel=1e-4)


@pytest.mark.parametrize("name", ["kitagawa", "hristov_deaths", "indirect_standardisation"])
def test_the_view_equals_the_macro(invented, name):
    macro = frame(invented, f"FROM {name}('Land/2000/male', 'Land/2000/female')")
    pd.testing.assert_frame_equal(frame(invented, f"FROM {name}")[macro.columns], macro)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        ("kitagawa({Land}, 'nowhere')", "There is no stratum 'nowhere'"),
        ("kitagawa({Rates}, {Land})", "Rates/2000/male has no deaths with exposure"),
        ("kitagawa({Land}, {Ghosts})", "Ghosts/2000/male has deaths but no exposure at age 15"),
        ("kitagawa({Land}, {Grown}, age_groups := [20])", "no age group that starts at 20"),
        ("hristov_deaths({Hole}, {Land})", "Hole/2000/male has a missing value"),
        ("hristov_deaths({Land}, {Adults})", "starts at age 0 and Adults/2000/male at 15"),
        ("direct_standardisation('nowhere')", "There is no stratum 'nowhere'"),
        ("direct_standardisation({Land}, standard := 'segi')", "There is no standard 'segi'"),
        ("direct_standardisation({Town})", "fewer than two age groups"),
        ("direct_standardisation({Home})", "Home/2000/male has no exposure at age 0"),
        ("direct_standardisation({Hole})", "has a missing value"),
        ("direct_standardisation({Land}, to_age := 75)", "no age group that starts at 75"),
        ("direct_standardisation({Land}, level := 95)", "level is 95"),
        ("indirect_standardisation('nowhere', {Town})", "There is no stratum 'nowhere'"),
        ("indirect_standardisation({Land}, {Rates})", "has no deaths with exposure"),
        ("indirect_standardisation({BG2000}, {Town})", "two or more age groups in common"),
        ("indirect_standardisation({Adults}, {Town})", "in common, from age 0"),
        ("indirect_standardisation({Home}, {Town})", "no exposure at ages where Town"),
        ("indirect_standardisation({Land}, {Hole})", "Hole/2000/male has a missing value"),
    ],
)
def test_refusals(invented, call, message):
    call = call.replace("{", "'").replace("}", "/2000/male'")
    with pytest.raises(duckdb.InvalidInputException, match=message):
        invented.execute(f"SELECT count(*) FROM {call}").fetchall()


def test_an_unknown_label_in_an_empty_file(con):
    for call in (
        "kitagawa('a', 'b')",
        "hristov_deaths('a', 'b')",
        "direct_standardisation('a')",
        "indirect_standardisation('a', 'b')",
    ):
        with pytest.raises(duckdb.InvalidInputException, match="There is no stratum 'a'"):
            con.execute(f"SELECT count(*) FROM {call}").fetchall()
