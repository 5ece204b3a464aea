"""From a forecast or from cohorts to rows of the input tables."""

import warnings

import pandas as pd

from pydemo.database.input_tables import insert_frame
from pydemo.database.sqltools import Connection, run, statement
from pydemo.errors import Error
from pydemo.kept.mortality import OPTIONS
from pydemo.kept.places import Recipe
from pydemo.loading.form import BORN

_SOURCE = """SELECT area, subgroup, list(DISTINCT sex) FILTER (WHERE measure IN
    ('deaths', 'mx', 'qx', 'lx') AND year = year_to)
FROM internal.place_row WHERE area IN internal.areas_in([$place || '//']) AND place = $place
GROUP BY ALL"""
_STATEMENTS = {"forecast": "kept/forecast_rows", "cohorts": "kept/cohort_rows"}
_KEYS = ["dataset", "area", "subgroup", "year", "sex", "age", "age_to"]


def store(con: Connection, source: str, recipe: Recipe) -> None:
    if not (found := run(con, _SOURCE, place=source).fetchone()):
        raise Error(f"{source} is no longer loaded. Load it again, or remove this dataset.")
    area, subgroup, sexes = found
    options = dict.fromkeys(OPTIONS[recipe.method]) | recipe.given
    options |= {"source": source, "from_year": recipe.from_year, "to_year": recipe.to_year}
    # Without any, the macro is left to say what the place lacks.
    sexes = [options["sex"]] if options["sex"] else sorted(sexes or ["total"])
    query = statement(_STATEMENTS[recipe.method])
    rows = pd.concat(run(con, query, **options | {"sex": sex}).df() for sex in sexes)
    if recipe.method == "cohorts":
        subgroup = f"{subgroup}/{BORN}" if subgroup else BORN
        _warn_of_unfinished(rows, options["forecast"], options["to_age"])
    rows = rows.assign(dataset=recipe.dataset, area=area, subgroup=subgroup)
    for measure in rows.columns.difference(_KEYS):
        # An ax holds for its own age alone, so the ages without one keep their rows.
        has_any = rows.groupby(["year", "sex"])[measure].transform("count") > 0
        insert_frame(con, measure, rows.loc[has_any, [*_KEYS, measure]])


def _warn_of_unfinished(rows: pd.DataFrame, forecast: str | None, to_age: int | None) -> None:
    ends = rows.groupby(["year", "sex"]).age_to.max().groupby("year").min() + 1
    if forecast and len(short := ends[ends < (to_age or 999)]):
        warnings.warn(
            f"warning: {forecast} ends too early for those born from {short.index[0]} on, who stay "
            "unfinished. Keep it again with a later --last-year.",
            stacklevel=1,
        )
