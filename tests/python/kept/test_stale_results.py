"""Where a stale result shows, and that the views on studies outlast what happens to a file."""

import shutil

import clients
import duckdb
import pandas as pd
import pytest
from helpers import counts, value
from snapshots import make_outdated, snapshot

import pydemo

PROBLEMS = (
    "SELECT severity || ': ' || message FROM {}data_problem WHERE kind LIKE '%study' ORDER BY 1"
)
FOUND = PROBLEMS.format("")
CHANGE = "UPDATE units SET y = y + 1"
CHANGED = (
    "warning: Study 'O'Neil $x' was made from units, which has changed since. "
    "`pydemo refresh` makes it again."
)
STATUS = 'dea_status."O\'Neil $x"'


@pytest.fixture(scope="module")
def kept_file(build_file):
    path = build_file(counts(range(91)))
    with pydemo.connect(path) as con:
        pydemo.keep_schedule(con, "X", "smooth")
        con.execute(
            """CREATE TABLE units AS FROM (VALUES ('a', 1, 2), ('b', 2, 3)) AS t(unit, x, y);
            CREATE VIEW ages AS FROM total_years WHERE dataset IS NULL AND age IN (20, 60)"""
        )
        pydemo.keep_dea(con, "O'Neil $x", "units", "unit", ["x"], ["y"])
        pydemo.keep_dea(con, "lives", "ages", "age", ["age"], ["total_years"])
    return path


@pytest.fixture
def path(kept_file, tmp_path):
    return shutil.copy(kept_file, tmp_path / "test.duckdb")


@pytest.fixture(params=clients.VERSIONS)
def client(request):
    """Runs statements in a process with that DuckDB only. Gives the first column of each."""

    def run(file, *statements):
        return [[row[0] for row in rows] for rows in clients.run(request.param, file, *statements)]

    return run


def change(path, sql):
    with duckdb.connect(path) as plain:
        plain.execute(sql)


def test_data_problem_answers_whatever_happens_to_a_source(client, path):
    view = "CREATE OR REPLACE VIEW ages AS"
    unchecked = (
        "note: Study 'lives' was made from ages, which cannot be checked from here. The view"
    )
    cases = {
        "ALTER TABLE units ADD COLUMN remark TEXT": None,
        CHANGE: CHANGED,
        "DROP TABLE units": "warning: Study 'O'Neil $x' was made from units, which was dropped",
        "ALTER TABLE units RENAME TO other": "which was dropped or renamed",
        f"{view} FROM total_years WHERE age = 20": "warning: Study 'lives' was made from ages",
        "DROP VIEW dea_status.lives": unchecked,
        f"CREATE TABLE t AS FROM ages; {view} FROM t; DROP TABLE t": unchecked,
        f"{view} FROM life_table('nowhere/2000/male')": unchecked,
        f"{view} FROM total_years ANTI JOIN data_problem USING (stratum)": unchecked,
        f"CREATE MACRO n() AS (SELECT count(*) FROM data_problem); {view} SELECT n()": unchecked,
        f"CREATE MACRO t(a) AS TABLE FROM data_problem; {view} FROM t(1)": unchecked,
    }
    steps = [step for sql in cases for step in (f"BEGIN; {sql}", FOUND, "ROLLBACK")]
    for (sql, expected), found in zip(cases.items(), client(path, *steps)[1::3], strict=True):
        assert [expected in message for message in found] == [True] * bool(expected), sql


def test_an_attached_file_reads_only_its_own_tables(client, path, tmp_path):
    twin = shutil.copy(path, tmp_path / "twin.duckdb")
    change(path, CHANGE)
    name = '"my ""twin"".db"'
    problems = f"SELECT message FROM {name}.internal.study_problem ORDER BY 1"
    stale = f"SELECT stale FROM {name}.{STATUS}"
    exists = f"SELECT source_exists FROM {name}.dea_study ORDER BY study"
    attach = f"ATTACH '{twin}' AS {name}"
    [_, alone] = client(":memory:", attach, problems)
    assert ["USE this file; or the view dea_status." in message for message in alone] == [True] * 2
    reads = [problems, stale, exists]
    found = client(
        path, attach, *reads, f"DROP TABLE {name}.units", *reads, f"USE {name}", problems
    )
    assert found[1:4] == [alone, [False], [True, True]]
    assert "was dropped" in found[5][0]
    assert found[6:8] == [[True], [False, True]]
    assert found[9] == found[5][:1]


def test_a_copy_of_the_database_is_whole_and_answers(client, path, tmp_path):
    change(path, CHANGE)
    copy = tmp_path / "copy.duckdb"
    client(path, f"ATTACH '{copy}' (STORAGE_VERSION 'v1.3.0')", "COPY FROM DATABASE test TO copy")
    queries = [FOUND, "SELECT sum(ex) FROM life_table", "SELECT stale FROM kept_schedule"]
    found = client(copy, *queries)
    assert found == [[CHANGED], pytest.approx(client(path, queries[1])[0]), [False]]
    theirs, ours = snapshot(copy), snapshot(path)
    assert [row[:2] for row in theirs.pop("catalog")] == [row[:2] for row in ours.pop("catalog")]
    assert theirs == ours
    before = copy.read_bytes()
    pydemo.connect(copy).close()
    assert copy.read_bytes() == before


def test_check_and_export_warn_until_a_refresh(path, cli, tmp_path):
    with pydemo.connect(path) as con:
        con.execute("CREATE VIEW one AS FROM life_table('X/2000/male') WHERE age IN (20, 60)")
        pydemo.keep_dea(con, "guarded", "one", "age", ["age"], ["ex"])
        pydemo.load(con, counts(range(91), level=2), replace=True)
    export = ("export", path, "dea", "--snapshot", "-o", tmp_path / "out")
    checked, exported = cli("check", path), cli(*export)
    [recorded] = set(pd.read_parquet(tmp_path / "out/snapshot_contents.parquet").warning)
    assert (checked.code, exported.code) == (0, 0)
    assert "Warnings: 3." in checked.out
    for name in ("smooth:X/2000/male", "Study 'lives'", "Study 'guarded'"):
        assert f"warning: {name} was made" in checked.out
        assert f"warning: {name} was made" in exported.err
        assert f"{name} was made" in recorded
    assert cli("export", path, "dea", "-o", tmp_path / "dea.csv").err == exported.err
    cli("refresh", path)
    assert "Warnings: 0." in cli("check", path).out
    assert cli(*export).err == ""
    assert pd.read_parquet(tmp_path / "out/snapshot_contents.parquet").warning.isna().all()


def test_only_a_file_with_studies_needs_the_json_extension(con):
    uses = "SELECT count(*) FROM duckdb_views() WHERE NOT internal AND sql LIKE '%json_%'"
    assert value(con, uses) == 1
    pydemo.drop_dea(con, "lives")
    pydemo.drop_dea(con, "o'neil $X")
    assert value(con, uses) == 0


def test_a_dropped_status_view_is_restored_once_its_source_is_there(path):
    change(path, f"{CHANGE}; DROP SCHEMA dea_status CASCADE; ALTER TABLE units RENAME TO away")
    with pydemo.connect(path) as con:
        assert value(con, "SELECT stale FROM dea_status.lives") is False
    before = path.read_bytes()
    pydemo.connect(path).close()
    assert path.read_bytes() == before
    change(path, "ALTER TABLE away RENAME TO units")
    with pydemo.connect(path) as con:
        assert value(con, FOUND) == CHANGED


def test_an_earlier_file_gains_the_warning(path):
    change(path, f"{CHANGE}; DROP VIEW internal.study_reading")
    make_outdated(path)
    with pydemo.connect(path) as con:
        assert value(con, FOUND) == CHANGED


def test_a_file_renamed_to_a_schemas_name_and_back(path):
    change(path, CHANGE)
    for name in ("Dea_Status.duckdb", "input.duckdb", "plain.duckdb"):
        path = path.rename(path.with_name(name))
        with pydemo.connect(path) as con:
            assert con.execute(FOUND).fetchall() == [(CHANGED,)]
            view = value(con, "SELECT status_view FROM dea_study WHERE study = 'lives'")
            assert value(con, f"SELECT stale FROM {view}") is False
            assert pydemo.refresh(con) == ["O'Neil $x"]
            con.execute(CHANGE)
