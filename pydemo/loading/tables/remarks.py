"""Rows below the header that are no data: empty ones, repeated headers, headings and footnotes."""

import re
from collections.abc import Collection, Iterator, Sequence
from itertools import takewhile
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pydemo.errors import Error
from pydemo.loading.form import counted
from pydemo.loading.labels import clean, folded, is_total
from pydemo.loading.questions import NoTableError
from pydemo.loading.sources.numbers import is_amount, is_missing
from pydemo.loading.sources.sheet import Body, Integers, Mask, Sheet
from pydemo.loading.tables.header import as_statement
from pydemo.loading.words import pattern, plain

_TAIL = 300
_TITLE_ROWS = 15
_SENTENCE = 30


class Remark(NamedTuple):
    """`row` is in the sheet. One that has data after it may be the heading of a section."""

    row: int
    cells: dict[int, str]
    is_footer: bool


def has_numbers(body: Body, positions: Collection[int], indices: Integers) -> Mask:
    found = np.zeros(len(indices), bool)
    for position in positions if len(indices) else ():
        texts = body.columns[position].take(indices).cast(pa.string())
        matches = pc.match_substring_regex(
            texts, r"^[-+\s\p{Z}=\"']*[.,]?\d[\d.,'\s\p{Z}]*\S{0,5}$"
        )
        found |= np.asarray(pc.fill_null(matches, False), bool)
    return found


def without_remarks(
    body: Body, header: Sequence[list[str]], numeric: Collection[int], is_keyed: Mask
) -> tuple[Body, list[Remark]]:
    """`is_keyed` marks the rows with a valid label. Other odd rows stay, and will be refused."""
    is_keyed = is_keyed.copy()
    is_keyed[_footnotes(body, numeric, is_keyed)] = False
    if is_keyed.all():
        return body, []
    first, last = np.flatnonzero(is_keyed)[[0, -1]] if is_keyed.any() else (-1, len(is_keyed))
    odd = np.flatnonzero(~is_keyed)
    is_valued = has_numbers(body, numeric, odd)
    if numeric and header:  # a repeated header may have years for numbers
        texts = body.columns[min(numeric)].take(odd).cast(pa.string())
        heads = pa.array([level[min(numeric)] for level in header if min(numeric) < len(level)])
        is_valued &= ~np.asarray(pc.is_in(texts, heads.cast(pa.string())), bool)
    doubtful = odd[~is_valued | (odd > last)]
    keep, has_ended = np.ones(len(is_keyed), bool), False
    remarks: list[Remark] = []
    first_cell = _cells(body, np.array([last]))[0].get(0) if is_keyed.any() else None
    rows = dict(zip(doubtful.tolist(), _cells(body, doubtful), strict=True))
    repeats = {index for index, cells in rows.items() if cells and _is_header(cells, header)}
    for index, cells in rows.items():
        has_amount = any(is_amount(cells.get(at, "")) for at in numeric)
        is_footer = bool(index > last)
        has_ended = has_ended or (is_footer and _is_note(cells.get(0, "")))
        is_legend = is_footer and bool(remarks) and remarks[-1].is_footer and not has_amount
        is_legend = is_legend and len(cells.get(0, "")) < 3  # such as `:` or `p`, and its meaning
        is_title = not has_amount and _leads_to(repeats, rows, index)
        is_title = is_title and not _is_data(cells, numeric, first_cell, False)
        if index in repeats or not cells:
            keep[index] = False
        elif (
            has_ended
            or is_title
            or is_legend
            or not (has_amount or _is_data(cells, numeric, first_cell, first < index < last))
        ):
            keep[index] = False
            own = (
                {min(cells): as_statement(cells.values()) or " ".join(cells.values())}
                if is_title
                else cells
            )
            remarks.append(Remark(int(body.rows[index]), own, is_footer))
    return body.take(keep), remarks


def _is_header(cells: dict[int, str], header: Sequence[list[str]]) -> bool:
    return any(all(own[at : at + 1] == [cell] for at, cell in cells.items()) for own in header)


def _leads_to(repeats: set[int], rows: dict[int, dict[int, str]], index: int) -> bool:
    """Whether the header comes again after a row, with no data between."""
    after = takewhile(rows.__contains__, range(index + 1, index + _TITLE_ROWS))
    return not repeats.isdisjoint(after)


def _is_data(
    cells: dict[int, str], numeric: Collection[int], first_cell: str | None, is_inside: bool
) -> bool:
    """A row that has lost cells, or has signs or words for its numbers."""
    if first_cell and cells.get(0) == first_cell and not is_total(first_cell):
        return True
    texts = [cells[at] for at in numeric if at in cells]
    has_sign = any(is_missing(text) or text.startswith(":") for text in texts)
    has_sign = has_sign and len(cells) > len(texts)
    return len(cells) > 1 and (
        has_sign or (is_inside and bool(texts)) or not (numeric or _is_long(cells))
    )


def _is_long(cells: dict[int, str]) -> bool:
    return max(map(len, cells.values())) > 2 * _SENTENCE


def _is_note(cell: str) -> bool:
    start = rf"[#*©(\[]|\d\)|_{{3}}|{pattern('remark')}.*:"
    return bool(re.match(start, plain(folded(cell))))


def _footnotes(body: Body, numeric: Collection[int], is_keyed: Mask) -> list[int]:
    """At the end, a note's number may pass for an age. Its text is where amounts should be."""
    tail = np.flatnonzero(is_keyed[-_TAIL:]) + max(0, len(is_keyed) - _TAIL)
    valued = tail[has_numbers(body, numeric, tail)]
    after = tail[tail > valued[-1]] if len(valued) else tail[:0]
    return [
        index
        for index, cells in zip(after.tolist(), _cells(body, after), strict=True)
        if (texts := [cells[at] for at in numeric if not is_missing(cells.get(at, ""))])
        and (max(map(len, texts)) > _SENTENCE or not is_keyed[valued[-1] : index].all())
    ]


def _cells(body: Body, indices: Integers) -> list[dict[int, str]]:
    if not len(indices):
        return []
    positions = sorted(body.columns)
    rows: Iterator[tuple[str, ...]] = zip(
        *(body.columns[at].take(indices).to_pylist() for at in positions), strict=True
    )
    return [
        {at: cell for at, cell in zip(positions, map(clean, row), strict=True) if cell}
        for row in rows
    ]


def note_remarks(sheet: Sheet, remarks: Sequence[Remark], notes: list[str]) -> None:
    if remarks:
        first = sheet.locate(remarks[0].row).rpartition(", ")[2]
        notes.append(f"Set aside rows of notes: {len(remarks):,}, from {first}.")


def require_even(
    body: Body, width: int, needed: Collection[int], notes: list[str], may_be_short: bool
) -> None:
    """Rows may end after the last `needed` column, and before it only if they `may_be_short`."""
    sheet = body.sheet
    if not len(body.rows):
        raise NoTableError(f"{sheet.name} has no rows.")
    filled = max(needed, default=0) + 1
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
