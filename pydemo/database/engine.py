"""SQLAlchemy access."""

import os
import uuid
from typing import TYPE_CHECKING, Any

from pydemo.database.connection import connect

if TYPE_CHECKING:
    from sqlalchemy import Engine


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
