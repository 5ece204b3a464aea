"""Each reader on a small invented file in its agency's layout."""

import pytest
import samples
from helpers import value
from reading import read
from samples import SAMPLES, save, zipped

import pydemo


@pytest.fixture
def sample(tmp_path):
    def read_sample(name, content=None, **options):
        own, needed = SAMPLES.get(name, (None, {}))
        return read(save(tmp_path / name, content or own), **needed | options)

    return read_sample


def without_title(text):
    return text.split("\n", 2)[2]


def test_life_tables_give_the_published_e0(con, tmp_path):
    names = ("table.txt", "hld.csv", "wpp_table.csv", "ons.xlsx")
    summary = pydemo.load(con, [save(tmp_path / name, SAMPLES[name][0]) for name in names])
    assert [source.format for source in summary.sources] == ["hmd", "hld", "wpp", "ons"]
    rows = con.execute("SELECT stratum, published, computed FROM published_e0").fetchall()
    assert {stratum: published for stratum, published, _ in rows} == {
        "Utopia/2000-2004/female": 47.18,
        "UTO/2000-2002/male": 47.18,
        "UTO/region 20,residence 1/2000-2002/female": 8.9,
        "UTO/2000/male": 47.18,
        "Utopia/2000-2002/male": 49.51,
        "Utopia/2000-2002/female": 59.41,
    }
    assert all(computed == pytest.approx(published, abs=0.01) for _, published, computed in rows)
    assert value(con, "SELECT count(*) FROM data_problem WHERE severity = 'error'") == 0


def test_hmd_counts(sample):
    found = sample("deaths.txt")
    assert found["Utopia/2000/male deaths"] == {0: 50, 1: 10.25, 5: 950}
    assert found["Utopia/2001/female deaths"] == {0: 38, 1: None, 5: 910}


def test_hmd_without_its_title(sample):
    bare = without_title(samples.HMD_DEATHS)
    whole = sample("deaths.txt", area="UTO")
    assert sample("UTO.Deaths_5x1.txt", bare) == whole
    assert sample("mine.txt", bare, area="UTO", measure="deaths") == whole
    with pytest.raises(pydemo.Error, match=r"no title .* --measure"):
        sample("mine.txt", bare, area="UTO")
    table = without_title(samples.HMD_LIFE_TABLE)
    assert sample("fltper_5x5.txt", table, area="Utopia") == sample("table.txt")
    with pytest.raises(pydemo.Error, match=r"has no sex. Give --sex"):
        sample("mine.txt", table, area="UTO")


def test_hmd_exposure_never_mixes_two_territories(sample):
    found = sample("stocks.txt")
    assert found["Utopia/2001/male population_jan1"] == {0: 260, 1: 8000}
    assert found["Utopia/2000/male population"] == {0: 120, 1: 4200}
    assert "territory changed in 2001" in found.notes


def test_hmd_triangles(sample):
    found = sample("lexis.txt")
    assert found["Utopia/2000/male deaths"] == {0: 50, 1: 5, 2: 950}
    assert found["Utopia/2000/male deaths_lower_triangle"] == {0: 35, 1: 4, 2: None}


def test_a_whole_hmd_archive(sample):
    rates = samples.HMD_DEATHS.replace("Deaths", "Death rates").replace("2000 ", "2000-2004 ")
    cohorts = samples.HMD_DEATHS.replace("period", "cohort")
    members = {"a/lt.txt": samples.HMD_LIFE_TABLE, "a/Mx.txt": rates, "a/c.txt": cohorts}
    found = sample("UTO.zip", zipped(members | {"about.pdf": "%PDF", "README": "Read me.\n"}))
    assert found["Utopia/2000-2004/female mx"] == {0: 0.1087, 1: 0.01282, 5: 0.02}
    assert all(text in found.notes for text in ("c.txt is by cohort", "about.pdf", "README"))
    with pytest.raises(pydemo.Error, match="by cohort"):
        sample("c.txt", cohorts)


def test_a_download_cut_short(sample):
    with pytest.raises(pydemo.Error, match=r"line 9 has 3 cells, .* cut short"):
        sample("deaths.txt", samples.HMD_DEATHS[:-22])


def test_hfd(sample):
    assert sample("hfd.txt") == {"UTO/2000/total births": {12: 1.5, 13: 6, 14: 992.5}}
    triangles = "Year Age Cohort Total\n2000 12- . 1\n2000 13 1987 2\n2000 13 1986 4\n"
    assert sample("UTObirthsTR.txt", triangles) == {"UTO/2000/total births": {12: 1, 13: 6}}


def test_hld_takes_one_table_of_each_stratum(sample):
    found = sample("hld.csv")
    assert found["UTO/2000-2002/male ax"] == {0: 0.2, 1: 2, 5: 50}
    assert "further tables of the same strata: 1" in found.notes


def test_wpp_counts_are_in_thousands(sample):
    found = sample("wpp_people.csv")
    assert found["UTO/2000/male population"] == {0: 1001, 1: 70500}
    assert found["Isles, Outer/High/2000/total population"] == {0: 9000, 1: 90000}
    january = sample("jan.csv", samples.WPP_POPULATION.replace("2000.5", "2000"))
    assert january["UTO/2000/male population_jan1"] == {0: 1001, 1: 70500}


def test_eurostat_open_class_flags_and_unknown_age(sample):
    found = sample("estat.tsv")
    assert found == {
        "UT/2001/female population_jan1": {0: 900, 85: 60, 86: 40},
        "UT/2000/female population_jan1": {0: 990, 85: 66, 86: 33, 87: 22},
    }
    assert "taken as they are: 6" in found.notes
    assert "agree with their parts: 2" in found.notes
    newer = samples.EUROSTAT_TSV.replace("unit,", "freq,unit,").replace("NR,", "A,NR,")
    assert sample("estat_demo_pjan.tsv", newer.replace("time", "TIME_PERIOD")) == found
    with pytest.raises(pydemo.Error, match=r"does not say what it counts. Give --measure"):
        sample("download.tsv", newer)


def test_eurostat_sdmx_with_labels_codes_or_both(sample):
    deaths = {0: 5, 1: 60, 85: 35}
    assert sample("sdmx.csv") == {"Utopia/2000/male deaths": deaths}
    header = "STRUCTURE,STRUCTURE_ID,citizen,Citizenship,unit,age,sex,geo,TIME_PERIOD,OBS_VALUE\n"
    rows = "".join(
        f"dataflow,ESTAT:DEMO_MAGEC(1.0),NAT,Own,THS,{age},M:Males,UT:Utopia,2000,{thousands}\n"
        for age, thousands in (("Y_LT1", 0.005), ("Y1-84:From 1", 0.06), ("Y_GE85", 0.035))
    )
    assert sample("v2.csv", header + rows) == {"UT/NAT/2000/male deaths": deaths}


def test_wonder(sample):
    found = sample("wonder.tsv")
    stratum = "Ohio/White/2000-2002/female"
    assert found == {
        f"{stratum} deaths": {0: 25.25, 1: 984.75},
        f"{stratum} deaths of Neoplasms": {0: 21, 1: 189},
        f"{stratum} deaths of Injuries, other": {0: None, 1: 795},
        f"{stratum} exposure": {0: 3000, 1: 90000},
    }
    assert "DIFFER" not in found.notes


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("2000; 2001;", "1990; 2001;", "one run of whole years"),
        ("ICD Chapter", "ICD-10 113 Cause List", "contain one another"),
        ('"---"\n"Dataset', None, "has no area"),
    ],
)
def test_wonder_refusals(sample, old, new, message):
    text = samples.WONDER.replace(old, new) if new else samples.WONDER.partition(old)[0]
    with pytest.raises(pydemo.Error, match=message):
        sample("wonder.tsv", text, **{} if new else {"year": 2000})


def test_nsi(sample):
    found = sample("nsi.xlsx")
    assert found["BGR/2011/female population_jan1"] == {0: 6, 1: 54}
    assert found["BGR/rural/2011/male population_jan1"] == {0: 0, 1: 16}
    assert found["Горна и Долна земя/urban/2011/total population_jan1"] == {0: 2, 1: 20}
    assert len(found) == 18
    renamed = sample("nsi.xlsx", area="BG")
    assert renamed == {label.replace("BGR", "BG"): ages for label, ages in found.items()}


def test_an_agencys_wrong_total_is_reported(sample):
    found = sample("sdmx.csv", samples.EUROSTAT_SDMX.replace(",100,", ",200,"))
    assert "has 200 deaths for all ages, but the parts add up to 100" in found.notes


def test_format_can_be_forced(sample):
    commas = "\n".join(",".join(line.split()) for line in samples.HMD_DEATHS.splitlines()[2:])
    options = {"area": "Utopia", "measure": "deaths"}
    assert sample("a.csv", commas, **options).format == "table"
    forced = sample("a.csv", commas, format="hmd", **options)
    assert (forced.format, forced) == ("hmd", sample("deaths.txt"))
    with pytest.raises(pydemo.Error, match="no header of the HLD"):
        sample("a.csv", format="hld", content=commas)
