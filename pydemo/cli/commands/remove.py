from typing import Annotated

import typer

from pydemo.cli.arguments import Database
from pydemo.cli.opening import open_database
from pydemo.loading import remove


def command(
    database: Database,
    dataset: Annotated[
        str, typer.Argument(metavar="DATASET", help='Its name; "" for data loaded without one.')
    ],
    area: Annotated[str | None, typer.Option(help="Only this area of the dataset.")] = None,
) -> None:
    """Remove a dataset, with its life tables and the record of its loads.

    Example: pydemo remove mine.duckdb hmd --area Estonia
    """
    with open_database(database, create=False) as con:
        removed = remove(con, dataset, area)
    print(f"Strata removed: {removed}.")
