"""Forecasts of mortality and the life tables of cohorts, kept as places of their own."""

from collections.abc import Sequence

from pydemo.database.engine import any_connection
from pydemo.database.sqltools import Connection
from pydemo.kept.places import keep_places

_AGES = ["sex", "from_age", "to_age"]
OPTIONS = {
    "forecast": [*_AGES, "fit", "jump_off", "last_year", "open_age", "fit_groups"],
    "cohorts": [*_AGES, "deaths_from", "forecast"],
}


@any_connection()
def keep_forecast(
    con: Connection,
    place: str,
    from_year: int,
    to_year: int,
    dataset: str,
    *,
    sex: str | None = None,
    fit: str = "poisson",
    jump_off: str = "fit",
    last_year: int | None = None,
    from_age: int | None = None,
    to_age: int | None = None,
    open_age: int | None = None,
    fit_groups: Sequence[int] | None = None,
    replace: bool = False,
) -> str:
    """Store the Lee-Carter forecast of `place` under `dataset`; return the new place's label.

    The trend is that of `from_year` to `to_year`, for one sex or each that the place has. The
    options are those of the macro `lee_carter_forecast`. One kept earlier in another way needs
    `replace`; loaded data is never overwritten.
    """
    given = locals()
    options = {name: given[name] for name in OPTIONS["forecast"]}
    return keep_places(con, "forecast", [place], (from_year, to_year), dataset, options, replace)[0]


@any_connection()
def keep_cohorts(
    con: Connection,
    place: str,
    from_year: int,
    to_year: int,
    dataset: str,
    *,
    sex: str | None = None,
    from_age: int | None = None,
    to_age: int | None = None,
    deaths_from: str | None = None,
    forecast: str | None = None,
    replace: bool = False,
) -> str:
    """Store the cohorts born from `from_year` to `to_year`; return the new place's label.

    Each is a stratum such as `dataset:DNK/born/1910/female`. The options are those of the macro
    `cohort_life_table`; `sex` and `replace` are as for `keep_forecast`.
    """
    given = locals()
    options = {name: given[name] for name in OPTIONS["cohorts"]}
    return keep_places(con, "cohorts", [place], (from_year, to_year), dataset, options, replace)[0]
