"""Life tables and demographic decompositions as plain SQL in a DuckDB file."""

import importlib
from typing import TYPE_CHECKING, Any

from pydemo.errors import Error
from pydemo.version import VERSION as __version__

if TYPE_CHECKING:
    from pydemo.database.connection import connect
    from pydemo.database.engine import create_engine
    from pydemo.kept import refresh
    from pydemo.kept.mortality import keep_cohorts, keep_forecast
    from pydemo.kept.projections import keep_projection
    from pydemo.kept.schedules import keep_schedule
    from pydemo.kept.studies import drop_dea, keep_dea
    from pydemo.loading import load, remove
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
    "keep_cohorts",
    "keep_dea",
    "keep_forecast",
    "keep_projection",
    "keep_schedule",
    "load",
    "refresh",
    "remove",
    "report",
]

# A plain query should not wait for pandas, and the command must catch Ctrl-C before DuckDB loads.
_IMPORTED_ON_USE = {
    "connect": "database.connection",
    "create_engine": "database.engine",
    "das_gupta": "solvers.das_gupta",
    **dict.fromkeys(["load", "remove"], "loading"),
    **dict.fromkeys(["chart", "report"], "reporting.api"),
    **dict.fromkeys(["drop_dea", "keep_dea"], "kept.studies"),
    **dict.fromkeys(["keep_cohorts", "keep_forecast"], "kept.mortality"),
    "keep_projection": "kept.projections",
    "keep_schedule": "kept.schedules",
    "refresh": "kept",
}


def __getattr__(name: str) -> Any:
    if name not in _IMPORTED_ON_USE:
        raise AttributeError(f"module 'pydemo' has no attribute {name!r}")
    return getattr(importlib.import_module(f"pydemo.{_IMPORTED_ON_USE[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
