"""Python functions that SQL can call. Each module of this package lists its own in FUNCTIONS.

These modules are imported by every connection, so they import scipy and the like only when called.
"""

import importlib
import pkgutil
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any

import duckdb
from duckdb.func import FunctionNullHandling, PythonUDFType


@dataclass(frozen=True)
class Function:
    """A vectorised function: it gets one Arrow array per parameter, NULLs included."""

    name: str
    call: Callable[..., Any]
    parameters: list[str]
    returns: str


@cache
def functions() -> list[Function]:
    # DuckDB keeps a bare pointer to each callable for as long as the database is open, but only
    # the registering connection holds a reference. This cache outlives every connection, so that
    # a call after the first one has closed does not reach freed memory.
    names = [f"{__name__}.{module.name}" for module in pkgutil.iter_modules(__path__)]
    return [function for name in names for function in importlib.import_module(name).FUNCTIONS]


def register(con: duckdb.DuckDBPyConnection) -> None:
    for function in functions():
        try:
            con.create_function(
                function.name,
                function.call,
                [con.sqltype(parameter) for parameter in function.parameters],
                con.sqltype(function.returns),
                type=PythonUDFType.ARROW,
                null_handling=FunctionNullHandling.SPECIAL,
            )
        except (duckdb.CatalogException, duckdb.NotImplementedException) as error:
            # This connection has it already, or another one has registered it for all.
            if "already" not in str(error):
                raise
