"""One small table, saved and laid out as people do, must always read the same."""

import gzip
import io
import re

import pandas as pd
import pytest
from reading import read
from samples import TIDY, WIDE, workbook, zipped

import pydemo
from pydemo.loading.sources import limits

FRAME = pd.read_csv(io.StringIO(TIDY))
CLEAN = {
    "A/2000/male deaths": {0: 12.5, 1: 3, 5: 1200},
    "A/2000/male exposure": {0: 1500, 1: 6000.25, 5: 80000},
    "A/2000/female deaths": {0: 9, 1: 2, 5: 1100},
    "A/2000/female exposure": {0: 1400, 1: 5800, 5: 85000},
}
HEADER, _, BODY = TIDY.partition("\n")
ROWS = [FRAME.columns.tolist(), *FRAME.to_numpy().tolist()]
DEATHS = "area,year,sex,age,deaths\n"


def grouped(separator, decimal, sep):
    def write(number):
        return f"{number:,.2f}".translate({ord(","): separator, ord("."): decimal})

    return FRAME.to_csv(index=False, sep=sep, float_format=write)


def wide(*columns):
    index = [name for name in ("area", "year", "sex", "age") if name not in columns]
    return FRAME.pivot(index=index, columns=list(columns), values=["deaths", "exposure"])


def one_header_row(table, joint="_"):
    return table.set_axis([joint.join(map(str, parts)) for parts in table.columns], axis=1)


def translated(**labels):
    return re.sub(r"\b(fe)?male\b", lambda match: labels[match[0]], TIDY)


SAVED = {
    "bom": TIDY.encode("utf-8-sig"),
    "utf-16 with tabs": TIDY.replace(",", "\t").encode("utf-16"),
    "utf-16 without a mark": TIDY.encode("utf-16-be"),
    "windows-1251": translated(male="мъже", female="жени").encode("cp1251"),
    "windows-1252": translated(male="männlich", female="weiblich").encode("cp1252"),
    "old line ends": TIDY.replace("\n", "\r"),
    "decimal commas": FRAME.to_csv(index=False, sep=";", decimal=","),
    "thousands commas": grouped(",", ".", ","),
    "thousands points": grouped(".", ",", ";"),
    "thousands spaces": grouped("\u00a0", ",", "\t"),
    "spaces and quotes": re.sub(r",([^,\n]+)", r', "\1"', TIDY),
    "aligned": FRAME.to_string(index=False),
    "titles and notes": f"Deaths, by age\nYear,2000\n\n{TIDY}\n,,,\nSource: A,B,C,D,E,F,2020\n",
    "empty rows": TIDY.replace("\nA,2000,female,0", "\n,,,,,\n  \n\nA,2000,female,0"),
    "units": f"{HEADER}\n,,,(years),(number),(person-years)\n{BODY}",
    "header twice": TIDY + TIDY,
    "common names": "Country,PERIOD,Gender,Age group,Number of deaths,Person-years\n" + BODY,
    "index column": FRAME.to_csv(),
    "grand total": TIDY + "Total,,,,2326.5,179700.25\n",
    "age total": TIDY + "A,2000,male,All ages,1215.5,87500.25\n",
    "subtotal": TIDY + "A,2000,male,0-4,15.5,7500.25\n",
    "column of measures": FRAME.melt(HEADER.split(",")[:4], var_name="measure").to_csv(index=False),
    "wide by sex": one_header_row(wide("sex")).to_csv(),
    "wide by year": one_header_row(wide("year"), " ").to_csv(),
    "wide by age": one_header_row(wide("age"), " ").to_csv(),
    "wide by sex and year": one_header_row(wide("sex", "year")).to_csv(),
    "two header rows": "area,year,age,Deaths,,Exposure,\n,,,F,M,F,M\n"
    + wide("sex").to_csv(header=False),
    "gzip": gzip.compress(TIDY.encode()),
    "zip": zipped({"a.csv": TIDY, "__MACOSX/._a.csv": b"\0\5\26\7"}),
    "parquet": FRAME.to_parquet(),
    "workbook": {"About": [["Invented"]], "Data": [["Deaths"], [], *ROWS, ["* provisional"]]},
    "a sheet for each sex": {
        sex: [row[:2] + row[3:] for row in ROWS if row[2] in ("sex", sex)]
        for sex in ("male", "female")
    },
    "merged cells": workbook({"S": [*ROWS[:2], *(["", *row[1:]] for row in ROWS[2:])]}, ["A2:A7"]),
}


@pytest.mark.parametrize("content", SAVED.values(), ids=SAVED)
def test_reads_as_the_clean_table(saved, content):
    found = saved(content)
    assert found == CLEAN
    assert "DIFFER" not in found.notes


def test_frames_as_pandas_shapes_them():
    mixed = FRAME.assign(age=[0, "1-4", "5+"] * 2, sex=FRAME.sex.astype("category"))
    cut = FRAME.assign(age=pd.cut([0, 1, 5] * 2, [0, 1, 5, 120], right=False))
    for table in (mixed, cut, FRAME.set_index(["area", "age"]), wide("sex"), wide("year", "age")):
        assert read(table) == CLEAN


def test_a_heading_over_several_columns(saved):
    found = saved(WIDE, measure="deaths", year=2000)
    assert found["A/2000/male deaths"] == {0: 1000.5, 1: 20, 5: 3000}
    assert found["A/2000/total deaths"] == {0: 1900.5, 1: 30, 5: 7000}


def test_bare_years_and_ages_as_headings(saved):
    options = {"area": "A", "sex": "male", "measure": "deaths"}
    by_year = saved("Deaths\nage,2000,2001,Total\n0,1,2,3\n1+,1999,2000,3999\n", **options)
    by_age = saved("year,0,1+,Total\n2000,1,1999,2000\n2001,2,2000,2002\n", **options)
    assert (
        by_year
        == by_age
        == {
            "A/2000/male deaths": {0: 1, 1: 1999},
            "A/2001/male deaths": {0: 2, 1: 2000},
        }
    )
    assert "DIFFER" not in by_year.notes + by_age.notes


def rows(*cells, measure="deaths", sep=","):
    lines = [["area", "year", "sex", "age", measure]]
    lines += [["A", "2000", "male", *cell.split("=")] for cell in cells]
    return "".join(sep.join(line) + "\n" for line in lines)


PER_1000 = rows("0=5", "1=0.3", "40=2", "70+=80", measure="mx")
RATES = {0: 0.005, 1: 0.0003, 40: 0.002, 70: 0.08}
AMBIGUOUS = [
    (rows('0="1,234"'), "line 2: .*'1,234'.*--decimal", {"decimal": "point"}, {0: 1234}),
    (rows("0=1,234", sep=";"), "--decimal comma", {"decimal": "comma"}, {0: 1.234}),
    (rows("0=1.234", sep=";"), "--decimal comma", {"decimal": "comma"}, {0: 1234}),
    (rows("0=1.500", "1=900"), "--decimal", {"decimal": "point"}, {0: 1.5, 1: 900}),
    (rows("4-Jan=7"), "into a date.*--recode", {"recode": {"age": {"4-Jan": "1-4"}}}, {1: 7}),
    (
        "area,year,sex,deaths 0,4-Jan,deaths 5+\nA,2000,male,1,2,3",
        "4-Jan stands among ages",
        {"columns": {"4-Jan": "deaths 1-4"}},
        {0: 1, 1: 2, 5: 3},
    ),
    (PER_1000, "per 1,000.*--per 1000", {"per": 1000}, RATES),
    (rows("0=5", measure="qx"), "--per 1000", {"per": 1000}, {0: 0.005}),
    ("Per 100\n" + rows("0=0.5", measure="qx"), "title .* --per 100;", {"per": 100}, {0: 0.005}),
    (DEATHS + "A,2000,1,0,7", "--recode sex:1=male", {"recode": {"sex": {"1": "male"}}}, {0: 7}),
    (rows("0=nil"), "--recode deaths:", {"recode": {"deaths": {"nil": "0"}}}, {0: 0}),
    (rows("0=7", measure="count"), "--measure", {"measure": "deaths"}, {0: 7}),
    (
        rows("0=7").replace("A,", "Příbram ť,").encode("cp1250"),
        "--encoding",
        {"encoding": "cp1250"},
        {0: 7},
    ),
    (
        DEATHS + "A,2000,male,0,7\na,2000,male,1,8",
        "area:a=A",
        {"recode": {"area": {"a": "A"}}},
        {0: 7, 1: 8},
    ),
]


@pytest.mark.parametrize(("content", "message", "options", "amounts"), AMBIGUOUS)
def test_a_doubt_names_the_option_that_settles_it(saved, content, message, options, amounts):
    with pytest.raises(pydemo.Error, match=message):
        saved(content)
    assert list(saved(content, **options).values()) == [amounts]


def test_units_and_days_that_the_table_states(saved):
    assert saved(PER_1000.replace("mx", "Death rate per 1000")) == {"A/2000/male mx": RATES}
    thousands = rows("0=1.5", measure="Population (thousands)")
    assert saved(thousands) == {"A/2000/male population": {0: 1500}}
    assert saved("In thousands\n" + rows("0=2")) == {"A/2000/male deaths": {0: 2000}}
    with pytest.raises(pydemo.Error, match="--unit deaths=1000 or --unit deaths=1"):
        saved("In thousands\n" + TIDY)
    people = rows("0=7", measure="population")
    for content in (
        people.replace("2000", "31.12.2000"),
        people.replace("population", "population_dec31"),
        people.replace("population", "Population on 31 December"),
        "Population on 31 December\n" + people,
    ):
        assert saved(content) == {"A/2001/male population_jan1": {0: 7}}


def test_a_number_cell_is_no_proof_for_a_text_cell(saved):
    sheet = [ROWS[0][:5], ["A", 2000, "male", 0, 1.234], ["A", 2000, "male", 1, "2.500,5"]]
    assert saved({"S": sheet}) == {"A/2000/male deaths": {0: 1.234, 1: 2500.5}}


@pytest.mark.parametrize("mark", ["", "..", ":", "-", "x", "Suppressed", "<5", "#N/A", "NaN"])
def test_a_suppressed_cell_is_missing(saved, mark):
    found = saved(rows("0=1", f"1={mark}", "2=3"))
    assert found == {"A/2000/male deaths": {0: 1, 1: None, 2: 3}}
    assert "kept as missing: 1" in found.notes


def test_unknown_ages_are_spread_in_proportion(saved):
    found = saved(rows("0=10", "1+=30", "unknown=4", "Total=44"))
    assert found == {"A/2000/male deaths": {0: 11, 1: 33}}
    assert "spread in proportion to the known ages: 4 in 1 series" in found.notes
    assert "agree with their parts: 1" in found.notes


def test_causes_with_only_unknown_ages_or_only_suppressed_cells():
    deaths = [10, 30, 0, 0, 0, 8]
    table = FRAME.assign(sex="male", age=["0", "1+", "UNK"] * 2, cause=[*"aaabbb"], deaths=deaths)
    table = table.drop(columns="exposure")
    assert read(table)["A/2000/male deaths of b"] == {0: 2, 1: 6}
    hidden = table.assign(deaths=[*deaths[:3], None, None, None])
    assert read(hidden)["A/2000/male deaths of b"] == {0: None, 1: None}


def test_totals_over_sexes_and_years_are_reported_and_not_added(saved):
    text = rows("0=10") + "A,2000,female,0,5\nA,2000,both,0,40\nA,Total,male,0,10\nA,2000,UNK,0,1\n"
    found = saved(text)
    assert [ages[0] for ages in found.values()] == [10, 5, 40]
    assert "has 40 deaths for both sexes at age 0, but the parts add up to 15" in found.notes
    assert "unknown sex: 1" in found.notes


REFUSED = [
    (rows("0=100", "1+=300", "Total=500"), "line 4: .* 500 deaths for all ages, but .* 400"),
    (rows("0=100", "1-4=300", "0-4=100", "5+=1"), "line 4: .* 100 deaths for ages 0-4, but .* 400"),
    (rows("0=1.5", "1=2,5", sep=";"), "line 3: .*'2,5', with a decimal comma; but .*line 2"),
    (rows("0=1", "1=2,5"), "line 3 has 6 cells"),
    (rows("0=1", '1="2', "2=3"), "line 3: a quotation mark is not closed"),
    (rows("0=1", "eighty=2", "90=3"), "line 3: age is 'eighty'"),
    (rows("0=1", "eighty=2"), "line 3: age is 'eighty'"),
    (rows("0=1", "1=2") + "A,20", "line 4: "),
    (rows("0=1") + "Females\n" + rows("0=1"), "line 5: .* differ only in section"),
    (BODY, "line 1 looks like data"),
    (rows("0=1e999"), "line 2: .*finite"),
    (rows("0=5", measure="Deaths per 1000"), "no count"),
    (
        "country,region,year,sex,age,deaths\nA,B,2000,male,0,1",
        "2 columns for area: country, region",
    ),
    ({"S": [*ROWS[:2], ["A", 2000, "male", 1, -3, 1]]}, "sheet S, row 3: .* -3 deaths"),
    ("<!DOCTYPE html><html>Log in</html>", "web page"),
    (bytes(range(256)), "no text, workbook or Parquet"),
    (gzip.compress(TIDY.encode())[:-20], "cut short"),
    (zipped({"a.csv": TIDY, "b.csv": rows("0=-1")}), "data/b.csv, line 2"),
    (b"\xd0\xcf\x11\xe0" + bytes(600), "cannot be read as a workbook"),
    (b"PAR1" + bytes(20), "cannot be read as Parquet"),
    ("a," * 2001, "2,002 columns; the limit is 2,000"),
    ("a" * 2**20, "longer than the limit"),
]


@pytest.mark.parametrize(("content", "message"), REFUSED, ids=[case[1] for case in REFUSED])
def test_refusal(saved, content, message):
    with pytest.raises(pydemo.Error, match=message):
        saved(content)


def test_sheets_can_be_picked(saved):
    book = {"old": [ROWS[0], ["A", 2000, "male", 0, 1, 2]], "new": ROWS}
    assert saved(book, sheets=("new",)) == CLEAN
    with pytest.raises(pydemo.Error, match=r"sheet new, row 2: .* but 1 in .*sheet old, row 2"):
        saved(book)
    with pytest.raises(pydemo.Error, match=r"no sheet other. Its sheets are old, new"):
        saved(book, sheets=("other",))


def test_a_file_above_the_limit_is_not_read(tmp_path):
    with (tmp_path / "big.csv").open("wb") as sparse:
        sparse.truncate(limits.MOST_BYTES + 1)
    with pytest.raises(pydemo.Error, match="more than the limit of 4 GB"):
        read(tmp_path / "big.csv")


def test_archives_above_the_limits_are_not_unpacked(saved):
    with pytest.raises(pydemo.Error, match="limit of 200 times its size"):
        saved(gzip.compress(bytes(2**20)) * 5000)
    archive = bytearray(zipped({"a.csv": TIDY, "b.csv": TIDY}))
    for entry in re.finditer(b"PK\x01\x02", bytes(archive)):
        archive[entry.start() + 24 : entry.start() + 28] = (3 * 2**30).to_bytes(4, "little")
    with pytest.raises(pydemo.Error, match="unpacks to more than the limit of 4 GB"):
        saved(bytes(archive))
