"""Life tables from the Human Life-Table Database, singly or pooled."""

from functools import partial

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pydemo.loading.form import Block, Reading
from pydemo.loading.groups import Groups
from pydemo.loading.options import Options
from pydemo.loading.readers.common import Rows, header_row, names_in, not_in_format
from pydemo.loading.readers.life_tables import published_e0
from pydemo.loading.sources.sheet import Floats, Labels, Mask, Sheet

_PARTS = ("Region", "Residence", "Ethnicity", "SocDem")
_EDITION = ("TypeLT", "Version", "Ref-ID")
_TEXT = ("Country", *_PARTS, *_EDITION, "Year1", "Year2", "Sex", "Age", "AgeInt")
_NUMBERS = {"m(x)": "mx", "q(x)": "qx", "l(x)": "lx", "d(x)": "lx", "L(x)": "lx", "e(x)": "ax"}
_OPEN = "99"
_SEXES = {"1": "male", "2": "female"}
_DESCRIBED = {
    **{"Country": "area", "Year1": "year", "Year2": "year_to", "Sex": "sex", "Age": "age"},
    **{"m(x)": "mx", "q(x)": "qx", "L(x)": "ax"},
}


def recognises(sheet: Sheet) -> bool:
    return header_row(sheet, "typelt", "ageint", "year1") is not None


def read(sheet: Sheet, options: Options) -> Reading:
    header = header_row(sheet, "typelt", "ageint", "year1")
    if header is None or not {*names_in([*_TEXT, *_NUMBERS])} <= {*names_in(sheet.head[header])}:
        raise not_in_format(sheet, f"the HLD, which has {', '.join([*_TEXT, *_NUMBERS])}")
    position = partial(_position, sheet.head[header])
    numbers = {position(name): kind for name, kind in _NUMBERS.items()}
    fields = {name: position(name) for name in _TEXT}
    key = ("age", fields["Age"])
    rows = Rows.below(sheet, header, fields.values(), numbers, key, options, may_be_uneven=True)
    rows = _undamaged(rows, fields, {name: position(name) for name in _NUMBERS})
    rows = Rows.checked(rows.body, len(sheet.head[header]), numbers, rows.notes)
    text = {name: labels.renamed(_code) for name, labels in rows.labels(fields).items()}
    amounts = rows.amounts(numbers, options)
    column = {name: amounts[position(name)] for name in _NUMBERS}
    labels = {
        "area": text["Country"],
        "subgroup": Labels.joined([text[name] for name in _PARTS], _subgroup),
        "year": text["Year1"],
        "year_to": text["Year2"],
        "sex": text["Sex"].renamed(lambda code: _SEXES.get(code, code)),
    }
    best = _best_editions(list(labels.values()), [text[name] for name in _EDITION], rows.notes)
    labels["age"] = Labels.joined([text["Age"], text["AgeInt"]], _age_group)
    schedule = {"mx": column["m(x)"], "qx": column["q(x)"], "ax": _ax(column, text)}
    block = Block(labels, schedule, rows.body.rows).take(best)
    return Reading(
        sheet, [block, *published_e0(block, column["e(x)"][best])], _DESCRIBED, rows.notes
    )


def _undamaged(rows: Rows, fields: dict[str, int], numbers: dict[str, int]) -> Rows:
    """Without each table that has a damaged line. If all have one, it is refused."""
    body, text = rows.body, rows.labels(fields)
    is_damaged = np.isin(
        body.rows, [row for row, n in body.ragged.items() if n != max(numbers.values()) + 1]
    )
    for name in ("Year1", "Year2", "Age", "AgeInt"):
        is_damaged |= ~text[name].where(lambda own: _code(own).isdecimal())
    is_damaged |= text["Sex"].where(lambda own: _code(own).isdecimal() and _code(own) not in _SEXES)
    for name, position in numbers.items():
        cells = pc.fill_null(body.columns[position].cast(pa.string()), "")
        fault = (
            r"^\s*-\s*\.?\d|\d[^\d.,eE+' -]|\..*\..*\."
            + r"|^([1-9]\d|[2-9]|1[.,]0*[1-9])[^eE]*$" * (name == "q(x)")
        )
        is_damaged |= np.asarray(
            pc.match_substring_regex(pc.utf8_trim_whitespace(cells), fault), bool
        )
    tables = Groups.of((own for name, own in text.items() if "Age" not in name), len(body.rows))
    cells = Groups.of((own for name, own in text.items() if name != "AgeInt"), len(body.rows))
    is_damaged |= (
        (cells.sizes() > 1)[cells.codes] & (len(tables) > 1) & (len(cells) * 2 > len(body.rows))
    )
    is_bad = tables.sizes(is_damaged) > 0
    if is_bad.all() or not is_bad.any():
        return rows
    rows.notes.append(
        f"Set aside tables with a damaged line: {is_bad.sum():,}, first at "
        f"{body.locate(np.argmax(is_damaged)).rpartition(', ')[2]}."
    )
    return Rows(body.take(~is_bad[tables.codes]), rows.notes)


def _position(titles: list[str], name: str) -> int:
    """Where l(x) and L(x) have lost their case, their order tells them apart."""
    if titles.count(name) == 1:
        return titles.index(name)
    alike = [at for at, title in enumerate(names_in(titles)) if [title] == names_in([name])]
    return alike[-1 if name == "L(x)" else 0]


def _code(text: str) -> str:
    return text.removesuffix(".0")


def _subgroup(*codes: str) -> str:
    parts = zip(_PARTS, codes, strict=True)
    return ",".join(f"{name.lower()} {code}" for name, code in parts if code.strip("0"))


def _age_group(age: str, width: str) -> str:
    if width == _OPEN:
        return f"{age}+"
    return f"{age}-{int(age) + int(width) - 1}" if _is_whole(age) and _is_whole(width) else age


def _is_whole(text: str) -> bool:
    return text.isdecimal() and len(text) < 4


def _ax(column: dict[str, Floats], text: dict[str, Labels]) -> Floats:
    """From L, where it matters and the rounding of L to whole years leaves it inside the group."""
    widths = np.array([int(n) if _is_whole(n) else 0 for n in text["AgeInt"].names])
    n = widths[text["AgeInt"].codes]
    with np.errstate(all="ignore"):
        ax = (column["L(x)"] - n * (column["l(x)"] - column["d(x)"])) / column["d(x)"]
        is_usable = (ax > 0) & (ax < n) & (ax * column["m(x)"] < 1)
    is_usable &= (n > 1) | text["Age"].where("0".__eq__)
    return np.where(n == int(_OPEN), column["e(x)"], np.where(is_usable, ax, np.nan))


def _best_editions(stratum: list[Labels], edition: list[Labels], notes: list[str]) -> Mask:
    """Of a stratum's tables, a complete one, then the highest version, then the last reference."""
    strata = Labels.joined(stratum, lambda *names: repr(names))
    editions = Labels.joined(edition, lambda *names: "|".join(names))
    tables, codes = np.unique(
        strata.codes.astype(np.int64) * len(editions.names) + editions.codes, return_inverse=True
    )

    def merit(table: int) -> tuple[object, ...]:
        kind, version, reference = editions.names[table % len(editions.names)].split("|")[:3]
        return (
            kind == "1",
            kind == "2",
            version.zfill(9),
            reference.partition(".")[0].zfill(9),
            reference,
        )

    best = {table // len(editions.names): table for table in sorted(tables.tolist(), key=merit)}
    if len(best) < len(tables):
        notes.append(
            f"Set aside further tables of the same strata: {len(tables) - len(best):,}. A complete "
            "table goes before an abridged one, then the highest version."
        )
    return np.isin(tables, list(best.values()))[codes]
