"""Small tables to load, and short ways to read results."""

from contextlib import contextmanager
from functools import cache

import numpy as np
import pandas as pd

import pydemo
from pydemo.database import resources
from pydemo.database.cache import quick_planning

ABRIDGED = [0, 1, *range(5, 90, 5)]


def table(ages, area="X", year=2000, sex="male", **measures):
    return pd.DataFrame({"area": area, "year": year, "sex": sex, "age": ages, **measures})


def plausible_rates(ages, level=1.0):
    ages = np.asarray(ages, dtype=float)
    return level * (0.01 * np.exp(-2 * ages) + 0.0003 + 0.00004 * np.exp(0.095 * ages))


def counts(ages, level=1.0, **fields):
    return table(ages, deaths=plausible_rates(ages, level) * 10_000, exposure=10_000.0, **fields)


def grouped(rows, bounds):
    """Counts summed to wider groups. Ages below the first bound are left out."""
    rows = rows[rows.age >= bounds[0]]
    ages = np.array(bounds)[np.searchsorted(bounds, rows.age, side="right") - 1]
    return rows.assign(age=ages).groupby(["area", "year", "sex", "age"], as_index=False).sum()


@cache
def danes(sex="male", year=2012):
    """The seed's deaths and exposure by single ages."""
    rows = pd.read_csv(resources.SEED / "denmark_deaths.csv")
    return rows[(rows.year == year) & (rows.sex == sex)].reset_index(drop=True)


@contextmanager
def reading(file):
    """A connection like that of `pydemo query`. tests/sql/strata has the plans of other clients."""
    with pydemo.connect(file, read_only=True) as con, quick_planning(con):
        yield con


def frame(con, query, *parameters):
    return con.execute(query, parameters).df()


def value(con, query, *parameters):
    [(only,)] = con.execute(query, parameters).fetchall()
    return only


def first_ex(con, label):
    return value(con, "SELECT arg_min(ex, age) FROM life_table(?)", label)
