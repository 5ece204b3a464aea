"""Keeping DEA studies in the file, for clients that have no Python, and keeping them current."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import fields
from functools import partial
from itertools import product

import duckdb

from pydemo.database import study_views
from pydemo.database.engine import any_connection
from pydemo.database.sqltools import (
    Connection,
    require_writable,
    scalar,
    transaction,
)
from pydemo.errors import Error
from pydemo.kept import study_rows
from pydemo.kept.results import Kind, Result, keep
from pydemo.kept.study_rows import Setup
from pydemo.loading import all_or_nothing


class _Studies(Kind[Setup]):
    title = "Study '{}'"

    def key(self, name: str) -> str:
        return name.lower()  # as DuckDB takes the names of their status views

    def kept(self, con: Connection) -> list[Result[Setup]]:
        columns = ", ".join(field.name for field in fields(Setup))
        found = []
        for name, *row in con.execute(
            f"SELECT study, {columns} FROM internal.study ORDER BY study"
        ).fetchall():
            row = [tuple(own) if isinstance(own, list) else own for own in row]
            found.append(Result(name, Setup(*row), is_stale=partial(_is_stale, con, name)))
        return found

    def origin(self, result: Result[Setup]) -> str:
        return f"by {result.recipe.rts} from {result.recipe.source_name}"

    def write(self, con: Connection, recipe: Setup, results: list[Result[Setup]]) -> None:
        for result in results:
            study_rows.write(con, result.name, recipe)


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
    orientation: str | None = None,
    bounds: str | Mapping[str, Sequence[float | None]] | None = None,
    super_efficiency: bool = False,
    group_by: str | None = None,
    pair_by: str | None = None,
    compare: str = "sex",
    base: object = "male",
    other: object = "female",
    clusters: int | None = None,
    replace: bool = False,
    model: str = "radial",
    bad_outputs: Sequence[str] | None = None,
    disposal: str | None = None,
    reference: str | None = None,
    period_by: str | None = None,
    draws: int | None = None,
    seed: int = 0,
    level: float = 0.95,
    cross_efficiency: bool = False,
) -> None:
    """Store a DEA study of a table or view of this file, with its results, all or nothing.

    The arguments are those of the macro `dea`. With `pair_by` the effects of `dea_gap` are kept
    too, and with `clusters` those of `dea_cluster`. `period_by` gives each period its frontier and
    adds `dea_malmquist`; `draws` adds `dea_bootstrap`, and `cross_efficiency` adds `dea_cross`.
    Keeping the same study again refreshes it; a different one under the same name needs `replace`.
    """
    from pydemo.solvers.dea.arguments import model_kind, usual_orientation

    if not isinstance(study, str) or not study.strip():
        raise Error("A study needs a name.")
    paired = pair_by is not None
    if paired and (super_efficiency or str(orientation).lower() == "output"):
        raise Error(
            "pair_by splits gaps by the weights of the input-oriented model without "
            "super-efficiency. Keep the other model as a study of its own."
        )
    model, bad = model_kind(model), _names(bad_outputs or [])
    reference_at = (None, None) if reference is None else find_source(con, reference)
    setup = Setup(
        *find_source(con, relation),
        unit_column=unit,
        inputs=_names(inputs),
        outputs=_names(outputs),
        rts=str(rts).lower(),
        orientation=str(orientation or usual_orientation(model, bool(bad))).lower(),
        bounds=_bounds_text(bounds),
        super_efficiency=super_efficiency,
        group_by=period_by or group_by,
        pair_by=pair_by,
        compare=compare if paired else None,
        base=scalar(con, "SELECT ?::VARCHAR", [base]) if paired else None,
        other=scalar(con, "SELECT ?::VARCHAR", [other]) if paired else None,
        clusters=clusters,
        model=model,
        bad_outputs=bad,
        disposal=disposal or ("weak" if bad and model == "directional" else None),
        reference_schema=reference_at[0],
        reference_name=reference_at[1],
        period_by=period_by,
        draws=draws,
        seed=None if draws is None else seed,
        level=None if draws is None else level,
        cross_efficiency=cross_efficiency,
    )
    _refuse_mismatch(setup, group_by)
    with all_or_nothing("kept"):
        keep(con, KIND, [Result(study, setup)], replace)


@any_connection()
def drop_dea(con: Connection, study: str) -> None:
    """Remove a kept study and its results. Its source stays."""
    require_writable(con)
    name = named(con, study).name
    with all_or_nothing("removed"), transaction(con):
        study_rows.delete(con, name)
        study_views.write(con, only=name)


def named(con: Connection, name: str) -> Result[Setup]:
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
        return bool(scalar(con, f"SELECT stale FROM {study_rows.in_full(con, 'dea_status', name)}"))
    except duckdb.Error:
        return True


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


def find_source(con: Connection, relation: str) -> tuple[str, str]:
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


def _refuse_mismatch(setup: Setup, group_by: str | None) -> None:
    """The further results are those of the plain radial model, and must fit the kept scores."""
    variants = {
        f"the {setup.model} model": setup.model != "radial",
        "a reference": setup.reference_name is not None,
        "super-efficiency": setup.super_efficiency,
        "bounds": setup.bounds is not None,
    }
    extras = {
        "pair_by": setup.pair_by is not None,
        "period_by": setup.period_by is not None,
        "draws": setup.draws is not None,
        "cross_efficiency": setup.cross_efficiency,
    }
    for extra, variant in product(filter(extras.get, extras), filter(variants.get, variants)):
        if (extra, variant) != ("pair_by", "bounds"):
            raise Error(f"{extra} does not go with {variant}. Keep them as two studies.")
    if setup.period_by is not None and group_by is not None:
        raise Error(
            "A kept study has period_by or group_by, not both. Keep a study for each group."
        )
