"""Hristov's model of ageing: published figures, a second calculation, identities and flags."""

import cohorts
import duckdb
import numpy as np
import pandas as pd
import pytest
from helpers import frame, reading, value
from hypothesis import given, settings
from hypothesis import strategies as st

from pydemo.cli import demo_ageing

EFFECTS = [
    *("effect", "held_effect", "changed_effect"),
    *("births_effect", "deaths_effect", "migration_effect"),
]
RANDOM = {f"R{seed}": cohorts.simulate(f"R{seed}", seed) for seed in range(4)}
LONG = cohorts.simulate("LONG", 9, years=range(1970, 2000), noise=0.1)


def approx(expected, within=1e-9):
    return pytest.approx(expected, abs=within)


def in_five_years(table, measure):
    grouped = table.assign(age=table.age // 5 * 5)
    return grouped.groupby(["area", "year", "sex", "age"], as_index=False)[measure].sum()


@pytest.fixture(scope="module")
def invented(build_file):
    first = RANDOM["R0"]
    places = [
        *RANDOM.values(),
        LONG,
        cohorts.simulate("STILL", migration=0, noise=0),
        cohorts.simulate("CLOSED", 5, migration=0),
    ]
    tables = [table for place in places for table in cohorts.tables(place)]
    population, deaths, births = cohorts.tables(first, "GROUPED")
    tables += [
        in_five_years(population, "population_jan1"),
        in_five_years(deaths, "deaths"),
        births,
    ]
    tables += [table.query("year >= 1990") for table in cohorts.tables(first, "RECENT")]
    young = population.assign(area="ENDS_AT_65", age=population.age.clip(upper=65))
    tables.append(in_five_years(young, "population_jan1"))
    tables += [cohorts.staff("FIRM"), cohorts.staff("OLD_FIRM", range(1980, 2001, 5))]
    dying = cohorts.staff("GUILD", range(1990, 2001))
    tables.append(dying.assign(deaths=0.1))
    with reading(build_file(*tables)) as con:
        yield con


@pytest.fixture(scope="module")
def steps(invented):
    return frame(invented, "FROM ageing_steps WHERE from_year IN (1990, 1995) ORDER BY age")


def decade(steps, place, sex="male"):
    return steps.query("place == @place and sex == @sex and from_year == 1990 and to_year == 2000")


@pytest.fixture(scope="module")
def totals(steps):
    return steps.groupby(["place", "from_year", "to_year", "sex"])[EFFECTS].sum(min_count=1)


def test_bulgaria(build_file, reference):
    names = ["population", "deaths", "births"]
    path = build_file(*(reference / f"tidy/bulgaria_{name}.csv" for name in names))
    with duckdb.connect(path, read_only=True) as plain:
        found = frame(plain, "FROM ageing('BGR', 1991, 2001)").groupby("sex")[EFFECTS].sum()
    assert list(found.loc["male"]) == approx([2.04, 0.92, 1.12, 1.50, 0.29, 0.25], 0.05)
    assert list(found.loc["female"]) == approx([2.66, 1.29, 1.37, 1.45, 0.82, 0.39], 0.05)


def model(con, **columns):
    """The model's own steps, on populations that are given outright."""
    size = len(columns["midpoint"])
    defaults = {"deaths": 1.0, "net_migration": 0.0, "runs_negative": False, "sex": "male"}
    rows = pd.DataFrame({"age": range(size), **defaults, **columns})
    for name in ("births", "births_held"):
        rows[name] = pd.Series(rows[name], dtype="Float64")
    con.register("given_rows", rows)
    return frame(
        con,
        """WITH populations AS (
            SELECT *, 'X' AS area, 'X' AS place, 1990 AS from_year, 2000 AS to_year,
                true AS has_births, true AS has_deaths, false AS open_group_is_rough
            FROM given_rows)
        FROM internal.ageing_effects('populations') ORDER BY age""",
    )


def test_the_papers_worked_steps_for_men(invented):
    """The printed figures, with older people placed so that the mean ages are the paper's."""

    def population(children, total, mean_age):
        rest = total - sum(children)
        old = (mean_age * total - np.dot(children, [2.5, 7.5]) - 30 * rest) / (70 - 30)
        return np.array([*children, rest - old, old])

    # For any two totals, the printed changes in number and in share fix the children's numbers.
    total, held_total = 3_900_000, 4_200_000
    change, share_change = np.array([-90_351, -74_024]), np.array([-0.0203, -0.0159])
    held_children = (share_change - change / total) / (1 / total - 1 / held_total)
    held, children = population(held_children, held_total, 36.73 + 1.15), held_children + change
    found = model(
        invented,
        midpoint=[2.5, 7.5, 30, 70],
        population_start=population([290_000, 300_000], 4_270_000, 36.73),
        population_end=population(children, total, 36.73 + 2.28),
        population_held=held,
        population_rerun=population(held[:2], 4_060_000, 36.73 + 0.92),
        births=[300_000 - 96_589, 300_000 - 77_886, None, None],
        births_held=[300_000, 300_000, None, None],
    )
    assert list((found.share_end - found.share_held)[:2]) == approx([-0.0203, -0.0159])
    assert found.net_births.sum() == approx(1.23, 0.01)
    assert found.all_joint[0] == approx(0.13, 0.01)
    assert found.births_effect.sum() == approx(1.31, 0.01)
    assert found.deaths_migration_effect.sum() == approx(0.97, 0.01)


@pytest.mark.parametrize("sex", cohorts.SEXES)
@pytest.mark.parametrize("place", RANDOM)
def test_every_effect_at_every_age_agrees_with_a_second_calculation(steps, place, sex):
    expected = cohorts.hristov(RANDOM[place], sex, 1990, 2000)
    found = decade(steps, place, sex)
    # One row of R2 has a ratio that blows up to 331 years, and so do its rounding errors.
    assert found[EFFECTS].to_numpy() == pytest.approx(expected.to_numpy(), abs=1e-9, rel=1e-9)
    assert found.unreliable[found.deaths_effect.abs() > 5].notna().all()


@pytest.mark.parametrize("start", [1985, 1995])
def test_periods_of_other_lengths(invented, start):
    found = frame(invented, "FROM ageing('LONG', ?, 2000, sex := 'male')", start)
    expected = cohorts.hristov(LONG, "male", start, 2000)
    assert found[EFFECTS].to_numpy() == approx(expected.to_numpy())


def test_effects_add_up(totals):
    full = totals.dropna()
    assert len(full) > 40
    assert list(full.held_effect + full.changed_effect) == approx(list(full.effect))
    by_factor = full.births_effect + full.deaths_effect + full.migration_effect
    assert list(by_factor) == approx(list(full.effect))


def test_spread_shares_add_up_to_one(steps):
    rows = decade(steps, "R1")
    assert rows.share_spread.sum() == approx(1)
    assert (rows.share_spread != rows.share_rerun).sum() == (rows.net_deaths_migration > 0).sum()


def test_summary_has_the_totals_and_the_mean_ages(invented, totals):
    [row] = frame(invented, "FROM ageing_summary('R1', 1990, 2000, sex := 'male')").itertuples()
    assert [getattr(row, e) for e in EFFECTS] == approx(list(totals.loc["R1", 1990, 2000, "male"]))
    assert row.mean_age_end - row.mean_age_start == approx(row.effect)
    assert row.mean_age_held - row.mean_age_start == approx(row.held_effect)
    assert row.mean_age_rerun - row.mean_age_start == approx(row.net_deaths_migration)
    assert row.net_births + row.net_deaths_migration + row.joint == approx(row.effect)


@pytest.fixture(scope="module")
def shapley(invented):
    rows = frame(invented, "FROM ageing_shapley WHERE from_year = 1990 AND to_year = 2000")
    return rows.pivot(index=["place", "sex"], columns="factor", values="effect")


def test_shapley_is_the_mean_over_all_orders(shapley):
    expected = cohorts.shapley(RANDOM["R2"], "male", 1990, 2000)
    assert dict(shapley.loc["R2", "male"]) == approx(expected)


def test_shapley_adds_up(shapley, totals):
    same = totals.xs((1990, 2000), level=["from_year", "to_year"]).dropna()
    assert list(shapley.index) == list(same.index)
    assert list(shapley.sum(axis=1)) == approx(list(same.effect))
    assert list(shapley.momentum) == approx(list(same.held_effect))


def test_age_groups_are_sums(invented, steps):
    call = "('R0', 1990, 2000, sex := 'male', age_groups := [15, 65])"
    rows = decade(steps, "R0")
    expected = rows.groupby(np.digitize(rows.age, [15, 65]))[EFFECTS].sum()
    found = frame(invented, f"FROM ageing{call}")
    assert list(found.age) == [0, 15, 65]
    assert list(found.n.fillna(0)) == [15, 50, 0]
    assert found[EFFECTS].to_numpy() == approx(expected.to_numpy())
    by_factor = frame(invented, f"FROM ageing_shapley{call}").groupby("age").effect.sum()
    assert list(by_factor) == approx(list(expected.effect))


def test_a_stationary_population_has_no_effect(steps, shapley):
    rows = steps.query("place == 'STILL'")
    assert rows[EFFECTS].to_numpy() == approx(np.zeros((19 * 2 * 3, 6)))
    assert rows.unreliable.isna().all()
    assert shapley.loc["STILL"].to_numpy() == approx(np.zeros((2, 4)))


def test_without_migration_its_effect_is_zero(steps, shapley):
    rows = steps.query("place == 'CLOSED'")
    assert rows.deaths_effect.abs().max() > 0.01
    assert list(rows.migration_effect) == approx([0] * len(rows))
    assert list(shapley.loc["CLOSED"].migration) == approx([0, 0])


def test_five_year_data_give_nearly_the_same(totals):
    single, grouped = (totals.loc[place, 1990, 2000, "male"] for place in ("R0", "GROUPED"))
    assert grouped.effect == approx(single.effect)
    assert list(grouped[:4]) == approx(list(single[:4]), 0.01)


def test_both_sexes_together(invented, steps):
    found = frame(invented, "FROM ageing_steps('R0', 1990, 2000, sex := 'total')")
    assert set(found.sex) == {"total"}
    for column in ("population_end", "population_held", "deaths"):
        both = sum(decade(steps, "R0", sex)[column].to_numpy() for sex in cohorts.SEXES)
        assert list(found[column]) == pytest.approx(list(both))
    parts = found.births_effect + found.deaths_effect + found.migration_effect
    assert parts.sum() == approx(found.effect.sum())


def test_the_open_group(invented):
    query = """SELECT age, midpoint FROM ageing_steps('R0', 1990, 2000, sex := 'male', {})
        WHERE n IS NULL"""
    old = RANDOM["R0"].population.query("sex == 'male' and year in (1990, 2000) and age >= 80")
    mean_age = np.average(old.age + np.where(old.age == 90, 2.5, 0.5), weights=old.population_jan1)
    assert invented.execute(query.format("open_age := 80")).fetchall() == [(80, approx(mean_age))]
    assert invented.execute(query.format("open_mean_age := 92.45")).fetchall() == [(90, 92.45)]


def test_a_large_open_group_is_flagged_until_its_mean_age_is_given(invented, steps):
    assert decade(steps, "ENDS_AT_65").unreliable.str.contains("open group").all()
    query = "SELECT count(unreliable) FROM ageing('ENDS_AT_65', 1980, 1990, open_mean_age := 76)"
    assert value(invented, query) == 0


def test_without_the_preceding_period_each_age_still_has_its_effect(invented, steps):
    found = frame(invented, "FROM ageing('RECENT', 1990, 2000, sex := 'male')")
    assert list(found.effect) == approx(list(decade(steps, "R0").effect))
    assert found[EFFECTS[1:]].isna().all(axis=None)
    assert "deaths (male) for 1980-1989" in found.note[0]
    with pytest.raises(duckdb.Error, match=r"population_jan1 \(male\) for 1980, 1985"):
        invented.execute("FROM ageing_shapley('RECENT', 1990, 2000)").fetchall()


def test_part_of_the_preceding_period_is_an_error_with_a_way_out(invented):
    with pytest.raises(duckdb.Error, match=r"deaths \(male\) for 1975-1979.*factors := false"):
        invented.execute("SELECT count(*) FROM ageing('R0', 1985, 1995)").fetchall()
    query = "SELECT sum(effect) FROM ageing('R0', 1985, 1995, sex := 'male', factors := false)"
    first, last = (cohorts.stock(RANDOM["R0"], "male", year) for year in (1985, 1995))
    expected = cohorts.MIDPOINTS @ (last / last.sum() - first / first.sum())
    assert value(invented, query) == approx(expected)


def test_a_staff_ages_by_joiners_and_leavers(invented, steps):
    found = frame(invented, "FROM ageing('FIRM', 1990, 2000)")
    people = cohorts.staff("FIRM")
    midpoints = np.where(people.age < 20, 19, people.age // 5 * 5 + 2.5)
    first, last = (
        np.average(midpoints[people.year == y], weights=people.population_jan1[people.year == y])
        for y in (1990, 2000)
    )
    assert list(found.age[:2]) == [18, 20]
    # The data's last age, 64, is open, and so moves the midpoint of the last group a little.
    assert found.effect.sum() == approx(last - first, 0.02)
    assert list(found.migration_effect) == approx(list(found.effect))
    assert set(found.births_effect) == set(found.deaths_effect) == {0}
    assert found.held_effect.isna().all()
    assert "joiners less leavers" in found.note[0]
    assert decade(steps, "OLD_FIRM").held_effect.notna().all()


def test_a_staffs_deaths_are_split_from_its_leavers(steps):
    rows = decade(steps, "GUILD")
    assert rows.deaths.sum() == approx(47 * 10 * 0.1)
    expected = rows.effect * rows.deaths / (rows.deaths - rows.net_migration)
    assert list(rows.deaths_effect) == approx(list(expected))


def test_births_can_be_left_out(invented, steps):
    found = frame(invented, "FROM ageing_steps('R0', 1990, 2000, sex := 'male', births := false)")
    real = decade(steps, "R0")
    assert set(found.births_effect) == {0}
    assert found.net_migration.sum() == pytest.approx(real.net_migration.sum() + real.births.sum())


BALANCED = {
    "midpoint": [2.5, 30, 70],
    "population_start": [100.0, 500, 200],
    "population_end": [80.0, 480, 260],
    "population_held": [100.0, 490, 240],
    "population_rerun": [99.0, 480, 260],
    "births": [81, None, None],
    "births_held": [100, None, None],
}


@pytest.mark.parametrize(
    ("change", "doubt", "ages"),
    [
        ({}, None, []),
        ({"net_migration": [0, 1.1, 0]}, "deaths and migration nearly cancel", [1]),
        ({"net_migration": [0, 1.0, 0]}, "deaths and migration nearly cancel", [1]),
        ({"population_held": [81.0, 490, 240]}, "births nearly cancel other changes", [0]),
        ({"population_held": [80.0, 490, 240]}, "births nearly cancel other changes", [0]),
        ({"population_rerun": [90.0, 540, 180]}, "net effects nearly cancel", [0, 1, 2]),
        ({"population_rerun": [90.0, 510, 200]}, "spread over all ages", [0, 1, 2]),
    ],
)
def test_ratios_that_nearly_cancel_are_flagged(invented, change, doubt, ages):
    found = model(invented, **BALANCED | change)
    flagged = [doubt in doubts if doubt else len(doubts) > 0 for doubts in found.doubts]
    assert list(found.age[flagged]) == ages
    assert np.isfinite(found[EFFECTS].to_numpy()).all()


def test_flags_reach_the_public_rows(denmark):
    found = frame(denmark, "FROM ageing_steps('DNK', 1990, 2000)")
    close = (found.deaths - found.net_migration).abs() < 0.2 * (found.deaths + found.net_migration)
    assert 0 < close.sum() < 5
    assert list(found.unreliable.notna()) == list(close)


small_counts = st.lists(st.integers(0, 3), min_size=4, max_size=4)


@settings(max_examples=8)
@given(st.lists(st.tuples(*[small_counts] * 8), min_size=20, max_size=20))
def test_tiny_populations_full_of_ties_add_up_and_stay_finite(invented, cases):
    names = ["population_start", "population_end", "population_held", "population_rerun"]
    names += ["births", "births_held", "deaths", "net_migration"]
    columns = dict(zip(names, np.hstack(np.array(cases, dtype=float)), strict=True))
    for name in names[:4]:
        columns[name][2::4] += 1
    for name in names[4:6]:
        columns[name][2::4] = columns[name][3::4] = np.nan
    columns["net_migration"] -= 1
    found = model(invented, midpoint=[2.5, 7.5, 12.5, 17.5] * 20, sex=np.arange(80) // 4, **columns)
    assert np.isfinite(found[EFFECTS].to_numpy()).all()
    sums = found.groupby("sex")[EFFECTS].sum()
    assert list(sums[EFFECTS[3:]].sum(axis=1)) == approx(list(sums.effect))


def test_the_macro_runs_once_for_each_row_of_a_table(invented, totals):
    found = frame(
        invented,
        """SELECT result.place, result.sex, sum(effect) AS effect
        FROM (VALUES ('R0', 1990, 'male'), ('R3', 1995, 'female')) AS t(place, from_year, sex),
            ageing(place, from_year, 2000, sex := sex) AS result
        GROUP BY ALL ORDER BY ALL""",
    )
    expected = [totals.effect["R0", 1990, 2000, "male"], totals.effect["R3", 1995, 2000, "female"]]
    assert list(found.effect) == approx(expected)


def test_the_demo(denmark, capsys):
    demo_ageing.show(denmark)
    out = capsys.readouterr().out
    rise = value(denmark, "SELECT sum(effect) FROM age_effect('DNK/2003/total', 'DNK/2013/total')")
    printed = float(out.split(": ")[1].split()[0])
    assert printed == approx(rise, 0.03)
    assert "momentum" in out
    assert "births per woman aged 15-49" in out
