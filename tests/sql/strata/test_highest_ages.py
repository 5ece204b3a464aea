"""An empty age above 100 widens the open group, and does not cost the table."""

import duckdb
import numpy as np
import pytest
from helpers import counts, first_ex, frame, grouped, plausible_rates, table, value
from pytest import approx

import pydemo

AGES = np.arange(111)
WHOLE = counts(AGES).assign(exposure=lambda rows: rows.exposure + rows.age)
RATES = plausible_rates(AGES)


def label(area):
    return f"{area}/2000/male"


def without(age, *measures):
    return WHOLE.assign(**{name: WHOLE[name].mask(WHOLE.age == age, 0) for name in measures})


def published(measure, amounts, missing):
    return table(AGES, **{measure: np.where(np.isin(AGES, missing), np.nan, amounts)})


TABLES = {
    "empty": without(103, "deaths", "exposure"),
    "death": without(100, "exposure"),
    "dots": published("mx", RATES, range(104, 111)),
    "early dots": published("mx", RATES, range(97, 111)),
    "dot between": published("mx", np.where(AGES == 103, 0, RATES), [104]),
    "q": published("qx", 1 - np.exp(-RATES), range(104, 111)),
    "l": published("lx", np.exp(-np.cumsum(RATES) + RATES), range(104, 111)),
    "empty at 99": without(99, "deaths", "exposure"),
    "dot at 99": published("mx", RATES, [99]),
    "dots from 95": published("mx", RATES, range(95, 111)),
}


@pytest.fixture(scope="module")
def old(build_file):
    by_hand = grouped(TABLES["empty"], range(104)).assign(area="by hand")
    tables = [rows.assign(area=area) for area, rows in TABLES.items()]
    with pydemo.connect(build_file(WHOLE, by_hand, *tables), read_only=True) as con:
        yield con


def test_where_each_table_ends(old):
    ends = dict(old.execute("SELECT area, open_age FROM stratum").fetchall())
    assert [ends[area] for area in TABLES] == [103, 100, 103, 96, 102, 104, 103, None, None, None]
    warned = "SELECT area, message FROM data_problem WHERE kind = 'open_group_widened'"
    messages = dict(old.execute(warned).fetchall())
    assert messages.keys() == {area for area in TABLES if ends[area]}
    assert "no death rate at its highest ages" in messages["dots"]
    assert first_ex(old, label("empty")) == approx(first_ex(old, label("by hand")), rel=1e-12)


@pytest.mark.parametrize("area", ["death", "dots"])
def test_life_table_from_does_the_same_and_says_so(old, area):
    old.register("own", TABLES[area].assign(stratum="s"))
    first = frame(old, "FROM life_expectancy_from('own') WHERE age = 0").iloc[0]
    assert first.ex == approx(first_ex(old, label(area)), rel=1e-12)
    assert first.unreliable.startswith("open group widened from 110+ to 10")


def test_methods_on_counts_join_those_ages_too(old):
    pair = label("X"), label("death")
    assert value(old, "SELECT max(age) FROM kitagawa(?, ?)", *pair) == 100
    assert value(old, "SELECT smr FROM indirect_standardisation($2, $1)", *pair) == approx(1, 0.1)
    assert value(old, "SELECT last_group FROM direct_standardisation($2, $1)", *pair) == 100
    with pytest.raises(duckdb.Error, match="no exposure at age 99"):
        old.execute("FROM direct_standardisation(?, ?)", [label("empty at 99"), label("X")])


def test_every_portuguese_table(con, reference):
    pydemo.load(con, sorted((reference / "downloads").glob("PRT.*")))
    assert value(con, "SELECT [count(*), count_if(has_life_table)] FROM stratum") == [228, 228]


def test_every_year_of_bulgarias_rates(con, reference):
    pydemo.load(con, reference / "agency/hmd/hmd_BGR_Mx_1x1_1947-2010.txt")
    e0 = frame(con, "SELECT ex FROM life_table WHERE age = 0").ex
    assert len(e0) == 64 * 3
    assert e0.between(50, 78).all()
