from typing import Annotated

import typer

from pydemo.cli.arguments import Database
from pydemo.cli.opening import open_database


def command(
    database: Database,
    labels: Annotated[
        list[str],
        typer.Argument(metavar="LABEL...", help="Strata, or places such as DNK for all of theirs."),
    ],
    dataset: Annotated[str, typer.Option(help="The new dataset's name.")],
    method: Annotated[
        str, typer.Option(help="graduate, kannisto_closure or split_ages.")
    ] = "graduate",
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
    replace: Annotated[
        bool, typer.Option("--replace", help="Overwrite strata that were kept in another way.")
    ] = False,
) -> None:
    """Graduate, close or split schedules, and keep the result as a dataset of its own.

    Example: pydemo keep demo.duckdb DNK/2012/male --dataset smooth --law whittaker
    """
    from pydemo.kept.schedules import keep_schedule

    with open_database(database, create=False) as con:
        kept = keep_schedule(
            con,
            labels,
            dataset,
            method,
            law=law,
            from_age=from_age,
            to_age=to_age,
            penalty=penalty,
            replace=replace,
            last_age=last_age,
        )
    print(f"Kept {kept[0]}{f' and {len(kept) - 1} more' if len(kept) > 1 else ''}.")
