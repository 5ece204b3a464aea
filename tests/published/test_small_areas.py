"""Real small areas, with rounded counts and absent cells."""

import shutil

import numpy as np
import pandas as pd
import pytest
from helpers import frame

import pydemo


@pytest.fixture(scope="module", params=[False, True], ids=["absent is missing", "absent is zero"])
def new_zealand(request, empty_file, tmp_path_factory, reference):
    path = shutil.copy(empty_file, tmp_path_factory.mktemp("regions"))
    with pydemo.connect(path) as con:
        tables = []
        for name, measure in (("deaths_1997", "deaths"), ("population_1996", "population")):
            file = reference / f"agency/other/nz_region_{name}-2016.csv"
            columns = {"rc13desc": "area", "age_grp": "age", "count": measure}
            zeros = request.param and measure == "deaths"
            pydemo.load(con, file, columns=columns, absent_as_zero=zeros)
            tables.append(pd.read_csv(file, encoding="cp1252").rename(columns=columns))
        cells = tables[0].merge(tables[1], how="outer")
        cells["stratum"] = cells.area + "/" + cells.year.astype(str) + "/" + cells.sex.str.lower()
        yield con, cells


def test_every_stratum_has_a_finite_table_or_a_reason(new_zealand):
    con, cells = new_zealand
    tables = frame(con, "FROM life_table JOIN life_expectancy USING (stratum, age, ex)")
    reasons = frame(con, "FROM data_problem WHERE severity = 'error' OR kind = 'no_mortality'")
    assert set(tables.stratum) == set(cells.stratum) - set(reasons.stratum)
    complete = ((cells.deaths >= 0) & (cells.population > 0)).groupby(cells.stratum).all()
    complete &= cells.groupby("stratum").size() == 19
    assert set(tables.stratum) >= set(complete.index[complete]) != set()
    figures = ["mx", "qx", "ax", "lx", "dx", "nLx", "Tx", "ex", "se", "lower", "upper"]
    assert np.isfinite(tables[figures].to_numpy()).all()
    trusted = tables[(tables.age == 0) & tables.unreliable.isna()]
    assert trusted.ex.between(65, 92).all()


@pytest.mark.parametrize("law", ["siler", "whittaker"])
def test_every_table_is_graduated_or_says_why_not(new_zealand, law):
    rows = frame(
        new_zealand[0],
        """SELECT fit.* FROM (FROM stratum WHERE has_life_table AND year % 8 = 0) AS s,
        graduate(s.stratum, law := ?) AS fit""",
        law,
    )
    assert rows.converged.mean() > 0.95
    assert rows.fitted[rows.converged].between(0, 1, inclusive="neither").all()
    assert rows.note[~rows.converged].notna().all()
