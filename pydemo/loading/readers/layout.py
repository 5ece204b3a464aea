"""Where the header of an unknown table is, and what each of its columns holds."""

import re
from collections import Counter
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import chain

from pydemo.errors import Error
from pydemo.loading.labels import clean, parse_sex
from pydemo.loading.meanings import recoded
from pydemo.loading.options import FIELDS, MEASURES, Options
from pydemo.loading.readers.common import is_number, width_of
from pydemo.loading.readers.headings import NAMES, VALUE, Heading, understand
from pydemo.loading.sources.sheet import NoTableError, Sheet

_WIDE_FIELDS = ("sex", "year", "age")
_understand = lru_cache(maxsize=4096)(understand)


@dataclass(frozen=True)
class Layout:
    """The header takes rows `top` to `bottom`. Columns in neither dict are ignored."""

    top: int
    bottom: int
    titles: list[str]
    fields: dict[str, int]
    amounts: dict[int, Heading]
    # Every name by which --map can address a column.
    aliases: frozenset[str]


def find_layout(sheet: Sheet, options: Options) -> Layout:
    top, bottom = _header_rows(sheet, options) if sheet.has_titles else (0, len(sheet.head) - 1)
    rows = [list(row) for row in sheet.head[top : bottom + 1]]
    width = max(map(width_of, rows))
    rows = [(row + [""] * width)[:width] for row in rows]
    for row in rows[:-1]:  # a merged cell is written once, at its left
        for position in range(1, width):
            if (
                not row[position]
                and rows[-1][position]
                and not _is_field(row[position - 1], options)
            ):
                row[position] = row[position - 1]
    stacks = [list(filter(None, stack)) for stack in zip(*rows, strict=True)]
    titles = [" ".join(dict.fromkeys(stack)) or f"column{n}" for n, stack in enumerate(stacks, 1)]
    headings = []
    for number, (title, stack) in enumerate(zip(titles, stacks, strict=True), 1):
        heading = Heading()
        for text in stack:
            heading = _heading(text, options).below(heading)
        for alias in (title, f"column{number}"):
            if (mapped := _mapped(alias, options)) is not None:
                heading = mapped
        headings.append(heading)
    _require_mapped_names(sheet, titles, options)
    fields = _fields(sheet, titles, headings)
    amounts = _amounts(sheet, titles, headings, fields, options)
    numbered = (f"column{number}" for number in range(1, width + 1))
    aliases = frozenset(chain(titles, numbered, *stacks))
    return Layout(top, bottom, titles, fields, amounts, aliases)


def _require_mapped_names(sheet: Sheet, titles: list[str], options: Options) -> None:
    for theirs, ours in options.columns.items():
        if ours and ours not in NAMES and not _understand(ours):
            raise Error(
                f"{sheet.name}: cannot map {theirs}={ours}. Its columns are {', '.join(titles)}; "
                f"pydemo's are {', '.join(NAMES)}."
            )


def _mapped(text: str, options: Options) -> Heading | None:
    names = {clean(theirs): ours for theirs, ours in options.columns.items()}
    return replace(understand(names[text]), rank=0) if text in names else None


def _heading(text: str, options: Options) -> Heading:
    if (mapped := _mapped(text, options)) is not None:
        return mapped
    for name in _WIDE_FIELDS:
        if text in options.recode.get(name, {}):
            return Heading(labels={name: recoded(name, text, options)})
    return _understand(text) if len(text) < 80 else Heading()


def _is_field(text: str, options: Options) -> bool:
    return _heading(text, options).name in FIELDS


def _score(row: list[str], options: Options) -> int:
    """How much a row looks like a header. Lone years and ages are just as likely to be data."""
    headings = [_heading(cell, options) for cell in row if cell]
    names = len({heading.name for heading in headings if heading.name})
    sexes = {heading.labels["sex"] for heading in headings if "sex" in heading.labels}
    series = [[heading.labels.get(name) for heading in headings[-3:]] for name in ("year", "age")]
    is_wide = any(all(last) and len(set(last)) == 3 for last in series)
    return 2 * names + 2 * (len(sexes) > 1) + is_wide


def _is_data(row: list[str]) -> bool:
    """Numbers from the first cell on, or a number beside a sex."""
    numbers = [cell for cell in row if is_number(cell)]
    has_sex = any("sex" in _understand(cell[:80]).labels for cell in row)
    return bool(numbers) and (is_number(row[0]) or has_sex)


def _header_rows(sheet: Sheet, options: Options) -> tuple[int, int]:
    head = sheet.head
    widths = Counter(width for row in head if (width := width_of(row)) > 1)
    usual = max(widths, key=lambda width: (widths[width], width), default=1)
    best, best_score = None, 0
    for number, row in enumerate(head):
        if 2 * width_of(row) <= usual and best is not None:
            continue
        score = _score(row, options) if width_of(row) > 1 else 0
        is_full = best is not None and 2 * width_of(head[best]) > usual
        is_better = score > best_score and any(_is_field(cell, options) for cell in row)
        if is_full and any(map(is_number, row)) and not is_better:
            break
        if score > best_score:
            best, best_score = number, score
    if best is None:
        best = next((n for n, row in enumerate(head) if width_of(row) >= usual), 0)
    if best_score <= 1 and _is_data(head[best]) and (options.columns or not best_score):
        raise NoTableError(
            f"{sheet.locate(best)} looks like data, and there is no header above it. Add a row "
            "that names the columns."
        )
    top = bottom = best
    while top > 0 and best - top < 2 and _continues(head[top - 1], head[best], options):
        top -= 1
    while bottom + 1 < len(head) and bottom - best < 2:
        if not _continues(head[bottom + 1], head[best], options):
            break
        bottom += 1
    return top, bottom


def _continues(row: list[str], header: list[str], options: Options) -> bool:
    """Whether a row next to the header is part of it: it has headings, and no labels of a row."""
    is_heading = False
    for position, cell in enumerate(row):
        if not cell or _is_field(cell, options):
            continue
        heading = _heading(cell, options)
        other = header[position] if position < len(header) else ""
        is_label = _is_field(other, options) and not _spans(header, position, heading, options)
        if position == 0 or is_label or (is_number(cell) and not heading):
            return False
        is_heading = is_heading or bool(heading)
        if is_number(cell) and heading.labels.keys() & _heading(other, options).labels.keys():
            return False
    return is_heading


def _spans(header: list[str], position: int, below: Heading, options: Options) -> bool:
    """Whether a name such as Sex stands over the headings of several columns, not over labels."""
    name = header[position]
    is_repeated = header.count(name) > 1 or not any(header[position + 1 :][:1])
    is_last = position == len(header) - 1 and header.count(name) == 1
    fits = below.is_total or _heading(name, options).name in below.labels
    return is_repeated and fits and not is_last


def _best(sheet: Sheet, titles: list[str], rivals: dict[int, Heading], what: str) -> int:
    rank = min(heading.rank for heading in rivals.values())
    best = [position for position, heading in rivals.items() if heading.rank == rank]
    if len(best) > 1:
        raise Error(
            f"{sheet.name} has {len(best)} columns for {what}: "
            f"{', '.join(titles[position] for position in best)}. Keep one, or leave one out as "
            f"with --map column{best[-1] + 1}=."
        )
    return best[0]


def _fields(sheet: Sheet, titles: list[str], headings: list[Heading]) -> dict[str, int]:
    fields = {}
    for name in FIELDS:
        rivals = {
            position: heading
            for position, heading in enumerate(headings)
            if heading.name == name and not (heading.labels or heading.is_total)
        }
        if rivals:
            fields[name] = _best(sheet, titles, rivals, name)
    return fields


def _amounts(
    sheet: Sheet,
    titles: list[str],
    headings: list[Heading],
    fields: dict[str, int],
    options: Options,
) -> dict[int, Heading]:
    has_column = {*fields, *(["age"] if "mother_age" in fields else [])}
    candidates = {
        position: heading
        for position, heading in enumerate(headings)
        if heading
        and position not in fields.values()
        and has_column.isdisjoint(heading.labels)
        and (heading.name not in FIELDS or heading.labels or heading.is_total)
    }
    if named := {heading.name for heading in candidates.values()} & set(MEASURES):
        # Beside named measures, a column such as `count` is read only if --measure names another.
        given = options.values.get("measure", "").split("_")[0]
        named |= {VALUE} if given and given not in named else set()
        candidates = {at: heading for at, heading in candidates.items() if heading.name in named}
    wide = {name for heading in candidates.values() for name in heading.labels}
    meanings: dict[str, dict[int, Heading]] = {}
    for position, heading in candidates.items():
        labels = dict(heading.labels)
        if heading.is_total:
            over = [name for name in ("sex", "age", "year") if name in wide - labels.keys()]
            if not over and not heading.name:
                continue
            labels |= dict.fromkeys(over[:1], "total")
        elif "sex" in wide and heading.name in MEASURES and "sex" not in options.values:
            labels.setdefault("sex", "total")
        name = heading.name if heading.name in MEASURES else VALUE
        what = " ".join([name, *(_canonical(*label) for label in sorted(labels.items()))])
        meanings.setdefault(what, {})[position] = replace(heading, name=name, labels=labels)
    amounts = {}
    for what, rivals in meanings.items():
        best = _best(sheet, titles, rivals, what)
        amounts[best] = rivals[best]
    if not amounts:
        raise NoTableError(
            f"{sheet.name} has no measure. Its columns are {', '.join(titles)}; name one of them "
            f"{', '.join(MEASURES)}, or use --map THEIRS=OURS."
        )
    _refuse_stray_columns(sheet, titles, headings, amounts)
    return amounts


def _canonical(name: str, label: str) -> str:
    return parse_sex(label) if name == "sex" else label


def _refuse_stray_columns(
    sheet: Sheet, titles: list[str], headings: list[Heading], amounts: dict[int, Heading]
) -> None:
    """Ignoring `5-Sep` or `85 et au-delà` among the ages would lose a group unseen."""
    ages = [position for position, heading in amounts.items() if "age" in heading.labels]
    for position in range(min(ages, default=len(titles)), len(titles)):
        title, heading = titles[position], headings[position]
        if (
            not heading
            and heading.rank > 0
            and re.search(r"\d", title.removeprefix(f"column{position + 1}"))
        ):
            raise Error(
                f"{sheet.name}: the column {title} stands among ages but is none. If a spreadsheet "
                f'turned it into a date, say what it was, as in --recode "age:{title}=1-4"; or '
                f'leave it out with --map "{title}=".'
            )
