"""Bringing a file to this release: migrations, then definitions, then what is settled."""

import re
from dataclasses import dataclass

from pydemo.database import definitions, resources
from pydemo.database.definitions import Script
from pydemo.database.cache import refresh_cache
from pydemo.database.sqltools import Connection, scalar, transaction
from pydemo.errors import Error
from pydemo.version import VERSION

_CREATE_TABLE = re.compile(r"^CREATE TABLE ([\w.]+)", re.M)
_DROP_TABLE = re.compile(r"^DROP TABLE ([\w.]+)", re.M)


@dataclass(frozen=True)
class Upgrade:
    """What a file lacks."""

    is_new: bool
    migrations: dict[int, Script]
    definitions_differ: bool

    @property
    def needed(self) -> bool:
        return bool(self.migrations) or self.definitions_differ


def plan_upgrade(con: Connection, path: str) -> Upgrade:
    """Only reads. Refuses a file that this release must not touch."""
    known = {
        int(file.name.split("_")[0]): Script(file, file.read_text(encoding="utf-8"))
        for file in sorted(resources.MIGRATIONS.glob("*.sql"))
    }
    if not _has_ledger(con):
        upgrade = Upgrade(is_new=True, migrations=known, definitions_differ=True)
    else:
        applied = {row[0] for row in con.execute("FROM internal.migration").fetchall()}
        stamps = con.execute("SELECT DISTINCT release, digest FROM internal.definition").fetchall()
        if applied - known.keys() or any(_is_later(release) for release, _ in stamps):
            raise Error(
                f"{path} was written by a newer pydemo than this one ({VERSION}). "
                "Upgrade pydemo to open it. The file was not changed."
            )
        upgrade = Upgrade(
            is_new=False,
            migrations={version: known[version] for version in known if version not in applied},
            definitions_differ=[digest for _, digest in stamps] != [definitions.digest()],
        )
    if upgrade.needed:
        _refuse_clashes(con, path, upgrade)
    return upgrade


def apply_upgrade(con: Connection, upgrade: Upgrade) -> None:
    """One transaction, so that a file never has new tables under old views."""
    with transaction(con):
        if not upgrade.is_new:
            definitions.drop_stored(con)
        for version, script in upgrade.migrations.items():
            script.run(con)
            con.execute(
                "INSERT INTO internal.migration VALUES (?, ?, make_timestamp(epoch_us(now())))",
                [version, script.path.stem],
            )
        definitions.create_stored(con)
        if not upgrade.is_new:
            con.execute("DELETE FROM internal.cache")
            refresh_cache(con)


def _has_ledger(con: Connection) -> bool:
    return bool(
        scalar(
            con,
            """SELECT count(*) = 2 FROM duckdb_tables()
            WHERE database_name = current_database() AND schema_name = 'internal' AND (
                (table_name = 'migration' AND sql LIKE '%applied_at%')
                OR (table_name = 'definition' AND sql LIKE '%digest%'))""",
        )
    )


def _is_later(release: str) -> bool:
    def numbers(version: str) -> list[int]:
        return [int(part) for part in re.findall(r"\d+", version)]

    return numbers(release) > numbers(VERSION)


def _refuse_clashes(con: Connection, path: str, upgrade: Upgrade) -> None:
    """A name that this release needs must not be one of the user's."""
    rows = con.execute(
        """SELECT is_macro, lower(if(schema_name = 'main', name, schema_name || '.' || name))
        FROM (
            SELECT false AS is_macro, database_name, schema_name, table_name AS name
            FROM duckdb_tables()
            UNION ALL SELECT false, database_name, schema_name, view_name FROM duckdb_views()
            UNION ALL SELECT true, database_name, schema_name, function_name
            FROM duckdb_functions()
        ) WHERE database_name = current_database()"""
    ).fetchall()
    theirs = set(rows)
    if not upgrade.is_new:
        theirs -= set(
            con.execute("SELECT kind <> 'VIEW', name FROM internal.definition").fetchall()
        )
    wanted = {(kind != "VIEW", name) for kind, name in definitions.stored_objects()}
    for script in upgrade.migrations.values():
        wanted |= {(False, name) for name in _CREATE_TABLE.findall(script.text)}
        if not upgrade.is_new:
            theirs -= {(False, name) for name in _DROP_TABLE.findall(script.text)}
    if clashes := sorted({name for _, name in theirs & wanted}):
        raise Error(
            f"{path} has objects of its own under names that pydemo needs: {', '.join(clashes)}. "
            "Rename them, or give pydemo a file of its own. The file was not changed."
        )
