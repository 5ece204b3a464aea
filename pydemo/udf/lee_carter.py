"""The functions behind lee_carter and against_trend. Their macros check the input."""

import threading

import pyarrow as pa

from pydemo.udf import Function
from pydemo.udf.arrays import FLOATS, as_structs, lists, sql_type

_MODEL = {
    "converged": (pa.bool_(), "BOOLEAN"),
    "note": (pa.string(), "VARCHAR"),
    **dict.fromkeys(["a", "b", "k", "trial_k"], FLOATS),
    "explained": (pa.float64(), "DOUBLE"),
    "trial_rates": (pa.list_(pa.list_(pa.float64())), "DOUBLE[][]"),
}
# DuckDB calls from several threads, which would spend their time handing the GIL to and fro.
_ONE_AT_A_TIME = threading.Lock()


def fit(
    variant: pa.ChunkedArray,
    ages: pa.ChunkedArray,
    first_year: pa.ChunkedArray,
    deaths: pa.ChunkedArray,
    exposure: pa.ChunkedArray,
) -> pa.StructArray:
    """The counts come year after year."""
    from pydemo.solvers import lee_carter

    rows = zip(
        variant.to_pylist(), lists(ages), first_year.to_pylist(), lists(deaths), lists(exposure),
        strict=True,
    )  # fmt: skip
    with _ONE_AT_A_TIME:
        models = [
            lee_carter.fit(name, grid, year, *(own.reshape(-1, len(grid)) for own in counts))
            for name, grid, year, *counts in rows
        ]
    return as_structs(dict(enumerate(models)), _MODEL)


def match_ex(
    k: pa.ChunkedArray, trial_k: pa.ChunkedArray, expectancies: pa.ChunkedArray
) -> pa.ListArray:
    from pydemo.solvers.lee_carter import matching_ex

    rows = zip(lists(k), lists(trial_k), lists(expectancies), strict=True)
    return pa.array([matching_ex(*row) for row in rows], pa.list_(pa.float64()), from_pandas=True)


FUNCTIONS = [
    Function(
        "pydemo_lee_carter",
        fit,
        ["VARCHAR", "DOUBLE[]", "INTEGER", "DOUBLE[]", "DOUBLE[]"],
        sql_type(_MODEL),
    ),
    Function("pydemo_match_ex", match_ex, ["DOUBLE[]"] * 3, "DOUBLE[]"),
]
