"""Hristov's last age, the common one of 100, and the cases of his paper."""

import io

import duckdb
import numpy as np
import pandas as pd
import pytest
from helpers import ABRIDGED, counts, frame, plausible_rates, reading, table, value
from pytest import approx

SEXES = {"male": 1.0, "female": 0.6}
PARTS = ["direct", "indirect"]
AT_100 = ["direct_at_100", "indirect_at_100"]


@pytest.fixture(scope="module")
def file(build_file):
    tables = []
    for sex, level in SEXES.items():
        qx = -np.expm1(-plausible_rates(range(111), level))
        tables += [
            table(range(end + 1), f"TO{end}", sex=sex, qx=[*qx[:end], 1], ax=0.5)
            for end in (90, 100, 110)
        ]
        tables.append(counts(ABRIDGED, level, area="WIDE", sex=sex))
        tables.append(counts([*range(0, 95, 5), 95, 105], level, area="ACROSS", sex=sex))
        tables[-1]["age_to"] = tables[-1].age.shift(-1) - 1
    return build_file(*tables)


@pytest.fixture(scope="module")
def ends(file):
    with reading(file) as con:
        yield con


def hristov(con, area, last_age=None):
    labels = [f"{area}/2000/{sex}" for sex in SEXES]
    return frame(con, "FROM hristov(?, ?, last_age := ?)", *labels, last_age)


@pytest.mark.parametrize("area", ["TO90", "TO100", "TO110", "WIDE", "ACROSS"])
def test_the_common_columns_are_the_split_at_a_last_age_of_100(ends, area):
    own, at_100 = hristov(ends, area), hristov(ends, area, 100)
    assert own[AT_100].sum().tolist() == approx(at_100[PARTS].sum().tolist(), abs=1e-9)
    assert own[AT_100].sum(axis=1).tolist() == approx(own.contribution.tolist(), abs=1e-12)
    assert (set(own.last_age), set(at_100.last_age)) == ({own.age.max()}, {100})


def test_ages_beyond_the_last_do_not_move_the_direct_effect(ends):
    totals = "SELECT area, sum(direct) AS own, sum(direct_at_100) AS common FROM hristov GROUP BY 1"
    found = frame(ends, totals).set_index("area")
    assert approx(found.own.TO100, abs=1e-9) == found.common.TO110
    assert found.own.TO110 > found.own.TO100 + 1


def test_a_last_age_is_not_below_the_first(ends):
    with pytest.raises(duckdb.Error, match="last_age is 100, but the open group starts at 105"):
        ends.execute(
            "FROM hristov('TO110/2000/male', 'TO110/2000/female', from_age := 105, last_age := 100)"
        )


def test_compare_takes_older_groups_into_the_open_one(cli, file):
    options = ["--last-age", 104, "--age-groups", "0,100,105", "--format", "csv"]
    out = cli("compare", file, "TO110/2000/male", "TO110/2000/female", *options).out
    rows = [line.split(",") for line in out.splitlines()[1:]]
    assert [(row[2], row[7]) for row in rows] == [("0-99", "104"), ("100+", "104")]
    assert sum(float(row[3]) for row in rows) == approx(sum(float(row[4]) for row in rows))


@pytest.mark.parametrize("area", ["TO90", "WIDE"])
def test_the_papers_tables_add_up_on_any_grid(cli, file, ends, area):
    options = ["--person-years", "--last-age", 104, "--age-groups", "0,15,65", "--format", "csv"]
    out = cli("compare", file, f"{area}/2000/male", f"{area}/2000/female", *options).out
    rows, own = pd.read_csv(io.StringIO(out)), hristov(ends, area, 104)
    assert rows.extra_survivors.cumsum().tolist() == approx(rows.survivors_so_far.tolist())
    assert rows.final_effect.sum() == approx(rows.extra_survivors.sum())
    parts = rows.filter(regex="_years_(in)?direct|delta_ad").drop(
        columns=["person_years_direct", "person_years_indirect"]
    )
    assert parts.sum().sum() == approx(1e5 * own.contribution.sum())


def test_bulgarias_direct_effect_no_longer_jumps(build_file, reference):
    files = ["eurostat/eurostat_demo_pjan_BG_1960-2019.tsv", "hmd/hmd_BGR_Deaths_1x1_1947-2017.txt"]
    path = build_file(*(reference / "agency" / name for name in files), area="BGR")
    with duckdb.connect(path, read_only=True) as con:
        rows = frame(con, "FROM hristov WHERE kind = 'sex' AND year IN (1999, 2000, 2002)")
    totals = rows.groupby("year")[["direct", "direct_at_100"]].sum().round(2)
    assert totals.to_numpy().T.tolist() == [[13.78, 10.38, 13.99], [14.14, 13.93, 13.99]]


def test_each_ages_case(denmark):
    rows = frame(denmark, "FROM hristov WHERE year = 2000")
    words = {-1: "fell", 0: "unchanged", 1: "rose"}
    of_q = np.sign(rows.qx_other - rows.qx_base).map(words)
    of_l = np.sign((rows.lx_other - rows.lx_base).round(8)).map(words)
    expected = ("q " + of_q + ", l " + of_l).where(of_q != of_l, "both " + of_q)
    assert rows.sgn_case.tolist() == expected.replace("both unchanged", "neither changed").tolist()
    assert rows.sgn_case.nunique() >= 7
    assert (rows.sgn_case.str.startswith("both") == (rows.h != 0)).all()


def test_a_group_of_unlike_ages_has_several_cases(ends):
    grouped = "hristov('TO90/2000/male', 'TO90/2000/female', age_groups := [5, 90])"
    assert value(ends, f"SELECT list(sgn_case ORDER BY age) FROM {grouped}") == [
        *("several cases", "q fell, l rose", "q unchanged, l rose")
    ]
