"""Years of life lost, by a second calculation, and the coverage of their limits."""

import duckdb
import numpy as np
import pandas as pd
import pytest
from helpers import ABRIDGED, counts, danes, frame, grouped, plausible_rates, reading, table
from pytest import approx

MEN = "DNK/2012/male"


def test_before_a_fixed_age(denmark):
    rows = danes()[:75].assign(lost=lambda own: own.deaths * (74.5 - own.age))
    standard = frame(denmark, "FROM standard_population WHERE standard = 'esp2013' AND age < 75")
    groups = grouped(rows, standard.age.tolist())
    rate = np.average(groups.lost / groups.exposure, weights=standard.population)
    found = frame(denmark, "FROM years_of_life_lost(?, age_groups := [15, 65, 85])", MEN)
    by_group = grouped(rows, [0, 15, 65]).lost
    assert list(found.years_lost) == approx([*by_group, by_group.sum()])
    whole = found.iloc[-1]
    assert [whole.rate, whole.standardised_rate] == approx(
        [by_group.sum() / rows.exposure.sum(), rate]
    )
    assert whole.se == approx(np.sqrt(rows.lost @ (74.5 - rows.age)))
    assert [whole.lower, whole.upper] == approx(
        whole.years_lost + np.array([-1.96, 1.96]) * whole.se, rel=1e-3
    )
    view = frame(denmark, "FROM years_of_life_lost WHERE stratum = ? AND age IS NULL", MEN)
    assert view.standardised_upper.tolist() == approx([whole.standardised_upper])


def test_against_a_life_table(denmark):
    rows, women = danes(), frame(denmark, "FROM life_table('DNK/2012/female')")
    call = "FROM years_of_life_lost(?, 'DNK/2012/female', standard := ?)"
    found = frame(denmark, call, MEN, MEN)
    expected = rows.deaths * np.interp(rows.age + 0.5, women.age, women.ex)
    assert list(found.years_lost) == approx([*expected, expected.sum()])
    assert list(found.standardised_rate) == approx(list(found.rate))  # its own structure


@pytest.fixture(scope="module")
def invented(build_file):
    whole = counts(ABRIDGED)
    wide = grouped(whole, [0, 15, 45, 75]).drop(columns="exposure")
    tables = [whole, wide.assign(cause="a", deaths=wide.deaths * [0.1, 0.2, 0.5, 0.3])]
    tables += [table(ABRIDGED, "RATES", mx=plausible_rates(ABRIDGED))]
    tables += [counts(range(60, 90, 5), area="OLD"), counts(ABRIDGED, area="HOLE").drop(index=3)]
    with reading(build_file(*tables)) as con:
        yield con


def test_causes_add_up_on_their_own_ages(invented):
    rows = frame(invented, "FROM years_of_life_lost('X/2000/male', causes := true)")
    rows = rows.fillna({"age": -1, "cause": "all"})
    guessed = rows.unreliable.fillna("").str.contains("within a wide group are a guess")
    assert list(guessed) == list(rows.cause != "all")
    for column in ("years_lost", "standardised_rate"):
        cells = rows.pivot_table(column, "age", "cause")
        assert list(cells["a"] + cells["(remainder)"]) == approx(list(cells["all"]))
        assert list(cells["a"] / cells["all"])[1:] == approx([0.1, 0.2, 0.5])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("'RATES/2000/male'", "has no deaths with exposure"),
        ("'HOLE/2000/male'", "has a missing value"),
        ("'X/2000/male', 73", "no age group that ends at 73"),
        ("'X/2000/male', 100", "no age group that ends at 100"),
        ("'X/2000/male', 65, causes := true", r"of causes that ends at 65.* \[15, 45, 75\]"),
        ("'X/2000/male', 'OLD/2000/male'", "the reference table only at 60"),
        ("'X/2000/male', 'HOLE/2000/male'", "HOLE/2000/male has no value"),
        ("'X/2000/male', 'GBD'", "no stratum 'GBD'"),
        ("'OLD/2000/male', causes := true", "has no causes of death"),
    ],
)
def test_refusals(invented, arguments, message):
    with pytest.raises(duckdb.Error, match=message):
        frame(invented, f"FROM years_of_life_lost({arguments})")


def test_limits_that_are_not_flagged_cover(con):
    draws, rows = 2000, grouped(danes(), ABRIDGED)
    mean = 0.02 * rows.deaths.to_numpy()
    deaths = np.r_[mean, np.random.default_rng(7).poisson(mean, (draws, len(rows))).ravel()]
    areas = np.repeat(np.arange(draws + 1), len(rows)).astype(str)
    many = pd.concat([rows] * (draws + 1)).assign(area=areas, deaths=deaths)
    con.register("drawn", many.assign(exposure=0.02 * many.exposure))
    con.execute("""INSERT INTO input.deaths BY NAME SELECT * EXCLUDE (exposure) FROM drawn;
        INSERT INTO input.exposure BY NAME SELECT * EXCLUDE (deaths) FROM drawn""")
    found = frame(con, "FROM years_of_life_lost WHERE age IS NULL OR age >= 60").fillna({"age": -1})
    assert found.unreliable.isna().all()
    for name, prefix in (("years_lost", ""), ("standardised_rate", "standardised_")):
        truth = found.age.map(found[found.area == "0"].set_index("age")[name])
        covers = truth.between(found[f"{prefix}lower"], found[f"{prefix}upper"])
        assert list(covers.groupby(found.age).mean()) == approx([0.95] * 4, abs=0.02)
