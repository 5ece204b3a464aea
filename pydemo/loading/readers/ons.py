"""National life tables of the UK's Office for National Statistics: a sheet for each period."""

import re

import numpy as np

from pydemo.errors import Error
from pydemo.loading.form import Block, Reading
from pydemo.loading.labels import parse_sex, parses
from pydemo.loading.options import Options
from pydemo.loading.readers.common import Rows, header_row, not_in_format
from pydemo.loading.readers.life_tables import published_e0
from pydemo.loading.sources.sheet import Sheet

_COLUMNS = ["mx", "qx", "lx", "dx", "ex"]
_TITLE = re.compile(r"life tables?,\s*([^,\n]+?)\s*(?:,|\n|Back to contents|$)", re.I)


def _sexes(sheet: Sheet) -> tuple[int, dict[int, str]]:
    """The header row, and each sex by its first column."""
    header = header_row(sheet, *_COLUMNS)
    if not header:
        return 0, {}
    names, above = [name.lower() for name in sheet.head[header]], sheet.head[header - 1]
    sexes = {}
    for at in range(len(names)):
        labels = [cell for cell in above[: at + 1] if parses(parse_sex, cell)]
        if at and names[at : at + len(_COLUMNS)] == _COLUMNS and labels:
            sexes[at] = labels[-1]
    return header, sexes


def recognises(sheet: Sheet) -> bool:
    header, sexes = _sexes(sheet)
    return bool(
        sexes
        and re.search(r"(national|interim|single.year) life tables", sheet.title(header), re.I)
    )


def read(sheet: Sheet, options: Options) -> Reading:
    header, sexes = _sexes(sheet)
    if not sexes:
        raise not_in_format(sheet, "the ONS, with mx qx lx dx ex under each sex")
    title = sheet.title(header - 1)
    area = _TITLE.search(title)
    period = re.search(r"for the years? (\d{4}(?: ?[-–] ?\d{4})?)", title, re.I) or re.fullmatch(
        r"([\d-]+)", sheet.tab
    )
    columns = {
        at + offset: name for at in sexes for offset, name in ((0, "mx"), (1, "qx"), (4, "ax"))
    }
    age_at = max(at for at in range(min(sexes)) if sheet.head[header][at] or not at)
    rows = Rows.below(sheet, header, [age_at], columns, ("age", age_at), options)
    amounts, ages = rows.amounts(columns, options), rows.body.labels(age_at)
    # The last row is a single year of age, but its ex covers all that follow.
    is_last = np.arange(len(ages.codes)) == len(ages.codes) - 1
    blocks = []
    for at, sex in sexes.items():
        mx, qx, ex = amounts[at], amounts[at + 1], amounts[at + 4]
        if not ex[-1] > 0:
            raise Error(f"{rows.body.locate(len(ex) - 1)}: the last age has no ex. Fill it in.")
        schedule = {
            "mx": np.where(is_last, 1 / ex[-1], mx),
            "qx": np.where(is_last, 1, qx),
            "ax": np.where(is_last, ex, np.nan),
        }
        block = Block({"age": ages}, schedule, rows.body.rows).labelled(
            sex=sex, area=area[1] if area else None, year=period[1] if period else None
        )
        blocks += [block, *published_e0(block, ex)]
    rows.notes.append(
        "The last age is taken as the open group, with its published life expectancy."
    )
    return Reading(sheet, blocks, {"x": "age", "mx": "mx", "qx": "qx", "ex": "ax"}, rows.notes)
