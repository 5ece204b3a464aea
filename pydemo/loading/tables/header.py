"""Where the data of a grid begin, and which of the rows above them are header and which title."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise

from pydemo.loading.dates import parts_of
from pydemo.loading.labels import (
    ALL_AGES,
    OLDEST,
    age_or_none,
    is_calendar_period,
    sex_or_none,
)
from pydemo.loading.options import Options
from pydemo.loading.sources.numbers import is_amount, is_missing
from pydemo.loading.sources.sheet import Sheet
from pydemo.loading.tables.headings import MEASURE_WORDS, heading_of, hints
from pydemo.loading.words import mentioned

_MOST_LEVELS = 12
_LONGEST_CAPTION = 60


@dataclass(frozen=True)
class Header:
    """`levels` are its rows, all of one width. The body starts at the row `first`."""

    levels: list[list[str]]
    first: int
    width: int
    title: list[str]


def width_of(row: list[str]) -> int:
    return max((position + 1 for position, cell in enumerate(row) if cell), default=0)


def find_header(sheet: Sheet, options: Options) -> Header:
    head = sheet.head
    if not sheet.has_titles:
        return Header(head, len(head), len(head[0]), sheet.caption.splitlines())
    grid = _Grid(head, options)
    data = grid.first_data_row()
    rows = grid.header_rows(data)
    width = max(width_of(head[row]) for row in (*rows, min(data, len(head) - 1)))
    if len(rows) == 1 and grid.names(head[rows[0]]) > 1 and sheet.delimiter:
        width = max(width_of(head[rows[0]]), min(width, len(head[rows[0]])))
    levels = [(head[row] + [""] * width)[:width] for row in rows if not _is_numbering(head, row)]
    first = rows[-1] + 1 if rows else data
    title = [as_statement(head[row]) or sheet.line(row) for row in range(first) if row not in rows]
    return Header(levels, first, width, list(filter(None, title)))


def as_statement(cells: Iterable[str]) -> str:
    """`Sex: Total`, from two cells of which the first names a field."""
    filled = [cell for cell in cells if cell]
    is_pair = len(filled) == 2 and {"area", "sex"} & {*hints(filled[0])} and len(filled[0]) < 40
    return (
        f"{filled[0].rstrip(' :')}: {filled[1]}"
        if is_pair and not mentioned(filled[0], *MEASURE_WORDS)
        else ""
    )


def _numbers(row: list[str]) -> list[str]:
    return [cell for cell in row if is_amount(cell)]


def _is_numbering(head: list[list[str]], row: int) -> bool:
    """A row that only numbers the columns of a header above it: A, 1, 2, 3."""
    cells = [cell.strip("()") for cell in head[row] if cell]
    numbers = [cell for cell in cells if len(cell) > 1 or not cell.isalpha()]
    if len(numbers) < 2 or numbers != [str(n) for n in range(1, len(numbers) + 1)] or not row:
        return False
    is_headed = any(sum(map(bool, above)) >= 2 for above in head[max(0, row - 3) : row])
    below = [own[0] for own in head[row + 1 :] if own and own[0]]
    if head[row][0] == "1":  # or age 1, in a table that goes on from there
        is_data = (
            len(numbers) < 3 or not below or (age_or_none(below[0]) or (0,))[0] in range(1, OLDEST)
        )
    else:
        is_data = head[row][0] in below or any(map(sex_or_none, cells))
    return is_headed and not is_data and bool(below)


def _are_alike(one: list[str], two: list[str]) -> bool:
    same = sum(bool(a) and a == b for a, b in zip(one, two, strict=False))
    return 2 * same > len(one) and bool(_numbers(one)) and bool(_numbers(two))


def _is_age(cell: str) -> bool:
    return (age_or_none(cell) or ALL_AGES) != ALL_AGES


def _is_label(cell: str) -> bool:
    return bool(age_or_none(cell) or sex_or_none(cell) or is_calendar_period(cell))


class _Grid:
    """The first rows of a sheet, and the columns in which most of them have numbers."""

    def __init__(self, head: list[list[str]], options: Options) -> None:
        self._head, self._options = head, options
        self._alike = [row for pair in pairwise(head) if _are_alike(*pair) for row in pair]
        widths = Counter(width for row in head if _numbers(row) and (width := width_of(row)) > 1)
        self._width = max(widths, key=lambda width: (widths[width], width), default=0)
        full = [row for row in head if self._is_full(row)]
        counts = Counter(at for row in full for at, cell in enumerate(row) if is_amount(cell))
        self._numeric = sorted(at for at in counts if 3 * counts[at] >= max(counts.values()))

    def _is_full(self, row: list[str]) -> bool:
        return width_of(row) > 1 and 2 * width_of(row) > self._width

    def _is_field(self, cell: str) -> bool:
        return heading_of(cell, self._options).is_field

    def names(self, row: list[str]) -> int:
        return len({own.name for cell in row if (own := heading_of(cell, self._options))} - {None})

    def _names_columns(self, row: list[str]) -> bool:
        """Words such as Sex and Year may also be labels, which then stand in row after row."""
        is_named = self.names(row) > 1 and any(map(self._is_field, row))
        return is_named and not any(row is own for own in self._alike)

    def first_data_row(self) -> int:
        head, is_headed = self._head, False
        for number, row in enumerate(head):
            cells = [row[at] for at in self._numeric if at < len(row)]
            texts = [c for c in cells if not (is_amount(c) or is_missing(c) or age_or_none(c))]
            is_data = self._is_full(row) and len(_numbers(cells)) > len(texts)
            is_data = is_data and not self._heads_columns(row, is_headed)
            is_early = not is_headed and any(map(self._names_columns, head[number + 1 :][:11]))
            if is_data and not (is_early or _is_numbering(head, number)):
                return number
            is_headed = is_headed or (
                self._is_full(row) and (self._names_columns(row) or len(_numbers(row)) > 1)
            )
        # No row of numbers: the fullest row that names most is the header.
        return 1 + max(range(len(head)), key=lambda at: (self.names(head[at]), -at))

    def _heads_columns(self, row: list[str], is_headed: bool) -> bool:
        """Whether the numbers in a row are years or ages over the columns."""
        numbers = _numbers(row)
        stub = [cell for cell in row[: row.index(numbers[0])] if cell]
        if self._names_columns(row) and not any(map(_is_label, stub)):
            return True
        if all(is_calendar_period(own) or ("." in own and any(parts_of([own]))) for own in numbers):
            is_run = (
                len({int(b[:4]) - int(a[:4]) for a, b in pairwise(filter(_is_year, numbers))}) < 3
            )
        else:
            ages = [age_or_none(cell) for cell in numbers]
            steps = [b.age - a.age for a, b in pairwise(ages) if a and b]
            is_run = all(ages) and all(step in (0, 1, 4, 5, 10) or step < -10 for step in steps)
            if not is_run:
                return False
        if is_amount(row[0]):
            return False
        is_named = any(
            self._is_field(cell) or (hints(cell) and not _is_label(cell)) for cell in stub
        )
        is_long = is_run and len(set(numbers)) > 2 and not is_headed
        is_of_age = any(map(_is_age, stub))
        return not stub or ((is_named or is_long) and not is_of_age)

    def header_rows(self, data: int) -> list[int]:
        """From the bottom up, as far as rows add something."""
        head = self._head
        above = (
            n
            for n in reversed(range(data))
            if _is_numbering(head, n) or self._can_end_header(head[n], data)
        )
        if (bottom := next(above, None)) is None:
            return []
        # Rows of data with a code and no figures may lie between.
        named = [n for n in range(max(0, bottom - 10), bottom) if self._names_columns(head[n])]
        if (
            named
            and head[bottom][0]
            and not any(heading_of(c, self._options) for c in head[bottom] if not is_amount(c))
        ):
            bottom = named[-1]
        rows, gap = [bottom], 0
        for number in reversed(range(bottom)):
            if not any(head[number]):
                gap += 1
            elif len(rows) < _MOST_LEVELS and self._adds(head[number], rows, gap):
                rows, gap = [number, *rows], 0
            else:
                break
        return rows

    def _can_end_header(self, row: list[str], data: int) -> bool:
        """Not a section's heading, and not a row of data that lacks its numbers."""
        filled = [at for at, cell in enumerate(row) if cell]
        if any(map(self._is_field, row)) and self._numeric:
            return True
        first = self._head[min(data, len(self._head) - 1)]
        values = self._values([]) if self._numeric else filled
        beyond = [row[at] for at in filled if at >= min(values, default=0)]
        is_row = any(
            _is_age(cell) and age_or_none(own)
            for cell, own in zip(row[: max(1, min(values, default=0))], first, strict=False)
        )
        is_row = is_row or (_is_label(row[0]) and all(map(is_missing, beyond)) if row else False)
        return bool(beyond) and not all(map(is_missing, beyond)) and not (is_row and self._numeric)

    def _stack(self, rows: list[int], at: int) -> tuple[str, ...]:
        return tuple(self._head[n][at] if at < len(self._head[n]) else "" for n in rows)

    def _values(self, rows: list[int]) -> list[int]:
        """The numeric columns that are not known to hold labels."""
        found = [at for at in self._numeric if not any(map(self._is_field, self._stack(rows, at)))]
        return found[1:] if found[:1] == [0] and len(found) > 1 else found

    def _adds(self, row: list[str], rows: list[int], gap: int) -> bool:
        values = self._values(rows)
        start = min(values, default=len(row))
        beyond, stub = [cell for cell in row[start:] if cell], [c for c in row[:start] if c]
        rows = [number for number in rows if not _is_numbering(self._head, number)]
        if not rows:
            return True
        if as_statement(row) and (gap or row[0].endswith(":")):
            return False
        stacks = [self._stack(rows, at) for at in values]
        is_wanting = len(set(stacks)) < len(stacks) or not all(map(any, stacks))
        names_stub = any(
            self._is_field(cell) and not any(self._stack(rows, at)) for at, cell in enumerate(row)
        )
        if names_stub and not gap and (len(stub) > 1 or not beyond or is_wanting):
            return True
        is_caption = len(row) >= self._width and len(" ".join(stub)) < _LONGEST_CAPTION
        if not beyond or (stub and (gap or not is_caption) and not any(map(self._is_field, stub))):
            return False
        headings = [heading_of(cell, self._options) for cell in beyond]
        is_mute = not any(heading_of(cell, self._options) for stack in stacks for cell in stack)
        if is_wanting or is_mute:
            return True
        is_understood = all(own or own.has_scale or own.labels for own in headings)
        return not gap and (is_understood or len(set(beyond)) == 1)


def _is_year(cell: str) -> bool:
    return cell[:4].isdecimal()
