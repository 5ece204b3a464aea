"""Life tables and demographic decompositions as plain SQL in a DuckDB file."""

import importlib
from typing import TYPE_CHECKING, Any

from pydemo.database.connection import connect
from pydemo.database.engine import create_engine
from pydemo.errors import Error
from pydemo.kept import refresh
from pydemo.kept.schedules import keep_schedule
from pydemo.kept.studies import drop_dea, keep_dea
from pydemo.loading import load, remove
from pydemo.version import VERSION as __version__

if TYPE_CHECKING:
    from pydemo.reporting.api import chart, report
    from pydemo.solvers.das_gupta import das_gupta

__all__ = [
    "Error",
    "__version__",
    "chart",
    "connect",
    "create_engine",
    "das_gupta",
    "drop_dea",
    "keep_dea",
    "keep_schedule",
    "load",
    "refresh",
    "remove",
    "report",
]

# These need pandas or matplotlib, which a plain query should not wait for.
_IMPORTED_ON_USE = {
    "chart": "reporting.api",
    "das_gupta": "solvers.das_gupta",
    "report": "reporting.api",
}


def __getattr__(name: str) -> Any:
    if name not in _IMPORTED_ON_USE:
        raise AttributeError(f"module 'pydemo' has no attribute {name!r}")
    return getattr(importlib.import_module(f"pydemo.{_IMPORTED_ON_USE[name]}"), name)
