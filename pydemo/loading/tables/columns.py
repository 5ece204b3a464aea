"""Which columns hold labels and which amounts, and what the header says of each."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

from pydemo.errors import Error
from pydemo.loading.labels import age_or_none, is_calendar_period, is_total
from pydemo.loading.options import FIELDS, MEASURES, Options
from pydemo.loading.sources.numbers import is_amount, is_missing
from pydemo.loading.sources.sheet import Sheet
from pydemo.loading.tables.header import Header
from pydemo.loading.tables.headings import (
    MAPPED,
    NAMES,
    UNREAD,
    VALUE,
    Heading,
    heading_of,
    hints,
    mapped,
    understand,
)
from pydemo.loading.tables.spellings import respelt
from pydemo.loading.words import is_listed, spelled

LEVEL = "heading"
_COMMUTATION = re.compile(r"([acdmnrs]) ?\(?x\)?", re.I)


@dataclass
class Column:
    """`stack` is its cells in the header, from the top. `sample` is its first values."""

    position: int
    stack: list[str]
    sample: list[str]
    heading: Heading = field(default_factory=Heading)
    # For amounts: the words of each level that were not understood, by the level's name.
    rests: dict[str, str] = field(default_factory=dict)
    is_understood: bool = False
    # Its cells without those that stand over all columns of numbers.
    short: list[str] = field(default_factory=list)

    @property
    def number(self) -> str:
        return f"column{self.position + 1}"

    @property
    def title(self) -> str:
        return _joined(self.short) or _joined(self.stack) or self.number

    @property
    def aliases(self) -> set[str]:
        """Every name by which an option can address it."""
        return {self.title, self.number, _joined(self.stack), *self.stack} - {""}

    @property
    def values(self) -> list[str]:
        return [cell for cell in self.sample if not is_missing(cell)]

    @property
    def is_numeric(self) -> bool:
        return 3 * sum(map(is_amount, self.values)) >= 2 * len(self.values)


@dataclass
class Columns:
    """`context` is what the header says of all amounts alike; `common`, the labels among that."""

    labels: list[Column]
    numbers: list[Column]
    context: list[str] = field(default_factory=list)
    common: dict[str, str] = field(default_factory=dict)
    levels: list[str] = field(default_factory=list)

    @property
    def all(self) -> list[Column]:
        return sorted([*self.labels, *self.numbers], key=lambda column: column.position)


def _joined(cells: list[str]) -> str:
    return " ".join(dict.fromkeys(filter(None, cells)))


def sort_columns(sheet: Sheet, header: Header, options: Options) -> Columns:
    rows = [
        row for row in sheet.sample(header.first) if sum(map(bool, row)) > 1 or header.width < 2
    ]
    rows = [row for row in rows if any(map(is_amount, row))] or rows
    columns = Columns([], [])
    for at in range(header.width):
        sample = [row[at] if at < len(row) else "" for row in rows]
        column = Column(at, [level[at] for level in header.levels], sample)
        column.heading = _own_heading(column, options)
        is_label = at in sheet.roles or _holds_labels(column, options)
        if is_label or any(column.stack) or any(sample) or column.heading.rank == MAPPED:
            (columns.labels if is_label else columns.numbers).append(column)
    _require_mapped_names(sheet, columns, options)
    _move_numbered_labels(columns, options)
    _read_levels(header, columns, options)
    _read_descriptions(sheet, columns.numbers)
    _unread_commutation(columns.numbers)
    return columns


def _require_mapped_names(sheet: Sheet, columns: Columns, options: Options) -> None:
    for theirs, ours in options.columns.items():
        if ours and ours not in NAMES and not understand(ours):
            raise Error(
                f"{sheet.name}: cannot map {theirs}={ours}. Its columns are "
                f"{', '.join(own.title for own in columns.all)}; pydemo's are {', '.join(NAMES)}."
            )


def _by_user(column: Column, options: Options) -> Heading | None:
    names = (
        name
        for name in (column.number, _joined(column.stack), column.title)
        if mapped(name, options) is not None
    )
    return next((heading_of(name, options) for name in names), None)


def _own_heading(column: Column, options: Options) -> Heading:
    """That of its lowest cell that says anything."""
    if (given := _by_user(column, options)) is not None:
        return given
    headings = [heading_of(cell, options) for cell in reversed(column.stack) if cell]
    fields = [own for own in headings if own.is_field]
    if fields and (not column.is_numeric or headings[0].is_field or not any(headings[:1])):
        return min(fields, key=lambda own: own.rank)
    return next(filter(None, headings), Heading())


def _holds_labels(column: Column, options: Options) -> bool:
    heading = column.heading
    if heading.rank == MAPPED or heading.is_field:
        return heading.is_field
    if column.aliases & {*options.where, *options.where_not, *options.sum_over}:
        return True
    groups = [cell for cell in column.values if age_or_none(cell) and not is_amount(cell)]
    is_open = column.position == 0 or not (heading.labels or heading.name)
    if (
        is_open
        and any(not is_total(cell) for cell in groups)
        and all(map(age_or_none, column.values[:3]))
    ):
        return True
    return not column.is_numeric and not (heading.name in MEASURES and len(column.values) < 3)


def _move_numbered_labels(columns: Columns, options: Options) -> None:
    """Years, ages and codes are numbers too. They are known by a word or by their values."""
    for column in list(columns.numbers):
        values, heading = column.values, column.heading
        is_whole = all(re.fullmatch(r"\d+([.,]0+)?", cell) for cell in values)
        is_letter = column.title in ("t", "T") and column.position == 0
        if options.count:
            is_label = heading.rank != MAPPED
        elif (
            (heading and not is_letter)
            or heading.rank == MAPPED
            or not values
            or len(columns.numbers) == 1
        ):
            is_label = False
        elif set(hints(column.title)) - {"code"} and not understand(column.title).labels:
            is_label = is_whole or "unit" in hints(column.title) or all(map(age_or_none, values))
            is_label = is_label and not _names_amount(column)
        else:
            is_left = all(own.position >= column.position for own in columns.numbers if own.heading)
            is_left = is_left and column is not columns.numbers[-1]
            named = {own.heading.name for own in columns.labels}
            is_year = "year" not in named and all(map(is_calendar_period, values))
            is_label = is_left and (is_year or ("age" not in named and _runs_as_ages(values)))
        if is_label or is_listed(column.title, "power"):
            columns.numbers.remove(column)
            columns.labels.append(column)
    columns.labels.sort(key=lambda column: column.position)


def _names_amount(column: Column) -> bool:
    """`Deaths in the year` does, and `Year of death` does not."""
    first_word = spelled(column.title).partition(" ")[0]
    is_named = any(understand(cell).name in (*MEASURES, UNREAD) for cell in column.stack)
    return is_named and not hints(first_word)


def _runs_as_ages(values: list[str]) -> bool:
    ages = [age_or_none(cell) for cell in values]
    steps = [b.age - a.age for a, b in pairwise(ages) if a and b]
    return all(ages) and any(steps) and all(step in (0, 1, 4, 5) or step < -40 for step in steps)


def _read_levels(header: Header, columns: Columns, options: Options) -> None:
    """Gives each column of numbers the headings of all levels above it."""
    levels = _filled(header, columns, options)
    several = sum(any(level) for level in levels) > 1
    for column in columns.numbers:
        column.heading = Heading()
    addressed = {*options.columns, *options.where, *options.where_not, *options.sum_over}
    unknown = [
        number
        for number, level in enumerate(levels)
        if len(set(level)) > 1 and any(heading_of(text, options).rest for text in level)
    ]
    for number, level in enumerate(levels):
        is_only = len(levels) == 1 or (
            unknown == [number] and f"{LEVEL}{number + 1}" not in addressed
        )
        caption = _caption(header, columns, levels, number)
        name = caption or (LEVEL if is_only else f"{LEVEL}{number + 1}")
        columns.levels.append(name)
        field = mapped(name, options) or _field_of_level(caption, level)
        is_common = several and len(set(level)) == 1
        if is_common and level[0]:
            columns.context.append(level[0])
        headings = _level_headings(level, field, options)
        for column, text, heading in zip(columns.numbers, level, headings, strict=True):
            column.stack[number] = text
            if is_common:
                columns.common |= heading.labels if heading else {}
                column.is_understood |= bool(heading and heading.labels)
                is_name = heading and heading.name not in FIELDS
                heading = (
                    replace(heading, labels={}, is_total=False) if is_name else _scale(heading)
                )
            else:
                column.short.append(text)
                heading = Heading() if heading.is_field else heading
            column.rests[name] = heading.rest
            column.is_understood |= bool(heading)
            name_kept = None if heading.rest and column.heading.name else heading.name
            column.heading = replace(heading, name=name_kept, rest="").below(column.heading)
    for column in columns.numbers:
        if (given := _by_user(column, options)) is not None:
            column.heading, column.rests, column.is_understood = given, {}, True
    if columns.numbers:  # a corner cell that names no column, such as Males or 2019
        corners = (cell for own in columns.labels for cell in own.stack if understand(cell).labels)
        columns.context += [cell for cell in corners if not any(cell in own for own in levels)][:2]


def _scale(heading: Heading) -> Heading:
    return Heading(per=heading.per, unit=heading.unit, day=heading.day, is_rate=heading.is_rate)


def _level_headings(level: list[str], field: str | None, options: Options) -> list[Heading]:
    """Where the level is a field, what is not otherwise understood is its label."""
    headings = [heading_of(text, options) for text in level]
    if field not in FIELDS or field == "measure":
        return _as_run_of_ages(level, _without_lone_letter(level, headings), options)
    is_mixed = len({(own.name, *own.labels) for own in headings}) > 1
    return [
        Heading(labels={field: text} if text else {})
        if is_mixed or not (own.labels or own.name) or field in own.labels
        else replace(own, labels={**own.labels, field: own.rest or "total"}, rest="")
        for text, own in zip(level, headings, strict=True)
    ]


def _without_lone_letter(level: list[str], headings: list[Heading]) -> list[Heading]:
    """T and W are a sex only beside another."""
    is_lone = len({own.labels["sex"] for own in headings if "sex" in own.labels}) == 1
    return [
        Heading(rest=text)
        if is_lone and text in ("t", "T", "w", "W") and own.rank != MAPPED
        else own
        for text, own in zip(level, headings, strict=True)
    ]


def _as_run_of_ages(level: list[str], headings: list[Heading], options: Options) -> list[Heading]:
    """Such as Dra0, Dra1 and Dra5, which have all but their ages in common."""
    unknown = [text for text, own in zip(level, headings, strict=True) if own.rest]
    ages, common = respelt("age", list(dict.fromkeys(unknown)), options)
    first = age_or_none(next(iter(ages.values()), ""))
    if len(ages) < 5 or not common or not first or first.age or not _runs_as_ages([*ages.values()]):
        return headings
    return [
        replace(understand(common), labels={"age": ages[text]}, rest="") if text in ages else own
        for text, own in zip(level, headings, strict=True)
    ]


def _read_descriptions(sheet: Sheet, numbers: list[Column]) -> None:
    """A variable's label may give its scale, or the measure that its name does not."""
    for column in numbers:
        described = understand(sheet.descriptions.get(column.position, ""))
        if column.heading.rank == MAPPED or column.is_understood or described.name not in MEASURES:
            column.heading = column.heading.below(_scale(described))
        elif described:
            column.heading, column.rests, column.is_understood = described, {}, True


def _caption(header: Header, columns: Columns, levels: list[list[str]], number: int) -> str:
    """The name of a level: above it, or at its left where that does not head a column."""
    above = set(levels[number - 1]) if number else set()
    if len(above) == 1 and understand(*above).is_field:
        return above.pop()
    start = columns.numbers[0].position if columns.numbers else 0
    stub = [at for at in range(start) if header.levels[number][at]]
    is_over_more = stub and any(any(level[: stub[-1] + 1]) for level in header.levels[number + 1 :])
    repeats = (
        stub
        and number + 1 < len(levels)
        and (header.levels[number + 1][stub[-1]] == header.levels[number][stub[-1]])
    )
    return header.levels[number][stub[-1]] if is_over_more and not repeats else ""


def _field_of_level(caption: str, level: list[str]) -> str | None:
    named = [name for name in hints(caption) if name in ("area", "cause", "origin")]
    if named:
        return named[0] if "origin" not in named else None
    names = set(level) - {""}
    countries = sum(is_listed(name, "countries") for name in names)
    return "area" if not caption and countries > 1 and 2 * countries >= len(names) else None


def _filled(header: Header, columns: Columns, options: Options) -> list[list[str]]:
    """The levels over the columns of numbers. A merged cell is written once, and holds for more."""
    positions = [column.position for column in columns.numbers]
    levels = [[level[at] for at in positions] for level in header.levels]
    for number, level in enumerate(levels):  # one may start over the labels of its own table
        for index, at in enumerate(positions):
            left = header.levels[number][at - 1] if at and at - 1 not in positions else ""
            has_below = any(own[at - 1] for own in header.levels[number + 1 :])
            if not level[index] and has_below and heading_of(left, options).labels:
                level[index] = left
    starts: set[int] = set()
    for number, level in enumerate(levels):
        lower = [tuple(own[at] for own in levels[number + 1 :]) for at in range(len(level))]
        written = {at for at, cell in enumerate(level) if cell}
        if any(map(any, lower)):
            level[:] = _spread(level, lower, starts)
        starts |= {at for at in range(1, len(level)) if level[at] != level[at - 1]} & written
    return levels


def _spread(level: list[str], lower: Sequence[tuple[str, ...]], starts: set[int]) -> list[str]:
    """Over the run of columns below that repeats, wherever in it the cell stands; else rightwards."""
    bounds = [at for at, stack in enumerate(lower) if stack == lower[0]]
    runs = [level[start:end] for start, end in pairwise([*bounds, len(level)])]
    if all(sum(map(bool, run)) == 1 for run in runs) and all(map(any, lower)):
        return [max(run) for run in runs for _ in run]
    filled = list(level)
    for at in range(1, len(level)):
        if not level[at] and at not in starts and any(lower[at]):
            filled[at] = filled[at - 1]
    return filled


def _unread_commutation(numbers: list[Column]) -> None:
    """An actuary's M(x), A(x) and a(x) are no rates or years. N(x), which sums D(x), shows them."""
    lettered = [
        (symbol[1].upper(), column)
        for column in numbers
        if column.stack and (symbol := _COMMUTATION.fullmatch(column.stack[-1]))
    ]
    firsts = {letter: [_plain(cell) for cell in own.sample[:2]] for letter, own in lettered}
    sums, terms = firsts.get("N", []), firsts.get("D", [])
    if len(sums) == len(terms) == 2 and abs(sums[0] - sums[1] - terms[0]) < 1e-4 * terms[0]:
        start = dict(lettered)["D"].position
        for _, column in lettered:
            if column.position >= start and column.heading.rank != MAPPED:
                column.heading = Heading(UNREAD)


def _plain(cell: str) -> float:
    digits = re.sub(r"[ ,.](?=\d{3}\b)", "", cell).replace(",", ".")
    return float(digits) if re.fullmatch(r"\d+(\.\d+)?", digits) else math.nan


def is_amounts(column: Column) -> bool:
    return column.is_understood and column.heading.name in (*MEASURES, VALUE, None)
