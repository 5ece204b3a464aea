"""How much one file may hold. The largest single-age file of the UN is about 1 GB unpacked."""

from pydemo.errors import Error

MOST_BYTES = 4 * 2**30
MOST_WORKBOOK_BYTES = 2**30
MOST_MARKUP_BYTES = 2**28  # PC-Axis, JSON, XML and HTML take many times their size in memory
MOST_COLUMNS = 2000
MOST_CELLS = 50_000_000
MOST_MEMBERS = 20_000
LONGEST_LINE = 2**20

# Tables pack to a tenth or so. A gzip file does not state its size, but this shows early.
MOST_PACKING = 200
ANY_PACKING_UP_TO = 2**27


def require_size(name: str, size: int, limit: int, what: str = "is") -> None:
    if size > limit:
        raise Error(
            f"{name} {what} more than the limit of {limit / 2**30:g} GB. "
            "Split it, by area for example, and load the parts."
        )


def require_columns(name: str, columns: int) -> None:
    if columns > MOST_COLUMNS:
        raise Error(
            f"{name} has {columns:,} columns; the limit is {MOST_COLUMNS:,}. "
            "Split it, or give it one row per stratum and age."
        )


def require_cells(name: str, cells: int) -> None:
    if cells > MOST_CELLS:
        raise Error(
            f"{name} has more than the limit of {MOST_CELLS:,} cells. "
            "Fetch it in parts, by year for example."
        )
