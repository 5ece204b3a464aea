import sys
from typing import Annotated

import typer

from pydemo.cli.arguments import Database, Format, FormatOption
from pydemo.cli.opening import open_database
from pydemo.cli.output import print_result
from pydemo.database import user_sql


def command(
    database: Database,
    sql: Annotated[str, typer.Argument(metavar="SQL", help="Statements, or - to read them.")],
    output_format: FormatOption = Format.TABLE,
) -> None:
    """Run SQL and print its last result. The file is opened read-only unless the SQL writes.

    Examples:
      pydemo query demo.duckdb "FROM life_table('DNK/2012/male')"
      pydemo query demo.duckdb "SELECT name, kind, example FROM catalog"
    """
    if sql == "-":
        sql = sys.stdin.read()
    only_reads = user_sql.only_reads(sql)
    # Opening a missing file read-only refuses it, so that a mistyped name creates nothing.
    with open_database(database, read_only=only_reads or not database.exists()) as con:
        print_result(con.execute(sql), output_format, user_sql.aliases(sql))
