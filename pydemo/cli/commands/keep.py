import re
from contextlib import suppress
from typing import Annotated, Any

import typer

from pydemo.cli.arguments import Database, Fit, FitGroups, JumpOff, age_bounds
from pydemo.cli.opening import open_database
from pydemo.errors import Error

PerStep = str | None

_OF_EVERY_METHOD = ["database", "labels", "dataset", "method", "replace"]
_OF_SCHEDULES = ["law", "from_age", "to_age", "penalty", "last_age"]
_SWITCHES = ["no_migration", "no_births"]
_PER_STEP = [
    *("rates_from", "fertility_from", "mortality_from", "migration_from"),
    *("fertility_scale", "mortality_scale", "migration_scale", "net_migrants"),
]


def _per_step(metavar: str, text: str) -> typer.models.OptionInfo:
    option: typer.models.OptionInfo = typer.Option(metavar=metavar, help=f"Projection: {text}")
    return option


def command(
    database: Database,
    labels: Annotated[
        list[str],
        typer.Argument(metavar="LABEL...", help="Strata, or places such as DNK for all of theirs."),
    ],
    dataset: Annotated[str, typer.Option(help="The new dataset's name.")],
    method: Annotated[
        str | None,
        typer.Option(
            help="graduate, kannisto_closure, split_ages, projection, forecast or cohorts. By "
            "default graduate, or projection with --from-year."
        ),
    ] = None,
    law: Annotated[
        str | None,
        typer.Option(
            help="gompertz, makeham (the default), kannisto, siler, heligman-pollard or whittaker. "
            "For a closure: kannisto (the default), gompertz or makeham."
        ),
    ] = None,
    from_age: Annotated[int | None, typer.Option(help="The first age to fit or follow.")] = None,
    to_age: Annotated[
        int | None,
        typer.Option(help="The last age to fit. Forecast, cohorts: the exact age to end at."),
    ] = None,
    penalty: Annotated[float | None, typer.Option(help="Whittaker's; automatic if unset.")] = None,
    last_age: Annotated[
        int | None, typer.Option(help="Where a closure's open group starts; 110 if unset.")
    ] = None,
    from_year: Annotated[
        int | None,
        typer.Option(
            help="A projection's first 1 January, a forecast's first year to fit, or the first "
            "year of birth."
        ),
    ] = None,
    to_year: Annotated[
        int | None, typer.Option(help="The last; in a projection, a multiple of five years later.")
    ] = None,
    rates_from: Annotated[
        PerStep, _per_step("YEAR", "the first of five years whose rates are held.")
    ] = None,
    fertility_from: Annotated[PerStep, _per_step("YEAR", "the same, for fertility.")] = None,
    mortality_from: Annotated[PerStep, _per_step("YEAR", "the same, for mortality.")] = None,
    migration_from: Annotated[PerStep, _per_step("YEAR", "the same, for migration.")] = None,
    fertility_scale: Annotated[PerStep, _per_step("FACTOR", "multiplies fertility.")] = None,
    mortality_scale: Annotated[PerStep, _per_step("FACTOR", "multiplies death rates.")] = None,
    migration_scale: Annotated[PerStep, _per_step("FACTOR", "multiplies net migration.")] = None,
    net_migrants: Annotated[PerStep, _per_step("NUMBER", "net migrants a year.")] = None,
    no_migration: Annotated[
        bool, typer.Option("--no-migration", help="Projection: a closed population.")
    ] = False,
    sex: Annotated[
        str | None, typer.Option(help="Forecast, cohorts: only this one. Projection: female alone.")
    ] = None,
    no_births: Annotated[
        bool, typer.Option("--no-births", help="Projection: a population without births.")
    ] = False,
    sex_ratio: Annotated[
        float | None, typer.Option(help="Projection: boys per girl, to split births.")
    ] = None,
    open_age: Annotated[
        int | None, typer.Option(help="Projection, forecast: start of the open group.")
    ] = None,
    fit: Fit = None,
    jump_off: JumpOff = None,
    fit_groups: FitGroups = None,
    last_year: Annotated[
        int | None, typer.Option(help="Forecast: its last year; 30 after --to-year if unset.")
    ] = None,
    deaths_from: Annotated[
        str | None, typer.Option(help="Cohorts: triangles, squares or diagonal.")
    ] = None,
    forecast: Annotated[
        str | None,
        typer.Option(metavar="PLACE", help="Projection, cohorts: a kept forecast of mortality."),
    ] = None,
    replace: Annotated[
        bool, typer.Option("--replace", help="Overwrite what was kept in another way.")
    ] = False,
) -> None:
    """Keep smoothed schedules, a projection, a forecast or cohorts as a dataset of its own.

    A projection's YEAR, FACTOR or NUMBER may be a list with commas, one for each five-year step.

    Examples:
      pydemo keep demo.duckdb DNK/2012/male --dataset smooth --law whittaker
      pydemo keep demo.duckdb DNK --dataset closed --from-year 2013 --to-year 2043 --no-migration
      pydemo keep demo.duckdb DNK --dataset trend --method forecast --from-year 1974 --to-year 2012
      pydemo keep demo.duckdb DNK --dataset real --method cohorts --from-year 1900 --to-year 1912
    """
    flags = dict(locals())
    from pydemo.kept import mortality, projections
    from pydemo.kept.places import keep_places
    from pydemo.kept.schedules import METHODS, keep_schedule

    given: dict[str, Any] = {
        name: value
        for name, value in flags.items()
        if name not in _OF_EVERY_METHOD and value is not None and value is not False
    }
    of_places = mortality.OPTIONS | {"projection": [*projections.OPTIONS, *_SWITCHES]}
    method = method or ("projection" if given.keys() - set(_OF_SCHEDULES) else "graduate")
    known = ["from_year", "to_year", *of_places[method]] if method in of_places else _OF_SCHEDULES
    if method not in [*of_places, *METHODS]:
        raise Error(f"There is no method '{method}'. Choose {', '.join([*METHODS, *of_places])}.")
    if strays := [name for name in given if name not in known]:
        raise Error(f"{_flag(strays[0])} does not go with --method {method}. Leave it out.")
    for name in given.keys() & set(_PER_STEP):
        given[name] = _numbers(name, given[name])
    for name in given.keys() & set(_SWITCHES):
        given[name.removeprefix("no_")] = not given.pop(name)
    if fit_groups is not None:
        given["fit_groups"] = age_bounds(fit_groups, "--fit-groups")

    with open_database(database, create=False) as con:
        if method not in of_places:
            kept = keep_schedule(con, labels, dataset, method, replace=replace, **given)
        elif from_year is None or to_year is None:
            raise Error(
                f"--method {method} needs --from-year and --to-year, such as 1990 and 2010."
            )
        else:
            years = (given.pop("from_year"), given.pop("to_year"))
            kept = keep_places(con, method, labels, years, dataset, given, replace)
    print(f"Kept {kept[0]}{f' and {len(kept) - 1} more' if len(kept) > 1 else ''}.")


def _flag(name: str) -> str:
    return f"--{name.replace('_', '-')}"


def _numbers(name: str, text: str) -> list[float]:
    # 10,000 would otherwise be 10 in the first step and none after it.
    if not re.search(r",0\d|^-?\d{1,3}(,\d{3})+$|^\d,[1-9]\d?$", text):
        with suppress(ValueError):
            return [float(number) for number in text.split(",")]
    raise Error(
        f"{_flag(name)} {text}: give a number with a decimal point and no separators, as in 0.9 or "
        "10000. For a list with one for each step, write the points too: 1.0,0.9 or 500.0,250.0."
    )
