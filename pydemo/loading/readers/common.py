"""Steps that all readers share: finding a header, and taking the rows of data below it."""

import re
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from pydemo.errors import Error
from pydemo.loading.form import counted
from pydemo.loading.labels import clean, folded, parse_sex
from pydemo.loading.meanings import PARSERS, recoded
from pydemo.loading.options import Options
from pydemo.loading.sources.numbers import read_numbers
from pydemo.loading.sources.sheet import Body, Floats, Labels, NoTableError, Sheet

_NUMBER = re.compile(r"[-+]?[\d.,' ]*\d(e-?\d+)?")
_REMARK = re.compile(r"[#*©(\[]|\d\)|(sources?|notes?|quelle|stand|източник|забележка)\b.*:")


def is_number(text: str) -> bool:
    return bool(_NUMBER.fullmatch(text))


def parses(parse: Callable[[str], object], label: str) -> bool:
    try:
        parse(label)
    except Error:
        return False
    return True


def names_in(row: list[str]) -> list[str]:
    """Headings in lower case and as one word, since people retype them."""
    return [re.sub(r"[ _-]", "", folded(cell)) for cell in row]


def header_row(sheet: Sheet, *names: str) -> int | None:
    """The first row that has all of these names."""
    rows = (set(names_in(row)) for row in sheet.head)
    return next((number for number, row in enumerate(rows) if row.issuperset(names)), None)


def not_in_format(sheet: Sheet, what: str) -> Error:
    return Error(f"{sheet.name} has no header of {what}. Try it without --format.")


def width_of(row: list[str]) -> int:
    return max((position + 1 for position, cell in enumerate(row) if cell), default=0)


@dataclass(frozen=True)
class Rows:
    """The rows of data in a sheet, and notes on the others."""

    body: Body
    notes: list[str]

    @classmethod
    def below(
        cls,
        sheet: Sheet,
        header: int,
        text: Collection[int],
        numeric: Collection[int],
        key: tuple[str, int] | None,
        options: Options,
        may_be_short: bool = False,
    ) -> "Rows":
        """`key` is a field and its column, in which a row of data has a valid label."""
        width = max(len(sheet.head[header]), *(position + 1 for position in (*text, *numeric)))
        body = sheet.body(header + 1, width, {0, *text} - {*numeric}, numeric)
        notes: list[str] = []
        if sheet.has_titles:
            body = _without_remarks(body, sheet.head[header], numeric, key, options, notes)
        return cls.checked(body, width, numeric, notes, may_be_short)

    @classmethod
    def checked(
        cls,
        body: Body,
        width: int,
        numeric: Collection[int],
        notes: list[str],
        may_be_short: bool = False,
    ) -> "Rows":
        sheet = body.sheet
        if not len(body.rows):
            raise NoTableError(f"{sheet.name} has no rows.")
        filled = max(numeric) + 1
        uneven = {row: cells for row, cells in body.ragged.items() if not filled <= cells < width}
        for row, cells in uneven.items():
            if cells > width or not may_be_short:
                raise Error(
                    f"{sheet.locate(row)} has {counted(cells, 'cell')}, but the header has "
                    f"{width}. Look for a line cut short, or a separator in a cell without quotes."
                )
        if uneven:
            notes.append(
                f"Rows that end early, with their last cells taken as missing: {len(uneven):,}, "
                f"first at {sheet.locate(min(uneven))}."
            )
        return cls(body, notes)

    def labels(self, positions: Mapping[str, int]) -> dict[str, Labels]:
        return {name: self.body.labels(at).renamed(clean) for name, at in positions.items()}

    def amounts(self, measures: Mapping[int, str], options: Options) -> dict[int, Floats]:
        """As an agency writes them."""
        return read_numbers(self.body, measures, options, self.body.sheet.delimiter != ";")


def _without_remarks(
    body: Body,
    header: list[str],
    numeric: Collection[int],
    key: tuple[str, int] | None,
    options: Options,
    notes: list[str],
) -> Body:
    """Drop empty rows, repeated headers, units and footnotes. Other odd rows will be refused."""
    if key:
        field, position = key
        odd = body.labels(position).where(
            lambda label: not parses(PARSERS[field], recoded(field, label, options))
        )
    else:
        odd = body.labels(min(numeric)).where(lambda label: not is_number(clean(label)))
    indices = np.flatnonzero(odd)
    keep = np.ones(len(odd), bool)
    positions = sorted(body.columns)
    remarks = []
    first_data, last_data = (np.flatnonzero(~odd)[[0, -1]]) if not odd.all() else (-1, len(odd))
    first_cell = clean(body.columns[0][int(last_data)].as_py()) if not odd.all() else ""
    for index, row in zip(indices.tolist(), _rows_at(body, positions, indices), strict=True):
        cells = {
            place: cell for place, cell in zip(positions, map(clean, row), strict=True) if cell
        }
        has_amount = any(is_number(cells.get(place, "")) for place in numeric)
        is_footer = index > last_data
        if all(place < len(header) and header[place] == cell for place, cell in cells.items()):
            keep[index] = False
        elif _is_no_remark(cells, first_cell):
            continue
        elif (is_footer and _REMARK.match(folded(cells.get(0, "")))) or (
            not has_amount and (len(cells) == 1 or (key and (is_footer or index < first_data)))
        ):
            remarks.append(index)
        elif key and cells.get(key[1]) and has_amount:
            break  # a bad label, which will be refused
    keep[remarks] = False
    if remarks:
        first = body.locate(remarks[0]).rpartition(", ")[2]
        notes.append(f"Set aside rows of notes: {len(remarks):,}, from {first}.")
    return body.take(keep)


def _is_no_remark(cells: dict[int, str], first_cell: str) -> bool:
    """A row of data that is cut short, or a heading such as Females that changes what follows."""
    is_heading = len(cells) == 1 and parses(parse_sex, *cells.values())
    return is_heading or cells.get(0) == first_cell


def _rows_at(body: Body, positions: list[int], indices: Iterable[int]) -> Iterable[tuple[str, ...]]:
    taken = pa.array(indices, pa.int64())
    if not len(taken):
        return []
    return zip(*(body.columns[place].take(taken).to_pylist() for place in positions), strict=True)
