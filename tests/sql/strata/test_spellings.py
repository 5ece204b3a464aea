"""One thing spelt two ways never counts as two in silence."""

import duckdb
import pandas as pd
import pytest
from helpers import ABRIDGED, counts, value

import pydemo

ROWS = counts(ABRIDGED, area="São Tomé", subgroup="Urban")
BY_CAUSE = pd.concat([ROWS.assign(cause=cause) for cause in ("Lung cancer", "Other")])
PAIR = "'São Tomé/Urban/2000/male', 'São Tomé/Urban/2001/male'"


def renamed(old, new):
    return BY_CAUSE.assign(year=2001).replace(old, new)


def test_a_load_refuses_a_second_spelling(con):
    pydemo.load(con, BY_CAUSE, "census")
    for old, new in (
        ("Lung cancer", "lung cancer"),
        ("Lung cancer", "Lung_cancer"),
        ("São Tomé", "SÃO TOMÉ"),
        ("Urban", "urban"),
    ):
        with pytest.raises(pydemo.Error, match=f"row 1: .* '{new}', .* --recode .*={old}"):
            pydemo.load(con, renamed(old, new), "census")
    with pytest.raises(pydemo.Error, match="dataset is 'Census'"):
        pydemo.load(con, BY_CAUSE, "Census")
    assert value(con, "SELECT count(*) FROM stratum") == 1
    # The causes of a replaced stratum are gone, so they can be respelt.
    assert pydemo.load(con, BY_CAUSE.replace("Other", "other"), "census", replace=True).changed == 1


def test_so_it_does_between_the_tables_of_one_load(con):
    with pytest.raises(pydemo.Error, match="cause is 'other', but other rows"):
        pydemo.load(con, [BY_CAUSE, renamed("Other", "other")])


def test_rows_written_by_sql(con):
    pydemo.load(con, [BY_CAUSE, BY_CAUSE.assign(year=2001)])
    warnings = "SELECT list(message ORDER BY year) FROM data_problem WHERE kind = 'spelt_twice'"
    con.execute("UPDATE input.deaths SET cause = 'other ' WHERE year = 2001 AND cause = 'Other'")
    for macro in ("by_cause", "horiuchi_by_cause"):
        with pytest.raises(duckdb.Error, match="causes 'Other' and 'other ', which differ only"):
            con.execute(f"SELECT count(*) FROM {macro}({PAIR})")
    assert value(con, "SELECT count(*) FROM by_cause") == 0
    assert (
        "2001/male has the cause 'other ', and other rows have 'Other'" in value(con, warnings)[1]
    )

    con.execute("UPDATE input.deaths SET cause = 'lung Cancer' WHERE cause = 'other '")
    with pytest.raises(duckdb.Error, match="has the causes 'Lung cancer' and 'lung Cancer'"):
        con.execute("FROM cause_deleted('São Tomé/Urban/2001/male')")

    con.execute("DELETE FROM input.deaths WHERE year = 2001")
    con.execute("UPDATE input.exposure SET area = 'Sa\u0303o  Tomé' WHERE year = 2001")
    assert len(value(con, warnings)) == 2
