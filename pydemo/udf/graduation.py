"""The functions behind graduate, kannisto_closure and split_ages. Their macros check the input."""

from collections import defaultdict
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np
import pyarrow as pa

from pydemo.udf import Function
from pydemo.udf.arrays import FLOATS, as_structs, lists, sql_type

if TYPE_CHECKING:
    from pydemo.solvers.graduation.closing import Closure
    from pydemo.solvers.graduation.fitting import Fit
    from pydemo.solvers.graduation.likelihood import Floats, Observed

_PARAMETER = pa.struct({"parameter": pa.string(), "estimate": pa.float64(), "se": pa.float64()})
_FIT = {
    "groups": (pa.int32(), "INTEGER"),
    "note": (pa.string(), "VARCHAR"),
    "converged": (pa.bool_(), "BOOLEAN"),
    "fitted": FLOATS,
    "residuals": FLOATS,
    "parameters": (pa.list_(_PARAMETER), "STRUCT(parameter VARCHAR, estimate DOUBLE, se DOUBLE)[]"),
    "degrees": (pa.float64(), "DOUBLE"),
    "deviance": (pa.float64(), "DOUBLE"),
    "aic": (pa.float64(), "DOUBLE"),
}
_CLOSURE = {
    "converged": (pa.bool_(), "BOOLEAN"),
    "note": (pa.string(), "VARCHAR"),
    "rates": FLOATS,
    "open_rate": (pa.float64(), "DOUBLE"),
}


def fit(
    law: pa.ChunkedArray,
    midpoints: pa.ChunkedArray,
    deaths_or_rates: pa.ChunkedArray,
    exposure: pa.ChunkedArray,
    penalty: pa.ChunkedArray,
) -> pa.StructArray:
    """Without exposure the values are rates."""
    from pydemo.solvers.graduation.fitting import fit_schedules

    penalties = penalty.to_numpy()
    fits: dict[int, Fit] = {}
    for name, rows, data in _batches(law, lists(midpoints), deaths_or_rates, exposure):
        fits.update(zip(rows, fit_schedules(name, data, penalties[rows]), strict=True))
    return as_structs(fits, _FIT)


def close(
    law: pa.ChunkedArray,
    ages: pa.ChunkedArray,
    deaths_or_rates: pa.ChunkedArray,
    exposure: pa.ChunkedArray,
    last_age: pa.ChunkedArray,
) -> pa.StructArray:
    """The last of the groups is open, and is left out of the fit if its value is NULL."""
    from pydemo.solvers.graduation.closing import close_schedules

    bounds, last_ages = lists(ages), last_age.to_numpy()
    midpoints = [np.append((own[:-1] + own[1:]) / 2, own[-1] + 5) for own in bounds]
    closures: dict[int, Closure] = {}
    for name, rows, data in _batches(law, midpoints, deaths_or_rates, exposure):
        starts = np.array([bounds[row] for row in rows])
        closed = close_schedules(name, data, starts, last_ages[rows])
        closures.update(zip(rows, closed, strict=True))
    return as_structs(closures, _CLOSURE)


def _batches(
    law: pa.ChunkedArray,
    midpoints: "list[Floats]",
    deaths_or_rates: pa.ChunkedArray,
    exposure: pa.ChunkedArray,
) -> "Iterator[tuple[str, list[int], Observed]]":
    """Rows that are alike in law and shape, to be fitted together."""
    from pydemo.solvers.graduation.likelihood import Observed

    values, at_risk = lists(deaths_or_rates), lists(exposure)
    batches = defaultdict(list)
    for row, name in enumerate(law.to_pylist()):
        batches[name, len(midpoints[row]), len(at_risk[row]) > 0].append(row)
    for (name, _, counted), rows in batches.items():
        deaths = np.array([values[row] for row in rows])
        given = np.array([at_risk[row] for row in rows]) if counted else deaths > 0
        weights = np.where(np.isnan(deaths + given), 0, given).astype(np.float64)
        ages = np.array([midpoints[row] for row in rows])
        yield name, rows, Observed(ages, np.where(weights > 0, deaths, 0), weights, counted)


def split(
    ages: pa.ChunkedArray,
    totals: pa.ChunkedArray,
    are_deaths: pa.ChunkedArray,
    exposure: pa.ChunkedArray,
) -> pa.ListArray:
    from pydemo.solvers.graduation.splitting import split_counts

    rows = zip(lists(ages), lists(totals), are_deaths.to_pylist(), lists(exposure), strict=True)
    singles = [
        split_counts(grid.astype(np.intp), counts, deaths, at_risk if len(at_risk) else None)
        for grid, counts, deaths, at_risk in rows
    ]
    return pa.array(singles, pa.list_(pa.float64()), from_pandas=True)


_FITTED_TO = ["VARCHAR", "DOUBLE[]", "DOUBLE[]", "DOUBLE[]", "DOUBLE"]

FUNCTIONS = [
    Function("pydemo_fit", fit, _FITTED_TO, sql_type(_FIT)),
    Function("pydemo_close", close, _FITTED_TO, sql_type(_CLOSURE)),
    Function("pydemo_split", split, ["DOUBLE[]", "DOUBLE[]", "BOOLEAN", "DOUBLE[]"], "DOUBLE[]"),
]
