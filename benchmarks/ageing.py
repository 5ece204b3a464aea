"""Hristov's model of ageing for 200 places in one query, against one place.

The places are Denmark, 1993-2013, with seeded noise: single ages, single years and both sexes.
"""

import multiprocessing
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import pydemo
from benchmarks.measure import limited, peak_megabytes, seconds, verdict
from pydemo.database import resources
from pydemo.database.sqltools import Connection

PLACES = 200
_EVERY_PLACE = "(SELECT DISTINCT place AS name FROM stratum) AS places"
_QUERIES = {
    "ageing": (
        "FROM ageing('P0', 2003, 2013)",
        f"FROM {_EVERY_PLACE}, ageing(places.name, 2003, 2013)",
        "FROM ageing WHERE from_year = 2003 AND to_year = 2013",
    ),
    "ageing_shapley": (
        "FROM ageing_shapley('P0', 2003, 2013)",
        f"FROM {_EVERY_PLACE}, ageing_shapley(places.name, 2003, 2013)",
        "FROM ageing_shapley WHERE from_year = 2003 AND to_year = 2013",
    ),
}


def build(path: Path) -> None:
    random = np.random.default_rng(0)
    tables = []
    for name, measure in [
        ("population", "population_jan1"),
        ("deaths", "deaths"),
        ("births", "births"),
    ]:
        denmark = pd.read_csv(resources.SEED / f"denmark_{name}.csv").query("year >= 1993")
        denmark = denmark.drop(columns="exposure", errors="ignore")
        table = pd.concat(denmark.assign(area=f"P{place}") for place in range(PLACES))
        table[measure] = table[measure] * random.uniform(0.98, 1.02, len(table))
        tables.append(table)
    with pydemo.connect(path) as con:
        pydemo.load(con, tables)


def run(con: Connection, query: str, places: int) -> None:
    found = con.execute(query).df()["place"].nunique()
    if found != places:
        raise SystemExit(f"{query} covered {found} places, not {places}.")


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "ageing.duckdb"
        # In a process of its own, so that the peak below is that of the queries.
        builder = multiprocessing.get_context("spawn").Process(target=build, args=[path])
        builder.start()
        builder.join()
        with limited(path, memory="1GB") as con:
            for name, (single, lateral, view) in _QUERIES.items():
                one = seconds(partial(run, con, single, 1))
                verdict(f"{name}: one place, seconds", one)
                for how, query in [("the macro", lateral), ("the view", view)]:
                    many = seconds(partial(run, con, query, PLACES), repeats=2)
                    verdict(f"{name}: {PLACES} places by {how} / one", many / one, at_most=20)
        verdict("peak memory, MB", peak_megabytes(), at_most=1000)


if __name__ == "__main__":
    main()
