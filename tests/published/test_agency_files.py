"""The agencies' own files, against the figures and totals that stand in them."""

import pandas as pd
import pytest
from helpers import frame, value
from reading import read

import pydemo

DESTATIS = {
    "area": "DEU",
    "measure": "population",
    "columns": {"column1": "year", "column2": "age"},
}
REGIONS = {"columns": {"rc13desc": "area"}}


@pytest.fixture(scope="module")
def agency(reference):
    return reference / "agency"


def total(found, word=""):
    chosen = (ages for label, ages in found.items() if word in label)
    return sum(amount or 0 for ages in chosen for amount in ages.values())


def test_every_file_is_read_with_no_option_and_its_totals_agree(agency):
    formats = {"cdc_wonder": "wonder", "spreadsheets": "nsi ons"}
    files = [file for file in agency.rglob("*.*") if file.parent.name != "other"]
    assert len(files) >= 35
    for file in files:
        is_renamed = file.name == "WPP2024_pop_single_age.csv"  # the UN's own name tells the day
        found = read(file, **{"measure": "population"} if is_renamed else {})
        folder = file.relative_to(agency).parts[0]
        assert found.format in formats.get(folder, folder), file
        assert "DIFFER" not in found.notes, file
        assert "SET ASIDE" not in found.notes, file


@pytest.mark.parametrize(
    ("pattern", "tables", "tolerance"),
    [
        ("hmd/**/*ltper_1x1.txt", 84, 0.01),
        ("hmd/**/*ltper_5x?.txt", 47, 0.01),
        ("hld/*", 4, 0.01),
        ("wpp/*abridged.csv", 27, 0.01),
        ("wpp/*complete.csv", 9, 0.01),
        ("spreadsheets/*.xlsx", 76, 0.02),
    ],
)
def test_life_tables_give_the_publishers_e0(con, agency, pattern, tables, tolerance):
    pydemo.load(con, sorted(agency.glob(pattern)))
    differences = frame(con, "FROM published_e0").difference
    assert differences.count() == len(differences) == tables
    assert differences.abs().max() < tolerance


def test_a_whole_hmd_folder_loads_at_once(con, agency):
    pydemo.load(con, sorted(agency.glob("hmd/scotland/*")))
    assert (
        value(con, "SELECT published FROM published_e0 WHERE stratum LIKE '%1995/female'") == 77.69
    )
    assert (
        value(con, "SELECT max(abs(difference)) FROM published_e0 WHERE stratum LIKE '%male'")
        < 0.01
    )
    assert value(con, "SELECT count(*) FROM life_table('Scotland/1995/male')") == 111
    assert value(con, "SELECT count(computed) FROM published_e0") == 51


@pytest.mark.parametrize(
    "name", ["HUN.Deaths_lexis.txt", "BEL.Exposures_1x1.txt", "scotland/Population5.txt"]
)
def test_hmd_counts_add_up(agency, name):
    published = pd.read_csv(agency / "hmd" / name, sep=r"\s+", skiprows=2)
    found = read(agency / "hmd" / name)
    counts = {label: ages for label, ages in found.items() if "triangle" not in label}
    assert total(counts, "/male") == pytest.approx(published.Male.sum(), rel=1e-12)


@pytest.mark.parametrize("name", ["cmf_allcause_1979-1998", "cmf_icd8_chapter_age_sex_race"])
def test_wonder_keeps_the_deaths_of_unknown_age(agency, name):
    file = agency / "cdc_wonder" / f"{name}.txt"
    assert total(read(file), " deaths") == pytest.approx(pd.read_csv(file, sep="\t").Deaths.sum())


def test_wpp_and_hfd_add_up(agency):
    people, births = agency / "wpp/WPP2024_pop_single_age.csv", next(agency.glob("hfd/*"))
    assert total(read(people, measure="population"), "/female") == pytest.approx(
        1000 * pd.read_csv(people).PopFemale.sum()
    )
    assert total(read(births)) == pytest.approx(
        pd.read_csv(births, sep=r"\s+", skiprows=2).Total.sum()
    )


def test_bulgarias_open_group_and_its_two_sources(agency):
    eurostat = read(agency / "eurostat/eurostat_demo_pjan_BG_1960-2019.tsv")
    assert max(eurostat["BG/2000/male population_jan1"].items()) == (99, 55)
    assert max(eurostat["BG/2001/male population_jan1"].items()) == (90, 4673)
    nsi = read(agency / "spreadsheets/nsi_Pop_6.1.2_Pop_DR.xls")
    assert total(nsi, "BGR/2012/total") == total(eurostat, "BG/2012/total") == 7_327_224


def test_other_files_with_the_options_that_the_docs_show(con, agency):
    germany = read(agency / "other/12411-0006_population.csv", **DESTATIS)
    assert total(germany, "DEU/2020/total population_jan1") == 83_166_711
    deaths, people = sorted(agency.glob("other/nz_*"))
    pydemo.load(con, deaths, measure="deaths", absent_as_zero=True, **REGIONS)
    pydemo.load(con, people, measure="population", **REGIONS)
    published = pd.read_csv(deaths, encoding="cp1252")["count"].sum()
    assert value(con, "SELECT sum(deaths) FROM counts") == published
    assert (
        value(con, "SELECT count(*) FROM life_table WHERE age = 0 AND area LIKE '% Region'") >= 640
    )
