"""The functions behind graduate, kannisto_closure and split_ages. Their macros check the input."""

from collections import defaultdict
from typing import TYPE_CHECKING

import numpy as np
import pyarrow as pa

from pydemo.udf import Function

if TYPE_CHECKING:
    from pydemo.solvers.graduation.fitting import Fit
    from pydemo.solvers.graduation.likelihood import Floats

_PARAMETER = pa.struct({"parameter": pa.string(), "estimate": pa.float64(), "se": pa.float64()})
_FIT = {
    "groups": (pa.int32(), "INTEGER"),
    "note": (pa.string(), "VARCHAR"),
    "converged": (pa.bool_(), "BOOLEAN"),
    "fitted": (pa.list_(pa.float64()), "DOUBLE[]"),
    "residuals": (pa.list_(pa.float64()), "DOUBLE[]"),
    "parameters": (pa.list_(_PARAMETER), "STRUCT(parameter VARCHAR, estimate DOUBLE, se DOUBLE)[]"),
    "degrees": (pa.float64(), "DOUBLE"),
    "deviance": (pa.float64(), "DOUBLE"),
    "aic": (pa.float64(), "DOUBLE"),
}


def fit(
    law: pa.ChunkedArray,
    midpoints: pa.ChunkedArray,
    deaths_or_rates: pa.ChunkedArray,
    exposure: pa.ChunkedArray,
    penalty: pa.ChunkedArray,
) -> pa.StructArray:
    """Without exposure the values are rates. Rows that are alike in shape are fitted together."""
    from pydemo.solvers.graduation.fitting import fit_schedules
    from pydemo.solvers.graduation.likelihood import Observed

    ages, values, at_risk = _lists(midpoints), _lists(deaths_or_rates), _lists(exposure)
    penalties = penalty.to_numpy()
    batches = defaultdict(list)
    for row, name in enumerate(law.to_pylist()):
        batches[name, len(ages[row]), len(at_risk[row]) > 0].append(row)

    fits: dict[int, Fit] = {}
    for (name, _, counted), rows in batches.items():
        deaths = np.array([values[row] for row in rows])
        weights = (
            np.array([at_risk[row] for row in rows]) if counted else np.where(deaths > 0, 1.0, 0.0)
        )
        data = Observed(
            np.array([ages[row] for row in rows]),
            np.where(weights > 0, deaths, 0),
            weights,
            counted,
        )
        fits.update(zip(rows, fit_schedules(name, data, penalties[rows]), strict=True))
    row_type = pa.struct({name: kind for name, (kind, _) in _FIT.items()})
    # from_pandas turns nan into NULL.
    return pa.array([vars(fits[row]) for row in range(len(fits))], row_type, from_pandas=True)


def split(
    ages: pa.ChunkedArray,
    totals: pa.ChunkedArray,
    are_deaths: pa.ChunkedArray,
    exposure: pa.ChunkedArray,
) -> pa.ListArray:
    from pydemo.solvers.graduation.splitting import split_counts

    rows = zip(_lists(ages), _lists(totals), are_deaths.to_pylist(), _lists(exposure), strict=True)
    singles = [
        split_counts(grid.astype(np.intp), counts, deaths, at_risk if len(at_risk) else None)
        for grid, counts, deaths, at_risk in rows
    ]
    return pa.array(singles, pa.list_(pa.float64()))


def _lists(column: pa.ChunkedArray) -> "list[Floats]":
    """A NULL list is empty, and a NULL item is nan."""
    lists = column.combine_chunks()
    ends = lists.value_lengths().fill_null(0).to_numpy().cumsum()
    return np.split(lists.flatten().to_numpy(zero_copy_only=False), ends[:-1])


FUNCTIONS = [
    Function(
        "pydemo_fit",
        fit,
        ["VARCHAR", "DOUBLE[]", "DOUBLE[]", "DOUBLE[]", "DOUBLE"],
        f"STRUCT({', '.join(f'{name} {kind}' for name, (_, kind) in _FIT.items())})",
    ),
    Function("pydemo_split", split, ["DOUBLE[]", "DOUBLE[]", "BOOLEAN", "DOUBLE[]"], "DOUBLE[]"),
]
