"""The demo's file carries the methods, described, for clients that have no pydemo."""

import re
from pathlib import Path

import clients
import duckdb
import pytest
from pytest import approx

from pydemo.database import definitions

pytest_plugins = ["shared_files"]

FLAT = {"BOOLEAN", "TINYINT", "SMALLINT", "INTEGER", "BIGINT", "DOUBLE", "VARCHAR", "TIMESTAMP"}


@pytest.fixture(scope="module")
def plain(example_file):
    with duckdb.connect(example_file, read_only=True) as con:
        yield con


@pytest.fixture(scope="module")
def columns(plain):
    return plain.execute(
        """SELECT table_name, column_name, data_type, comment FROM duckdb_columns()
        WHERE schema_name = 'main' AND NOT internal
            AND table_name <> 'braynova_units' -- the demo's stand-in for a user's own table"""
    ).fetchall()


def answers_of(version, path):
    printed = clients.python(version, Path(clients.__file__).with_name("plain_client.py"), path)
    assert printed["version"].startswith(f"{version}.")
    return printed["answers"]


@pytest.fixture(scope="module")
def our_answers(example_file):
    return answers_of("1.5", example_file)


def test_no_python_function_is_there(plain):
    with pytest.raises(duckdb.CatalogException):
        plain.execute("SELECT sgn_split([1], [2])")


def test_every_view_and_example_answers_without_pydemo(our_answers):
    assert our_answers['SELECT * FROM "main"."life_table"'][0] >= 7800
    assert {query: answer for query, answer in our_answers.items() if isinstance(answer, str)} == {}


def test_no_result_is_inf_or_nan(our_answers):
    # One such value would carry through to the sum.
    assert [query for query, (_, total) in our_answers.items() if not total < float("inf")] == []


@pytest.mark.parametrize("version", ["1.4", "2.0"])
def test_other_clients_give_the_same_answers(version, example_file, our_answers):
    theirs = answers_of(version, example_file)
    assert theirs.keys() == our_answers.keys()
    for query, answer in our_answers.items():
        # Versions sum in different orders, and Horiuchi's differences are of nearly equal values.
        assert theirs[query] == approx(answer, rel=1e-9, abs=1e-9), query


def test_no_window_is_of_the_kind_that_duckdb_fails_on_now_and_then():
    bare = re.compile(r"(?<!row_number\(\))\s+OVER\s*\(\s*\)")
    assert [script.path.name for script in definitions.scripts() if bare.search(script.text)] == []


def test_public_columns_are_flat(columns):
    assert [column for column in columns if column[2] not in FLAT] == []


def test_public_columns_are_described(columns):
    assert [column for column in columns if not column[3]] == []


def test_no_view_has_two_columns_of_one_name(columns):
    # DuckDB would keep both, and number the second.
    names = {(table, column.lower()) for table, column, *_ in columns}
    assert [(t, c) for t, c in names if c.endswith(("_1", ":1")) and (t, c[:-2]) in names] == []
