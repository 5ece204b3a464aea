"""Births from the Human Fertility Database: by year, and by the mother's age or Lexis triangle."""

import re

import numpy as np

from pydemo.loading.form import Block, Reading
from pydemo.loading.options import Options
from pydemo.loading.readers.common import Rows, header_row, names_in, not_in_format
from pydemo.loading.sources.sheet import Labels, NoTableError, Sheet

_FIELDS = {"code": "area", "year": "year", "age": "mother_age"}


def recognises(sheet: Sheet) -> bool:
    header = header_row(sheet, "year", "total")
    if header is None or header_row(sheet, "female") is not None:
        return False
    title = sheet.title(header)
    if "Last modified" in title:
        return "births" in title.lower()
    first_row = sheet.head[header + 1 : header + 2]
    return sheet.delimiter == " " and (
        "births" in sheet.file_name or any("12-" in row for row in first_row)
    )


def read(sheet: Sheet, options: Options) -> Reading:
    header = header_row(sheet, "year", "total")
    if header is None:
        raise not_in_format(sheet, "the HFD, such as Code Year Age Total")
    names = names_in(sheet.head[header])
    if "ardy" in names or ("cohort" in names and "age" not in names) or "month" in names:
        raise NoTableError(
            f"{sheet.name} is not by year and age in completed years. Load birthsRR."
        )
    fields = {field: names.index(name) for name, field in _FIELDS.items() if name in names}
    total = names.index("total")
    rows = Rows.below(sheet, header, fields.values(), [total], ("year", fields["year"]), options)
    labels = rows.labels(fields)
    if "mother_age" in labels and "12-" in labels["mother_age"].names:
        labels["mother_age"] = labels["mother_age"].renamed(lambda age: age.removesuffix("-"))
        rows.notes.append("Births to mothers of 12 or younger stand at age 12.")
    births = rows.amounts({total: "births"}, options)[total]
    block = Block(labels, {"births": births}, rows.body.rows)
    if "cohort" in names:
        block = _triangles_added(block)
    code = re.match(r"([A-Z_]{3,7})(tot)?births", sheet.file_name)
    area = code[1] if code and "area" not in labels else None
    described = {sheet.head[header][at]: name for name, at in (fields | {"births": total}).items()}
    return Reading(
        sheet, [block.labelled(sex="total", area=area)], described, rows.notes, rounding=0.005
    )


def _triangles_added(block: Block) -> Block:
    squares = Labels.joined(list(block.labels.values()), lambda *names: repr(names)).codes
    _, firsts = np.unique(squares, return_index=True)
    births = np.bincount(squares, block.amounts["births"]).astype(np.float64)
    labels = {name: own.take(firsts) for name, own in block.labels.items()}
    return Block(labels, {"births": births}, block.rows[firsts])
