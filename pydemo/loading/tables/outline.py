"""Labels that are written once for many rows: over a section, or at the top of a column's run."""

from collections.abc import Iterator, Sequence
from difflib import SequenceMatcher
from functools import partial

import numpy as np

from pydemo.loading.groups import Groups
from pydemo.loading.labels import OLDEST, age_or_none, is_calendar_period, is_total, sex_or_none
from pydemo.loading.sources.sheet import Integers, Labels, Mask
from pydemo.loading.tables.remarks import Remark
from pydemo.loading.tables.titles import Title
from pydemo.loading.words import is_listed, phrases, spelled

SECTION = "section"


def headings_among_ages(ages: Labels, rows: Integers, position: int) -> tuple[Labels, list[Remark]]:
    """A name that heads each run of ages, with their total beside it, is a section."""
    groups = [age_or_none(name) for name in ages.names]
    first_ages = np.array([group.age if group else -1 for group in groups])[ages.codes]
    is_age = (first_ages >= 0) & (first_ages <= OLDEST)
    is_name = ages.where(lambda name: name and not age_or_none(name))
    if not is_age.any() or not is_name.any():
        return ages, []
    is_youngest = first_ages == first_ages[is_age].min()
    is_heading = (is_name | ages.where(is_total)) & np.append(is_youngest[1:], False)
    names = {ages.at(index) for index in np.flatnonzero(is_heading).tolist()}
    # The same unknown name each time, before age 1, is rather a spelling of age 0.
    is_clear = len(names) > 1 or first_ages[is_age].min() == 0
    if not (is_clear and is_heading[: np.argmax(is_age)].any() and (is_heading & is_name).any()):
        return ages, []
    remarks = [
        Remark(int(rows[index]), {position: ages.at(index)}, False)
        for index in np.flatnonzero(is_heading).tolist()
    ]
    codes = np.where(is_heading, len(ages.names), ages.codes)
    return Labels(codes, [*ages.names, "total"]).renamed(str), remarks


def announces_ages(remark: Remark) -> bool:
    """`Age groups` on a line of its own tells no rows from others."""
    words = spelled(" ".join(remark.cells.values())).split()
    found = {name for name, _ in phrases(words, "age", "group", "filler")}
    return "age" in found and None not in found


def sections(
    remarks: Sequence[Remark], rows: Integers, above: Sequence[str]
) -> Iterator[tuple[str | int, Labels]]:
    """A column for the sex, the year and the age that headings give, and for each other level.

    The other levels are known by their column in the sheet. The first heading of a kind may be in
    the lines `above` the header.
    """
    texts = [text for remark in remarks for text in remark.cells.values()]
    is_total_sex = any(sex_or_none(text) and not is_total(text) for text in texts) and all(
        _labels(text) or is_total(text) for text in texts
    )
    starts: dict[tuple[str | int, int], list[tuple[int, str]]] = {}
    following = np.searchsorted(rows, [remark.row for remark in remarks]).tolist()
    depths: dict[tuple[int, int], int] = {}
    strangers = _among_their_kind(remarks, following)
    for remark, index in reversed(list(zip(remarks, following, strict=True))):
        for position, text in remark.cells.items():
            labels = {"sex": text} if is_total_sex and is_total(text) else _labels(text)
            labels = labels or dict.fromkeys(strangers.get(remark.row, ()), text)
            for kind, label in labels.items():
                starts.setdefault((kind, 0), []).append((index, label))
            if not any(text.casefold().endswith(own.casefold()) for own in labels.values()):
                depth = depths[index, position] = depths.get((index, position), -1) + 1
                starts.setdefault((position, depth), []).append((index, text))
    for (level, _), own in starts.items():
        indices, names = zip(*reversed(own), strict=True)
        earlier = (_labels(line).get(str(level)) for line in reversed(above))
        first = next(filter(None, earlier), "")
        if not isinstance(level, str):  # the line that looks most like the other headings
            first = max(reversed(above), key=partial(_likeness, names[0]), default="")
        codes = np.searchsorted(indices, np.arange(len(rows)), "right")
        yield level, Labels(codes, [first, *names]).renamed(str)


def _among_their_kind(remarks: Sequence[Remark], following: list[int]) -> dict[int, list[str]]:
    """An unknown heading that stands where the sexes or the years do ends the one before it.

    Gives its row the kind, so that it is refused as a label of that.
    """
    stacks: dict[int, list[tuple[int, dict[str, str]]]] = {}
    for remark, index in zip(remarks, following, strict=True):
        found = {kind: own for text in remark.cells.values() for kind, own in _labels(text).items()}
        stacks.setdefault(index, []).append((remark.row, found))
    kinds = [
        kind
        for kind in ("sex", "year")
        if (given := [own for own in stacks.values() if any(kind in found for _, found in own)])
        and all(kind in own[-1][1] for own in given)
    ]
    lone = (own for own in stacks.values() if not any(found for _, found in own))
    return {own[-1][0]: kinds[:1] for own in lone}


def _likeness(heading: str, line: str) -> float:
    return round(SequenceMatcher(None, heading[:100], line[:100]).ratio() * 2.5) / 2.5


def _labels(text: str) -> dict[str, str]:
    if is_total(text) or is_listed(text, "unknown"):
        return {}
    for name, fits in (("sex", sex_or_none), ("year", is_calendar_period), ("age", age_or_none)):
        if fits(text):
            return {name: text}
    title = Title((text,))
    if area := title.stated("area"):
        return {"area": area}
    found = {"sex": title.sexes(), "year": title.periods()}
    return {name: own[0] for name, own in found.items() if len(own) == 1}


def filled_down(columns: list[Labels], may_be_blank: Sequence[bool]) -> list[Labels]:
    """The columns from left to right. An empty label repeats the one above, in an outline.

    Where an empty label has a meaning of its own, filling must not make two rows alike.
    """
    if not any("" in column.names for column in columns[:-1]):
        return columns
    is_doubtful = [
        flag and not _is_strict(own) for own, flag in zip(columns, may_be_blank, strict=True)
    ]
    filled, rows = _filled(columns, is_doubtful), len(columns[0].codes)
    changes = zip(filled, columns, may_be_blank, strict=True)
    if (
        any(flag and new is not old for new, old, flag in changes)
        and len(Groups.of(filled, rows)) < rows
    ):
        return _filled(columns, may_be_blank)
    return filled


def _is_strict(column: Labels) -> bool:
    """It starts with a label, and each has an empty cell below it."""
    is_written = column.where(bool)
    return bool(is_written[0] and not (is_written & np.append(is_written[1:], True)).any())


def _filled(columns: list[Labels], is_left_alone: Sequence[bool]) -> list[Labels]:
    filled = []
    is_written = [column.where(bool) for column in columns]
    starts_anew: Mask = np.zeros(len(columns[0].codes), bool)
    for number, column in enumerate(columns):
        has_inner = np.any(is_written[number + 1 :], axis=0)
        if not is_left_alone[number] and _is_outline(column, is_written[number], has_inner):
            is_start = is_written[number] | starts_anew | ~has_inner
            sources = np.maximum.accumulate(np.where(is_start, np.arange(len(is_start)), 0))
            column = column.take(sources)
        filled.append(column)
        if not 10 < len(column.names) == len(column.codes):  # as the numbers of the rows are
            starts_anew[1:] |= column.codes[1:] != column.codes[:-1]
    return filled


def _is_outline(column: Labels, is_written: Mask, has_inner: Mask) -> bool:
    """No label stands in two rows running, and most have empty cells below them."""
    is_repeat = is_written[1:] & (column.codes[1:] == column.codes[:-1])
    opens_run = is_written[:-1] & (~is_written & has_inner)[1:]
    return bool(opens_run.any() and not is_repeat.any() and 2 * opens_run.sum() >= is_written.sum())
