import gc
import inspect
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

import pandas as pd
import pytest
import sqlalchemy as sa
from helpers import ABRIDGED, counts
from sqlalchemy.orm import Session

import pydemo

SPLIT = "SELECT sum(sgn_split([1, 1], [2, 1 + i]).joint) FROM range(5000) t(i)"
PAIR = ("X/2000/male", "X/2000/female")
BOTH_SEXES = [counts(ABRIDGED), counts(ABRIDGED, 0.8, sex="female")]
STRATA = sa.text("SELECT count(*) FROM stratum")
UNITS = "CREATE TABLE units AS FROM (VALUES ('a', 1, 2), ('b', 2, 3)) t(unit, x, y)"


@pytest.fixture
def engine(denmark_file):
    engine = pydemo.create_engine(denmark_file, read_only=True)
    yield engine
    engine.dispose()


def test_reflection_and_pandas(engine):
    assert {"life_table", "arriaga", "hristov"} <= set(sa.inspect(engine).get_view_names())
    view = sa.Table("life_table", sa.MetaData(), autoload_with=engine)
    query = sa.select(view.c.nLx, view.c.ex).where(view.c.stratum == "DNK/2012/male")
    assert pd.read_sql(query, engine).nLx.sum() == pytest.approx(78.06e5, abs=500)


def test_bound_parameters_in_a_macro_call(engine):
    query = sa.text("FROM hristov(:base, :other, last_age := :last, age_groups := :groups)")
    values = {"base": "DNK/2012/male", "other": "DNK/2012/female", "last": 104, "groups": [0, 65]}
    assert pd.read_sql(query, engine, params=values).age.tolist() == [0, 65]


def test_udfs_in_threads_after_the_first_connection_has_closed(path):
    engine = pydemo.create_engine(path)
    first, second = engine.connect(), engine.connect()
    first.invalidate()
    gc.collect()
    together = Barrier(4)

    def work(_):
        with engine.connect() as connection:
            together.wait(60)
            return connection.scalar(sa.text(SPLIT))

    with ThreadPoolExecutor(4) as threads:
        assert list(threads.map(work, range(8))) == [sum(range(5000))] * 8
    assert second.scalar(sa.text(SPLIT)) == sum(range(5000))
    second.close()
    engine.dispose()


def test_closing_frees_the_file_for_other_programs(path):
    first, second = pydemo.connect(path), pydemo.connect(path)
    first.close()
    assert second.execute(SPLIT).fetchall() == [(sum(range(5000)),)]
    second.close()
    opener = "import duckdb, sys; duckdb.connect(sys.argv[1])"
    assert subprocess.run([sys.executable, "-c", opener, path]).returncode == 0


def test_a_pool_in_memory_is_one_database():
    engine = pydemo.create_engine()
    with engine.connect() as one, engine.connect() as another:
        one.execute(sa.text("CREATE TABLE mine AS SELECT 7"))
        one.commit()
        assert another.scalar(sa.text("FROM mine")) == 7


@pytest.fixture
def plain(path):
    """An engine that knows nothing of pydemo."""
    engine = sa.create_engine(f"duckdb:///{path}", poolclass=sa.pool.QueuePool)
    yield engine
    assert engine.pool.checkedout() == 0
    engine.dispose()


@pytest.mark.parametrize("kind", ["engine", "begin", "session"])
def test_every_function_takes_sqlalchemy(plain, kind):
    with plain.begin() as connection:
        connection.execute(sa.text(UNITS))
    with Session(plain) if kind == "session" else plain.begin() as connection:
        con = plain if kind == "engine" else connection
        pydemo.load(con, BOTH_SEXES)
        assert pydemo.keep_schedule(con, PAIR[0], "smooth") == [f"smooth:{PAIR[0]}"]
        pydemo.keep_dea(con, "study", "units", "unit", ["x"], ["y"])
        assert "study" in pydemo.refresh(con, force=True)
        pages = [pydemo.report(con, *PAIR), pydemo.report(con=con, study="study")]
        assert pydemo.chart(con, "arriaga", *PAIR).axes
        pydemo.drop_dea(con, "study")
        assert pydemo.remove(con, "smooth") == 1
    with plain.connect() as connection:
        assert connection.scalar(STRATA) == 2
    plain.dispose()
    assert all(page.chart(name).axes for page in pages for name in page.charts)


def test_a_load_after_a_read_is_seen_and_stays(path):
    engine = pydemo.create_engine(path)
    with engine.connect() as connection:
        assert connection.scalar(STRATA) == 0
        pydemo.load(connection, BOTH_SEXES)
        assert connection.scalar(STRATA) == 2
        connection.execute(sa.text(UNITS))
        connection.rollback()
        assert connection.scalar(STRATA) == 2
        assert not sa.inspect(connection).has_table("units")
    engine.dispose()


@pytest.mark.parametrize(
    ("write", "seen"),
    [
        ("INSERT INTO units FROM units", "SELECT count(*) = 4 FROM units"),
        ("UPDATE units SET x = 3 - x", "SELECT x = 2 FROM units WHERE unit = 'a'"),
        ("DELETE FROM units", "SELECT count(*) = 0 FROM units"),
        (
            "CREATE MACRO mine() AS 1",
            "SELECT 'mine' IN (SELECT function_name FROM duckdb_functions())",
        ),
        ("CREATE TEMP TABLE units (x INT)", "SELECT count(*) = 0 FROM units"),
    ],
)
def test_pending_work_is_neither_lost_nor_committed(plain, write, seen):
    with plain.connect() as connection:
        connection.execute(sa.text(UNITS))
        connection.commit()
        connection.execute(sa.text(write))
        with pytest.raises(pydemo.Error, match="Commit or roll it back first"):
            pydemo.load(connection, BOTH_SEXES)
        with pytest.raises(pydemo.Error, match="Commit or roll it back first"):
            pydemo.report(connection, *PAIR)
        assert connection.scalar(sa.text(seen))
        connection.rollback()
        assert not connection.scalar(sa.text(seen))


def test_a_failure_leaves_the_connection_usable(plain):
    with plain.connect() as connection:
        connection.scalar(STRATA)
        with pytest.raises(pydemo.Error, match="There is no stratum"):
            pydemo.report(connection, *PAIR)
        assert connection.scalar(STRATA) == 0
    with pytest.raises(pydemo.Error, match="Nothing was removed"):
        pydemo.remove(plain, "none")


@pytest.mark.parametrize("pool", [sa.pool.StaticPool, sa.pool.SingletonThreadPool])
def test_a_pool_of_one_connection_keeps_its_pending_work(path, pool):
    engine = sa.create_engine(f"duckdb:///{path}", poolclass=pool)
    with engine.begin() as connection:
        connection.execute(sa.text(UNITS))
        with pytest.raises(pydemo.Error, match="Commit or roll it back first"):
            pydemo.load(engine, BOTH_SEXES)
    pydemo.load(engine, BOTH_SEXES)
    with engine.connect() as connection:
        assert connection.scalar(sa.text("SELECT count(*) FROM units, stratum")) == 4
    engine.dispose()


def test_only_a_load_sets_up_a_new_file(tmp_path):
    engine = sa.create_engine(f"duckdb:///{tmp_path / 'new.duckdb'}")
    with pytest.raises(pydemo.Error, match="pydemo migrate"):
        pydemo.report(engine, *PAIR)
    pydemo.load(engine, BOTH_SEXES)
    engine.dispose()
    with pydemo.connect(tmp_path / "new.duckdb", read_only=True) as con:
        assert con.execute("SELECT count(*) FROM arriaga(?, ?)", PAIR).fetchone() == (19,)


def test_a_read_only_engine_reports_and_does_not_load(engine):
    assert "3.97 years" in pydemo.report(engine, "DNK/2012/male", "DNK/2012/female").finding
    with pytest.raises(pydemo.Error, match="open read-only"):
        pydemo.load(engine, BOTH_SEXES)


@pytest.mark.parametrize("con", ["file.duckdb", sa.create_engine("sqlite://")])
def test_what_is_no_connection_to_duckdb(con):
    with pytest.raises(pydemo.Error, match="not a connection to DuckDB"):
        pydemo.refresh(con)


def test_signatures_stay_and_sqlalchemy_is_not_imported(path):
    assert list(inspect.signature(pydemo.remove).parameters) == ["con", "dataset", "area"]
    script = """import sys, pydemo
pydemo.refresh(pydemo.connect(sys.argv[1]))
sys.exit("sqlalchemy" in sys.modules)"""
    assert subprocess.run([sys.executable, "-c", script, path]).returncode == 0
