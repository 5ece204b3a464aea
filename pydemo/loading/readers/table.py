"""Any other table: long or wide, in sections or side by side, or a row for each event."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from pydemo.loading.form import Block, Reading, WideColumn, extra, stacked
from pydemo.loading.options import COUNTS, Options
from pydemo.loading.questions import NoTableError, some_of
from pydemo.loading.sources.numbers import has_only_dashes, read_numbers
from pydemo.loading.sources.sheet import Floats, Labels, Sheet
from pydemo.loading.tables.amounts import candidates, chosen, refuse_stray_columns
from pydemo.loading.tables.columns import Column, Columns, sort_columns
from pydemo.loading.tables.context import SHEET, Context
from pydemo.loading.tables.header import find_header
from pydemo.loading.tables.headings import VALUE
from pydemo.loading.tables.lacking import no_age, no_measure, require_ages
from pydemo.loading.tables.measures import Kinds, Meaning, Measures, row_kinds
from pydemo.loading.tables.panels import Panel, panels
from pydemo.loading.tables.records import counted_records
from pydemo.loading.tables.spellings import with_plain_ages
from pydemo.loading.tables.stub import Stub, read_stub


def read(sheet: Sheet, options: Options) -> Reading:
    if not any(map(any, sheet.head)):
        raise NoTableError(f"{sheet.name} is empty.")
    header = find_header(sheet, options)
    columns = sort_columns(sheet, header, options)
    if not (found := candidates(columns, options)) and not options.count:
        raise no_measure(sheet, header, columns)
    headings = {SHEET, *columns.levels}.union(*(column.aliases for column in columns.all))
    reading = Reading(sheet, [], {}, is_official=False, headings=headings)
    for panel in panels(reading, header, columns, found, options):
        stub = read_stub(reading, panel, [*header.title, *columns.context], options)
        context = Context(sheet, (*header.title, *columns.context, *stub.context), columns.common)
        if options.count:
            blocks = [counted_records(reading, stub, options)]
        else:
            blocks = _blocks(reading, panel, stub, columns, context, options)
        for block in blocks:
            block = context.labelled(
                with_plain_ages(block, options, reading.notes), reading, options
            )
            reading.blocks.append(require_ages(sheet, columns, stub, block, options))
        reading.age_is_reached |= context.says_age_reached(columns)
        lone = [
            own.names[0] for own in stub.unused if own.title == own.number and len(own.names) == 1
        ]
        reading.candidates["area"] = reading.candidates.get("area") or lone
    _describe(reading, columns, options)
    return reading


def _blocks(
    reading: Reading, panel: Panel, stub: Stub, columns: Columns, context: Context, options: Options
) -> list[Block]:
    sheet = reading.sheet
    kept = chosen(sheet, panel.amounts, stub.labels.keys(), options)
    if not kept:
        raise no_measure(sheet, panel.header, columns)
    refuse_stray_columns(sheet, replace(columns, numbers=panel.numbers), kept)
    given = {*stub.labels, *(name for column in kept for name in column.heading.labels)}
    kinds = row_kinds(
        sheet, stub.measure, stub.unused, kept, {"age", "sex", "year"} - given, options
    )
    given.update(*(heading.labels for heading in kinds.headings) if kinds else ())
    named = {
        options.values.get("measure"),
        context.title.measure(),
        *(c.heading.name for c in kept),
    }
    if (
        given.isdisjoint({"age", "mother_age"})
        and "births" not in named
        and not (kinds and stub.measure)
    ):
        raise no_age(sheet, columns, stub)
    measures = Measures(sheet, context.title, options, reading.notes)
    meanings = measures.of_cells(kept, kinds)
    kept = [column for column in kept if any(at == column.position for at, _ in meanings)]
    if kinds:
        reading.columns |= {own.title: what for own, what in kinds.used.items()}
        reading.names |= {a: extra(own.title) for own in kinds.used for a in own.aliases}
        is_read = np.isin(kinds.labels.codes, [code for _, code in meanings])
        stub, kinds = (
            stub.take(is_read),
            replace(kinds, labels=Labels(kinds.labels.codes[is_read], kinds.labels.names)),
        )
    names = {}
    for column in kept:
        own = {meaning.measure for (at, _), meaning in meanings.items() if at == column.position}
        names[column.position] = next(iter(own)) if len(own) == 1 else VALUE
        described = VALUE if kinds and "measure" in kinds.used.values() else names[column.position]
        reading.columns[column.title] = " ".join([described, *column.heading.labels.values()])
    amounts = read_numbers(stub.body, names, options, points_are_usual=not sheet.has_titles)
    reading.has_dashes = has_only_dashes(stub.body, amounts)
    stub.check_grand_total(
        {c.title: c.position for c in kept if names[c.position] in COUNTS}, amounts, options
    )
    blocks = list(_melted(stub, kept, kinds, meanings, amounts, measures))
    measures.rescale(blocks)
    reading.rounding = max(reading.rounding, measures.rounding)
    reading.names |= {level: extra(level) for level in columns.levels if level not in reading.names}
    return blocks


def _melted(
    stub: Stub,
    kept: list[Column],
    kinds: Kinds | None,
    meanings: dict[tuple[int, int], Meaning],
    amounts: dict[int, Floats],
    measures: Measures,
) -> Iterator[Block]:
    """The rows whose columns hold the same measures go together."""
    labels = stub.all_labels()
    alike: dict[tuple[str, ...], list[int]] = {}
    for code in sorted({code for _, code in meanings}):
        own = (meanings.get((column.position, code)) for column in kept)
        alike.setdefault(tuple(m.measure if m else "" for m in own), []).append(code)
    levels = [level for level in kept[0].rests if len({c.rests.get(level, "") for c in kept}) > 1]
    for names, codes in alike.items():
        wide = []
        for column, name in zip(kept, names, strict=True):
            if name:
                values = amounts[column.position]
                for meaning in {meanings[column.position, code] for code in codes}:
                    own_codes = [c for c in codes if meanings[column.position, c] == meaning]
                    scaled = measures.scaled(amounts[column.position], meaning)
                    values = (
                        np.where(np.isin(kinds.labels.codes, own_codes), scaled, values)
                        if kinds
                        else scaled
                    )
                rests = {extra(level): column.rests.get(level) or "total" for level in levels}
                wide.append(WideColumn(name, {**column.heading.labels, **rests}, values))
        own_labels, rows = labels, stub.body.rows
        if kinds:
            keep = np.isin(kinds.labels.codes, codes)
            own_labels = {name: own.take(keep) for name, own in labels.items()}
            own_labels |= kinds.fields(
                keep, own_labels.keys() | {n for c in wide for n in c.labels}
            )
            wide, rows = [replace(own, amounts=own.amounts[keep]) for own in wide], rows[keep]
        if len({own.measure for own in wide}) == len(wide) and not any(own.labels for own in wide):
            yield Block(dict(own_labels), {own.measure: own.amounts for own in wide}, rows)
        else:
            yield from stacked(own_labels, rows, wide)


def _describe(reading: Reading, columns: Columns, options: Options) -> None:
    """In the order of the sheet, with the names of the columns that are left."""
    order = {name: column.position for column in columns.all[::-1] for name in column.aliases}
    reading.columns = dict(sorted(reading.columns.items(), key=lambda own: order.get(own[0], -1)))
    used = {*reading.columns, *options.where, *options.where_not, *options.sum_over}
    ignored = [own.title for own in columns.labels if used.isdisjoint(own.aliases)]
    ignored += [own.title for own in columns.numbers if own.title not in used]
    if ignored:
        shown = ", ".join(ignored) if len(ignored) < 30 else some_of(ignored)
        reading.notes.append(f"Ignored columns: {shown}.")
