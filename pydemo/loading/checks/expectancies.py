"""A published table's ex and Tx, turned into what is stored: ax, and the publisher's e0."""

import numpy as np
import pyarrow as pa

from pydemo.database.sqltools import Connection, registered
from pydemo.errors import Error
from pydemo.loading.checks.cells import NO_SPOT, Key, Origins, Series, Stratum
from pydemo.loading.form import PUBLISHED_E0
from pydemo.loading.options import EXPECTANCIES
from pydemo.loading.sources.sheet import Floats, Integers

_SCHEDULES = ("mx", "qx", "lx")
_USED = "Life tables whose ex or Tx gives the years lived in the open group: {times}."
_COMPARED = "Strata whose ex or Tx is not used, but for comparing e0: {times}, as in {example}."


def use_expectancies(con: Connection, table: dict[Key, Series], origins: Origins) -> None:
    """For series on whole grids. Afterwards none is of ex or Tx."""
    spots = {key.stratum: table[key].spot for key in table if key.measure in EXPECTANCIES}
    if not spots:
        return
    grids = {stratum: _grid(table, stratum) for stratum in spots}
    columns = {
        name: pa.array(
            [_on_grid(table.get(Key(stratum, name)), ages) for stratum, ages in grids.items()],
            pa.list_(pa.float64()),
            from_pandas=True,
        )
        for name in (*_SCHEDULES, "ax", *EXPECTANCIES)
    }
    lists = pa.table({"position": range(len(grids)), "ages": list(grids.values()), **columns})
    with registered(con, "pydemo_published", lists):
        source = "internal.with_published_ex('pydemo_published')"
        rows = con.execute(f"SELECT given_ax, first_ex FROM {source} ORDER BY position").fetchall()

    for (stratum, ages), (ax, first_ex) in zip(grids.items(), rows, strict=True):
        spot = spots[stratum]
        for name in EXPECTANCIES:
            table.pop(Key(stratum, name), None)
        if ages[0] == 0 and first_ex is not None:
            table[Key(stratum, PUBLISHED_E0)] = _series(ages[:1], [first_ex], spot)
        own = table.get(Key(stratum, "ax"))
        fits = own is None or np.array_equal(own.spans, ages)
        if fits and any(ax or []) and _is_from_schedule(table, stratum):
            table[Key(stratum, "ax")] = _series(ages, ax, spot)
            origins.tally(spot, _USED)
        else:
            origins.tally(spot, _COMPARED, example=stratum)
    if not table:
        raise Error(f"{origins.locate(spot)}: ex and Tx alone give no life table. Add qx or lx.")


def _grid(table: dict[Key, Series], stratum: Stratum) -> Integers:
    keys = (Key(stratum, name) for name in (*_SCHEDULES, *EXPECTANCIES))
    return next(table[key].spans for key in keys if key in table)


def _on_grid(series: Series | None, ages: Integers) -> Floats | None:
    if series is None:
        return None
    if np.array_equal(series.spans, ages):
        return series.amounts
    by_age = dict(zip(series.spans.tolist(), series.amounts.tolist(), strict=True))
    return np.array([by_age.get(age, np.nan) for age in ages.tolist()])


def _is_from_schedule(table: dict[Key, Series], stratum: Stratum) -> bool:
    """As in internal.basis, counts come before bare rates."""
    has = {name for name in (*_SCHEDULES, "deaths") if Key(stratum, name) in table}
    return bool(has & {"qx", "lx"}) or has == {"mx"}


def _series(ages: Integers, amounts: list[float | None], spot: int) -> Series:
    spots = np.full(len(ages), NO_SPOT)
    spots[0] = spot
    return Series(ages, np.array(amounts, np.float64), spots)
