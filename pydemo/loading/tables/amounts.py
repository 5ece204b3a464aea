"""Which columns of numbers are loaded, and with which labels."""

import re
from collections import Counter
from collections.abc import Collection
from dataclasses import replace

from pydemo.loading.labels import folded, is_date_like, period_or_none, sex_or_none
from pydemo.loading.options import MEASURES, Options, Setting
from pydemo.loading.questions import Question, UnclearError, ask
from pydemo.loading.sources.sheet import Sheet
from pydemo.loading.tables.columns import Column, Columns, is_amounts
from pydemo.loading.tables.headings import MAPPED, UNREAD, VALUE, hints
from pydemo.loading.words import is_listed


def candidates(columns: Columns, options: Options) -> list[Column]:
    """Those whose heading is understood; else those with a year, sex or age in it; else a lone one."""
    numbers = [own for own in columns.numbers if own.heading.name != UNREAD]
    if options.count:
        return []
    if {*options.where, *options.where_not, *options.sum_over} & set(columns.levels):
        return numbers
    if understood := list(filter(is_amounts, numbers)):
        return understood
    if labelled := [own for own in numbers if own.heading.labels]:
        return labelled
    rest = [own for own in numbers if own.values and "code" not in hints(own.title)]
    return rest if len(rest) == 1 else []


def chosen(
    sheet: Sheet, found: list[Column], on_rows: Collection[str], options: Options
) -> list[Column]:
    """Each with its name and all its labels. `on_rows` are the fields that columns of labels give."""
    on_rows = {*on_rows, *(["age"] if "mother_age" in on_rows else [])}
    found = _without_fields_on_rows(found, on_rows)
    found = _beside_named(found, options)
    wide = {name for own in found for name in own.heading.labels}
    kept = []
    for column in found:
        heading = column.heading
        labels, lacks = dict(heading.labels), wide - heading.labels.keys()
        if heading.is_total or (heading.name == VALUE and lacks == {"sex"}):
            labels |= dict.fromkeys(lacks, "total")
        elif "sex" in lacks and heading.name in MEASURES and "sex" not in options.values:
            labels["sex"] = "total"
        is_bare_total = heading.is_total and not (labels or heading.name)
        is_stray = wide - labels.keys() and (
            heading.name not in MEASURES or any(column.rests.values())
        )
        if heading.rank == MAPPED or not (
            is_stray or (is_bare_total and len(found) > 1 and not _has_rests(found))
        ):
            column.heading = replace(heading, labels=labels)
            kept.append(column)
    return _one_for_each_meaning(sheet, kept or found[:1])


def _has_rests(found: list[Column]) -> bool:
    return any(any(own.rests.values()) for own in found)


def _without_fields_on_rows(found: list[Column], on_rows: Collection[str]) -> list[Column]:
    """Beside a column of sexes, `Persons` is a unit; beside one of ages, a number is a footnote."""
    kept = [own for own in found if set(on_rows).isdisjoint(own.heading.labels)]
    if kept:
        return kept
    for column in found:
        labels = column.heading.labels
        idle = {
            name
            for name, label in labels.items()
            if name in on_rows and (is_listed(label, "both") or (name == "age" and label.isdigit()))
        }
        column.heading = replace(
            column.heading, labels={n: labels[n] for n in labels.keys() - idle}
        )
    kept = [own for own in found if set(on_rows).isdisjoint(own.heading.labels)]
    return kept if len({repr(own.heading) for own in kept}) == len(kept) else []


def _beside_named(found: list[Column], options: Options) -> list[Column]:
    """Beside named measures, a column such as `count` is read only if --measure names another."""
    named = [own for own in found if own.heading.name in MEASURES]
    names = {own.heading.name for own in named}
    given = options.values.get("measure", "").split("_")[0]
    if not named:
        return found
    is_sexless = "sex" not in options.values and all(
        "sex" not in own.heading.labels for own in named
    )
    kept = []
    for column in found:
        heading = column.heading
        if len(names) == 1 and is_sexless and heading.name is None and "sex" in heading.labels:
            # Population, then Males and Females
            column.heading = replace(named[0].heading, labels=heading.labels, is_total=False)
        elif heading.name not in names and not (
            heading.name == VALUE and given and given not in names
        ):
            if heading.rank != MAPPED:
                continue
        kept.append(column)
    return kept


def _one_for_each_meaning(sheet: Sheet, found: list[Column]) -> list[Column]:
    meanings: dict[str, list[Column]] = {}
    for column in found:
        heading = column.heading
        labels = [_canonical(*label) for label in sorted(heading.labels.items())]
        scale = (
            "as a rate"
            if heading.name not in ("mx", "qx") and (heading.per or heading.is_rate)
            else ""
        )
        more = (heading.day, scale, "as a ratio" * heading.is_ratio, *column.rests.values())
        what = " ".join(filter(None, [heading.name or VALUE, *labels, *more]))
        meanings.setdefault(what, []).append(column)
    kept = []
    for what, rivals in meanings.items():
        rank = min(own.heading.rank for own in rivals)
        best = [own for own in rivals if own.heading.rank == rank]
        if len(best) > 1:
            raise ask(
                f"{sheet.name} has {len(best)} columns for {what}: "
                f"{', '.join(own.title for own in best)}. Keep one, or leave one out as with "
                f"--map {best[-1].number}=.",
                *(Setting("map", "", own.number) for own in best[1:]),
            )
        kept += best
    return sorted(kept, key=lambda own: own.position)


def _canonical(name: str, label: str) -> str:
    if name == "sex":
        return sex_or_none(label) or label
    period = period_or_none(label) if name == "year" else None
    return (
        str(period.year) if period and period == (period.year, period.year, None) else folded(label)
    )


def refuse_stray_columns(sheet: Sheet, columns: Columns, kept: list[Column]) -> None:
    """Ignoring `5-Sep` or `85 et au-delà` among the ages would lose a group unseen."""
    ages = [own.position for own in kept if "age" in own.heading.labels]
    usual = Counter(rest for own in kept for rest in own.rests.values())
    questions = {}
    for column in columns.numbers if ages else ():
        unknown = [
            cell
            for cell, rest in zip(column.stack, column.rests.values(), strict=False)
            if rest not in usual and rest and (re.search(r"\d", cell) or is_date_like(cell))
        ]
        if unknown and column not in kept and column.position >= min(ages) - 1:
            questions[unknown[-1]] = Question(
                f"{sheet.name}: the column {unknown[-1]} stands among ages but is none. If a "
                "spreadsheet turned it into a date, say what it was, as in "
                f'--recode "age:{unknown[-1]}=1-4"; or leave it out with --map "{unknown[-1]}=".',
                [Setting("recode", "AGES", f"age:{unknown[-1]}")],
                [Setting("map", "", unknown[-1])],
            )
    if questions:
        raise UnclearError(*questions.values())
