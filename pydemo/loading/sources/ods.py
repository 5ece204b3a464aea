"""The merged cells of an OpenDocument workbook, which the library for workbooks does not give."""

import zipfile
from pathlib import Path
from xml.etree import ElementTree

Merges = list[tuple[tuple[int, int], tuple[int, int]]]

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"


def ods_merges(path: Path) -> dict[str, Merges]:
    """The first and last cell of each range that spans rows, by sheet. None for other workbooks."""
    if not zipfile.is_zipfile(path):
        return {}
    with zipfile.ZipFile(path) as archive:
        content = archive.read("content.xml") if "content.xml" in archive.namelist() else b""
    if b"number-rows-spanned" not in content or b"<!ENTITY" in content:
        return {}
    tables = ElementTree.fromstring(content).iter(f"{_TABLE}table")
    return {table.get(f"{_TABLE}name", ""): _merges(table) for table in tables}


def _merges(table: ElementTree.Element) -> Merges:
    def number(element: ElementTree.Element, what: str) -> int:
        return int(element.get(f"{_TABLE}number-{what}", "1"))

    merges, top = [], 0
    for row in table.iter(f"{_TABLE}table-row"):
        left = 0
        for cell in row:
            if (down := number(cell, "rows-spanned")) > 1:
                right = left + number(cell, "columns-spanned") - 1
                merges.append(((top, left), (top + down - 1, right)))
            left += number(cell, "columns-repeated")
        top += number(row, "rows-repeated")
    return merges
