"""The population workbook of Bulgaria's National Statistical Institute, region below region."""

import re
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pydemo.errors import Error
from pydemo.loading.form import Reading, WideColumn, stacked
from pydemo.loading.labels import clean, folded, parse_age, parses
from pydemo.loading.options import Options
from pydemo.loading.readers.common import Rows, header_row, not_in_format
from pydemo.loading.sources.sheet import Body, Labels, Sheet

_TITLE = re.compile(r"население към 31\.12\.(\d{4})")
_SEXES = ("всичко", "мъже", "жени")
_RESIDENCE = {"общо": "total", "в градовете": "urban", "в селата": "rural"}
_COUNTRY = "BGR"


def recognises(sheet: Sheet) -> bool:
    header = header_row(sheet, *_SEXES)
    if not header or not _TITLE.search(folded(sheet.title(header))):
        return False
    return "в градовете" in map(folded, sheet.head[header - 1])


def read(sheet: Sheet, options: Options) -> Reading:
    header = header_row(sheet, *_SEXES)
    if not header:
        raise not_in_format(sheet, f"the NSI, with {', '.join(_SEXES)} under each residence")
    headings, residence = {}, "total"
    for at, (upper, sex) in enumerate(zip(*sheet.head[header - 1 : header + 1], strict=False)):
        if folded(sex) in _SEXES:
            residence = _RESIDENCE.get(folded(upper), upper or residence)
            headings[at] = {"subgroup": residence, "sex": sex}
    width = len(sheet.head[header])
    body, areas, ages = _sections(sheet.body(header + 1, width, [0], headings), list(headings))
    # A dash is the NSI's sign for no case.
    columns = {
        at: pc.replace_substring_regex(body.columns[at].cast(pa.string()), r"^\s*[-–]\s*$", "0")
        for at in headings
    }
    rows = Rows.checked(replace(body, columns=columns), width, headings, [])
    amounts = rows.amounts(dict.fromkeys(headings, "population"), options)
    wide = [WideColumn("population_dec31", headings[at], amounts[at]) for at in headings]
    year = _TITLE.search(folded(sheet.title(header)))
    blocks = [
        block.labelled(year=year[1] if year else None)
        for block in stacked({"area": areas, "age": ages}, body.rows, wide)
    ]
    described = {sheet.head[header][0]: "area and age", "В градовете, В селата": "subgroup"}
    described[", ".join(_SEXES)] = "population_dec31"
    return Reading(sheet, blocks, described, main_area=_COUNTRY)


def _sections(body: Body, positions: list[int]) -> tuple[Body, Labels, Labels]:
    """A region's row is its total and heads its ages. A long name starts on the row above."""
    first = body.labels(0)
    has_amounts = np.any([body.labels(at).where(str.strip) for at in positions], axis=0)
    areas, ages, area, begun = [], [], "", ""
    for row, is_data in enumerate(has_amounts):
        label = clean(first.at(row))
        is_age = not label or label[0].isdigit() or parses(parse_age, label)
        if is_data and not is_age:
            area = _COUNTRY if folded(label) == "общо за страната" else clean(f"{begun} {label}")
        begun = "" if is_data or is_age else label
        if is_data:
            if not area:
                raise Error(f"{body.locate(row)}: no region stands above this row. Add its name.")
            areas.append(area)
            ages.append(label if is_age else "total")
    labels = (Labels.of(pa.chunked_array([names], pa.string())) for names in (areas, ages))
    return body.take(has_amounts), next(labels), next(labels)
