import gc
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

import pandas as pd
import pytest
import sqlalchemy as sa

import pydemo

SPLIT = "SELECT sum(sgn_split([1, 1], [2, 1 + i]).joint) FROM range(5000) t(i)"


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
