import re
from collections.abc import Mapping
from contextlib import suppress
from typing import Annotated, Any

import typer

from pydemo.cli.arguments import Database
from pydemo.cli.opening import open_database
from pydemo.errors import Error

PerStep = str | None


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
            help="graduate, kannisto_closure, split_ages or projection. By default graduate, or "
            "projection with --from-year."
        ),
    ] = None,
    law: Annotated[
        str | None,
        typer.Option(
            help="gompertz, makeham (the default), kannisto, siler, heligman-pollard or whittaker. "
            "For a closure: kannisto (the default), gompertz or makeham."
        ),
    ] = None,
    from_age: Annotated[int | None, typer.Option(help="The first age to fit.")] = None,
    to_age: Annotated[int | None, typer.Option(help="The last age to fit.")] = None,
    penalty: Annotated[float | None, typer.Option(help="Whittaker's; automatic if unset.")] = None,
    last_age: Annotated[
        int | None, typer.Option(help="Where a closure's open group starts; 110 if unset.")
    ] = None,
    from_year: Annotated[
        int | None, typer.Option(help="Projection: the 1 January to start from.")
    ] = None,
    to_year: Annotated[
        int | None, typer.Option(help="Projection: the last, a multiple of five years later.")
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
    sex: Annotated[str | None, typer.Option(help="Projection: female, for women alone.")] = None,
    no_births: Annotated[
        bool, typer.Option("--no-births", help="Projection: a population without births.")
    ] = False,
    sex_ratio: Annotated[
        float | None, typer.Option(help="Projection: boys per girl, to split births.")
    ] = None,
    open_age: Annotated[
        int | None, typer.Option(help="Projection: start of the open group.")
    ] = None,
    replace: Annotated[
        bool, typer.Option("--replace", help="Overwrite what was kept in another way.")
    ] = False,
) -> None:
    """Keep graduated, closed or split schedules, or a projection, as a dataset of its own.

    A projection's YEAR, FACTOR or NUMBER may be a list with commas, one for each five-year step.

    Examples:
      pydemo keep demo.duckdb DNK/2012/male --dataset smooth --law whittaker
      pydemo keep demo.duckdb DNK --dataset closed --from-year 2013 --to-year 2043 --no-migration
    """
    from pydemo.kept.projections import keep_places
    from pydemo.kept.schedules import keep_schedule

    fit: dict[str, Any] = {
        "from_age": from_age,
        "to_age": to_age,
        "penalty": penalty,
        "last_age": last_age,
    }
    per_step = {
        "rates_from": rates_from,
        "fertility_from": fertility_from,
        "mortality_from": mortality_from,
        "migration_from": migration_from,
        "fertility_scale": fertility_scale,
        "mortality_scale": mortality_scale,
        "migration_scale": migration_scale,
        "net_migrants": net_migrants,
    }
    scenario: dict[str, Any] = {name: _numbers(name, text) for name, text in per_step.items()}
    scenario |= {"sex": sex, "sex_ratio": sex_ratio, "open_age": open_age}
    switches = {"no_migration": no_migration or None, "no_births": no_births or None}
    of_projection = _given({"from_year": from_year, "to_year": to_year} | scenario | switches)
    of_schedule = _given({"law": law} | fit)
    method = method or ("projection" if of_projection else "graduate")
    if strays := of_schedule if method == "projection" else of_projection:
        raise Error(f"{strays[0]} does not go with --method {method}. Leave it out.")

    with open_database(database, create=False) as con:
        if method != "projection":
            kept = keep_schedule(con, labels, dataset, method, law=law, replace=replace, **fit)
        elif from_year is None or to_year is None:
            raise Error("A projection needs --from-year and --to-year, such as 2013 and 2043.")
        else:
            scenario |= {"migration": not no_migration, "births": False if no_births else None}
            kept = keep_places(con, labels, from_year, to_year, dataset, scenario, replace)
    print(f"Kept {kept[0]}{f' and {len(kept) - 1} more' if len(kept) > 1 else ''}.")


def _flag(name: str) -> str:
    return f"--{name.replace('_', '-')}"


def _given(options: Mapping[str, object]) -> list[str]:
    return [_flag(name) for name, value in options.items() if value is not None]


def _numbers(name: str, text: str | None) -> list[float] | None:
    if text is None:
        return None
    # 10,000 would otherwise be 10 in the first step and none after it.
    if not re.search(r",0\d|^-?\d{1,3}(,\d{3})+$|^\d,[1-9]\d?$", text):
        with suppress(ValueError):
            return [float(number) for number in text.split(",")]
    raise Error(
        f"{_flag(name)} {text}: give a number with a decimal point and no separators, as in 0.9 or "
        "10000. For a list with one for each step, write the points too: 1.0,0.9 or 500.0,250.0."
    )
