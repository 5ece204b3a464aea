"""A gap for the terminal, as `demo` and `compare` show it."""

import math
from typing import Any

from pydemo.cli.arguments import Format
from pydemo.cli.methods import Method, Request
from pydemo.cli.output import print_result, units_of
from pydemo.cli.table import Unit, print_table
from pydemo.database.sqltools import Connection

Row = dict[str, Any]

_SUBJECTS = {
    "ex": "Life expectancy",
    "e_dagger": "Life expectancy lost at death (e-dagger)",
    "entropy": "Life-table entropy",
    "gini": "The Gini coefficient of lifespans",
    "sd": "The standard deviation of lifespans",
    "median_age": "The median age at death",
    "modal_age": "The modal age at death",
}
_BY_CAUSE = {Method.BY_CAUSE, Method.STEPWISE_BY_CAUSE, Method.HORIUCHI_BY_CAUSE}
# The methods whose gap is not in a measure of the life table, and what it is in.
_OTHER_GAPS = {
    Method.HEALTH_GAP: "{measure} life expectancy",
    Method.KITAGAWA: "the crude death rate",
    Method.HRISTOV_DEATHS: "the number of deaths",
    Method.INDIRECT_STANDARDISATION: "deaths, against those expected at the same rates",
}


def print_gap(
    con: Connection,
    base: str,
    other: str,
    measure: str = "ex",
    from_age: int | None = None,
    to_age: int | None = None,
) -> Unit:
    """Returns the unit of the measure."""
    [(age, before, after)] = con.execute(
        "FROM internal.measure_gap(?, ?, ?, ?, ?)", [base, other, measure, from_age, to_age]
    ).fetchall()
    start = f"age {age}" if age else "birth"
    if to_age is not None:
        span = f" from {start} to age {to_age}"
    elif measure == "ex":
        span = f" at {start}"
    else:
        span = f" from {start}" if age else ""
    own = units_of(con, ["lifespan_variation"]).get(measure, Unit())
    digits, unit = (2, f" {own.name}") if own.name else (4, "")
    print(
        f"{_SUBJECTS[measure]}{span} is {before:.{digits}f}{unit} for {base} and "
        f"{after:.{digits}f} for {other}:\na gap of {after - before:+.{digits}f}{unit}.\n"
    )
    return own


def print_method(con: Connection, request: Request, output_format: Format) -> None:
    if output_format is not Format.TABLE:
        print_result(con.execute(*request.query()), output_format)
        return
    result = con.execute(*request.query())
    names = [column[0] for column in result.description]
    rows = [dict(zip(names, row, strict=True)) for row in result.fetchall()]
    units = units_of(con, [str(request.method)])
    measure = request.options.get("measure")
    if request.method in _OTHER_GAPS:
        subject = _OTHER_GAPS[request.method].format(measure=measure or "healthy")
        print(f"The gap from {request.base} to {request.other} in {subject}:\n")
    else:
        ages = rows[0]["age"], request.options.get("to_age")
        unit = print_gap(con, request.base, request.other, measure or "ex", *ages)
        units |= dict.fromkeys(["contribution", *Method], unit._replace(role="effect"))
    residual = rows[0].get("residual")
    if request.method is Method.ALL:
        rows = _methods_side_by_side(rows)
    elif request.method in _BY_CAUSE and "age_groups" not in request.options:
        rows = _totals_by_cause(rows)
    _print_effects(rows, units)
    if residual is not None:
        print(f"\nResidual, the gap less the total: {residual:.1e}")
    if request.method in _BY_CAUSE and "age_groups" not in request.options:
        print("\nAll ages together; --age-groups or --format csv gives them by age.")


def _methods_side_by_side(rows: list[Row]) -> list[Row]:
    by_age: dict[int, Row] = {}
    for row in rows:
        wide = by_age.setdefault(row["age"], {"age": row["age"], "n": row["n"]})
        wide[row["method"]] = row["contribution"]
    return list(by_age.values())


def _totals_by_cause(rows: list[Row]) -> list[Row]:
    totals: dict[str, Row] = {}
    for row in rows:
        total = totals.setdefault(
            row["cause"], {"cause": row["cause"], "contribution": 0.0, "merged_causes": None}
        )
        total["contribution"] += row["contribution"]
        names = "; ".join(filter(None, [total["merged_causes"], row["merged_causes"]]))
        total["merged_causes"] = "; ".join(sorted(set(names.split("; ")))) or None
    return sorted(totals.values(), key=lambda total: -abs(total["contribution"]))


def _print_effects(rows: list[Row], units: dict[str, Unit]) -> None:
    names = [
        name
        for name in rows[0]
        if name != "residual" and any(row[name] is not None for row in rows)
    ]
    effects = [name for name in names if units.get(name, Unit()).role == "effect"]
    if len(rows) == 1 and not {"age", "cause"} & {*names}:
        print_table(["quantity", "value"], [(name, rows[0][name]) for name in names])
        return
    sums = [math.fsum(row[name] for row in rows) if name in effects else None for name in names]
    cells = [tuple(row[name] for name in names) for row in rows]
    print_table(names, cells, units, ("total", *sums[1:]))


def print_both_methods(
    con: Connection,
    base: str,
    other: str,
    age_groups: list[int] | None,
    output_format: Format = Format.TABLE,
) -> None:
    result = con.execute("FROM internal.both_methods(?, ?, ?)", [base, other, age_groups])
    if output_format is not Format.TABLE:
        print_result(result, output_format)
        return
    rows = [row[2:] for row in result.fetchall()]
    totals = [sum(column) for column in list(zip(*rows, strict=True))[1:]]
    print_table(["ages", "Arriaga", "Hristov", "= direct", "+ indirect"], [*rows, ("all", *totals)])
    print(
        "\nIn years. Arriaga says at which ages the gap arose; Hristov, at which it is lived:\n"
        "directly through a different risk of dying, indirectly through different numbers at risk."
    )
