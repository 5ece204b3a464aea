import csv
import json
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from helpers import counts, first_ex
from outside import held_by_another_program

from pydemo.cli.application import app
from pydemo.database import user_sql

pytest_plugins = ["shared_files"]

DANES = ("DNK/2012/male", "DNK/2012/female")


def test_demo_and_the_queries_that_it_suggests(cli, demo, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(demo.folder, tmp_path / "again"))
    assert "a gap of +3.97 years" in "".join(demo.out.splitlines()[:5])
    assert (demo.folder / "demo.html").as_uri() in demo.out
    page = Path("demo.html").read_text(encoding="utf-8")
    assert "3.97 years higher" in page
    assert "Arriaga" in demo.out
    assert demo.out.index("Hristov") < demo.out.index("mean age") < demo.out.index("Braynova")
    assert len(demo.out.splitlines()) <= 60
    what_if = demo.out[demo.out.index("BEGIN;") : demo.out.index("ROLLBACK;") + 9]
    gain = cli("query", "demo.duckdb", what_if, "--format", "csv").out.split()[-1]
    assert f"would live {float(gain):.2f} years longer" in demo.out
    suggested = [line for line in demo.out.splitlines() if " query " in line]
    assert len(suggested) == 3
    for line in suggested:
        result = cli(*shlex.split(line)[-3:])
        assert result.code == 0
        assert len(result.out.splitlines()) > 4
    reports = [line for line in demo.out.splitlines() if " report demo.duckdb " in line]
    assert len(reports) == 2
    for line in reports:
        assert cli("report", *line.partition(" report ")[2].split()).code == 0
        assert "<svg" in Path(line.split()[-1]).read_text(encoding="utf-8")
    assert cli("demo").out == demo.out.replace(demo.folder.as_uri(), Path.cwd().as_uri())
    assert Path("demo.html").read_text(encoding="utf-8") == page
    assert cli("check", "demo.duckdb").code == 0


def test_machine_formats_keep_every_digit(cli, denmark, denmark_file):
    query = "SELECT ex FROM life_table('DNK/2012/male') LIMIT 1"
    exact = first_ex(denmark, DANES[0])
    assert json.loads(cli("query", denmark_file, query, "--format", "json").out) == [{"ex": exact}]
    assert cli("query", denmark_file, query, "--format", "csv").out == f"ex\n{exact!r}\n"


@pytest.mark.parametrize("method", ["arriaga", "hristov"])
def test_compare(cli, denmark, denmark_file, method):
    result = cli("compare", denmark_file, *DANES, "--method", method, "--format", "csv")
    total = sum(float(row["contribution"]) for row in csv.DictReader(result.out.splitlines()))
    assert total == pytest.approx(first_ex(denmark, DANES[1]) - first_ex(denmark, DANES[0]))


def test_load_list_check_and_a_query_that_writes(cli, tmp_path):
    database, data = tmp_path / "new.duckdb", tmp_path / "deaths.csv"
    counts(range(50)).drop(39).drop(columns="area").to_csv(data, index=False)
    assert cli("load", database, data).code == 1
    assert not database.exists()
    assert cli("load", database, data, "--area", "Town").code == 0
    assert "Town/2000/male" in cli("list", database).out
    checked = cli("check", database)
    assert checked.code == 1
    assert "Town/2000/male has no value for deaths at age 39" in checked.out
    assert cli("query", database, "CREATE TABLE mine AS SELECT 42").code == 0
    assert "up to date" in cli("migrate", database).out
    assert "42" in cli("query", database, "FROM mine").out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["compare", "DNK/2012/man", DANES[1]], "There is no stratum 'DNK/2012/man'"),
        (["compare", *DANES, "--age-groups", "0-14"], "--age-groups 0-14"),
        (["list", "--area", "DK"], "There is no area 'DK'. The file has DNK."),
        (["report", "DNK/2012/man", DANES[1]], "There is no stratum 'DNK/2012/man'"),
        (["report", *DANES, "-o", "gap.png"], "gap.png: a page is written to .html"),
        (["report", *DANES, "--chart", "x", "-o", "x.png"], "This report has no chart 'x'"),
        (["query", "SELEC 1"], "Parser Error"),
        (["query", "SELECT sgn_split([1], [-1])"], "sgn_split got -1"),
    ],
)
def test_errors_are_one_message(cli, denmark_file, arguments, message):
    result = cli(arguments[0], denmark_file, *arguments[1:])
    assert result.code == 1
    assert result.err.startswith(message)
    assert ".py" not in result.err


def test_json_loses_nothing(cli, denmark_file):
    query = "SELECT 1 AS a, 2 AS a, 1.5 AS a_1, [1 / 0] AS l, 0.12345678901234567890 AS d"
    printed = cli("query", denmark_file, query, "--format", "json").out
    assert json.loads(printed) == [
        {"a": 1, "a_2": 2, "a_1": 1.5, "l": ["inf"], "d": "0.12345678901234567890"}
    ]
    assert cli("query", denmark_file, "FROM range(0)", "--format", "json").out == "[]\n"


def test_a_table_has_units_and_rounds_each_column(cli, denmark_file):
    query = "SELECT year, mx, lx, ex FROM life_table('DNK/2012/male') WHERE age = 60"
    _, units, _, row = cli("query", denmark_file, query).out.splitlines()
    assert re.split("  +", units.strip()) == ["per year", "of 100,000", "years"]
    assert row.split() == ["2012", "0.009448", "90,308", "21.340"]


def test_a_column_of_the_users_own_gets_no_unit(cli, denmark_file):
    query = "SELECT 12 * ex AS ex, 1e-5 AS small, 1e-12 AS tiny FROM life_table('DNK/2012/male')"
    _, rule, row = cli("query", denmark_file, f"{query} LIMIT 1").out.splitlines()
    assert set(rule) == {"─"}
    assert row.split() == ["936.7", "0.000010", "1.000e-12"]


@pytest.mark.parametrize(
    ("rest", "total"),
    [("year = 2012", "3.974"), ("year > 2010", None), ("false", None)],
)
def test_only_one_decomposition_gets_a_total(cli, denmark_file, rest, total):
    query = f"SELECT age, contribution FROM arriaga WHERE kind = 'sex' AND {rest}"
    last = cli("query", denmark_file, query).out.splitlines()[-1].split()
    assert last == ["total", total] if total else "total" not in last


def test_prose_wraps_to_a_terminal_and_cannot_control_it(cli, denmark_file, monkeypatch):
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    monkeypatch.setenv("COLUMNS", "60")
    printed = cli("query", denmark_file, "SELECT repeat('word ', 40) t, chr(27) e, 1e9 n").out
    assert max(map(len, printed.splitlines())) <= 60
    assert printed.count("word") == 40
    assert "1,000,000,000" in printed
    assert "\x1b" not in printed


def test_a_query_plan_keeps_its_lines(cli, denmark, denmark_file):
    [(_, plan)] = denmark.execute("EXPLAIN SELECT 1").fetchall()
    assert cli("query", denmark_file, "EXPLAIN SELECT 1").out == f"{plan}\n"


def test_odd_names_stay_text(cli, odd_file, odd_areas):
    for area in odd_areas:
        [row] = json.loads(cli("list", odd_file, "--area", area, "--format", "json").out)
        assert row["stratum"] == f"{area}/2000/male"
        assert area in cli("list", odd_file, "--area", area).out


@pytest.mark.parametrize("name", [command.name for command in app.registered_commands])
def test_help_has_an_example(cli, name):
    assert re.search(rf"Examples?:\s+pydemo {name}\b", cli(name, "--help").out)


READING = [
    ["list", "--year", "2000"],
    ["check"],
    ["compare", "=1+1/2000/male", "София/2000/male"],
    ["report", "=1+1/2000/male", "София/2000/male", "--chart", "deaths", "-o", "out.svg"],
    ["export", "stratum", "-o", "out.csv"],
    ["export", "stratum", "--snapshot", "-o", "out.duckdb"],
    ["query", "PIVOT stratum ON area"],
    ["query", "CREATE TEMP TABLE t AS FROM stratum; /* я */ COPY t TO 'out.csv'; CALL range(1)"],
]


def test_commands_that_only_read_share_the_file(cli, odd_file, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    path = shutil.copy(odd_file, tmp_path)
    with held_by_another_program(path, read_only=True):
        for name, *arguments in READING:
            result = cli(name, path, *arguments)
            assert result.code == 0, result.err
        assert "in use by another program" in cli("query", path, "COPY t FROM 'out.csv'").err
    assert Path(path).read_bytes() == Path(odd_file).read_bytes()


@pytest.mark.parametrize(
    ("sql", "only_reads"),
    [
        ("SELECT ';', 'я;' AS \";\";; -- DROP TABLE t;\n", True),
        ("CREATE OR REPLACE TEMP VIEW v AS FROM t; COPY (FROM v) TO 'v.csv'", True),
        ("CREATE TABLE temp AS FROM t", False),
        ("CREATE TABLE wide AS PIVOT t ON a; PIVOT t ON a", False),
        ("SELECT 'я'; WITH w AS (SELECT 1) INSERT INTO t FROM w", False),
        ("COPY \"to\" FROM 'x.csv'", False),
        ("CHECKPOINT", False),
    ],
)
def test_which_sql_only_reads(sql, only_reads):
    assert all(step.only_reads for step in user_sql.statements(sql)) == only_reads


def test_a_file_that_is_held_says_what_to_do(cli, path):
    with held_by_another_program(path, read_only=False):
        for name, *arguments in READING:
            result = cli(name, path, *arguments)
            assert result.code == 1
            assert re.search("in use by another program.*Close it there", result.err)


def test_a_plain_query_imports_nothing_heavy_and_draws_no_progress_bar(denmark_file):
    command = [sys.executable, "-X", "importtime", "-m", "pydemo", "query", denmark_file]
    root = Path(__file__).parents[3]
    query = b"SELECT current_setting('enable_progress_bar')"
    run = subprocess.run([*command, "-"], input=query, capture_output=True, cwd=root)
    assert run.stdout.split()[-1] == b"false"
    imported = {line.split()[-1] for line in run.stderr.decode().splitlines()}
    assert "duckdb" in imported
    assert not imported & {"jinja2", "matplotlib", "pandas", "scipy", "sqlalchemy", "xlsxwriter"}


@pytest.mark.parametrize(
    ("source", "unit"),
    [
        ("andreev($pair)", "years"),
        ("stepwise($pair, measure := 'gini')", None),
        ("stepwise($pair, measure := 'gini') WHERE age IN (SELECT age FROM andreev($pair))", None),
    ],
)
def test_a_unit_is_that_of_the_relation(cli, denmark_file, source, unit):
    query = f"SELECT age, contribution FROM {source}".replace("$pair", str(DANES)[1:-1])
    lines = cli("query", denmark_file, query).out.splitlines()
    assert lines[1].strip() == unit if unit else set(lines[1]) == {"─"}
    assert lines[-1].split()[0] == "total"
