"""Graduated, closed and split schedules, kept as datasets of their own."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import asdict, astuple, dataclass

import duckdb

from pydemo.database.sqltools import Connection, require_writable, temporary_table, transaction
from pydemo.database.input_tables import delete_series
from pydemo.errors import Error, plain_message
from pydemo.loading import load_frames


@dataclass(frozen=True)
class _Method:
    """A macro to call for each source, and the query that turns its rows into series."""

    options: tuple[str, ...]
    call: str
    series: str


_METHODS = {
    "graduate": _Method(
        ("law", "from_age", "to_age", "penalty"),
        "pydemo_fitted_schedule(plan.source, $law, $from_age, $to_age, $penalty)",
        "FROM internal.graduated_series('pydemo_results')",
    ),
    "kannisto_closure": _Method(
        ("from_age",),
        "kannisto_closure(plan.source, from_age := $from_age)",
        "FROM internal.closed_series('pydemo_results')",
    ),
    "split_ages": _Method(
        (),
        "pydemo_split_series(plan.source)",
        "SELECT stratum AS source, measure, ages, amounts FROM pydemo_results",
    ),
}


@dataclass(frozen=True)
class _Recipe:
    method: str
    law: str | None
    from_age: int | None
    to_age: int | None
    penalty: float | None


@dataclass(frozen=True)
class _Kept:
    dataset: str
    source: str
    recipe: _Recipe
    stale: bool


def keep_schedule(
    con: Connection,
    labels: str | Iterable[str],
    dataset: str,
    method: str = "graduate",
    *,
    law: str | None = None,
    from_age: int | None = None,
    to_age: int | None = None,
    penalty: float | None = None,
    replace: bool = False,
) -> list[str]:
    """Store graduated, closed or split strata under `dataset`, all or nothing; return their labels.

    `labels` name strata, or places such as `DNK` for all their periods and sexes. `method` is
    `graduate`, `kannisto_closure` or `split_ages`, with the options of the macro of that name.
    Strata kept earlier in another way need `replace`. Observed data is never overwritten.
    """
    try:
        law = "makeham" if law is None and method == "graduate" else law
        recipe = _Recipe(method, law, from_age, to_age, penalty)
        _check_recipe(recipe)
        if not (dataset := dataset.strip()):
            raise Error("Name the dataset to keep the result in, such as 'graduated'.")
        with transaction(con):
            require_writable(con)
            sources = _sources(con, [labels] if isinstance(labels, str) else list(labels), method)
            plan = _plan(con, sources, dataset)
            _check_targets(con, plan, dataset, recipe, replace)
            _store(con, plan, dataset, recipe)
    except (Error, duckdb.Error) as error:
        raise Error(f"{plain_message(error).rstrip('.')}. Nothing was kept.") from error
    return list(plan)


def refresh_schedules(
    con: Connection, dataset: str | None = None, *, force: bool = False
) -> list[str]:
    """Recompute the stale kept strata, of one dataset or all, and return their labels.

    With `force`, current ones are recomputed too. One that fails keeps its old values and does
    not stop the others; the error at the end names it.
    """
    waiting = {
        label: kept
        for label, kept in _kept(con).items()
        if dataset in (None, kept.dataset) and (force or kept.stale)
    }
    if waiting:
        require_writable(con)
    refreshed: list[str] = []
    failures: dict[str, str] = {}
    # Each round takes the strata whose own sources wait no longer.
    while ready := [label for label, kept in waiting.items() if kept.source not in waiting]:
        batches: dict[tuple[str, _Recipe], dict[str, str]] = defaultdict(dict)
        for label in ready:
            kept = waiting.pop(label)
            if kept.source in failures:
                failures[label] = f"It is made from {kept.source}."
            else:
                batches[kept.dataset, kept.recipe][label] = kept.source
        for (name, recipe), plan in batches.items():
            failures |= _recompute(con, plan, name, recipe)
        refreshed += [label for label in ready if label not in failures]
    if failures:
        lines = [f"{label} keeps its earlier values. {why}" for label, why in failures.items()]
        raise Error("\n".join([*lines, f"Other kept strata refreshed: {len(refreshed)}."]))
    return refreshed


def _recompute(
    con: Connection, plan: dict[str, str], dataset: str, recipe: _Recipe
) -> dict[str, str]:
    """Halves a batch that fails until the strata at fault stand alone. Returns their errors."""
    try:
        with transaction(con):
            _store(con, plan, dataset, recipe)
    except (Error, duckdb.Error) as error:
        if len(plan) == 1:
            return dict.fromkeys(plan, plain_message(error))
        items = list(plan.items())
        first, second = dict(items[: len(items) // 2]), dict(items[len(items) // 2 :])
        return _recompute(con, first, dataset, recipe) | _recompute(con, second, dataset, recipe)
    return {}


def _kept(con: Connection) -> dict[str, _Kept]:
    rows = con.execute(
        """SELECT stratum, dataset, source, stale, method, law, from_age, to_age, penalty
        FROM kept_schedule ORDER BY stratum"""
    ).fetchall()
    return {
        label: _Kept(dataset, source, _Recipe(*recipe), stale)
        for label, dataset, source, stale, *recipe in rows
    }


def _check_recipe(recipe: _Recipe) -> None:
    if recipe.method not in _METHODS:
        raise Error(f"There is no method '{recipe.method}'. Choose among {', '.join(_METHODS)}.")
    for name, given in asdict(recipe).items():
        if given is not None and name not in ("method", *_METHODS[recipe.method].options):
            raise Error(f"{recipe.method} has no option {name}. Leave it out.")
        if name.endswith("_age") and given is not None and given not in range(151):
            raise Error(f"{name} is {given!r}. Give an age in whole years.")


def _sources(con: Connection, names: list[str], method: str) -> list[str]:
    """A place stands for those of its strata that have something for the method to work on."""
    if not names:
        raise Error("Name at least one stratum or place.")
    measures = ["deaths"]
    if method == "split_ages":
        measures += ["exposure", "population", "population_jan1"]
    else:
        measures += ["mx", "qx", "lx"]
    found = con.execute(
        """SELECT stratum, place FROM internal.stratum
        WHERE stratum IN (SELECT unnest($names)) OR (place IN (SELECT unnest($names))
            AND list_has_any($measures, list_transform(contents, lambda one: one.measure)))
        ORDER BY place, year, year_to, sex""",
        {"names": names, "measures": measures},
    ).fetchall()
    known = {name for row in found for name in row}
    for name in names:
        if name not in known:
            raise Error(
                f"There is no stratum '{name}', nor a place of that name with any of "
                f"{', '.join(measures)}. `pydemo list` shows what is loaded."
            )
    return [label for label, _ in found]


def _plan(con: Connection, sources: list[str], dataset: str) -> dict[str, str]:
    """The source of each new label."""
    plan: dict[str, str] = {}
    for label, source in con.execute(
        """SELECT internal.stratum_label(
            internal.place_label($dataset, area, subgroup), year, year_to, sex), stratum
        FROM internal.stratum WHERE stratum IN (SELECT unnest($sources))
        ORDER BY place, year, year_to, sex""",
        {"dataset": dataset, "sources": sources},
    ).fetchall():
        if plan.setdefault(label, source) != source:
            raise Error(
                f"{plan[label]} and {source} would both become {label}. Keep them in two datasets."
            )
    return plan


def _check_targets(
    con: Connection, plan: dict[str, str], dataset: str, recipe: _Recipe, replace: bool
) -> None:
    kept = _kept(con)
    occupied = con.execute(
        """SELECT DISTINCT stratum FROM internal.series WHERE dataset = ?
            AND measure NOT IN ('births', 'prevalence', 'sample_size') ORDER BY stratum""",
        [dataset],
    ).fetchall()
    for (label,) in occupied:
        if label not in kept:
            raise Error(
                f"The dataset '{dataset}' holds loaded data, such as {label}, which is never "
                "overwritten. Choose another name."
            )
    for label, source in plan.items():
        ancestor = source
        while ancestor != label and ancestor in kept:
            ancestor = kept[ancestor].source
        if ancestor == label:
            raise Error(f"{label} would be made from itself. Choose another dataset.")
        earlier = kept.get(label)
        if earlier and not replace and (earlier.source, earlier.recipe) != (source, recipe):
            raise Error(
                f"{label} is already kept, by {earlier.recipe.law or earlier.recipe.method} from "
                f"{earlier.source}, and not as asked now. Use --replace, or another dataset."
            )


def _store(con: Connection, plan: dict[str, str], dataset: str, recipe: _Recipe) -> None:
    method = _METHODS[recipe.method]
    options = {name: getattr(recipe, name) for name in method.options}
    pairs = "SELECT unnest(?) AS stratum, unnest(?) AS source"
    results = f"SELECT result.* FROM pydemo_plan AS plan, {method.call} AS result"
    series = "FROM internal.kept_series('pydemo_made', ?)"
    with (
        temporary_table(con, "pydemo_plan", pairs, [list(plan), list(plan.values())]),
        temporary_table(con, "pydemo_results", results, options),
        temporary_table(con, "pydemo_made", method.series),
        temporary_table(con, "pydemo_new", series, [recipe.method]),
    ):
        _drop_earlier(con)
        load_frames(con, _tidy_frames(con, dataset))
        if recipe.method != "split_ages":
            _require_life_tables(con)
        _record(con, recipe)


def _drop_earlier(con: Connection) -> None:
    """Only series that were kept go. The load refuses to overwrite any other."""
    delete_series(
        con,
        """SELECT area, stratum, measure, cause FROM internal.series JOIN internal.kept_stratum USING (stratum)
       SEMI JOIN pydemo_plan USING (stratum) SEMI JOIN kept_schedule USING (stratum) WHERE measure IN measures""",
    )
    con.execute(
        """DELETE FROM internal.kept_stratum
        WHERE stratum NOT IN (SELECT stratum FROM kept_schedule)"""
    )


def _tidy_frames(con: Connection, dataset: str) -> list[object]:
    """One for each measure, since each has its own age groups."""
    cells = con.execute(
        """SELECT ? AS dataset, area, subgroup, sex, measure, cause,
            concat(year, '-' || nullif(year_to, year)) AS year,
            unnest(ages) || coalesce('-' || (unnest(ages[2:]) - 1), '+') AS age,
            unnest(amounts) AS amount
        FROM pydemo_new""",
        [dataset],
    ).df()
    return [
        rows.drop(columns="measure").rename(columns={"amount": measure})
        for measure, rows in cells.groupby("measure")
    ]


def _require_life_tables(con: Connection) -> None:
    refusals = con.execute(
        """SELECT source, refusal FROM pydemo_plan JOIN internal.stratum USING (stratum)
        WHERE refusal IS NOT NULL ORDER BY source LIMIT 1"""
    ).fetchall()
    for source, refusal in refusals:
        raise Error(
            f"{source} would still have no life table: {refusal.partition('. ')[0]}. Fit those "
            "ages too, with from_age or to_age, or mend the data."
        )


def _record(con: Connection, recipe: _Recipe) -> None:
    recipes = """SELECT stratum, source, ? AS method, ?::VARCHAR AS law, ?::INTEGER AS from_age,
            ?::INTEGER AS to_age, ?::DOUBLE AS penalty, list(DISTINCT measure) AS measures
        FROM pydemo_plan JOIN pydemo_new USING (source) GROUP BY stratum, source"""
    with temporary_table(con, "pydemo_recipes", recipes, astuple(recipe)):
        con.execute(
            """INSERT INTO internal.kept_stratum BY NAME WITH labels AS (SELECT source AS label FROM pydemo_recipes), strata AS (FROM internal.strata_near('labels'))
            SELECT *, make_timestamp(epoch_us(now())) AS kept_at
            FROM pydemo_recipes JOIN internal.kept_digests('pydemo_recipes', 'strata') USING (stratum)"""
        )
