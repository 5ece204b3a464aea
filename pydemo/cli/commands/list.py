from typing import Annotated

import typer

from pydemo.cli.arguments import Database, Format, FormatOption
from pydemo.cli.opening import open_database
from pydemo.cli.output import print_result
from pydemo.database.sqltools import Connection, scalar
from pydemo.errors import Error

_MOST_AREAS_NAMED = 20


def command(
    database: Database,
    area: Annotated[str | None, typer.Option(help="Only this area.")] = None,
    year: Annotated[int | None, typer.Option(help="Only periods that include this year.")] = None,
    output_format: FormatOption = Format.TABLE,
) -> None:
    """List the strata. Each has its label, what is loaded, and life expectancy at the first age.

    Example: pydemo list demo.duckdb --area DNK --year 2012
    """
    with open_database(database, read_only=True) as con:
        if area is not None:
            _require_area(con, area)
        print_result(con.execute("FROM internal.inventory(?, ?)", [area, year]), output_format)


def _require_area(con: Connection, area: str) -> None:
    areas = scalar(con, "SELECT list(DISTINCT area ORDER BY area) FROM stratum") or []
    if area not in areas:
        named = ", ".join(areas[:_MOST_AREAS_NAMED]) or "none yet"
        more = " and more" if len(areas) > _MOST_AREAS_NAMED else ""
        raise Error(f"There is no area '{area}'. The file has {named}{more}.")
