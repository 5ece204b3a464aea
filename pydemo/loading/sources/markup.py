"""Sheets that are written as markup, often under the name .xls: Excel 2003 XML and HTML tables."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from html.parser import HTMLParser
from typing import Any
from xml.etree import ElementTree

from pydemo.errors import Error
from pydemo.loading.questions import NoTableError
from pydemo.loading.sources import limits
from pydemo.loading.sources.sheet import Sheet
from pydemo.loading.sources.workbook import WorkbookSheet, chosen_tabs, merged_down

_SPREADSHEET = "urn:schemas-microsoft-com:office:spreadsheet"


@dataclass
class _Grid:
    """Takes cells from left to right, around those that reach down from the rows above."""

    name: str
    cells: dict[tuple[int, int], Any] = field(default_factory=dict)
    merges: list[tuple[tuple[int, int], tuple[int, int]]] = field(default_factory=list)
    row: int = -1
    column: int = 0

    def next_row(self, row: int | None = None) -> None:
        self.row, self.column = max(self.row + 1, row or 0), 0

    def add(self, value: object, across: int, down: int, column: int | None = None) -> None:
        self.row, self.column = max(self.row, 0), max(self.column, column or 0)
        while (self.row, self.column) in self.cells:
            self.column += 1
        limits.require_columns(self.name, self.column + across)
        limits.require_cells(self.name, max(len(self.cells), (self.row + down) * self.column))
        limits.require_cells(self.name, (self.row + down) * across)
        for row in range(self.row, self.row + down):
            self.cells |= {(row, self.column + more): "" for more in range(across)}
        self.cells[self.row, self.column] = value
        if down > 1:
            last = (self.row + down - 1, self.column + across - 1)
            self.merges.append(((self.row, self.column), last))
        self.column += across

    def rows(self) -> list[list[Any]]:
        height, width = (max((at[axis] + 1 for at in self.cells), default=0) for axis in (0, 1))
        limits.require_cells(self.name, height * width)
        rows: list[list[Any]] = [[""] * width for _ in range(height)]
        for (row, column), value in self.cells.items():
            rows[row][column] = value
        return merged_down(rows, self.merges)


def read_markup(name: str, text: str, wanted: Collection[str]) -> list[Sheet]:
    if _SPREADSHEET in text[:10_000] and re.search(r"<(\w+:)?Workbook", text[:10_000]):
        grids = dict(_worksheets(name, text))
    elif re.search(r"<(html|table)\b", text, re.I):
        grids = _Tables(name).read(text)
    else:
        kind = "SDMX-ML" if "sdmx" in text[:2000].lower() else "XML"
        raise NoTableError(f"{name} is {kind}, which is not read. Fetch the table as CSV.")
    if not grids:
        raise NoTableError(
            f"{name} is a web page or a document, not a table. A download may have stopped at "
            "a login page; fetch it again, or save it as CSV."
        )
    tabs = chosen_tabs(name, list(grids), wanted)
    return [WorkbookSheet(name, tab, grids[tab].rows()) for tab in tabs]


def _number(element: ElementTree.Element, name: str) -> int:
    return max(0, int(element.get(f"{{{_SPREADSHEET}}}{name}") or element.get(name) or 0))


def _worksheets(name: str, text: str) -> Iterator[tuple[str, _Grid]]:
    try:
        if "<!ENTITY" in text:  # a few bytes of these can unfold to gigabytes
            raise ValueError("it defines entities")
        book = ElementTree.fromstring(re.sub(r"^\s*<\?xml .*?\?>", "", text, count=1))
        for number, sheet in enumerate(book.iterfind("{*}Worksheet"), 1):
            grid = _Grid(name)
            for row in sheet.iterfind("{*}Table/{*}Row"):
                grid.next_row(_number(row, "Index") - 1)
                for cell in row.iterfind("{*}Cell"):
                    across, down = (1 + _number(cell, f"Merge{way}") for way in ("Across", "Down"))
                    grid.add(_value(cell), across, down, _number(cell, "Index") - 1)
            yield sheet.get(f"{{{_SPREADSHEET}}}Name") or str(number), grid
    except (ElementTree.ParseError, LookupError, ValueError) as error:
        raise Error(f"{name} is damaged Excel 2003 XML: {error}. Fetch it again.") from error


def _value(cell: ElementTree.Element) -> object:
    if (data := cell.find("{*}Data")) is None:
        return ""
    text, kind = "".join(data.itertext()), data.get(f"{{{_SPREADSHEET}}}Type")
    if kind == "Number" and re.fullmatch(r"-?\d{1,30}(\.\d+)?([eE][-+]?\d\d?)?", text):
        return float(text)
    return text.removesuffix("T00:00:00.000") if kind == "DateTime" else text


class _Tables(HTMLParser):
    """Each table is a sheet, with the text before it and its caption as the first rows."""

    def __init__(self, name: str) -> None:
        super().__init__()
        self._name = name
        self._done: list[_Grid] = []
        self._open: list[_Grid] = []
        self._cell: tuple[list[str], int, int] | None = None
        self._lines = [""]
        self._hidden: str | None = None

    def read(self, text: str) -> dict[str, _Grid]:
        try:
            self.feed(text)
        except AssertionError as error:  # how the parser refuses a broken declaration
            raise Error(f"{self._name} is damaged HTML: {error}. Fetch it again.") from error
        if self._open:
            raise Error(f"{self._name} ends inside a table. It may be cut short; fetch it again.")
        return {f"table {n}": grid for n, grid in enumerate(self._done, 1) if grid.row > 0}

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag in ("table", "tr", "td", "th", "caption"):
            self._end_cell()
        style = (dict(attrs).get("style") or "").replace(" ", "")
        if tag in ("script", "style") or (tag == "span" and "display:none" in style):
            self._hidden = tag
        if tag in ("p", "div", "br", "h1", "h2", "h3", "h4"):
            self._lines.append("")
        if tag == "table":
            self._open.append(_Grid(self._name))
            for line in [own for own in self._lines if own.strip()][-4:]:
                self._open[-1].next_row()
                self._open[-1].add(line, 1, 1)
            self._lines = [""]
        elif self._open and tag in ("tr", "caption"):
            self._open[-1].next_row()
        if self._open and tag in ("td", "th", "caption"):
            spans = (dict(attrs).get(name) or "" for name in ("colspan", "rowspan"))
            across, down = (max(1, int(n[:9])) if n.isdecimal() else 1 for n in spans)
            self._cell = [], across, down
        elif tag in ("br", "sup"):  # a footnote's number must not join the figure before it
            self.handle_data(" [" if tag == "sup" else " ")

    def handle_endtag(self, tag: str) -> None:
        if tag == self._hidden:
            self._hidden = None
        elif tag == "sup":
            self.handle_data("]")
        elif tag in ("table", "tr", "td", "th", "caption"):
            self._end_cell()
        if tag == "table" and self._open:
            self._done.append(self._open.pop())

    def handle_data(self, data: str) -> None:
        if self._hidden:
            return
        if self._cell:
            self._cell[0].append(data)
        elif not self._open:
            self._lines[-1] += data

    def _end_cell(self) -> None:
        if self._cell:
            parts, across, down = self._cell
            self._open[-1].add("".join(parts), across, down)
        self._cell = None
