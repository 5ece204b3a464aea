"""Keeping DEA studies in the file, for clients that have no Python, and keeping them current."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import asdict, astuple, dataclass, fields

import duckdb

from pydemo.database.sqltools import (
    Connection,
    quoted,
    require_writable,
    scalar,
    temporary_table,
    transaction,
)
from pydemo.errors import Error, plain_message
from pydemo.kept.schedules import refresh_schedules

# The source is read once, so that all results rest on the same rows.
_SNAPSHOT = "pydemo_study_source"

_SCORED = """FROM pydemo_dea_units($relation, $unit_column, $group_by, {
    'relation': $relation, 'unit': $unit_column, 'inputs': $inputs, 'outputs': $outputs,
    'rts': $rts, 'orientation': $orientation, 'bounds': $bounds::JSON,
    'super_efficiency': $super_efficiency, 'group_by': $group_by, 'details': true
}) ORDER BY frontier, unit"""

_RESULTS = {
    "source": "FROM internal.study_cells($id, $relation)",
    "score": "SELECT frontier, unit, efficiency, efficient, intercept, reason FROM pydemo_scored",
    "variable": """SELECT frontier, unit, variable,
            if(position <= len($inputs), 'input', 'output'), position, amounts[variable],
            weights[variable], shares[variable], slacks[variable], targets[variable]
        FROM pydemo_scored, unnest(map_keys(amounts)) WITH ORDINALITY AS named(variable, position)
        ORDER BY frontier, unit, position""",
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
    inputs: list[str]
    outputs: list[str]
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

    @property
    def source(self) -> str:
        return f"{quoted(self.source_schema)}.{quoted(self.source_name)}"


@dataclass(frozen=True)
class _Kept:
    study_id: int
    name: str
    setup: _Setup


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
    kept = _studies(con, study)
    if kept and not replace:
        if kept[0].setup != setup:
            raise Error(
                f"A different study is already kept as '{kept[0].name}'. Choose another name, "
                "or pass replace=True."
            )
        if not is_stale(con, study):
            return
    _store(con, study, setup)


def refresh(con: Connection, study: str | None = None, *, force: bool = False) -> list[str]:
    """Recompute the kept strata and studies that are stale, or one study, and return their names.

    With `force`, current ones are recomputed too. One that fails keeps its old results and does
    not stop the others; the error at the end names it.
    """
    refreshed, failures = [], []
    if study is None:
        try:  # strata first, since a study's source may be a view of their life tables
            refreshed = refresh_schedules(con, force=force)
        except Error as error:
            failures.append(str(error))
    for kept in _studies(con) if study is None else [_study(con, study)]:
        if force or is_stale(con, kept.name):
            try:
                _store(con, kept.name, kept.setup)
                refreshed.append(kept.name)
            except Error as error:
                failures.append(f"{error} It has its earlier results.")
    if failures:
        raise Error("\n".join([*(f"Refreshed '{name}'." for name in refreshed), *failures]))
    return refreshed


def drop_dea(con: Connection, study: str) -> None:
    """Remove a kept study and its results. Its source stays."""
    require_writable(con)
    kept = _study(con, study)
    try:
        with transaction(con):
            _delete(con, kept)
    except duckdb.Error as error:
        raise Error(f"Study '{study}' was not removed: {_reason(error)}") from error


def is_stale(con: Connection, study: str) -> bool:
    """As the study's view in dea_status says, and also when that view cannot read the source."""
    view = _status_view(con, _study(con, study).name)
    try:
        return bool(scalar(con, f"SELECT stale FROM {view}"))
    except duckdb.Error:
        return True


def _file(con: Connection) -> str:
    return quoted(scalar(con, "SELECT current_database()"))


def _status_view(con: Connection, study: str) -> str:
    return f"{_file(con)}.dea_status.{quoted(study)}"


def _names(columns: Sequence[str]) -> list[str]:
    return [columns] if isinstance(columns, str) else list(columns)


def _bounds_text(bounds: object) -> str | None:
    if bounds is None or bounds == "observed":
        return None if bounds is None else "observed"
    try:
        return json.dumps(bounds, ensure_ascii=False, sort_keys=True, default=float)
    except (TypeError, ValueError) as error:
        raise Error(
            f"bounds is {bounds}. Give 'observed', or as in {{'a/b': [0.2, 5]}}."
        ) from error


def _studies(con: Connection, name: str | None = None) -> list[_Kept]:
    columns = ", ".join(field.name for field in fields(_Setup))
    rows = con.execute(
        f"""SELECT study_id, study, {columns} FROM internal.study
        WHERE $name IS NULL OR lower(study) = lower($name) ORDER BY study""",
        {"name": name},
    ).fetchall()
    return [_Kept(study_id, study, _Setup(*setup)) for study_id, study, *setup in rows]


def _study(con: Connection, name: str) -> _Kept:
    if found := _studies(con, name):
        return found[0]
    names = ", ".join(kept.name for kept in _studies(con)) or "none"
    raise Error(f"No study is kept as '{name}'. Kept studies: {names}.")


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


def _store(con: Connection, name: str, setup: _Setup) -> None:
    try:
        require_writable(con)
        _check_source(con, setup)
        with transaction(con):
            study_id = scalar(con, "SELECT coalesce(max(study_id), 0) + 1 FROM internal.study")
            for kept in _studies(con, name):
                _delete(con, kept)
            _insert(con, study_id, name, setup)
    except duckdb.Error as error:
        reason = _reason(error).replace(_SNAPSHOT, setup.source_name)
        raise Error(f"Study '{name}' was not stored. {reason}") from error
    except Error as error:
        raise Error(f"Study '{name}' was not stored. {error}") from error


def _check_source(con: Connection, setup: _Setup) -> None:
    # A cursor has none of this connection's temporary tables, macros or DataFrames.
    with con.cursor() as bare:
        try:
            bare.execute(f"FROM {setup.source} LIMIT 0")
        except duckdb.Error as error:
            raise Error(
                f"Its source {setup.source} cannot be read from the file alone: {_reason(error)} "
                "Restore the source, or remove a kept study with drop_dea."
            ) from error


def _insert(con: Connection, study_id: int, name: str, setup: _Setup) -> None:
    bounds = json.dumps("observed") if setup.bounds == "observed" else setup.bounds
    known = asdict(setup) | {"id": study_id, "bounds": bounds, "relation": _SNAPSHOT}

    def bound(query: str) -> dict[str, object]:
        return {key: known[key] for key in duckdb.extract_statements(query)[0].named_parameters}

    # Named in full, so that a temporary table of the same name does not stand in for it.
    source = f"{_file(con)}.{setup.source}"
    with (
        temporary_table(con, _SNAPSHOT, f"FROM {source}"),
        temporary_table(con, "pydemo_scored", _SCORED, bound(_SCORED)),
    ):
        row = [study_id, name, *astuple(setup)]
        values = "?, " * len(row) + "make_timestamp(epoch_us(now()))"
        con.execute(f"INSERT INTO internal.study VALUES ({values})", row)
        wanted = {"cluster": setup.clusters is not None, "effect": setup.pair_by is not None}
        for table, query in _RESULTS.items():
            if wanted.get(table, True):
                insert = f"INSERT INTO internal.study_{table} SELECT $id, * FROM ({query})"
                con.execute(insert, bound(insert))
    con.execute(
        f"""CREATE VIEW {_status_view(con, name)} AS
        WITH pydemo_source AS (FROM {setup.source})
        FROM internal.study_status({study_id:d}, 'pydemo_source')"""
    )


def _delete(con: Connection, kept: _Kept) -> None:
    con.execute(f"DROP VIEW IF EXISTS {_status_view(con, kept.name)}")
    for table in ["study", *(f"study_{table}" for table in _RESULTS)]:
        con.execute(f"DELETE FROM internal.{table} WHERE study_id = ?", [kept.study_id])


def _reason(error: duckdb.Error) -> str:
    return plain_message(error).partition("\n")[0]
