from typing import Annotated

import typer

from pydemo.cli.arguments import Database
from pydemo.cli.opening import open_database


def command(
    database: Database,
    study: Annotated[
        str | None, typer.Argument(metavar="[STUDY]", help="Refresh this kept study only.")
    ] = None,
    force: Annotated[bool, typer.Option("--force", help="Recompute current ones too.")] = False,
) -> None:
    """Recompute the kept strata, projections and DEA studies whose sources have changed.

    Example: pydemo refresh demo.duckdb
    """
    from pydemo.kept import refresh

    with open_database(database, create=False) as con:
        refreshed = refresh(con, study, force=force)
    for name in refreshed:
        print(f"Refreshed '{name}'.")
    if not refreshed:
        print(f"Study '{study}' is current." if study else "Nothing is stale.")
