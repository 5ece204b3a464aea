"""The rows of data below a header, as one table or as several that stand side by side."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import duckdb
import numpy as np
import pyarrow as pa

from pydemo.loading.form import Reading, extra
from pydemo.loading.labels import clean, is_total
from pydemo.loading.options import EVENTS, Options
from pydemo.loading.sources.numbers import is_amount
from pydemo.loading.sources.sheet import Body, Integers, Labels, Mask
from pydemo.loading.tables.columns import Column, Columns
from pydemo.loading.tables.fields import fit_labels, is_country
from pydemo.loading.tables.header import Header
from pydemo.loading.tables.headings import MAPPED, hints
from pydemo.loading.tables.remarks import Remark, has_numbers, require_even, without_remarks
from pydemo.loading.words import is_listed

_KEYS = ("age", "year", "sex")
_MANY = 80


@dataclass(frozen=True)
class Panel:
    """`numbers` are all its columns of numbers, and `amounts` those that may be loaded."""

    header: Header
    body: Body
    labels: list[Column]
    numbers: list[Column]
    amounts: list[Column]
    remarks: list[Remark]
    ages: Column | None


def panels(
    reading: Reading, header: Header, columns: Columns, amounts: list[Column], options: Options
) -> Iterator[Panel]:
    sheet, numeric = reading.sheet, [column.position for column in amounts]
    labels = [column for column in columns.labels if _is_worth_reading(column, options)]
    blank = set(range(min(numeric, default=0))) - {own.position for own in columns.all}
    text = (
        {own.position for own in labels} | blank | ({0} if numeric and sheet.has_titles else set())
    )
    width = max([header.width, *map(len, sheet.head[max(0, header.first - 1) : header.first])])
    width = width if header.first else len(sheet.head[0])
    if sheet.has_titles and (
        rows := [len(r) for r in sheet.sample(header.first) if any(map(is_amount, r))]
    ):
        width = max(header.width, min(width, max(rows)))
    body = sheet.body(header.first, width, (text or {0}) - {*numeric}, numeric)
    field, key = _key(labels, numeric, options)
    remarks: list[Remark] = []
    if sheet.has_titles:
        is_keyed = _is_keyed(body, field, key, numeric, options)
        body, remarks = without_remarks(body, header.levels, numeric, is_keyed)
    require_even(body, width, numeric or text, reading.notes, may_be_short=sheet.delimiter != " ")
    spare = [own for own in columns.all if own not in labels and own not in amounts]
    if spare := [own for own in spare if own.heading.rank != MAPPED and not options.count]:
        reading.spare = lambda rows: _spare(reading, header.first, width, spare, rows)
    if options.count and (ids := [own for own in columns.all if is_listed(own.title, "code")]):
        at = ids[0].position
        own = body if at in body.columns else sheet.body(header.first, width, [], [at])
        _note_repeats(ids[0].title, own.columns[at], reading.notes)
    whole = Panel(
        header, body, labels, columns.numbers, amounts, remarks, key if field == "age" else None
    )
    yield from _side_by_side(whole)


def _is_worth_reading(column: Column, options: Options) -> bool:
    """Not a column of names or numbers of cases. Of records, only what may be a field."""
    if column.heading.rank == MAPPED or column.heading.is_field:
        return True
    if column.aliases & options.picked_or_summed:
        return True
    values, hinted = column.values, set(hints(column.title))
    if options.count and (is_status(column.title, values) or {"age", "unit"} <= hinted):
        return True
    if hinted == {"code"} and len(set(values)) == len(values) >= _MANY:
        return False
    keys = ("year", "sex") if options.count and column.is_numeric and not hinted else _KEYS
    if any(_share(name, column, options) > 0.5 for name in keys) or any(map(is_country, values)):
        return True
    if options.count:
        return bool(hinted & {*_KEYS, "area", "cause", "part_of_year"} and "origin" not in hinted)
    return len(values) < _MANY or len(set(values)) < len(values) or bool(hinted - {"code"})


def is_status(title: str, labels: list[str]) -> bool:
    """Of records: the column may say whether the person died, or how many did."""
    is_said = is_listed(title, "survival", "weight", "value", *EVENTS)
    return is_said or any(is_listed(label, "survival") for label in set(labels))


def _share(name: str, column: Column, options: Options) -> float:
    """Of its first labels, the share that fits a field."""
    values = list(dict.fromkeys(own for own in column.values if not is_total(own)))
    return len(fit_labels(name, values, options)) / max(1, len(values))


def _key(labels: list[Column], numeric: list[int], options: Options) -> tuple[str, Column | None]:
    """A field, and the column in which each row of data has a label of it."""
    stub = [own for own in labels if own.position < min(numeric, default=0)] or labels
    for is_named in (True, False):
        for name in _KEYS:
            for column in stub:
                is_it = column.heading.name == name if is_named else not column.heading.is_field
                is_full = 10 * len(column.values) > 7 * len(column.sample) or column is stub[-1]
                if is_it and is_full and (_share(name, column, options) > 0.5 or is_named):
                    return name, column
    return "", None


def _is_keyed(
    body: Body, field: str, key: Column | None, numeric: list[int], options: Options
) -> Mask:
    everything = np.arange(len(body.rows))
    if key is None:
        return has_numbers(body, numeric, everything) if numeric else everything >= 0
    labels = body.labels(key.position).renamed(clean)
    fit = fit_labels(field, labels.names, options)
    if not fit and numeric:
        return has_numbers(body, numeric, everything)
    is_keyed = labels.where(fit.__contains__)
    is_total_row = labels.where(is_total)
    if numeric and 0 < is_total_row.sum() < 1000:  # Total without numbers heads a section
        totals = body.take(is_total_row)
        others = [totals.labels(at).where(str.strip) for at in body.columns if at != key.position]
        is_keyed[is_total_row] &= np.any(others, axis=0)
    return is_keyed


def _note_repeats(title: str, ids: Any, notes: list[str]) -> None:
    """Sorted hashes take a tenth of the memory that a set of millions of texts would."""
    with duckdb.connect() as scratch:
        hashed = scratch.from_arrow(pa.table({"id": ids})).project("hash(id) AS id")
        hashes = np.sort(hashed.fetchnumpy()["id"])
    if 0 < 2 * (repeats := np.count_nonzero(hashes[1:] == hashes[:-1])) < len(ids):
        notes.append(f"Rows that REPEAT the {title} of another, and count too: {repeats:,}.")


def _spare(
    reading: Reading, first: int, width: int, spare: list[Column], rows: Integers
) -> dict[str, Labels]:
    """The columns that were not read at first, at these rows of the sheet."""
    body = reading.sheet.body(first, width, [own.position for own in spare], [])
    found = {extra(own.title): body.labels(own.position) for own in spare}
    reading.spare = lambda rows: {
        key: own.take(np.searchsorted(body.rows, rows)) for key, own in found.items()
    }
    return reading.spare(rows)


def _side_by_side(whole: Panel) -> Iterator[Panel]:
    """A column of labels that comes again, with other labels, starts another table."""
    first_amount = min((own.position for own in whole.amounts), default=0)
    stub = [own for own in whole.labels if own.position < first_amount]
    again = {}
    for column in whole.labels:
        twins = [own for own in stub if own.stack[-1:] == column.stack[-1:]]
        if (
            column.position > first_amount
            and len(twins) == 1
            and (any(column.stack) or twins[0] is whole.ages)
        ):
            again[column.position] = twins[0]

    def texts(position: int) -> tuple[list[str], bytes]:
        labels = whole.body.labels(position)
        return labels.names, labels.codes.tobytes()

    starts = [at for at, twin in again.items() if texts(at) != texts(twin.position)]
    starts = [at for at in starts if at - 1 not in again]
    if not starts:
        yield replace(whole, labels=[own for own in whole.labels if own.position not in again])
        return
    for start, end in zip([0, *starts], [*starts, whole.header.width], strict=True):
        inside = range(start, end)
        own = [column for column in whole.labels if column.position in inside]
        shared = [c for c in stub if start and all(again.get(o.position) is not c for o in own)]
        amounts = [column for column in whole.amounts if column.position in inside]
        is_filled = [whole.body.labels(c.position).where(str.strip) for c in (*own[-1:], *amounts)]
        if amounts:
            body = whole.body.take(np.any(is_filled, axis=0))
            numbers = [column for column in whole.numbers if column.position in inside]
            yield Panel(whole.header, body, shared + own, numbers, amounts, whole.remarks, None)
