"""Opening files: ours, older, newer, damaged and other people's."""

import shutil
import sqlite3
import subprocess
import sys
import warnings
from contextlib import closing
from pathlib import Path

import duckdb
import pytest
from helpers import first_ex, value
from snapshots import make_outdated, snapshot

import pydemo
from pydemo.database import resources
from pydemo.database.sqltools import qualified


@pytest.fixture
def file(denmark_file, tmp_path):
    return Path(shutil.copy(denmark_file, tmp_path / "mine.duckdb"))


def run(file, sql):
    with duckdb.connect(file) as con:
        con.execute(sql)


def refused_untouched(file, message):
    before = file.read_bytes()
    for read_only in (False, True):
        with pytest.raises(pydemo.Error, match=message):
            pydemo.connect(file, read_only)
    assert file.read_bytes() == before
    assert list(file.parent.iterdir()) == [file]


def test_opening_an_up_to_date_file_writes_nothing(file):
    before = file.read_bytes(), file.stat().st_mtime_ns
    with pydemo.connect(file) as con:
        assert first_ex(con, "DNK/2012/male") > 0
        assert list(file.parent.iterdir()) == [file]
    assert (file.read_bytes(), file.stat().st_mtime_ns) == before


def test_opening_an_up_to_date_file_does_not_wait_for_pandas(file):
    code = "import pydemo, sys; pydemo.connect(sys.argv[1]); sys.exit('pandas' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code, file]).returncode == 0


@pytest.mark.parametrize(
    "newer",
    [
        "INSERT INTO internal.migration VALUES (9999, 'later', '2100-01-01')",
        "UPDATE internal.definition SET release = '99.0.0', digest = 'later'",
    ],
)
def test_newer_file(file, newer):
    run(file, newer)
    refused_untouched(file, "newer pydemo.*Upgrade pydemo")


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: b"",
        lambda data: b"area,year\nDNK,2012\n" * 999,
        lambda data: b"SQLite format 3\0" + data[16:],
        lambda data: data[:20_000],
        lambda data: data[:12_288] + bytes(len(data) - 12_288),
    ],
    ids=["empty", "text", "sqlite", "cut short", "zeroed"],
)
def test_damaged_file(file, damage):
    file.write_bytes(damage(file.read_bytes()))
    refused_untouched(file, "restore it from a copy")


@pytest.mark.parametrize(
    ("theirs", "name"),
    [
        ("CREATE MACRO Arriaga(x) AS TABLE SELECT x", "arriaga"),  # other macros call ours
        ("CREATE SCHEMA internal; CREATE TABLE internal.kept_study (x INT)", "internal.kept_study"),
        ("CREATE VIEW saved_comparison AS SELECT 1", "saved_comparison"),
        (
            "CREATE SCHEMA internal; CREATE TABLE internal.migration (id TEXT);"
            "CREATE TABLE internal.definition (word TEXT)",
            "internal.definition, internal.migration",
        ),
    ],
)
def test_somebody_elses_file_with_our_names(tmp_path, theirs, name):
    run(tmp_path / "theirs.duckdb", theirs)
    refused_untouched(tmp_path / "theirs.duckdb", f"names that pydemo needs: {name}")


def test_somebody_elses_file_without_clashes_gains_pydemo(tmp_path):
    file = tmp_path / "theirs.duckdb"
    run(file, "CREATE TABLE deaths AS SELECT 7 AS n")
    with pytest.raises(pydemo.Error, match="not a pydemo database yet"):
        pydemo.connect(file, read_only=True)
    with pydemo.connect(file) as con:
        assert value(con, "SELECT n + (SELECT count(*) FROM life_table) FROM deaths") == 7


@pytest.mark.parametrize(
    "name", ["x.csv", "x.jsonl", "x.ndjson", "X.TSV", "x.csv.zst", "x.json.gz", "x.xlsx", "x.avro"]
)
@pytest.mark.parametrize("rows", [0, 1, 9999])
def test_a_data_file_is_not_taken_for_a_database(tmp_path, name, rows):
    (tmp_path / name).write_text('{"a": 1}\n' * rows)
    refused_untouched(tmp_path / name, "not a DuckDB database. Name the database first")


def test_sqlite_is_refused_before_duckdb_looks_for_its_extension(tmp_path):
    with closing(sqlite3.connect(tmp_path / "lite.db")) as lite:
        lite.execute("CREATE TABLE mine (x)")
    refused_untouched(tmp_path / "lite.db", "not a DuckDB database")


@pytest.mark.parametrize("name", ["sqlite:x.db", "SQLite:x.db", "md:", "md:x", "./other_kind:x"])
def test_a_prefix_never_reaches_duckdb(name, monkeypatch):
    monkeypatch.delattr(duckdb, "connect")
    with pytest.raises(pydemo.Error, match="means another kind of database"):
        pydemo.connect(name)


@pytest.mark.parametrize(
    "name", ["x.jsonl", "x.csv", "x.sqlite", "x", "at-10:30.db", "duckdb:x.db"]
)
def test_a_database_may_have_any_ending(name, path, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path(path).rename(name.removeprefix("duckdb:"))
    with pydemo.connect(name) as con:
        con.execute("CREATE TABLE mine AS SELECT 7")
    with pydemo.connect(name, read_only=True) as con:
        assert value(con, "FROM mine") == 7


def test_a_second_connection_leaves_the_file_locked(file):
    opener = [sys.executable, "-c", "import duckdb, sys; duckdb.connect(sys.argv[1])", file]
    with pydemo.connect(file), pydemo.connect(file):
        assert b"lock" in subprocess.run(opener, capture_output=True).stderr


def test_an_upgraded_file_equals_a_fresh_one_and_keeps_the_users_objects(file):
    mine = """CREATE TABLE notes AS SELECT 'keep' AS note;
        CREATE VIEW at_birth AS FROM life_table WHERE age = 0;
        CREATE MACRO twice(x) AS 2 * x;
        INSERT INTO saved_comparison VALUES ('DNK/1974/male', 'DNK/2012/male')"""
    run(file, mine)
    fresh = snapshot(file)
    make_outdated(file)
    assert snapshot(file) != fresh
    with pydemo.connect(file) as con:
        assert value(con, "SELECT twice(count(*)) FROM at_birth") == 156
    assert snapshot(file) == fresh


def test_an_older_file_is_read_without_being_written(file):
    make_outdated(file)
    before = file.read_bytes()
    with pytest.warns(UserWarning, match="pydemo migrate"):
        con = pydemo.connect(file, read_only=True)
    with con:
        assert first_ex(con, "DNK/2012/male") == pytest.approx(78.06, abs=0.005)
    assert file.read_bytes() == before


def opens_unchanged(file):
    before = file.read_bytes()
    with warnings.catch_warnings(action="error"):
        for read_only in (True, False):
            pydemo.connect(file, read_only).close()
    assert file.read_bytes() == before


def test_a_users_objects_keep_names_that_a_later_release_wants(file):
    fresh = snapshot(file)
    run(
        file,
        """DELETE FROM internal.definition WHERE name IN ('dea_peer', 'pollard');
        DROP VIEW dea_peer; DROP VIEW IF EXISTS pollard; DROP MACRO TABLE pollard;
        CREATE TABLE DEA_Peer AS SELECT 7 AS age; CREATE MACRO pollard() AS TABLE SELECT 8""",
    )
    for _ in range(2):
        make_outdated(file)
        with pytest.warns(UserWarning, match="dea_peer, pollard. They stay"):
            pydemo.connect(file).close()
    opens_unchanged(file)
    with duckdb.connect(file) as con:
        assert con.execute("FROM dea_peer, pollard()").fetchall() == [(7, 8)]
        assert (
            value(con, "SELECT comment FROM duckdb_columns() WHERE table_name = 'DEA_Peer'") is None
        )
        con.execute("DROP TABLE dea_peer; DROP MACRO TABLE pollard")
    pydemo.connect(file).close()
    assert snapshot(file) == fresh


@pytest.mark.parametrize("outdated", [False, True])
def test_what_a_user_put_in_place_of_ours_is_theirs(file, outdated):
    run(
        file,
        """DROP VIEW dea_peer; CREATE TABLE dea_peer AS SELECT 7;
        CREATE OR REPLACE VIEW dea_gap AS SELECT 8;
        CREATE OR REPLACE MACRO pollard() AS TABLE SELECT 9""",
    )
    if outdated:
        make_outdated(file)
    else:
        run(file, "COMMENT ON VIEW dea_gap IS 'Mine, for the catalog.\nExample: FROM dea_gap'")
    with pytest.warns(UserWarning, match="dea_gap, dea_peer, pollard"):
        con = pydemo.connect(file)
    with con:
        assert con.execute("FROM dea_peer, dea_gap, pollard()").fetchall() == [(7, 8, 9)]
    opens_unchanged(file)


@pytest.mark.parametrize(
    "dropped",
    [
        "VIEW life_table",
        "VIEW internal.kept_study",
        "MACRO TABLE arriaga",
        "MACRO internal.sgn_net",
    ],
)
def test_what_was_dropped_is_restored(file, dropped):
    fresh = snapshot(file)
    run(file, f"DROP {dropped}")
    pydemo.connect(file).close()
    assert snapshot(file) == fresh


def test_a_dropped_view_is_read_without_the_file_being_written(file):
    run(file, "DROP VIEW life_table")
    before = file.read_bytes()
    with pytest.warns(UserWarning, match="lacks a view.*pydemo migrate"):
        con = pydemo.connect(file, read_only=True)
    with con:
        assert value(con, "SELECT count(*) FROM life_table") == 7800
    assert file.read_bytes() == before


def test_a_file_may_have_the_name_of_a_schema(tmp_path, monkeypatch):
    later = shutil.copytree(resources.MIGRATIONS, tmp_path / "migrations")
    monkeypatch.setattr(resources, "MIGRATIONS", later)
    (later / "9000_input.sql").write_text(
        """CREATE SCHEMA IF NOT EXISTS input; CREATE TABLE input.sample AS SELECT 7 AS n;
        CREATE VIEW samples AS FROM input.sample, query_table('input.sample') AS again"""
    )
    with pydemo.connect(tmp_path / "Input.db") as con:
        assert con.execute("FROM samples").fetchall() == [(7, 7)]
        assert value(con, qualified(con, qualified(con, "SELECT n FROM input.sample"))) == 7


def test_a_failing_migration_is_named_and_undone(file, tmp_path, monkeypatch):
    later = shutil.copytree(resources.MIGRATIONS, tmp_path / "migrations")
    monkeypatch.setattr(resources, "MIGRATIONS", later)
    (later / "9000_good.sql").write_text("CREATE TABLE internal.later AS SELECT 1 AS one;")
    (later / "9001_bad.sql").write_text("FROM nowhere;")
    before = snapshot(file)
    with pytest.raises(pydemo.Error, match=r"9001_bad\.sql failed"):
        pydemo.connect(file)
    assert snapshot(file) == before
    (later / "9001_bad.sql").unlink()
    with pydemo.connect(file) as con:
        assert value(con, "SELECT max(version) FROM internal.migration, internal.later") == 9000


def test_a_file_that_another_program_holds(file):
    hold = "import duckdb, sys; c = duckdb.connect(sys.argv[1]); print(flush=True); input()"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", hold, file], **pipes) as holder:
        holder.stdout.readline()
        with pytest.raises(pydemo.Error, match=rf"in use by another program.*{holder.pid}.*Close"):
            pydemo.connect(file, read_only=True)


def test_lambdas_are_stored_in_the_syntax_that_later_clients_keep(file):
    body = "SELECT macro_definition FROM duckdb_functions() WHERE function_name = 'group_of'"
    with duckdb.connect(file, read_only=True) as con:
        assert "lambda" in value(con, body)
