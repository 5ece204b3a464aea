from pydemo.cli.arguments import Database
from pydemo.cli.opening import open_database
from pydemo.database.sqltools import scalar
from pydemo.version import VERSION


def command(database: Database) -> None:
    """Bring a file's tables, views and macros up to this release, or create an empty file.

    Example: pydemo migrate demo.duckdb
    """
    with open_database(database) as con:
        file_format = scalar(con, "SELECT max(version) FROM internal.migration")
    print(f"{database} is up to date: format {file_format}, pydemo {VERSION}.")
