"""The sheets of xls, xlsx, xlsb and ods workbooks."""

import datetime
import re
import zipfile
from collections.abc import Collection
from decimal import Decimal
from pathlib import Path
from typing import Any

from python_calamine import CalamineWorkbook, SheetTypeEnum

from pydemo.errors import Error
from pydemo.loading.labels import clean
from pydemo.loading.sources import limits
from pydemo.loading.sources.numbers import is_number
from pydemo.loading.sources.ods import Merges, ods_merges
from pydemo.loading.sources.sheet import HEAD_ROWS, Body, Sheet, body_of_rows

_FAR_CELL = re.compile(rb'<c r="([A-Z]{3})\d+"[^>]*[^/]>')


class WorkbookSheet(Sheet):
    def __init__(self, name: str, tab: str, cells: list[list[Any]]) -> None:
        self.name, self.tab = f"{name}, sheet {tab}", tab
        limits.require_columns(self.name, max(map(len, cells), default=0))
        self._cells = cells
        self.head = [[clean(_text(cell)) for cell in row] for row in cells[:HEAD_ROWS]]

    def body(self, first: int, width: int, text: Collection[int], numeric: Collection[int]) -> Body:
        writers = [_number if position in numeric else _text for position in range(width)]
        rows = (
            [write(cell) for write, cell in zip(writers, row, strict=False)]
            for row in self._cells[first:]
        )
        return body_of_rows(self, rows, first, width, {*text, *numeric})


def _text(cell: object) -> str:
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0")
    if isinstance(cell, datetime.datetime):
        return str(cell).removesuffix(" 00:00:00")
    return str(cell)


def _number(cell: object) -> str:
    """1.234 as 1234e-3, which no decimal mark of the sheet's text cells can put in doubt."""
    if not isinstance(cell, float) or cell.is_integer():
        return _text(cell)
    sign, digits, exponent = Decimal(repr(cell)).as_tuple()
    return f"{'-' * sign}{''.join(map(str, digits))}e{exponent}"


def is_workbook(archive: zipfile.ZipFile) -> bool:
    return not {"[Content_Types].xml", "META-INF/manifest.xml"}.isdisjoint(archive.namelist())


def require_modest(name: str, archive: zipfile.ZipFile) -> None:
    """Sheets are read into full rectangles, so one far cell would fill the memory."""
    size = sum(member.file_size for member in archive.infolist())
    limits.require_size(name, size, limits.MOST_WORKBOOK_BYTES, "unpacks to")
    for member in archive.namelist():
        if member.startswith("xl/worksheets/") and member.endswith(".xml"):
            letters = max(_FAR_CELL.findall(archive.read(member)), default=b"")
            column = sum((letter - 64) * 26**power for power, letter in enumerate(letters[::-1]))
            limits.require_columns(name, column)


def chosen_tabs(name: str, tabs: list[str], wanted: Collection[str]) -> Collection[str]:
    for tab in wanted:
        if tab not in tabs:
            raise Error(f"{name} has no sheet {tab}. Its sheets are {', '.join(tabs)}.")
    return wanted or tabs


def read_workbook(name: str, path: Path, wanted: Collection[str]) -> list[Sheet]:
    try:
        with path.open("rb") as file:
            book = CalamineWorkbook.from_filelike(file)
        tabs = [tab.name for tab in book.sheets_metadata if tab.typ == SheetTypeEnum.WorkSheet]
        merges = ods_merges(path)
        sheets: list[Sheet] = []
        for tab in chosen_tabs(name, tabs, wanted):
            sheet = book.get_sheet_by_name(tab)
            cells = sheet.to_python(skip_empty_area=False)
            merged_down(cells, sheet.merged_cell_ranges or merges.get(tab, []))
            sheets.append(WorkbookSheet(name, tab, cells))
    except (Error, KeyboardInterrupt):
        raise
    except BaseException as error:  # a panic in Rust is no Exception
        raise Error(
            f"{name} cannot be read as a workbook: {error}. Save it again, without a password."
        ) from error
    return sheets


def merged_down(cells: list[list[Any]], merges: Merges) -> list[list[Any]]:
    """A label that is merged down a column holds for each of its rows; an amount counts once."""
    for (top, left), (bottom, right) in merges:
        if left == right and top < len(cells) and left < len(cells[top]):
            label = cells[top][left]
            if left == 0 or (isinstance(label, str) and not is_number(label.strip())):
                for row in cells[top + 1 : bottom + 1]:
                    row[left] = label
    return cells
