"""Projections, kept as places of their own with the history that the model of ageing needs."""

import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from functools import partial
from typing import Any

from pydemo.database.cache import refresh_cache
from pydemo.database.engine import any_connection
from pydemo.database.input_tables import delete_rows
from pydemo.database.sqltools import Connection, run, scalar, statement
from pydemo.errors import Error
from pydemo.kept.results import Kind, Result, keep
from pydemo.loading import all_or_nothing

Years = int | Sequence[int] | None
Numbers = float | Sequence[float] | None

_OPTIONS = [
    *("rates_from", "fertility_from", "mortality_from", "migration_from", "migration"),
    *("fertility_scale", "mortality_scale", "migration_scale", "net_migrants"),
    *("sex", "births", "sex_ratio", "open_age"),
]


@dataclass(frozen=True)
class _Recipe:
    dataset: str
    from_year: int
    to_year: int
    options: str  # JSON, of those that were given

    @property
    def years_read(self) -> tuple[int, int]:
        """The 1 Januaries that enclose the preceding period and every step that lends its rates."""
        lenders = [
            int(year)
            for name, given in json.loads(self.options).items()
            if name.endswith("_from")
            for year in re.findall(r"\d+", str(given))
        ]
        first = min([2 * self.from_year - self.to_year, *lenders])
        return first, max([self.from_year, *(year + 5 for year in lenders)])


class _Projections(Kind[_Recipe]):
    replacing = "Use --replace"

    def kept(self, con: Connection) -> list[Result[_Recipe]]:
        rows = con.execute(
            """SELECT place, source, dataset, from_year, to_year, options
            FROM internal.kept_projection WHERE NOT edited ORDER BY place"""
        ).fetchall()
        return [
            Result(place, _Recipe(*recipe), source, partial(_is_stale, con, place))
            for place, source, *recipe in rows
        ]

    def origin(self, result: Result[_Recipe]) -> str:
        recipe = result.recipe
        return f"projected from {result.source} for {recipe.from_year}-{recipe.to_year}" + (
            "" if recipe.options == "{}" else f" with {recipe.options}"
        )

    def write(self, con: Connection, recipe: _Recipe, results: list[Result[_Recipe]]) -> None:
        from pydemo.kept.projected_rows import store

        options = dict.fromkeys(_OPTIONS) | json.loads(recipe.options)
        for result in results:
            known = asdict(recipe) | {"place": result.name, "source": result.source}
            projected = run(con, statement("kept/projection"), **known | options).df()
            own_rows = "SELECT measure, row_id FROM internal.population_row WHERE place = ?"
            delete_rows(con, own_rows, [result.name])
            store(con, projected, recipe.dataset, options)
            first_read, last_read = recipe.years_read
            known |= {"first_read": first_read, "last_read": last_read}
            run(con, statement("kept/record_projection"), **known)
        refresh_cache(con)


KIND = _Projections()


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
    replace: bool = False,
) -> str:
    """Store a projection of `place` under `dataset`, all or nothing; return the new place's label.

    It has the population, deaths and births of every year to `to_year`, and the source's own for
    as many years before `from_year`, so every view works on it. The options are those of the macro
    `projection`. One kept earlier in another way needs `replace`; loaded data is never overwritten.
    """
    given = locals()
    options = {name: given[name] for name in _OPTIONS}
    return keep_places(con, [place], from_year, to_year, dataset, options, replace)[0]


def keep_places(
    con: Connection,
    places: list[str],
    from_year: int,
    to_year: int,
    dataset: str,
    options: Mapping[str, Any],
    replace: bool,
) -> list[str]:
    """One scenario for several places, all or nothing."""
    with all_or_nothing("kept"):
        if not isinstance(dataset, str) or not dataset.strip():
            raise Error("Name the dataset to keep the projection in, such as 'closed'.")
        if options.get("sex") not in (None, "female"):
            raise Error(
                "A kept projection has every sex that the place has, so leave sex out. Give "
                "'female' only to project women alone."
            )
        recipe = _Recipe(dataset.strip(), _year(from_year), _year(to_year), _as_json(options))
        plan = _plan(con, places, recipe.dataset)
        keep(con, KIND, [Result(label, recipe, source) for label, source in plan.items()], replace)
    return list(plan)


def _year(given: Any) -> int:
    if given not in range(10_000):
        raise Error(f"{given!r} is no year. Give from_year and to_year, such as 2013 and 2043.")
    return int(given)


def _as_json(options: Mapping[str, Any]) -> str:
    """In one spelling, so that the same scenario is known again."""

    def plain(value: Any) -> Any:
        value = value.tolist() if hasattr(value, "tolist") else value
        if isinstance(value, list | tuple | range):
            return plain(value[0]) if len(value) == 1 else [plain(one) for one in value]
        return int(value) if isinstance(value, float) and value.is_integer() else value

    given = {name: plain(value) for name, value in options.items() if value is not None}
    if given.get("migration") is True:
        del given["migration"]
    return json.dumps(given, sort_keys=True, default=str)


def _plan(con: Connection, places: list[str], dataset: str) -> dict[str, str]:
    """The source of each new place."""
    loaded = """SELECT place FROM internal.place
        ANTI JOIN (FROM internal.kept_projection WHERE NOT edited) USING (place)
        WHERE dataset = ? ORDER BY place"""
    if found := scalar(con, loaded, [dataset]):
        raise Error(
            f"The dataset '{dataset}' holds loaded or edited data, such as {found}, which is never "
            "overwritten. Choose another name."
        )
    plan: dict[str, str] = {}
    for source in dict.fromkeys(places):
        label = scalar(
            con,
            """SELECT internal.place_label($dataset, area, subgroup)
            FROM internal.cohort_request('rates', $source, 0, 5, NULL, NULL, NULL, NULL, NULL)""",
            {"dataset": dataset, "source": source},
        )
        if plan.setdefault(label, source) != source:
            raise Error(
                f"{plan[label]} and {source} would both become {label}. Keep them in two datasets."
            )
    return plan


def _is_stale(con: Connection, place: str) -> bool:
    return bool(scalar(con, "SELECT stale FROM internal.kept_projection WHERE place = ?", [place]))
