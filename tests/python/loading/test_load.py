import gzip
import hashlib
import io
import json
import time
from datetime import UTC, datetime

import pandas as pd
import pytest
from helpers import counts, first_ex, frame, table, value

import pydemo
from pydemo.progress import progress_bar

HEADER = "area,year,sex,age,deaths,exposure\n"
GOOD = counts(range(50))


def contents(con):
    tables = con.execute("SELECT schema_name, table_name FROM duckdb_tables()").fetchall()
    return {t: con.execute(f"FROM {s}.{t} ORDER BY ALL").fetchall() for s, t in tables}


def test_csv_gzip_parquet_and_frame_are_the_same_data(con, tmp_path):
    GOOD.to_csv(tmp_path / "a.csv", index=False)
    (tmp_path / "a.csv.gz").write_bytes(gzip.compress((tmp_path / "a.csv").read_bytes()))
    GOOD.sample(frac=1, random_state=0).to_parquet(tmp_path / "a.parquet")
    assert pydemo.load(con, GOOD).changed == 1
    before = value(con, "SELECT list_sort(list(observation)) FROM observation")
    for name in ("a.csv", "a.csv.gz", "a.parquet"):
        assert pydemo.load(con, tmp_path / name).changed == 0
    assert value(con, "SELECT list_sort(list(observation)) FROM observation") == before


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (HEADER + "A,2000,male,0,1,9\n\nA,2000,male,1,-3,9", "line 4: A/2000/male has -3 deaths"),
        ("area,year,sex,age,qx\nA,2000,male,0,1.2", "line 2: A/2000/male has qx 1.2 at age 0"),
        (HEADER + "A,2000,male,0,1,9\nA,2000,male,0,2,9", r"line 3: .* 2 at age 0, but 1 .*line 2"),
        (HEADER + "A,2000,male,0-4,1,9\nA,2000,male,1,2,9", "line 2: .* age 0 overlaps"),
        (HEADER + "A,2000,male,0,many,9", "line 2: deaths is 'many'"),
        (HEADER + "A,2000,male,0,inf,9", "line 2: deaths is 'inf'"),
        (HEADER + "A,2000,male,0,1,9\nA,2000,3,0,1,9", "line 3: sex is '3'"),
        (HEADER + "A,2000,male,0.5,1,9", "line 2: age is '0.5'"),
        (HEADER + "A,,male,0,1,9", "line 2: year is empty"),
        (HEADER + "A,2000,male,,1,9", "line 2: .* at no age"),
        (HEADER + "A,2000,male,0,1,9\nA,2000,male,1,1,9,9", r"(?i)line:? 3"),
        (HEADER + "X,2000,male,0,1,9", "line 2: X/2000/male is already stored .* --replace"),
        (HEADER, "no rows"),
        ("", "is empty"),
        ("year,sex,age,deaths\n2000,male,0,1", "has no area.*--area"),
        ("area,year,sex,age,spam\nA,2000,male,0,1", "what its column spam holds"),
        ("area,year,year_to,sex,age,mx\nA,2000,1999,male,0,1", "line 2: .*year_to 1999"),
        ("area,subgroup,year,sex,age,mx\nA,B,2000,male,0,1\nA/B,,2001,male,0,1", "label A/B"),
    ],
)
def test_refusal_names_the_line_and_changes_nothing(con, tmp_path, text, message):
    pydemo.load(con, GOOD)
    before = contents(con)
    (tmp_path / "bad.csv").write_text(text)
    with pytest.raises(pydemo.Error, match=message) as refusal:
        pydemo.load(con, [GOOD.assign(area="first"), tmp_path / "bad.csv"])
    assert "bad.csv" in str(refusal.value)
    assert str(refusal.value).endswith("Nothing was loaded.")
    assert contents(con) == before


def test_replace(con):
    pydemo.load(con, GOOD)
    worse = GOOD.assign(deaths=GOOD.deaths.mask(GOOD.age == 7, 55))
    with pytest.raises(pydemo.Error, match=r"row 8: .* at age 7, not 55\. Use --replace"):
        pydemo.load(con, worse)
    pydemo.load(con, worse, replace=True)
    assert value(con, "SELECT mx FROM life_table WHERE age = 7") == 0.0055


def test_a_total_may_miss_its_parts_by_one_per_cent_and_random_rounding(con):
    """Four parts may be off by 4 * sqrt(4) = 8, beside 1% of the total."""
    ages = ["0", "1", "2", "3+", "total"]
    near = table(ages, deaths=[2500, 2500, 2500, 2607, 10_000])
    assert "DIFFER" in " ".join(pydemo.load(con, near).sources[0].notes)
    with pytest.raises(pydemo.Error, match="the parts add up to 10,109"):
        pydemo.load(con, table(ages, "Y", deaths=[2500, 2500, 2500, 2609, 10_000]))


def test_options_and_labels(con):
    rows = GOOD.drop(columns=["area", "year", "sex"]).rename(columns={"deaths": "Dx"})
    rows["subgroup"] = "black"
    pydemo.load(con, rows, "hmd", "USA", year="1990-1994", sex="female", columns={"Dx": "deaths"})
    assert value(con, "SELECT stratum FROM stratum") == "hmd:USA/black/1990-1994/female"
    with pytest.raises(pydemo.Error, match="contradicts --sex female"):
        pydemo.load(con, GOOD, sex="female")


@pytest.mark.parametrize("area", ["004", "NA", "O'Brien; --", "<script>x</script>", "София"])
def test_an_area_stays_text(con, tmp_path, area):
    GOOD.assign(area=area).to_csv(tmp_path / "a.csv", index=False)
    pydemo.load(con, tmp_path / "a.csv")
    assert value(con, "SELECT DISTINCT area FROM life_table(?)", f"{area}/2000/male") == area


def test_causes_add_up_and_repeated_exposure_counts_once(con):
    causes = [GOOD.assign(cause=c, deaths=GOOD.deaths * s) for c, s in (("a", 0.25), ("b", 0.75))]
    pydemo.load(con, [pd.concat(causes), GOOD.assign(area="Y")])
    assert first_ex(con, "X/2000/male") == pytest.approx(first_ex(con, "Y/2000/male"))
    pydemo.load(con, GOOD.assign(cause="renamed"), replace=True)
    assert first_ex(con, "X/2000/male") == pytest.approx(first_ex(con, "Y/2000/male"))


def test_stacked_measures_on_different_groups(con):
    stacked = pd.concat([table(range(7), deaths=1), table(["0-4", "5+"], population=100)])
    pydemo.load(con, stacked.astype({"age": str}))
    assert frame(con, "FROM counts").deaths.tolist() == [5, 2]


def test_lexis_triangles(con):
    cohorts = [2000, 1999, 1999, 1998, None]
    rows = table([0, 0, 1, 1, 2], cohort=cohorts, deaths=[8, 2, 3, 4, 50])
    pydemo.load(con, [rows, rows.drop(3).assign(area="Y")])
    series = "SELECT list(amount ORDER BY age) FROM observation WHERE area = ? AND measure = ?"
    assert value(con, series, "X", "deaths") == [10, 7, 50]
    assert value(con, series, "X", "deaths_lower_triangle") == [8, 3, None]
    assert value(con, series, "Y", "deaths") == [10, None, 50]
    with pytest.raises(pydemo.Error, match="cohort other than 2000 and 2001"):
        pydemo.load(con, rows.assign(year=2001))


def test_births_with_and_without_the_mothers_age(con):
    by_age = table([20, 21], births=[5, 6]).rename(columns={"age": "mother_age"})
    pydemo.load(con, [by_age, table([0], "Y", births=11).drop(columns="age")])
    rows = con.execute("SELECT area, age, amount FROM observation ORDER BY ALL").fetchall()
    assert rows == [("X", 20, 5), ("X", 21, 6), ("Y", 0, 11)]


def test_the_callers_transaction_is_left_alone(con):
    con.execute("BEGIN; CREATE TABLE mine AS SELECT 1")
    with pytest.raises(pydemo.Error, match="open transaction"):
        pydemo.load(con, GOOD)
    assert value(con, "FROM mine") == 1


def test_read_only(denmark):
    with pytest.raises(pydemo.Error, match="read-only"):
        pydemo.load(denmark, GOOD)


def test_an_absent_row_is_zero_only_when_the_user_says_so(con):
    whole = table(["0-4", "5-9", "10-14", "15+"], deaths=[1, 2, 3, 4])
    gappy = pd.concat([whole, whole.iloc[[1, 3]].assign(area="Y"), whole[:2].assign(area="Z")])
    deaths = "SELECT list(amount ORDER BY age) FROM observation WHERE place = ?"
    assert "--absent-as-zero" in str(pydemo.load(con, gappy))
    assert [value(con, deaths, area) for area in "YZ"] == [[2, None, 4], [1, 2, None]]
    pydemo.load(con, gappy, "z", absent_as_zero=True)
    assert [value(con, deaths, f"z:{area}") for area in "YZ"] == [[0, 2, 0, 4], [1, 2, 0, 0]]


def test_observations_load_back(con):
    mothers = table([20, 21], births=[5, 6]).rename(columns={"age": "mother_age"})
    lexis = table([0, 0, 1], "L", cohort=[2000, 1999, None], deaths=[8, 2, 50])
    pydemo.load(con, [GOOD, mothers, lexis])
    assert pydemo.load(con, con.sql("FROM observation")).changed == 0


def test_the_record_of_loads(con, tmp_path):
    file = tmp_path / "a.csv"
    GOOD.to_csv(file, index=False)
    start = datetime.now(UTC).replace(tzinfo=None)
    for _ in range(2):
        pydemo.load(con, [file, GOOD.assign(area="Y")], "mine")
    rows = frame(con, "FROM load_history ORDER BY source DESC")
    assert rows.source.tolist() == ["a.csv", "DataFrame"]
    assert rows.sha256[0] == hashlib.sha256(file.read_bytes()).hexdigest()
    assert json.loads(rows.options[0]) == {"dataset": "mine"}
    assert start <= rows.loaded_at[0] <= datetime.now(UTC).replace(tzinfo=None)


def test_removing_a_dataset_leaves_the_file_as_it_was(con):
    pydemo.load(con, GOOD)
    before = contents(con)
    pydemo.load(con, [GOOD, GOOD.assign(sex="female"), GOOD.assign(area="Y")], "extra")
    with pytest.raises(pydemo.Error, match=r"nothing in the dataset other.*extra"):
        pydemo.remove(con, "other")
    assert pydemo.remove(con, "extra", "Y") == 1
    assert value(con, "SELECT count(*) FROM comparison") == 1
    assert pydemo.remove(con, "extra") == 2
    assert contents(con) == before
    assert pydemo.remove(con, "") == 1
    assert value(con, "SELECT count(*) FROM life_table") == 0


def test_the_command_says_what_it_understood(cli, path, tmp_path):
    file = tmp_path / "a.csv"
    file.write_bytes("Sexe;Âge;Dx;Remark\n1;0;1.234;\n1;1+;5;\n".encode("cp1252"))
    load = ("load", path, file, "--area", "A", "--year", "2003-05", "--dataset", "d")
    load += ("--recode", "sex:1=male", "--decimal", "comma", "--unit", "deaths=10")
    untouched = path.read_bytes()
    dry = cli(*load, "--dry-run").out
    assert path.read_bytes() == untouched
    for text in ("windows-1252, semicolons", "Âge = age", "1 (A; 2003-2005; male)", "Remark"):
        assert text in dry
    assert cli(*load).out.startswith(dry.partition("This was a dry run")[0])
    assert "12390" in cli("query", path, "SELECT sum(amount)::TEXT FROM observation").out
    assert "--replace" in cli(*load[:-1], "deaths=1", "--dry-run").err
    assert cli("remove", path, "d").out == "Strata removed: 1.\n"


def test_a_dry_run_creates_no_file(cli, tmp_path):
    GOOD.to_csv(tmp_path / "a.csv")
    assert cli("load", tmp_path / "new.duckdb", tmp_path / "a.csv", "--dry-run").code == 0
    assert not (tmp_path / "new.duckdb").exists()


def test_a_long_load_shows_its_progress_on_a_terminal(monkeypatch):
    class Terminal(io.StringIO):
        def isatty(self):
            return True

    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr("sys.stderr", terminal := Terminal())
    with progress_bar(True) as report:
        report("Reading [a].csv", 0.5)
        assert terminal.getvalue() == ""
        deadline = time.monotonic() + 30
        while "Reading [a].csv" not in terminal.getvalue():
            assert time.monotonic() < deadline
            time.sleep(0.05)


def test_a_path_in_place_of_the_connection(path):
    for call in (lambda: pydemo.load(str(path), GOOD), lambda: pydemo.report(str(path), "a", "b")):
        with pytest.raises(pydemo.Error, match="str, not a connection"):
            call()
