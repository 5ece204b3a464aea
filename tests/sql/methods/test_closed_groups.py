"""Populations of some ages only: workers aged 20-64, at exactly the Danish rates."""

import duckdb
import numpy as np
import pandas as pd
import pytest
from helpers import danes, frame, grouped, reading, table, value
from pytest import approx

import pydemo

NATION = "DNK/2012/male"
FIVES = range(20, 65, 5)
ESP = pd.Series([6000, 6000, 6500, 7000, 7000, 7000, 7000, 6500, 6000], FIVES)
WORKERS = ["RANGES", "BARE", "SINGLE", "FLAT"]


def label(area):
    return f"{area}/2012/male"


def as_ranges(rows):
    return rows.assign(age=[f"{age}-{age + 4}" for age in rows.age])


def rates():
    rows = grouped(danes().query("age < 65"), FIVES).set_index("age")
    return rows.deaths / rows.exposure


@pytest.fixture(scope="module")
def work(build_file):
    single = danes().query("20 <= age < 65").eval("deaths = deaths / 9\nexposure = exposure / 9")
    fives = grouped(single, FIVES)
    people = fives.drop(columns="deaths")
    standard = table(FIVES[3:], year=2012, population=ESP.values[3:])
    causes = [fives.assign(cause=name, deaths=fives.deaths / 2) for name in "ab"]
    tables = {
        "DNK": [danes()],
        "RANGES": [
            as_ranges(fives),
            as_ranges(fives).eval("deaths = deaths / 2").assign(year=2013),
        ],
        "CAUSES": [as_ranges(own).assign(prevalence=0.1) for own in causes],
        "BARE": [fives],
        "SINGLE": [single],
        "FLAT": [fives.assign(deaths=1e4 * rates().values, exposure=1e4)],
        "MX": [as_ranges(table(FIVES, year=2012, mx=rates().values))],
        "TOTAL": [people, table([20], year=2012, deaths=fives.deaths.sum())],
        "TOTAL RANGES": [as_ranges(people), table(["20-64"], year=2012, deaths=fives.deaths.sum())],
        "OPEN": [fives.assign(age=[*map(str, FIVES[:-1]), "60+"])],
        "TRULY OPEN": [grouped(danes(), FIVES)],
        "STANDARD": [standard],
        "STANDARD RANGES": [as_ranges(standard)],
        "UNEVEN": [grouped(danes().query("age < 65"), [18, 30, 45, 55])],
        "CHILDREN": [grouped(danes().query("age < 15"), [0, 1, 5, 10])],
        "YOUTH": [grouped(danes().query("age < 20"), range(0, 20, 5))],
        "ELDERS": [grouped(danes().query("age < 80"), range(40, 80, 5))],
        "FULL OPEN": [table([50, 55, 60], year=2012, deaths=20, exposure=[900, 800, 1001])],
        "FULL": [table([50, 55, 60], year=2012, deaths=20, exposure=[900, 800, 999])],
        "LOST": [as_ranges(grouped(danes().query("age < 85"), range(0, 85, 5)))],
    }
    path = build_file(*(own.assign(area=area) for area in tables for own in tables[area]))
    with reading(path) as con:
        yield con


ENDS = {"CHILDREN": 15, "YOUTH": 20, "ELDERS": 80}


@pytest.mark.parametrize("area", [*WORKERS, "TOTAL", "TOTAL RANGES", *ENDS])
def test_the_smr_is_one(work, area):
    ours = frame(work, "FROM indirect_standardisation(?, ?)", NATION, label(area)).iloc[0]
    assert (ours.smr, ours.to_age) == approx((1, ENDS.get(area, 65)))


@pytest.mark.parametrize("area", [*WORKERS, "MX"])
def test_direct_standardisation_covers_their_ages(work, area):
    ours = frame(work, "FROM direct_standardisation(?)", label(area)).iloc[0]
    assert (ours.first_age, ours.last_group, ours.to_age) == (20, 60, 65)
    assert ours.standardised_rate == approx(np.average(rates(), weights=ESP))


@pytest.mark.parametrize("area", ["STANDARD", "STANDARD RANGES"])
def test_a_standard_of_some_ages(work, area):
    query = "SELECT standardised_rate FROM direct_standardisation(?, standard := ?)"
    assert value(work, query, NATION, label(area)) == approx(np.average(rates()[3:], None, ESP[3:]))


def test_kitagawa(work):
    ours = frame(work, "FROM kitagawa WHERE area = 'RANGES' ORDER BY age")
    assert (list(ours.age), set(ours.n)) == (list(FIVES), {5})
    assert ours.rate_effect.sum() == approx(-(ours.mx_base @ ours.share_base) / 2)
    for area in WORKERS:
        query = "FROM kitagawa(?, ?, from_age := 20, to_age := 65)"
        ours = frame(work, query, NATION, label(area))
        assert (ours.n.sum(), ours.share_other.sum()) == approx((45, 1))
        assert ours.rate_effect.abs().max() < 1e-15


def test_temporary_life_expectancy(work):
    nation = frame(work, "FROM life_table(?)", NATION)
    truth = nation.nLx[20:65].sum() / nation.lx[20]
    for area, error in (("SINGLE", 1e-9), ("BARE", 0.005), ("RANGES", 0.005), ("MX", 0.005)):
        first = "SELECT ex FROM life_table(?, to_age := 65) WHERE age = 20"
        assert value(work, first, label(area)) == approx(truth, abs=error)
        gap = "SELECT sum(contribution) FROM arriaga(?, ?, to_age := 65)"
        assert value(work, gap, NATION, label(area)) == approx(0, abs=error)
    limits = frame(work, "FROM life_expectancy(?, to_age := 65)", label("SINGLE"))
    assert (limits.ex[0], limits.age.max()) == approx((truth, 64))
    whole = frame(work, "FROM life_expectancy(?, to_age := 65) WHERE age = 20", NATION)
    assert limits.se[0] == approx(3 * whole.se[0])
    gap = frame(work, "FROM life_expectancy_gap(?, ?, to_age := 65)", NATION, label("SINGLE"))
    assert (gap.other_ex[0], gap.se[0]) == approx((truth, np.sqrt(10) * whole.se[0]))
    health = "SELECT count(contribution) FROM health_gap($1, $1, to_age := 65)"
    assert value(work, health, label("CAUSES")) == len(FIVES)
    lost = "SELECT ex FROM life_table(?, to_age := 85) WHERE age = 0"
    assert value(work, lost, label("LOST")) == approx(nation.nLx[:85].sum() / 1e5, abs=0.1)
    by_cause = "SELECT count(contribution) FROM by_cause($1, $1, to_age := 65)"
    assert value(work, by_cause, label("CAUSES")) == 2 * len(FIVES)


def test_they_can_be_pooled(work):
    pooled = frame(work, "FROM pool(['RANGES/2012/male', 'RANGES/2013/male'], [20, 45])")
    assert pooled[["age", "age_to"]].values.tolist() == [[20, 44], [45, 64]]
    assert pooled.exposure.sum() == approx(2 * danes().exposure[20:65].sum() / 9)


def test_a_guess_is_a_warning_and_a_lost_open_group_an_error(work):
    query = "SELECT area, list(DISTINCT kind) FROM data_problem WHERE severity <> 'note' GROUP BY 1"
    kinds = dict(work.execute(query).fetchall())
    assert kinds["BARE"] == kinds["SINGLE"] == kinds["FULL"] == ["taken_as_closed"]
    assert kinds["OPEN"] == kinds["TRULY OPEN"] == ["open_age_too_low"]
    assert kinds["LOST"] == ["missing_deaths"]
    assert not kinds.keys() & {"RANGES", "CAUSES", "MX", "STANDARD RANGES", "TOTAL RANGES"}
    ends = "SELECT list(DISTINCT to_age) FROM direct_standardisation WHERE area LIKE '%OPEN'"
    assert value(work, ends) == [None]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        ("life_table({RANGES})", "covers only ages 20-64, .* to_age := 65"),
        ("arriaga({DNK}, {BARE}, to_age := 70)", "no age group that starts at 70"),
        ("kitagawa({DNK}, {RANGES}, from_age := 20)", "ends at age 65"),
        ("kitagawa({DNK}, {FLAT}, from_age := 20)", "ends at age 65"),
        ("indirect_standardisation({RANGES}, {OPEN})", "no death rates from age 65 on"),
        ("indirect_standardisation({OPEN}, {RANGES})", "ends at age 65, where OPEN/"),
        ("direct_standardisation({OPEN}, standard := {RANGES})", "give to_age := 60"),
        ("direct_standardisation({LOST})", "missing value"),
        ("indirect_standardisation({DNK}, {UNEVEN})", "ends on the bare age 55"),
        ("direct_standardisation({UNEVEN})", "ends on the bare age 55"),
        ("direct_standardisation({DNK}, standard := {UNEVEN})", "ends on the bare age 55"),
        ("kitagawa({DNK}, {UNEVEN}, from_age := 18)", "ends on the bare age 55"),
        ("pool([{RANGES}, {OPEN}])", "ends at age 65, where others go on"),
    ],
)
def test_refusals(work, call, message):
    names = {area: f"'{label(area)}'" for area in (*WORKERS, "DNK", "OPEN", "LOST", "UNEVEN")}
    with pytest.raises(duckdb.Error, match=message):
        work.execute(f"SELECT count(*) FROM {call.format(**names)}")


def test_split_and_graduated_workers_stay_closed(con):
    fives = grouped(danes().query("age < 65"), FIVES)
    summary = pydemo.load(con, [fives, as_ranges(fives).assign(area="RANGES")])
    assert not any("Absent" in note for source in summary.sources for note in source.notes)
    for method in ("split_ages", "graduate"):
        pydemo.keep_schedule(con, ["DNK", "RANGES"], method, method)
    ours = frame(con, "FROM direct_standardisation WHERE standard = 'esp2013'")
    assert list(ours.to_age) == [65] * 6
    assert list(ours.standardised_rate) == approx([np.average(rates(), None, ESP)] * 6, rel=0.01)


def test_loading_again_with_a_plus_opens_the_group(con):
    fives = grouped(danes().query("age < 65"), FIVES)
    pydemo.load(con, fives)
    opened = fives.assign(age=[*map(str, FIVES[:-1]), "60+"])
    assert [pydemo.load(con, opened).changed for _ in range(2)] == [1, 0]
    assert value(con, "SELECT list(kind) FROM data_problem") == ["open_age_too_low"]
