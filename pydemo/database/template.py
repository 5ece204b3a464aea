"""An empty database that is set up already, since DuckDB takes seconds to bind our views.

It only saves time: where it does not match sql/ and migrations/, files are set up from those.
`python docs/generate.py` makes it again.
"""

import hashlib
import lzma
import os
import tempfile
from contextlib import suppress
from pathlib import Path

from pydemo.database import definitions, resources
from pydemo.database.sqltools import Connection, literal, quoted, scalar
from pydemo.version import VERSION

_FOLDER = Path(__file__).parent
_PATTERN = "empty-{}.duckdb.xz"


def current() -> Path:
    """Its name has a digest of all that it is made from."""
    texts = [
        file.read_text(encoding="utf-8") for file in sorted(resources.MIGRATIONS.glob("*.sql"))
    ]
    whole = "".join([VERSION, *texts, definitions.stored_text()])
    return _FOLDER / _PATTERN.format(hashlib.sha256(whole.encode()).hexdigest()[:16])


def copy_to(file: Path) -> None:
    """Make the new file from the template, whole or not at all. It never replaces another."""
    with (
        suppress(OSError),
        tempfile.TemporaryDirectory(prefix=".pydemo-", dir=file.parent) as aside,
    ):
        draft = Path(aside) / "empty"
        with draft.open("wb") as written:
            written.write(lzma.decompress(current().read_bytes()))
            written.flush()
            os.fsync(written.fileno())
        file.hardlink_to(draft)


def copy_into(con: Connection) -> None:
    """The same for a database in memory that has nothing in it yet."""
    with tempfile.TemporaryDirectory(prefix="pydemo-") as folder:
        copy_to(file := Path(folder) / "empty.duckdb")
        if file.exists():
            own = quoted(scalar(con, "SELECT current_database()"))
            con.execute(f"ATTACH {literal(str(file))} AS pydemo_template (READ_ONLY)")
            try:
                con.execute(f"COPY FROM DATABASE pydemo_template TO {own}")
            finally:
                con.execute("DETACH pydemo_template")


def remake() -> None:
    from pydemo.database.connection import connect

    for earlier in _FOLDER.glob(_PATTERN.format("*")):
        earlier.unlink()
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "empty.duckdb"
        connect(file).close()
        current().write_bytes(lzma.compress(file.read_bytes()))
