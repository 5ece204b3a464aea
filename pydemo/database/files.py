"""Writing a result to disk without harming what is there."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from pydemo.errors import Error


def database_kind(path: Path) -> str | None:
    """duckdb or sqlite, by the file's first bytes; None for anything else."""
    if not path.is_file():
        return None
    with path.open("rb") as file:
        start = file.read(13)
    return "duckdb" if start[8:12] == b"DUCK" else "sqlite" if start == b"SQLite format" else None


@contextmanager
def replacing(path: str | os.PathLike[str], may_be_database: bool = False) -> Iterator[Path]:
    """A draft to write, which takes the place of `path` only once it is whole."""
    target = Path(path).expanduser()
    if not target.parent.is_dir():
        raise Error(f"{target} cannot be written: there is no folder {target.parent}.")
    if target.exists() and not target.is_file():
        raise Error(f"{target} is not a file. Give the name of a file to write.")
    if not may_be_database and database_kind(target):
        raise Error(f"{target} is a database and is left as it is. Give another name to write to.")
    try:
        with tempfile.TemporaryDirectory(prefix=".pydemo-", dir=target.parent) as folder:
            draft = Path(folder) / f"draft{target.suffix}"
            yield draft
            draft.replace(target)
    except OSError as error:
        raise Error(
            f"{target} cannot be written: {error.strerror or error}. "
            "If another program has it open, close it there; or give another name."
        ) from error
