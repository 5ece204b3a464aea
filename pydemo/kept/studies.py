"""Keeping DEA studies in the file, for clients that have no Python, and keeping them current."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import asdict, astuple, dataclass, fields
from functools import partial

import duckdb

from pydemo.database import study_views
from pydemo.database.engine import any_connection
from pydemo.database.sqltools import (
    Connection,
    quoted,
    require_writable,
    run,
    scalar,
    statement,
    transaction,
)
from pydemo.errors import Error, plain_message
from pydemo.kept.results import Kind, Result, keep
from pydemo.loading import all_or_nothing

# The source is read once, so that all results rest on the same rows.
_SNAPSHOT = "pydemo_study_source"

_RESULTS = {
    "source": "FROM internal.study_cells($id, $relation)",
    "score": "SELECT frontier, unit, efficiency, efficient, intercept, reason FROM pydemo_scored",
    "variable": statement("kept/study_variables"),
    "peer": """SELECT frontier, unit, unnest(map_keys(peers)), unnest(map_values(peers))
        FROM pydemo_scored""",
    "cluster": """FROM dea_cluster($relation, $unit_column, $inputs || $outputs,
        clusters := $clusters, group_by := $group_by)""",
    "effect": """FROM dea_gap($relation, $unit_column, $inputs, $outputs, $pair_by,
        compare := $compare, base := $base, other := $other, rts := $rts,
        bounds := $bounds::JSON, group_by := $group_by)""",
}


@dataclass(frozen=True)
class _Setup:
    """The columns of internal.study that say what to compute, in their order."""

    source_schema: str
    source_name: str
    unit_column: str
    inputs: tuple[str, ...]
    outputs: tuple[str, ...]
    rts: str
    orientation: str
    bounds: str | None
    super_efficiency: bool
    group_by: str | None
    pair_by: str | None
    compare: str | None
    base: str | None
    other: str | None
    clusters: int | None


class _Studies(Kind[_Setup]):
    title = "Study '{}'"

    def key(self, name: str) -> str:
        return name.lower()  # as DuckDB takes the names of their status views

    def kept(self, con: Connection) -> list[Result[_Setup]]:
        columns = ", ".join(field.name for field in fields(_Setup))
        found = []
        for name, *row in con.execute(
            f"SELECT study, {columns} FROM internal.study ORDER BY study"
        ).fetchall():
            row[3:5] = map(tuple, row[3:5])
            found.append(Result(name, _Setup(*row), is_stale=partial(_is_stale, con, name)))
        return found

    def origin(self, result: Result[_Setup]) -> str:
        return f"by {result.recipe.rts} from {result.recipe.source_name}"

    def write(self, con: Connection, recipe: _Setup, results: list[Result[_Setup]]) -> None:
        _check_source(con, recipe)
        try:
            for result in results:
                _delete(con, result.name)
                _insert(con, result.name, recipe)
        except duckdb.Error as error:
            raise Error(_reason(error).replace(_SNAPSHOT, recipe.source_name)) from error


KIND = _Studies()


@any_connection()
def keep_dea(
    con: Connection,
    study: str,
    relation: str,
    unit: str,
    inputs: Sequence[str],
    outputs: Sequence[str],
    *,
    rts: str = "crs",
    orientation: str = "input",
    bounds: str | Mapping[str, Sequence[float | None]] | None = None,
    super_efficiency: bool = False,
    group_by: str | None = None,
    pair_by: str | None = None,
    compare: str = "sex",
    base: object = "male",
    other: object = "female",
    clusters: int | None = None,
    replace: bool = False,
) -> None:
    """Store a DEA study of a table or view of this file, with its results, all or nothing.

    The arguments are those of the macro `dea`. With `pair_by` the effects of `dea_gap` are kept
    too, and with `clusters` those of `dea_cluster`. Keeping the same study again refreshes it; a
    different one under the same name needs `replace`.
    """
    if not isinstance(study, str) or not study.strip():
        raise Error("A study needs a name.")
    paired = pair_by is not None
    if paired and (super_efficiency or str(orientation).lower() == "output"):
        raise Error(
            "pair_by splits gaps by the weights of the input-oriented model without "
            "super-efficiency. Keep the other model as a study of its own."
        )
    setup = _Setup(
        *_find_source(con, relation),
        unit_column=unit,
        inputs=_names(inputs),
        outputs=_names(outputs),
        rts=str(rts).lower(),
        orientation=str(orientation).lower(),
        bounds=_bounds_text(bounds),
        super_efficiency=super_efficiency,
        group_by=group_by,
        pair_by=pair_by,
        compare=compare if paired else None,
        base=scalar(con, "SELECT ?::VARCHAR", [base]) if paired else None,
        other=scalar(con, "SELECT ?::VARCHAR", [other]) if paired else None,
        clusters=clusters,
    )
    with all_or_nothing("kept"):
        keep(con, KIND, [Result(study, setup)], replace)


@any_connection()
def drop_dea(con: Connection, study: str) -> None:
    """Remove a kept study and its results. Its source stays."""
    require_writable(con)
    name = named(con, study).name
    with all_or_nothing("removed"), transaction(con):
        _delete(con, name)
        study_views.write(con, only=name)


def named(con: Connection, name: str) -> Result[_Setup]:
    studies = {KIND.key(study.name): study for study in KIND.kept(con)}
    if KIND.key(name) not in studies:
        names = ", ".join(study.name for study in studies.values()) or "none"
        raise Error(f"No study is kept as '{name}'. Kept studies: {names}.")
    return studies[KIND.key(name)]


def unseen_warnings(con: Connection) -> list[str]:
    """For the stale studies that data_problem cannot check, as it could not survive an error."""
    unseen = """SELECT study, relation FROM internal.kept_study
        ANTI JOIN internal.study_reading USING (study) WHERE source_exists ORDER BY study"""
    return [
        f"Study '{study}' was made from {relation}, which has changed since or cannot be read. "
        "`pydemo refresh` makes it again."
        for study, relation in con.execute(unseen).fetchall()
        if _is_stale(con, study)
    ]


def _is_stale(con: Connection, name: str) -> bool:
    """As the study's view in dea_status says, and also when that view cannot read the source."""
    try:
        return bool(scalar(con, f"SELECT stale FROM {_in_full(con, 'dea_status', name)}"))
    except duckdb.Error:
        return True


def _in_full(con: Connection, schema: str, name: str) -> str:
    """So that a temporary table of the same name does not stand in for it."""
    return ".".join(map(quoted, [scalar(con, "SELECT current_database()"), schema, name]))


def _names(columns: Sequence[str]) -> tuple[str, ...]:
    return (columns,) if isinstance(columns, str) else tuple(columns)


def _bounds_text(bounds: object) -> str | None:
    if bounds is None or bounds == "observed":
        return None if bounds is None else "observed"
    try:
        return json.dumps(bounds, ensure_ascii=False, sort_keys=True, default=float)
    except (TypeError, ValueError) as error:
        raise Error(
            f"bounds is {bounds}. Give 'observed', or as in {{'a/b': [0.2, 5]}}."
        ) from error


def _find_source(con: Connection, relation: str) -> tuple[str, str]:
    if not isinstance(relation, str):
        raise Error("Give the name of a table or view of this file; store a DataFrame there first.")
    found = con.execute(
        """SELECT table_schema, table_name FROM information_schema.tables
        WHERE table_catalog = current_database() AND lower($relation) IN (
            lower(table_schema || '.' || table_name),
            if(table_schema = 'main', lower(table_name), NULL))""",
        {"relation": relation},
    ).fetchone()
    if found is None:
        raise Error(
            f"'{relation}' is no table or view of this file. A kept study must be able to read its "
            "source later, so store the units with CREATE TABLE first."
        )
    return found[0], found[1]


def _check_source(con: Connection, setup: _Setup) -> None:
    source = study_views.in_file(con, setup.source_schema, setup.source_name)
    # A cursor has none of this connection's temporary tables, macros or DataFrames.
    with con.cursor() as bare:
        try:
            bare.execute(f"FROM {source} LIMIT 0")
        except duckdb.Error as error:
            raise Error(
                f"Its source {source} cannot be read from the file alone: {_reason(error)} "
                "Restore the source, or remove a kept study with drop_dea."
            ) from error


def _insert(con: Connection, name: str, setup: _Setup) -> None:
    study_id = scalar(con, "SELECT coalesce(max(study_id), 0) + 1 FROM internal.study")
    bounds = json.dumps("observed") if setup.bounds == "observed" else setup.bounds
    known = asdict(setup) | {"id": study_id, "bounds": bounds, "relation": _SNAPSHOT}
    row = [study_id, name, *astuple(setup)]
    values = "?, " * len(row) + "make_timestamp(epoch_us(now()))"
    source = _in_full(con, setup.source_schema, setup.source_name)
    wanted = {"cluster": setup.clusters is not None, "effect": setup.pair_by is not None}
    con.execute(f"CREATE TEMP TABLE {_SNAPSHOT} AS FROM {source}")
    run(con, f"CREATE TEMP TABLE pydemo_scored AS {statement('kept/study_scores')}", **known)
    con.execute(f"INSERT INTO internal.study VALUES ({values})", row)
    for table, query in _RESULTS.items():
        if wanted.get(table, True):
            run(con, f"INSERT INTO internal.study_{table} SELECT $id, * FROM ({query})", **known)
    con.execute(f"DROP TABLE temp.{_SNAPSHOT}; DROP TABLE temp.pydemo_scored")
    study_views.write(con, only=name)


def _delete(con: Connection, name: str) -> None:
    kept = "SELECT study_id, study FROM internal.study WHERE lower(study) = lower(?)"
    for study_id, study in con.execute(kept, [name]).fetchall():
        con.execute(f"DROP VIEW IF EXISTS {_in_full(con, 'dea_status', study)}")
        for table in ["study", *(f"study_{table}" for table in _RESULTS)]:
            con.execute(f"DELETE FROM internal.{table} WHERE study_id = ?", [study_id])


def _reason(error: duckdb.Error) -> str:
    return plain_message(error).partition("\n")[0]
