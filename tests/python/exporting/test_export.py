import csv
import datetime
import re
import shutil
import sqlite3
import zipfile
from contextlib import closing
from pathlib import Path

import duckdb
import pandas as pd
import pytest
from outside import held_by_another_program
from pytest import approx
from python_calamine import CalamineWorkbook

import pydemo

pytest_plugins = ["shared_files"]


@pytest.fixture
def export(cli, odd_file, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(odd_file, "work.duckdb")
    return lambda *arguments: cli("export", "work.duckdb", *arguments)


@pytest.fixture(scope="module")
def life_table(odd_file):
    with pydemo.connect(odd_file, read_only=True) as con:
        return con.sql("FROM life_table ORDER BY stratum, age").df()


def sheet(path, name):
    return CalamineWorkbook.from_path(path).get_sheet_by_name(name).to_python()


def column_of_csv(path, name):
    with Path(path).open(encoding="utf-8", newline="") as file:
        return [row[name] for row in csv.DictReader(file)]


@pytest.mark.parametrize(
    ("name", "read", "error"),
    [
        ("it's.csv", lambda path: pd.read_csv(path, converters={"ex": float}), 0),
        ("out.parquet", pd.read_parquet, 0),
        ("out.xlsx", lambda path: pd.read_excel(path, engine="calamine"), 1e-15),  # 16 digits
    ],
)
def test_a_view_comes_back_in_order_and_unrounded(export, life_table, name, read, error):
    assert "Rows: 95." in export("life_table", "-o", name, "--verbatim").out
    back = read(name)
    assert list(back.columns) == list(life_table.columns)
    assert list(back.stratum) == list(life_table.stratum)
    assert list(back.ex) == approx(list(life_table.ex), rel=error, abs=0)


@pytest.mark.parametrize(
    "source",
    [
        "SELECT age FROM life_table('O''Brien; --/2000/male'); -- one table",
        "life_table('София/2000/male')",
        "PIVOT life_table ON area USING max(ex) GROUP BY age",
    ],
)
def test_queries(export, source):
    assert export(source, "-o", "out.txt", "--format", "csv").code == 0
    assert len(column_of_csv("out.txt", "age")) == 19


def test_a_workbook_has_no_formula(export, odd_areas):
    more = ["{=1+1}", "<r><t>x</t></r>", "https://example.org"]
    export(f'SELECT area AS "=A2" FROM stratum UNION ALL SELECT unnest({more})', "-o", "out.xlsx")
    assert sorted(sheet("out.xlsx", "result")) == sorted([a] for a in ["=A2", *odd_areas, *more])
    with zipfile.ZipFile("out.xlsx") as workbook:
        markup = workbook.read("xl/worksheets/sheet1.xml")
    assert not re.search(b"<f[ >]", markup)
    assert b"hyperlink" not in markup


def test_a_workbook_keeps_what_excel_has_no_number_for(export):
    query = "SELECT 1 / 0, 12345678901234567, NULL, true, DATE '2012-01-31', DATE '1850-01-01', [1]"
    export(query, "-o", "out.xlsx")
    cells = ["inf", "12345678901234567", "", True, datetime.date(2012, 1, 31), "1850-01-01", "[1]"]
    assert sheet("out.xlsx", "result")[1] == cells


def test_csv_marks_formulas_and_says_so(export):
    query = "SELECT unnest(['=1+1', ' @x', '-2+3', '-5', 'a=b']) AS t, -1.5 AS \"+n\""
    assert "apostrophe: 4." in export(query, "-o", "out.csv").out
    assert column_of_csv("out.csv", "t") == ["'=1+1", "' @x", "'-2+3", "-5", "a=b"]
    assert set(column_of_csv("out.csv", "'+n")) == {"-1.5"}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["life_tabel", "-o", "old.csv"], "Did you mean life_table?"),
        (["life_table('X/2000/male')", "-o", "old.csv"], "There is no stratum"),
        (["life_table('X/2000/male')", "-o", "old.xlsx"], "There is no stratum"),
        (["DROP VIEW stratum", "-o", "old.csv"], "Only a table, a view or a query"),
        (["FROM range(1048576)", "-o", "old.xlsx"], "a sheet holds 1,048,575"),
        (["SELECT repeat('x', 40000)", "-o", "old.xlsx"], "a cell holds 32,767"),
        (["stratum", "-o", "new.doc"], "end the name with one of .csv"),
        (["stratum", "-o", "nowhere/new.csv"], "there is no folder nowhere"),
        (["stratum", "-o", "work.duckdb", "--format", "csv"], "is a database and is left"),
        (["--snapshot", "-o", "work.duckdb"], "is left as it is"),
        (["--snapshot", "-o", "old.csv", "--format", "csv"], "needs a folder"),
        (["-o", "old.csv"], "Give one view or one query"),
    ],
)
def test_a_refusal_changes_no_file(export, arguments, message):
    Path("old.csv").write_text("kept")
    Path("old.xlsx").write_text("kept")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    result = export(*arguments)
    assert result.code == 1
    assert message in result.err
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_a_snapshot_has_every_result_as_a_plain_table(export, life_table):
    assert export("--snapshot", "-o", "it's.duckdb").code == 0
    with pydemo.connect("work.duckdb", read_only=True) as con:
        listed = con.sql("SELECT name FROM catalog WHERE kind IN ('table', 'view')").fetchall()
    with duckdb.connect("it's.duckdb", read_only=True) as copy:
        tables = copy.sql("SELECT table_name, table_type FROM information_schema.tables").fetchall()
        assert set(tables) == {(n, "BASE TABLE") for (n,) in [*listed, ("snapshot_contents",)]}
        assert copy.sql("SELECT name FROM snapshot_contents").fetchall() == listed
        pd.testing.assert_frame_equal(copy.table("life_table").df(), life_table)
        bare = """SELECT DISTINCT table_name FROM duckdb_columns()
            WHERE NOT internal AND comment IS NULL"""
        assert copy.sql(bare).fetchall() == [("snapshot_contents",)]


def test_a_snapshot_is_renewed_under_a_reader(export):
    export("stratum", "--snapshot", "-o", "out.duckdb")
    with held_by_another_program("out.duckdb", read_only=True):
        assert export("counts", "--snapshot", "-o", "out.duckdb").code == 0
    with duckdb.connect("out.duckdb") as copy:
        assert copy.sql("SHOW TABLES").fetchall() == [("counts",), ("snapshot_contents",)]


@pytest.mark.parametrize(("name", "module"), [("out.duckdb", duckdb), ("out.sqlite", sqlite3)])
def test_a_snapshot_with_the_users_own_table_is_kept(export, life_table, name, module):
    assert export("stratum", "--snapshot", "-o", name).code == 0
    assert export("life_table", "--snapshot", "-o", name).code == 0
    with closing(module.connect(name)) as copy:
        rows = copy.execute("SELECT area, age, ex FROM life_table").fetchall()
        copy.execute("CREATE TABLE mine (x INTEGER)")
    assert rows == list(life_table[["area", "age", "ex"]].itertuples(index=False, name=None))
    assert "holds more than a snapshot" in export("stratum", "--snapshot", "-o", name).err


def test_a_snapshot_as_a_folder_or_a_workbook(export, odd_areas):
    export("stratum", "counts", "--snapshot", "-o", "out")
    assert set(pd.read_parquet("out/stratum.parquet").area) == set(odd_areas)
    export("stratum", "--snapshot", "-o", "text", "--format", "csv")
    assert "'=1+1" in column_of_csv("text/stratum.csv", "area")
    export("stratum", "counts", "--snapshot", "-o", "out.xlsx")
    names = CalamineWorkbook.from_path("out.xlsx").sheet_names
    assert names == ["snapshot_contents", "stratum", "counts"]
