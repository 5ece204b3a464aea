"""SQLAlchemy access."""

import functools
import os
import sys
import uuid
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import TYPE_CHECKING, Any, ParamSpec, Protocol, TypeAlias, TypeVar

import duckdb

from pydemo.database.connection import adopt, connect
from pydemo.database.sqltools import Connection, in_transaction, quoted, scalar
from pydemo.errors import Error, plain_message

if TYPE_CHECKING:
    import sqlalchemy.orm
    from sqlalchemy import Engine

AnyConnection: TypeAlias = "Connection | Engine | sqlalchemy.Connection | sqlalchemy.orm.Session"
_P = ParamSpec("_P")
_C = TypeVar("_C", contravariant=True)
_R = TypeVar("_R", covariant=True)
_CATALOG = ["schemas", "tables", "columns", "views", "functions", "indexes", "sequences", "types"]


class _Function(Protocol[_C, _P, _R]):
    def __call__(self, con: _C, *args: _P.args, **kwargs: _P.kwargs) -> _R: ...


def create_engine(
    database: str | os.PathLike[str] = ":memory:", read_only: bool = False, **options: Any
) -> "Engine":
    """A SQLAlchemy engine whose every pooled connection is as from `pydemo.connect`.

    Other options, such as `pool_size`, go to `sqlalchemy.create_engine`.
    """
    import sqlalchemy
    from duckdb_sqlalchemy import ConnectionWrapper

    path = os.fspath(database)
    if path == ":memory:":
        path += uuid.uuid4().hex  # a named database in memory is one for the whole pool
    options.setdefault("poolclass", sqlalchemy.QueuePool)
    engine = sqlalchemy.create_engine(
        sqlalchemy.URL.create("duckdb", database=path),
        creator=lambda: ConnectionWrapper(connect(path, read_only)),
        **options,
    )
    engine.connect().close()  # a bad file is refused here, not at some later query
    return engine


def any_connection(
    may_create: bool = False,
) -> Callable[[_Function[Connection, _P, _R]], _Function[AnyConnection, _P, _R]]:
    """Lets a function of a DuckDB connection take a SQLAlchemy Engine, Connection or Session.

    With `may_create`, a database that has nothing of pydemo's yet is set up.
    """

    def decorate(function: Callable[..., _R]) -> Callable[..., _R]:
        @functools.wraps(function)
        def call(con: AnyConnection, *args: Any, **kwargs: Any) -> _R:
            with ExitStack() as stack:
                if not isinstance(con, Connection):
                    try:
                        con = stack.enter_context(_between_transactions(_driver(con, stack)))
                        adopt(con, may_create)
                    except duckdb.Error as error:
                        raise Error(plain_message(error)) from error
                return function(con, *args, **kwargs)

        return call

    return decorate


def _driver(con: Any, stack: ExitStack) -> Any:
    """The driver's connection. One that is taken from a pool goes back when `stack` closes."""
    sa, orm = sys.modules.get("sqlalchemy"), sys.modules.get("sqlalchemy.orm")
    if orm and isinstance(con, orm.Session | orm.scoped_session):
        con = con.connection()
    if not (sa and isinstance(con, sa.Engine | sa.Connection) and con.dialect.name == "duckdb"):
        raise Error(
            f"The first argument is a {type(con).__name__}, not a connection to DuckDB. "
            'Open one with pydemo.connect("file.duckdb").'
        )
    if isinstance(con, sa.Engine):
        if isinstance(con.pool, sa.pool.StaticPool):  # shared: giving it back rolls it back
            return con.pool.connection.driver_connection
        con = stack.enter_context(con.connect())
    return con.connection.driver_connection


@contextmanager
def _between_transactions(driver: Any) -> Iterator[Connection]:
    """Ends the transaction that SQLAlchemy begins for a mere read, and begins another afterwards.

    We cannot work inside it: DuckDB has no savepoints, so any error would undo the caller's work.
    """
    con = driver.execute("SELECT 1")  # the driver saves unread rows, and gives DuckDB's connection
    with ExitStack() as afterwards:
        if in_transaction(con):
            with con.cursor() as outside:
                if _digests(con) != _digests(outside):
                    raise Error(
                        "The connection has an open transaction, which may hold changes. "
                        "Commit or roll it back first."
                    )
            con.commit()
            afterwards.callback(con.begin)
        yield con


def _digests(con: Connection) -> list[int | None]:
    """Of all that a connection sees, as DuckDB does not tell whether a transaction has written."""
    tables = con.execute("SELECT database_name, schema_name, table_name FROM duckdb_tables()")
    sources = [".".join(map(quoted, table)) for table in sorted(tables.fetchall())]
    sources += [
        f"duckdb_{kind}() WHERE database_name NOT IN ('temp', 'system')" for kind in _CATALOG
    ]
    return [scalar(con, f"SELECT sum(hash(row(*COLUMNS(*)))) FROM {source}") for source in sources]
