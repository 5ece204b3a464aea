import shlex

from pydemo.cli.arguments import Database
from pydemo.cli.opening import open_database
from pydemo.database.connection import file_of
from pydemo.database.sqltools import qualified
from pydemo.errors import Error

_INSERT = "INSERT INTO input.deaths BY NAME SELECT area, year, sex, age, deaths FROM 'mine.csv'"


def command(database: Database) -> None:
    """Create an empty file, with pydemo's tables, views and macros.

    Example: pydemo init mine.duckdb
    """
    name = shlex.quote(str(database))
    if (file := file_of(database)) and file.exists():
        raise Error(f"{database} already exists and is left as it is. Give a new name.")
    with open_database(database) as con:
        insert = qualified(con, _INSERT)
    print(f"Created {database}. Put rows in from files, or with SQL from any DuckDB client:")
    print(f'  pydemo load {name} deaths.csv population.csv\n  pydemo query {name} "{insert}"')
