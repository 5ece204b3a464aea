"""A table for the terminal."""

import re
import shutil
import sys
import textwrap
from collections.abc import Mapping, Sequence
from decimal import Decimal
from itertools import zip_longest
from typing import Any, NamedTuple

from pydemo.reporting.rounding import decimals_for, rounded

_GAP = "  "
_NARROWEST_PROSE, _WIDEST_PROSE = 30, 100
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")


class Unit(NamedTuple):
    """What sql/catalog/column_unit.sql says of a column."""

    name: str | None = None
    decimals: int | None = None
    role: str | None = None


def print_table(
    names: list[str],
    rows: Sequence[tuple[Any, ...]],
    units: Mapping[str, Unit] | None = None,
    total: tuple[Any, ...] | None = None,
) -> None:
    """Each column is rounded as a whole. Prose wraps to fit a terminal; a number is never cut."""
    from rich.cells import cell_len

    own = [(units or {}).get(name, Unit()) for name in names]
    head = [names, *([[unit.name or "" for unit in own]] if any(u.name for u in own) else [])]
    body = [*rows, *([total] if total else [])]
    columns, numeric = [], []
    for position, unit in enumerate(own):
        values = [row[position] for row in body]
        decimals = decimals_for(values) if unit.decimals is None else unit.decimals
        cells = [*(line[position] for line in head), *(rounded(v, decimals) for v in values)]
        columns.append([printable(cell) for cell in cells])
        numeric.append(any(type(value) in (int, float, Decimal) for value in values))
    widths = _fitted([max(map(cell_len, column)) for column in columns], numeric)

    rule = "─" * (sum(widths) + len(_GAP) * (len(widths) - 1))
    for number, row in enumerate(zip(*columns, strict=True)):
        if total and number == len(head) + len(rows):
            print(rule)
        wrapped = [
            textwrap.wrap(cell, width) if len(cell) > width else [cell]
            for cell, width in zip(row, widths, strict=True)
        ]
        for line in zip_longest(*wrapped, fillvalue=""):
            padded = []
            for cell, width, right in zip(line, widths, numeric, strict=True):
                padding = " " * (width - cell_len(cell))
                padded.append(padding + cell if right else cell + padding)
            print(_GAP.join(padded).rstrip())
        if number == len(head) - 1:
            print(rule)


def print_prose(text: str) -> None:
    print(textwrap.fill(printable(text), _WIDEST_PROSE, break_on_hyphens=False))


def printable(text: str) -> str:
    """Text from a file must not move the cursor or recolour the terminal."""
    return _CONTROL.sub(lambda found: " " if found[0] in "\n\t" else repr(found[0])[1:-1], text)


def _fitted(widths: list[int], numeric: list[bool]) -> list[int]:
    """Narrow the widest text columns, if that makes the table fit the terminal."""
    if not sys.stdout.isatty():
        return widths
    room = shutil.get_terminal_size().columns - len(_GAP) * (len(widths) - 1)
    for most in range(min(max(widths), room), _NARROWEST_PROSE - 1, -1):
        fitted = [w if whole else min(w, most) for w, whole in zip(widths, numeric, strict=True)]
        if sum(fitted) <= room:
            return fitted
    return widths
