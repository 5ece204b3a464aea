"""Projections, kept as places of their own with the history that the model of ageing needs."""

from collections.abc import Sequence

from pydemo.database.engine import any_connection
from pydemo.database.sqltools import Connection
from pydemo.kept.places import keep_places

Years = int | Sequence[int] | None
Numbers = float | Sequence[float] | None

OPTIONS = [
    *("rates_from", "fertility_from", "mortality_from", "migration_from", "migration"),
    *("fertility_scale", "mortality_scale", "migration_scale", "net_migrants"),
    *("sex", "births", "sex_ratio", "open_age", "forecast"),
]


@any_connection()
def keep_projection(
    con: Connection,
    place: str,
    from_year: int,
    to_year: int,
    dataset: str,
    *,
    rates_from: Years = None,
    fertility_from: Years = None,
    mortality_from: Years = None,
    migration_from: Years = None,
    migration: bool = True,
    fertility_scale: Numbers = None,
    mortality_scale: Numbers = None,
    migration_scale: Numbers = None,
    net_migrants: Numbers = None,
    sex: str | None = None,
    births: bool | None = None,
    sex_ratio: float | None = None,
    open_age: int | None = None,
    forecast: str | None = None,
    replace: bool = False,
) -> str:
    """Store a projection of `place` under `dataset`, all or nothing; return the new place's label.

    It has the population, deaths and births of every year to `to_year`, and the source's own for
    as many years before `from_year`, so every view works on it. The options are those of the macro
    `projection`. One kept earlier in another way needs `replace`; loaded data is never overwritten.
    """
    given = locals()
    options = {name: given[name] for name in OPTIONS}
    years = (from_year, to_year)
    return keep_places(con, "projection", [place], years, dataset, options, replace)[0]
