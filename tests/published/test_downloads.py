"""Files as users fetch them, each in at most two commands, against its own figures."""

import json

import pandas as pd
import pytest
from helpers import frame
from python_calamine import CalamineWorkbook
from reading import followed

import pydemo


@pytest.fixture(scope="module")
def downloads(reference):
    return reference / "downloads"


def sums(path, **blanks):
    found = followed(path, blanks={"AREA": "X"} | blanks)
    return {label: sum(own or 0 for own in ages.values()) for label, ages in found.items()}


def cells(path, sheet=0):
    return CalamineWorkbook.from_path(path).get_sheet_by_index(sheet).to_python()


def test_tables_with_totals_of_their_own(downloads):
    assert (
        sums(downloads / "istat_population.xls")["Italia/2021/total population_jan1"] == 59_236_213
    )
    soria = sums(downloads / "ine_population.px", YEAR="2005")
    first_cell = (
        (downloads / "ine_population.px").read_text("latin-1").partition("DATA=")[2].split()[0]
    )
    assert (len(soria), soria["Total/2005/total population"]) == (552, int(first_cell))
    canada = json.loads((downloads / "statcan_population.json").read_text())["value"][0]
    assert (
        sums(downloads / "statcan_population.json")["Canada/2012/total population"] == 1000 * canada
    )


def test_us_census(downloads):
    totals = pd.read_csv(downloads / "us_census_population.csv").query("AGE == 999")
    assert sums(downloads / "us_census_population.csv") == {
        f"X/{year}/{sex} population": own
        for year in range(2010, 2020)
        for sex, own in zip(("total", "male", "female"), totals[f"POPESTIMATE{year}"], strict=True)
    }


def test_inegi(downloads):
    found = sums(downloads / "inegi_deaths.xlsx")
    totals = [row for row in cells(downloads / "inegi_deaths.xlsx") if row[0] == row[2] == "Total"]
    assert len(totals) == 35
    for _, year, _, *deaths, _ in totals:
        own = [found[f"X/{year}/{sex} deaths"] for sex in ("total", "male", "female")]
        assert own == pytest.approx(deaths)


def test_who(downloads):
    found = sums(downloads / "who_population.csv")
    rows = pd.read_csv(downloads / "who_population.csv")
    assert len(found) == len(rows) + rows.Lb.count()
    for row in rows.itertuples():
        label = f"{row.Country}/{row.Year}/{['male', 'female'][row.Sex - 1]} population"
        assert found[label] == pytest.approx(row.Pop1, rel=0.001)  # some are rounded to hundreds


def test_gbd(downloads):
    found = sums(downloads / "gbd_results.csv.gz")
    rows = pd.read_csv(downloads / "gbd_results.csv.gz")
    rows = rows.query(
        "measure == 'Deaths' and metric == 'Number' and age == 'All ages' and sex == 'Male'"
    )
    expected = {
        f"Canada/2019/male deaths of {c}": v
        for c, v in zip(rows.cause, rows.val, strict=True)
        if "type" not in c
    }
    assert {label: own for label, own in found.items() if "/male" in label} == pytest.approx(
        expected
    )


def test_tables_without_totals_keep_every_cell(downloads):
    def whole(name):
        return sum(sums(downloads / name).values())

    assert (
        whole("nz_monthly_deaths.csv.gz")
        == pd.read_csv(downloads / "nz_monthly_deaths.csv.gz").n_rnd.sum()
    )
    assert whole("oecd_population.csv.gz") == pytest.approx(
        1000 * pd.read_csv(downloads / "oecd_population.csv.gz").Value.sum()
    )
    sweden = [cell for row in cells(downloads / "scb_deaths.xlsx")[3:] for cell in row[3:] if cell]
    assert whole("scb_deaths.xlsx") == sum(sweden)
    assert sums(downloads / "iceland_population.csv.zip")["X/1998/male population"] == 137_265


def test_life_tables(con, downloads):
    for name in (
        "ssa_period_tables_male.csv",
        "destatis_life_tables.csv",
        "insee_quotients.xlsx",
        "statcan_life_table.csv",
    ):
        assert pydemo.load(con, downloads / name, area=name.partition("_")[0]).errors == 0
    assert frame(con, "FROM published_e0").difference.abs().max() < 0.005
    e0 = frame(con, "SELECT stratum, ex FROM life_table WHERE age = 0").set_index("stratum").ex
    assert len(e0) == 3 + 64 + 54 + 1
    # These files have no e0, so their survivors are added up here.
    canada = pd.read_csv(
        downloads / "statcan_life_table.csv", skiprows=13, nrows=111, header=None, thousands=","
    )
    assert e0["statcan/2019/total"] == pytest.approx(canada[1].sum() / 1e5 - 0.5, abs=0.01)
    q = pd.Series(
        next(row for row in cells(downloads / "insee_quotients.xlsx", 1) if row[0] == 1994)[1:]
    )
    at_half_years = (1 - q / 1e5).cumprod()
    assert e0["insee/1994/male"] == pytest.approx(at_half_years.sum(), abs=0.02)
