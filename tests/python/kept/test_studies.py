"""Kept DEA studies, as a client without pydemo sees them."""

import shutil

import duckdb
import pytest
from helpers import counts, frame, value
from pytest import approx

import pydemo
from pydemo.cli.demo_dea import show
from pydemo.database import resources
from pydemo.kept.studies import named

STUDY = ("unit", ["normal_bmi", "non_smokers"], ["total_years"])
ARGUMENTS = "'unit', ['normal_bmi', 'non_smokers'], ['total_years']"
OPTIONS = {"bounds": "observed", "pair_by": "age_group", "clusters": 5}
VIEWS = ["dea_study", "dea", "dea_variable", "dea_peer", "dea_cluster", "dea_gap"]


@pytest.fixture(scope="module")
def kept_file(empty_file, tmp_path_factory):
    path = shutil.copy(empty_file, tmp_path_factory.mktemp("kept") / "kept.duckdb")
    with pydemo.connect(path) as con:
        seed = str(resources.SEED / "braynova_units.csv")
        con.execute("CREATE TABLE units AS FROM read_csv(?)", [seed])
        con.execute("CREATE TABLE spare AS FROM units")
        pydemo.keep_dea(con, "health", "units", *STUDY, **OPTIONS)
        options = {"rts": "vrs", "super_efficiency": True, "group_by": "sex"}
        pydemo.keep_dea(con, "second", "spare", *STUDY, **options)
    return path


@pytest.fixture
def path(kept_file, tmp_path):
    return shutil.copy(kept_file, tmp_path / "test.duckdb")


def contents(con):
    return {view: con.execute(f"FROM {view} ORDER BY ALL").fetchall() for view in VIEWS}


def test_a_plain_client_reads_what_the_macros_give(path):
    queries = {
        "SELECT * EXCLUDE (study) FROM dea_gap": (
            f"FROM dea_gap('units', {ARGUMENTS}, 'age_group', bounds := 'observed')"
        ),
        "SELECT * EXCLUDE (study) FROM dea_cluster": (
            "FROM dea_cluster('units', 'unit', ['normal_bmi', 'non_smokers', 'total_years'])"
        ),
        "SELECT frontier, unit, efficiency, reason FROM dea WHERE study = 'second'": (
            f"""SELECT frontier, unit, efficiency, reason FROM dea('spare', {ARGUMENTS},
            rts := 'vrs', super_efficiency := true, group_by := 'sex')"""
        ),
        """SELECT unit, weight, share, slack, target, radial_target FROM dea_variable
        WHERE study = 'health' AND (variable, role, position) = ('non_smokers', 'input', 2)""": (
            f"""SELECT unit, map_extract_value(COLUMNS('weights|shares|sla|tar'), 'non_smokers')
            FROM dea('units', {ARGUMENTS}, bounds := 'observed')"""
        ),
        "SELECT unit, peer, intensity FROM dea_peer WHERE study = 'health'": (
            f"""SELECT unit, unnest(map_keys(peers)), unnest(map_values(peers))
            FROM dea('units', {ARGUMENTS}, bounds := 'observed')"""
        ),
    }
    with pydemo.connect(path) as con:
        expected = [con.execute(f"{query} ORDER BY ALL").fetchall() for query in queries.values()]
    with duckdb.connect(path, read_only=True) as plain:
        assert all(expected)
        assert [plain.execute(f"{query} ORDER BY ALL").fetchall() for query in queries] == expected


@pytest.mark.parametrize(
    ("change", "changed_units"),
    [
        ("UPDATE units SET non_smokers = non_smokers + 1e-6 WHERE unit = 'male 18-24'", 1),
        ("UPDATE units SET non_smokers = NULL WHERE unit = 'male 18-24'", 1),
        ("UPDATE units SET sex = 'total' WHERE age_group = '18-24'", 2),
        ("UPDATE units SET unit = 'new' WHERE unit = 'male 18-24'", 2),
        ("INSERT INTO units FROM units LIMIT 1", 1),
        ("DELETE FROM units", 12),
        ("ALTER TABLE units DROP COLUMN normal_bmi", 12),
        ("ALTER TABLE units RENAME total_years TO years", 12),
        ("ALTER TABLE units ADD COLUMN remark VARCHAR DEFAULT 'x'", 0),
        ("ALTER TABLE units ALTER normal_bmi TYPE DECIMAL(9, 3)", 0),
        ("CREATE OR REPLACE TABLE units AS SELECT total_years, * FROM units ORDER BY 1", 0),
    ],
)
def test_a_plain_client_sees_when_results_are_stale(path, change, changed_units):
    with duckdb.connect(path) as plain:
        plain.execute(change)
        status = plain.execute("SELECT stale, changed_units FROM dea_status.health").fetchall()
        assert status == [(changed_units > 0, changed_units)]
        assert value(plain, "SELECT stale FROM dea_status.second") is False


def test_the_command_refreshes_what_is_stale(path, cli):
    assert cli("refresh", path).out == "Nothing is stale.\n"
    with duckdb.connect(path) as plain:
        plain.execute("UPDATE units SET total_years = 80.57 WHERE unit = 'female 45-54'")
    assert cli("refresh", path, "second").out == "Study 'second' is current.\n"
    assert cli("refresh", path).out == "Refreshed 'health'.\n"
    with duckdb.connect(path) as plain:
        assert value(plain, "SELECT sum(effect) FROM dea_gap WHERE pair = '45-54'") == approx(7)
        assert value(plain, "SELECT stale FROM dea_status.health") is False
    assert cli("refresh", path, "SECOND", "--force").out == "Refreshed 'second'.\n"
    assert "Kept studies: health, second." in cli("refresh", path, "third").err


def test_kept_strata_are_refreshed_before_the_studies_that_read_them(con):
    pydemo.load(con, counts(range(91)))
    [label] = pydemo.keep_schedule(con, "X/2000/male", "smooth")
    con.execute("CREATE VIEW ages AS FROM total_years WHERE dataset = 'smooth' AND age IN (20, 60)")
    pydemo.keep_dea(con, "lives", "ages", "age", ["age"], ["total_years"])
    pydemo.load(con, counts(range(91), level=2), replace=True)
    assert pydemo.refresh(con) == [label, "lives"]
    kept = "SELECT sum(value) FROM dea_variable WHERE study = 'lives' AND role = 'output'"
    assert value(con, kept) == approx(value(con, "SELECT sum(total_years) FROM ages"))


def test_the_command_creates_no_file(tmp_path, cli):
    assert "does not exist" in cli("refresh", tmp_path / "typo.duckdb").err
    assert list(tmp_path.iterdir()) == []


def test_a_dropped_source_breaks_no_other_view_and_no_upgrade(path, cli):
    with duckdb.connect(path) as plain:
        plain.execute("DROP TABLE units; UPDATE spare SET total_years = total_years + 1")
        plain.execute("UPDATE internal.definition SET digest = 'of an earlier release'")
        before = contents(plain)
    with pydemo.connect(path) as con:
        assert contents(con) == before
        assert list(frame(con, "FROM dea_study ORDER BY study").source_exists) == [False, True]
        assert value(con, "SELECT stale FROM dea_status.second") is True
        assert named(con, "health").is_stale()
    result = cli("refresh", path)
    assert result.code == 1
    assert "Refreshed 'second'." in result.err
    assert """'health' keeps its earlier results. Its source "main"."units" cannot""" in result.err
    with pydemo.connect(path) as con:
        assert contents(con)["dea_gap"] == before["dea_gap"]
        pydemo.drop_dea(con, "health")
        assert {row[0] for rows in contents(con).values() for row in rows} == {"second"}
        assert pydemo.refresh(con) == []


def test_a_late_failure_leaves_the_old_results(con):
    before = contents(con)
    con.execute("DELETE FROM units WHERE unit = 'male 18-24'")
    with pytest.raises(pydemo.Error, match=r"earlier results.*'female 18-24' has no partner"):
        pydemo.refresh(con)
    assert contents(con) == before
    assert named(con, "health").is_stale()


def test_keeping_again(con):
    before = contents(con)
    pydemo.keep_dea(con, "health", "units", *STUDY, **OPTIONS)
    with pytest.raises(pydemo.Error, match=r"Study 'health' is already kept.*replace=True"):
        pydemo.keep_dea(con, "Health", "units", *STUDY)
    assert contents(con) == before
    pydemo.keep_dea(con, "health", "units", *STUDY, rts="fdh", replace=True)
    assert value(con, "SELECT rts FROM dea_study WHERE study = 'health'") == "fdh"
    assert contents(con)["dea_gap"] == []


def test_awkward_names_stay_text(con):
    name = """O'Brien"; --"""
    con.execute('CREATE SCHEMA "my data"; CREATE VIEW "my data"."a""b.c" AS FROM units')
    bounds = {"normal_bmi/non_smokers": (0.5, None)}
    for _ in range(2):
        pydemo.keep_dea(con, name, 'my data.a"b.c', *STUDY, bounds=bounds)
    view = value(con, "SELECT status_view FROM dea_study WHERE study = ?", name)
    assert con.execute(f"SELECT study, stale FROM {view}").fetchall() == [(name, False)]
    ratios = """SELECT arg_min(weight, position) / sum(weight) FILTER (position = 2) AS ratio
        FROM dea_variable WHERE study = ? GROUP BY unit"""
    assert frame(con, ratios, name).ratio.min() == approx(0.5)


def test_what_cannot_be_kept(con):
    before = contents(con)
    con.execute("CREATE TEMP TABLE passing AS FROM units; CREATE VIEW leaning AS FROM passing")
    for relation, options, message in [
        ("passing", {}, "'passing' is no table or view of this file"),
        ("leaning", {}, "cannot be read from the file alone"),
        ("units", {"rts": "bcc"}, "rts is 'bcc'.* Nothing was kept"),
        ("units", {"group_by": "year"}, "units: there is no column 'year'"),
        ("units", {"clusters": 13}, "only 12 units"),
        ("units", {"clusters": 2.5}, "clusters is 2.5"),
        ("units", {"pair_by": "age_group", "orientation": "output"}, "input-oriented model"),
    ]:
        with pytest.raises(pydemo.Error, match=message):
            pydemo.keep_dea(con, "new", relation, *STUDY, **options)
    assert contents(con) == before


def test_a_read_only_file_is_refused(path):
    with (
        pydemo.connect(path, read_only=True) as con,
        pytest.raises(pydemo.Error, match="read-only"),
    ):
        pydemo.keep_dea(con, "new", "units", *STUDY)


def test_the_demo_can_be_repeated(con, capsys):
    show(con)
    first, kept = capsys.readouterr().out, contents(con)
    assert "2.35 to 13.11" in first
    show(con)
    assert (capsys.readouterr().out, contents(con)) == (first, kept)


def test_the_demo_leaves_what_is_the_users(con, capsys):
    con.execute("CREATE TABLE braynova_units AS SELECT 1 AS mine")
    show(con)
    assert "holds other rows" in capsys.readouterr().out
    assert con.execute("FROM braynova_units").fetchall() == [(1,)]

    con.execute("DROP TABLE braynova_units")
    pydemo.keep_dea(con, "braynova", "units", *STUDY)
    before = contents(con)
    show(con)
    assert "left out" in capsys.readouterr().out
    assert contents(con) == before
