"""From a projection in five-year steps to rows of the input tables, for single years and ages.

Deaths are stored as Lexis triangles, since only those give each cohort's flows back exactly.
"""

import warnings
from collections.abc import Iterator

import numpy as np
import pandas as pd

from pydemo.database.input_tables import insert_frame, table_of
from pydemo.database.sqltools import Connection, run, statement
from pydemo.errors import Error
from pydemo.kept.places import Recipe
from pydemo.kept.projections import OPTIONS
from pydemo.solvers.graduation.likelihood import Floats
from pydemo.solvers.graduation.splitting import split_counts
from pydemo.solvers.single_years import STEP, Step, spread

_START = """SELECT sex, ages, amounts FROM internal.series_at($place)
WHERE measure = 'population_jan1' AND year = $until"""
_WHOLE_NUMBERS = dict.fromkeys(["year_to", "age", "age_to", "cohort"], "Int32")
_CELL = ["measure", "year", "age", "age_to", "cohort"]
_OPEN = 999
_OLD_ENOUGH = 95


def store(con: Connection, source: str, recipe: Recipe) -> None:
    options = dict.fromkeys(OPTIONS) | recipe.given
    request = {"source": source, "from_year": recipe.from_year, "to_year": recipe.to_year}
    projected = run(con, statement("kept/projection"), **request | options).df()
    _refuse_negative(projected)
    if options["mortality_scale"] is not None and projected.age.max() < _OLD_ENOUGH:
        warnings.warn(
            f"warning: the open group starts at {projected.age.max()}, and keeps one death rate "
            "however old its people grow. So mortality_scale moves life expectancy too far. Load "
            f"ages up to {_OLD_ENOUGH}+ or more, if there are any.",
            stacklevel=1,
        )
    [(place, area, subgroup, start, end)] = (
        projected[["place", "area", "subgroup", "from_year", "to_year"]].head(1).to_numpy().tolist()
    )
    span = {"place": place, "area": area, "since": 2 * start - end, "until": start}
    history = run(con, statement("kept/history_rows"), **span).df()
    starts = {sex: series for sex, *series in run(con, _START, **span).fetchall()}
    sexes = {sex: projected[projected.sex == sex] for sex in projected.sex.unique()}
    has_births = projected.age.min() == 0 and options["births"] is not False
    women = sexes.get("female", sexes.get("total")) if has_births else None
    future = pd.concat(
        rows.assign(sex=sex)
        for sex, own in sexes.items()
        for rows in _years(_single_ages(*starts[sex]), own, women)
    )
    if not projected.deaths.any():  # leavers count as migrants, and must go on doing so
        future = future[~future.measure.isin(["deaths", "exposure"])]
    if len(sexes) > 1:
        future = pd.concat([future, _totals(future, history)])
    if options["sex_ratio"] is not None and "total" not in sexes:
        history = _with_births_by_sex(history, options["sex_ratio"])
    if len(sexes) == 1:
        history = history[history.sex.isin(list(sexes)) | (history.measure == "births")]

    rows = pd.concat([history, future], ignore_index=True).astype(_WHOLE_NUMBERS)
    rows = rows.assign(dataset=recipe.dataset, area=area, subgroup=subgroup)
    for measure, own in rows.groupby("measure"):
        _insert(con, str(measure), own.drop(columns="measure"))


def _refuse_negative(projected: pd.DataFrame) -> None:
    for row in projected[projected.unreliable.notna()].to_dict("records"):
        raise Error(
            f"{row['place']} would have {row['population']:,.1f} people ({row['sex']}) in the "
            f"group from age {row['age']} in {row['year']}, as deaths and emigration take more "
            "than the cohort has. Choose a milder scenario, an earlier to_year or a lower open_age."
        )


def _single_ages(ages: list[int], amounts: list[float]) -> Floats:
    single = split_counts(np.array(ages), np.array(amounts), are_deaths=False, exposure=None)
    return np.concatenate([np.zeros(ages[0]), single])


def _years(people: Floats, own: pd.DataFrame, women: pd.DataFrame | None) -> Iterator[pd.DataFrame]:
    """One sex's populations, deaths and births, year by year."""
    groups = own.age.unique()
    ages = np.arange(groups[0], len(people))
    for end in own.year.unique()[1:]:
        rows = own[own.year == end]
        population = rows.population.clip(lower=0).to_numpy()  # rounding can leave -1e-12
        step = Step(groups, rows.deaths.to_numpy(), population, rows.births.sum())
        years = spread(people, step)
        people = years.population[-1]
        year = np.repeat(np.arange(end - STEP, end), len(ages))
        age = np.tile(ages, STEP)
        cells = pd.DataFrame({"year": year, "age": age})
        cells["age_to"] = np.where(age == ages[-1], _OPEN, age)
        yield cells.assign(
            measure="population_jan1", year=year + 1, amount=years.population[:, ages].ravel()
        )
        yield cells.assign(measure="exposure", amount=years.exposure[:, ages].ravel())
        for older, deaths in enumerate([years.lower_deaths, years.upper_deaths]):
            amount = deaths[:, ages].ravel()
            yield cells.assign(measure="deaths", cohort=year - age - older, amount=amount)
        if women is not None:
            yield _births(rows, women[women.year.isin([end - STEP, end])])


def _births(step: pd.DataFrame, women: pd.DataFrame) -> pd.DataFrame:
    """The same in each year, and by the mother's age where the rates are."""
    end, total = step.year.iloc[0], step.births.sum()
    cells = pd.DataFrame({"measure": "births", "year": np.arange(end - STEP, end)})
    weights = step.set_index("age").fertility_rate * women.groupby("age").population.sum()
    weights = weights.loc[15:45]
    if not weights.sum() > 0:
        return cells.assign(amount=total / STEP)
    amounts = total / STEP * weights.to_numpy() / weights.sum()
    return cells.merge(pd.DataFrame({"age": weights.index, "amount": amounts}), how="cross")


def _totals(future: pd.DataFrame, history: pd.DataFrame) -> pd.DataFrame:
    """Both sexes together, for the measures that the source has them for."""
    measures = set(history.measure[history.sex == "total"])
    wanted = future[
        future.measure.isin(measures | ({"exposure"} if "deaths" in measures else set()))
    ]
    cells = wanted.groupby([name for name in _CELL if name in wanted], dropna=False).amount
    # Where the sexes end at different ages, a sum would be short of one of them.
    whole = (cells.count() == 2).groupby("measure").transform("all")
    return cells.sum()[whole].reset_index().assign(sex="total")


def _with_births_by_sex(history: pd.DataFrame, sex_ratio: float) -> pd.DataFrame:
    """So that the views, which take no sex ratio, find what the projection was made from."""
    is_birth = history.measure == "births"
    both = history[is_birth & (history.sex == "total")]
    shares = {"female": 1 / (1 + sex_ratio), "male": sex_ratio / (1 + sex_ratio)}
    split = [both.assign(sex=sex, amount=both.amount * share) for sex, share in shares.items()]
    return pd.concat([history[~is_birth], both, *split])


def _insert(con: Connection, measure: str, rows: pd.DataFrame) -> None:
    rows = rows.sort_values(["year", "sex", "age"]).rename(columns={"amount": table_of(measure)})
    if measure != "deaths":
        rows = rows.drop(columns=["cause", "cohort"])
    if measure == "population_jan1":
        rows = rows.assign(kind="jan1")
    insert_frame(con, measure, rows)
