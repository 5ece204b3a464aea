"""Any other table: long, or wide by sex, year or age."""

from collections.abc import Iterator

import numpy as np

from pydemo.errors import Error
from pydemo.loading.form import Block, Reading, WideColumn, stacked
from pydemo.loading.labels import day_named_in
from pydemo.loading.meanings import recoded
from pydemo.loading.options import COUNTS, LOWER_TRIANGLE, MEASURES, RATES, Options
from pydemo.loading.readers.common import Rows
from pydemo.loading.readers.grand_total import check_grand_total, is_grand_total
from pydemo.loading.readers.headings import (
    VALUE,
    Heading,
    per_named_in,
    thousands_named_in,
    understand,
)
from pydemo.loading.readers.layout import Layout, find_layout
from pydemo.loading.sources.numbers import read_numbers
from pydemo.loading.sources.sheet import Floats, Integers, Labels, Mask, NoTableError, Sheet


def read(sheet: Sheet, options: Options) -> Reading:
    if not any(map(any, sheet.head)):
        raise NoTableError(f"{sheet.name} is empty.")
    layout = find_layout(sheet, options)
    fields, tab = layout.fields, understand(sheet.tab[:80])
    measures = {
        position: _measure(sheet, layout, position, tab, options) for position in layout.amounts
    }
    key = next(((name, fields[name]) for name in ("age", "year", "sex") if name in fields), None)
    rows = Rows.below(
        sheet, layout.bottom, fields.values(), measures, key, options, sheet.delimiter != " "
    )
    amounts = read_numbers(rows.body, measures, options, points_are_usual=not sheet.has_titles)
    labels = rows.labels(fields)
    title = sheet.title(layout.top, range(layout.bottom + 1, int(rows.body.rows[0])))
    if sheet.has_titles and len(rows.body.rows) > 1 and is_grand_total(labels):
        counts = {layout.titles[at]: amounts[at] for at in measures if measures[at] in COUNTS}
        rows.notes.append(check_grand_total(labels, counts))
        rows = Rows(rows.body.take(rows.body.rows < rows.body.rows[-1]), rows.notes)
        labels, amounts = rows.labels(fields), {at: own[:-1] for at, own in amounts.items()}
    of_tab = {"sex": "total"} if tab.is_total else tab.labels
    for name in of_tab.keys() - {"age", *labels, *options.values}:
        labels[name] = Labels.repeated(of_tab[name], len(rows.body.rows))
    scale = _Scale(sheet, title, options, rows.notes)
    blocks = []
    for own, keep in _by_measure(measures, labels.pop("measure", None), rows, options):
        columns = [
            scale.column(own[position], heading, amounts[position][keep])
            for position, heading in layout.amounts.items()
        ]
        kept = labels if isinstance(keep, slice) else {n: c.take(keep) for n, c in labels.items()}
        blocks += _blocks(kept, rows.body.rows[keep], columns)
    for block in blocks:
        _require_ages(sheet, layout, block)
    used = {position: name for name, position in fields.items()} | {
        position: " ".join([measures[position], *heading.labels.values()])
        for position, heading in layout.amounts.items()
    }
    if ignored := [title for position, title in enumerate(layout.titles) if position not in used]:
        rows.notes.append(f"Ignored columns: {', '.join(ignored)}.")
    described = {layout.titles[position]: used[position] for position in sorted(used)}
    return Reading(sheet, blocks, described, rows.notes, is_official=False, headings=layout.aliases)


def _measure(sheet: Sheet, layout: Layout, position: int, tab: Heading, options: Options) -> str:
    name = layout.amounts[position].name or VALUE
    given = options.values.get("measure")
    if name != VALUE:
        # --measure may say which day a population is of.
        return given if given and name == "population" and given.startswith(name) else name
    if "measure" in layout.fields:
        return VALUE
    if measure := given or (tab.name if tab.name in MEASURES else None):
        return measure
    raise Error(
        f"{sheet.name} does not say what its column {layout.titles[position]} holds. Give "
        f"--measure with one of {', '.join(MEASURES)}."
    )


def _by_measure(
    measures: dict[int, str], column: Labels | None, rows: Rows, options: Options
) -> Iterator[tuple[dict[int, str], Mask | slice]]:
    """The measure of each column of amounts, and the rows for which that holds."""
    if column is None or VALUE not in measures.values():
        yield measures, slice(None)
        return
    for code, written in enumerate(column.names):
        label = recoded("measure", written, options)
        name = label if label == LOWER_TRIANGLE else understand(label[:80]).plain_measure
        if name is None:
            raise Error(
                f"{rows.body.locate(np.argmax(column.codes == code))}: measure is '{label}'. Write "
                f"one of {', '.join(MEASURES)}, or translate it with --recode measure:THEIRS=OURS."
            )
        yield dict.fromkeys(measures, name), column.codes == code


def _blocks(labels: dict[str, Labels], rows: Integers, columns: list[WideColumn]) -> list[Block]:
    amounts = {column.measure: column.amounts for column in columns}
    if len(amounts) == len(columns) and not any(column.labels for column in columns):
        return [Block(labels, amounts, rows)]
    return stacked(labels, rows, columns)


def _require_ages(sheet: Sheet, layout: Layout, block: Block) -> None:
    if "age" not in block.labels and list(block.amounts) != ["births"]:
        raise Error(
            f"{sheet.name} has no age. Its columns are {', '.join(layout.titles)}; name one with "
            "--map THEIRS=age."
        )
    if "births" in block.amounts and "age" in block.labels and "mother_age" not in block.labels:
        if "measure" not in layout.fields and "age" in layout.fields:
            raise Error(
                f"{sheet.name} has births by age. If that is the mother's age and sex is the "
                "child's, load the births alone with --map age=mother_age."
            )
        block.labels["mother_age"] = block.labels.pop("age")


class _Scale:
    """Units and days that a heading states are applied. A title only raises the question."""

    def __init__(self, sheet: Sheet, title: str, options: Options, notes: list[str]) -> None:
        self._sheet, self._title, self._options, self._notes = sheet, title, options, notes

    def column(self, measure: str, heading: Heading, amounts: Floats) -> WideColumn:
        if measure in RATES and (per := self._per(measure, heading)) != 1:
            amounts = amounts / per
            self._notes.append(f"Read {measure} as per {per:,.15g}.")
        if measure in COUNTS and (unit := self._unit(measure, heading)) != 1:
            amounts = amounts * unit
            self._notes.append(f"Read {measure} in units of {unit:,.15g}.")
        if heading.per and measure not in RATES:
            raise Error(
                f"{self._sheet.name} has {measure} per {heading.per:,}, which is no count. If it "
                f"is a death rate, give --map THEIRS=mx --per {heading.per}."
            )
        day = heading.day or day_named_in(self._title)
        if measure == "population" and day and self._options.values.get("measure") != measure:
            measure = f"population_{day}"
            self._notes.append(f"Read population as {measure}, by the day that the table names.")
        return WideColumn(measure, heading.labels, amounts)

    def _per(self, measure: str, heading: Heading) -> float:
        per = heading.per or self._options.per
        if per is None and (named := per_named_in(self._title)):
            raise Error(
                f"{self._sheet.name}: the title speaks of figures per {named:,}. If {measure} is, "
                f"give --per {named}; if not, --per 1."
            )
        return per or 1

    def _unit(self, measure: str, heading: Heading) -> float:
        units = self._options.units
        unit = (
            1000 if heading.in_thousands else units.get(measure, units.get(measure.split("_")[0]))
        )
        if unit is None and not units and thousands_named_in(self._title):
            raise Error(
                f"{self._sheet.name}: the title speaks of thousands. If {measure} is in thousands, "
                f"give --unit {measure}=1000; if not, --unit {measure}=1."
            )
        return unit or 1
