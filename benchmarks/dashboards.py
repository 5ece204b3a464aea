"""A dashboard's first clicks, in units of P: the time of pandas for 20,000 life tables."""

import os
import tempfile
import threading
from pathlib import Path

import duckdb

import pydemo
from benchmarks import peers
from benchmarks.life_tables import STRATA, TABLE, build
from benchmarks.measure import limited, seconds, verdict

_TARGETS = {
    f"SELECT {TABLE} FROM life_table": 1,
    "FROM arriaga WHERE kind = 'sex'": 3,
    "FROM hristov WHERE kind = 'sex'": 5,
    **{
        f"FROM {view} LIMIT 100": 3 for view in ("arriaga", "life_expectancy", "andreev", "hristov")
    },
    "SELECT DISTINCT area FROM arriaga": 3,
}
_CLICKS = ["FROM {} LIMIT 100", "SELECT count(*) FROM {}", "SELECT DISTINCT area FROM {}"]
_VIEWS = """SELECT table_name, bool_or(column_name = 'area') FROM information_schema.columns
WHERE table_schema = 'main' GROUP BY table_name ORDER BY table_name"""
_PATIENCE = 10  # seconds


def timed(con: duckdb.DuckDBPyConnection, query: str, repeats: int) -> float:
    timer = threading.Timer(_PATIENCE * repeats, con.interrupt)
    timer.start()
    try:
        return seconds(lambda: con.sql(query).to_arrow_table(), repeats)
    except (duckdb.InterruptException, duckdb.OutOfMemoryException):
        return float("inf")
    finally:
        timer.cancel()


def unit(con: duckdb.DuckDBPyConnection) -> float:
    rates = con.sql("SELECT area, year, sex, age, mx, ax FROM life_table ORDER BY ALL").df()
    return seconds(lambda: peers.by_pandas(rates), 5)


def single_ages(database: Path) -> float:
    with limited(database) as con:
        verdict("P, seconds", p := unit(con))
        for query, target in _TARGETS.items():
            verdict(query.replace(TABLE, "..."), timed(con, query, 3) / p, at_most=target)
    return p


def every_view(database: Path, p: float) -> None:
    with limited(database) as con:
        for view, has_area in con.execute(_VIEWS).fetchall():
            times = [timed(con, click.format(view), 1) / p for click in _CLICKS[: 2 + has_area]]
            verdict(f"{view}: {', '.join(f'{own:.1f}' for own in times)}", max(times), at_most=15)


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        p = single_ages(build(Path(name), STRATA)[0])
        if not (folder := os.environ.get("PYDEMO_REFERENCE_DATA")):
            print("No clicks on the UN's schedules. Set PYDEMO_REFERENCE_DATA.")
            return
        with pydemo.connect(Path(name) / "un.duckdb") as con:
            pydemo.load(con, Path(folder) / "tidy/wpp2024_mx.csv.gz")
        print("On the UN's schedules: LIMIT 100, count(*) and DISTINCT area")
        every_view(Path(name) / "un.duckdb", p)


if __name__ == "__main__":
    main()
