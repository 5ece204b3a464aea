"""The measure and the scale of each cell, from its column, its row, the title and the options."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import reduce

import numpy as np

from pydemo.errors import Error
from pydemo.loading.form import Block
from pydemo.loading.meanings import recoded
from pydemo.loading.options import (
    COUNTS,
    EVENTS,
    LOWER_TRIANGLE,
    MEASURES,
    RATES,
    Options,
    Setting,
)
from pydemo.loading.questions import UnclearError, ask, some_of
from pydemo.loading.rates import likely_per
from pydemo.loading.sources.sheet import Floats, Labels, Mask, Sheet
from pydemo.loading.tables.columns import Column
from pydemo.loading.tables.fields import Dimension
from pydemo.loading.tables.headings import UNREAD, VALUE, Heading, understand
from pydemo.loading.tables.titles import Title
from pydemo.loading.words import is_listed

_MOST_KINDS = 2000


@dataclass(frozen=True)
class Kinds:
    """What the rows say of their measure and scale: a heading for each of the `labels`."""

    labels: Labels
    headings: list[Heading]
    used: dict[Dimension, str]

    def fields(self, keep: Mask, given: Collection[str]) -> dict[str, Labels]:
        """Those that labels such as `Population, male` give, in some rows."""
        labels = self.labels.take(keep)
        said = dict(zip(self.labels.names, self.headings, strict=True))
        names = {name for own in labels.names for name in said[own].labels if name not in given}
        return {
            name: labels.renamed(lambda own, name=name: said[own].labels.get(name, "total"))
            for name in names
        }


def _label_heading(dimension: Dimension, label: str, options: Options) -> Heading:
    label = recoded("measure", label, options)
    if label.isdecimal() and is_listed(dimension.title, "power"):
        return Heading(unit=10 ** min(int(label[:2]), 12))
    if label in ("1000", "1000000") and "unit" in dimension.hints:
        return Heading(unit=int(label))
    return Heading(label) if label == LOWER_TRIANGLE else understand(label)


def row_kinds(
    sheet: Sheet,
    named: Dimension | None,
    free: Sequence[Dimension],
    columns: Sequence[Column],
    lacking: set[str],
    options: Options,
) -> Kinds | None:
    """`named` is the column of measures, if its heading says so. `lacking` are fields still wanted."""
    is_unnamed = any(own.heading.name in (None, VALUE) for own in columns)
    said: dict[Dimension, dict[str, Heading]] = {}
    used: dict[Dimension, str] = {}
    for dimension in [*([named] if named else []), *free]:
        if len(dimension.names) > _MOST_KINDS:
            continue
        own = {name: _label_heading(dimension, name, options) for name in dimension.labels.names}
        is_open = is_unnamed and "measure" not in used.values()
        if is_open and (
            measures := _as_measures(sheet, dimension, own, dimension is named, options)
        ):
            said[dimension], used[dimension] = measures, "measure"
        elif _are_units(dimension, list(own.values())):
            said[dimension] = {n: replace(h, name=None, labels={}, rest="") for n, h in own.items()}
            used[dimension] = "unit"
        elif all(own.values()) and len(kinds := {frozenset(h.labels) for h in own.values()}) == 1:
            if len(fields := kinds.pop()) > 1 and fields <= lacking:  # such as Males 0-4
                said[dimension], used[dimension] = own, " and ".join(sorted(fields))
    if not said:
        return None
    headings: dict[str, Heading] = {}

    def join(*names: str) -> str:
        text = ", ".join(filter(None, names))
        parts = (own[name] for own, name in zip(said.values(), names, strict=True))
        headings[text] = reduce(lambda upper, lower: lower.below(upper), parts)
        return text

    labels = Labels.joined([dimension.labels for dimension in said], join)
    return Kinds(labels, [headings[name] for name in labels.names], used)


def _as_measures(
    sheet: Sheet, dimension: Dimension, own: dict[str, Heading], is_named: bool, options: Options
) -> dict[str, Heading] | None:
    """Rows that name no measure, where others do, are not read."""
    known = {n: h for n, h in own.items() if h and h.name in (*MEASURES, LOWER_TRIANGLE)}
    given = options.values.get("measure", "")
    is_firm = is_named and dimension.heading.is_field
    if given and not is_firm:
        wanted = {given.split("_")[0], *(["deaths"] if given == "mx" else [])}
        known = {name: h for name, h in known.items() if h.name in wanted}
    if not known and is_firm and not given:
        guesses = {name: h.name for name, h in own.items() if h.name in MEASURES}
        label = next(iter(guesses or own))
        raise ask(
            f"{sheet.name}: its column {dimension.title} names no measure, but "
            f"{some_of(own)}. Write one of {', '.join(MEASURES)}, or translate it with "
            "--recode measure:THEIRS=OURS.",
            Setting("recode", guesses.get(label) or "MEASURE", f"measure:{label}"),
            trial=[Setting("recode", guesses.get(label) or "deaths", f"measure:{label}")],
        )
    return {name: known.get(name, Heading(UNREAD)) for name in own} if known else None


def _are_units(dimension: Dimension, headings: list[Heading]) -> bool:
    if not any(own.has_scale for own in headings):
        return False
    is_hinted = {"unit", "indicator"} & set(dimension.hints) or dimension.role == "measure"
    return (
        bool(is_hinted)
        or all(own.has_scale or not own.rest for own in headings)
        and (
            len(headings) < 6
            and any(own.has_scale and len(own.rest.split()) < 2 for own in headings)
        )
        and "area" not in dimension.hints
        and not all(own.rest for own in headings)
    )


@dataclass(frozen=True)
class Meaning:
    """Amounts are multiplied by `unit` and divided by `per`, where the cell's headings state them."""

    measure: str
    unit: int | None
    per: int | None


class Measures:
    def __init__(self, sheet: Sheet, title: Title, options: Options, notes: list[str]) -> None:
        self._sheet, self._title, self._options, self._notes = sheet, title, options, notes
        self._given = options.values.get("measure")
        self._stated: set[str] = set()
        self._all: set[str] = set()
        self.rounding = 0.0

    def of_cells(
        self, columns: Sequence[Column], kinds: Kinds | None
    ) -> dict[tuple[int, int], Meaning]:
        """By the position of the column and the number of the row's kind."""
        cells = {
            (column.position, code): (column, own, _crossed(column.heading, own))
            for column in columns
            for code, own in enumerate(kinds.headings if kinds else [Heading()])
        }
        meanings, doubts, aside = {}, {}, {}
        for cell, (column, of_row, heading) in cells.items():
            is_by_row = kinds and (
                of_row.name == UNREAD or of_row.per or of_row.is_rate or of_row.is_ratio
            )
            name = kinds.labels.names[cell[1]] if kinds and is_by_row else column.title
            if heading.name == UNREAD or (heading.is_ratio and len(cells) > 1):
                aside[name] = True
            elif (measure := self._measure(heading, column, kinds)) in COUNTS and (
                heading.per or heading.is_rate or heading.is_ratio
            ):
                aside[name], doubts[measure] = True, (column, heading)
            else:
                meanings[cell] = Meaning(measure, heading.unit, heading.per)
        self._all = {own.measure for own in meanings.values()}
        self._stated = {
            o.measure for o in meanings.values() if (o.per if o.measure in RATES else o.unit)
        }
        for measure, (column, heading) in doubts.items():
            if not meanings or (
                measure == "deaths"
                and heading.per != 100
                and not self._all & {"deaths", "mx", "qx"}
            ):
                raise self._no_count(measure, column, heading)
        if not meanings:
            raise Error(f"{self._sheet.name} has no measure to load, but {some_of(aside)}.")
        if aside:
            self._notes.append(f"Set aside figures of other measures or units: {some_of(aside)}.")
        return meanings

    def _no_count(self, measure: str, column: Column, heading: Heading) -> Error:
        scale = f"per {heading.per:,}" if heading.per else "as a rate or a share"
        text = f"{self._sheet.name} has {measure} {scale}, which is no count."
        if measure != "deaths" or heading.is_ratio or self._given:
            return Error(f"{text} Load the counts, or name the measure with --map THEIRS=OURS.")
        return ask(f"{text} If it is a death rate, give --measure mx.", Setting("measure", "mx"))

    def _measure(self, heading: Heading, column: Column, kinds: Kinds | None) -> str:
        given = self._given
        if heading.name in (None, VALUE):
            name = given or self._by_title(column, kinds)
        elif heading.name == "deaths" and given == "mx" and (heading.per or heading.is_rate):
            name = given
        else:  # --measure may say which day a population is of
            name = heading.name
            name = given if name == "population" and given and given.startswith(name) else name
        day = heading.day or self._title.scale.day
        if name == "population" != given and day in ("jan1", "dec31"):
            name = f"population_{day}"
            self._notes.append(f"Read population as {name}, by the day that the table names.")
        return name

    def _by_title(self, column: Column, kinds: Kinds | None) -> str:
        tab = understand(self._sheet.tab[:80])
        if tab and tab.name in MEASURES:
            return tab.name
        measure = self._title.measure()
        if measure and not column.heading.name in MEASURES and not self._is_doubted(column):
            self._notes.append(f"Read the figures as {measure}, by the title.")
            return measure
        raise self.question(f"what its column {column.title} holds", column.title)

    def _is_doubted(self, column: Column) -> bool:
        """A lone column under a heading of its own, which is not understood, may be anything."""
        return not column.is_understood and not column.heading.labels and any(column.stack)

    def question(self, what: str, *texts: str) -> UnclearError:
        sources = (Title(texts), self._title, Title((self._sheet.file_name.replace("_", " "),)))
        named = [name for own in sources for name in own.measures() if name in MEASURES]
        named = list(dict.fromkeys(named))
        return ask(
            f"{self._sheet.name} does not say {what}. Give --measure with one of "
            f"{', '.join(MEASURES)}." + f" Its words point to {' or '.join(named)}." * bool(named),
            Setting("measure", named[0] if named else "MEASURE"),
            trial=[Setting("measure", named[0] if named else "deaths")],
        )

    def scaled(self, amounts: Floats, meaning: Meaning) -> Floats:
        """By the scale that the cell's own headings state."""
        if meaning.measure in RATES and meaning.per:
            self._notes.append(f"Read {meaning.measure} as per {meaning.per:,}.")
            return amounts / meaning.per
        if meaning.measure in COUNTS and (meaning.unit or 1) != 1:
            return self._times(amounts, meaning.measure, meaning.unit or 1)
        return amounts

    def rescale(self, blocks: list[Block]) -> None:
        """By the options or the title, where the cells state no scale."""
        for block in blocks:
            for measure in sorted(block.amounts.keys() - self._stated):
                if measure in RATES and (per := self._per(measure, block)) != 1:
                    block.amounts[measure] = block.amounts[measure] / per
                    self._notes.append(f"Read {measure} as per {per:,.15g}.")
                if measure in COUNTS and (unit := self._unit(measure)) != 1:
                    block.amounts[measure] = self._times(block.amounts[measure], measure, unit)

    def _times(self, amounts: Floats, measure: str, unit: float) -> Floats:
        """1.001 thousand is 1,001, and not a hair less."""
        self._notes.append(f"Read {measure} in units of {unit:,.15g}.")
        known = amounts[~np.isnan(amounts)][:1000]
        decimals = next((n for n in range(3) if np.array_equal(known.round(n), known)), 3)
        self.rounding = max(self.rounding, unit / 10**decimals / 2)
        return np.round(amounts * unit, 6) if unit >= 1000 else amounts * unit

    def _per(self, measure: str, block: Block) -> float:
        """The title counts where the figures bear it out."""
        named = self._title.scale.per
        if (
            self._options.per
            and len(self._all & set(RATES)) > 1
            and likely_per(block, measure) == 1
        ):
            self._notes.append(f"--per is not applied to {measure}, which is plainly per person.")
            return 1
        if self._options.per or not named:
            return self._options.per or 1
        likely = likely_per(block, measure)
        if likely in (1, named):
            return likely
        if (
            likely is None
            and len(self._all & set(RATES)) == 1
            and (block.amounts[measure] > 1).any()
        ):
            return named
        raise ask(
            f"{self._sheet.name}: the title speaks of figures per {named:,}. If {measure} is, "
            f"give --per {named}; if not, --per 1.",
            Setting("per", str(likely or named)),
        )

    def _unit(self, measure: str) -> float:
        units, named = self._options.units, self._title.scale.unit
        if units or not named:
            return units.get(measure, units.get(measure.split("_")[0])) or 1
        counts = self._all & set(COUNTS)
        if len({own.split("_")[0] for own in counts}) == 1:
            return named
        raise ask(
            f"{self._sheet.name}: the title speaks of units of {named:,}. Say which counts are in "
            f"them, as with --unit {min(counts)}={named} or --unit {min(counts)}=1.",
            *(Setting("unit", "1" if own in EVENTS else str(named), own) for own in sorted(counts)),
        )


def _crossed(of_column: Heading, of_row: Heading) -> Heading:
    """A column that names its measure holds it in every row."""
    if of_column.name in MEASURES:
        is_for_it = of_row.per if of_column.name in RATES else True
        return of_column.below(replace(of_row, name=None)) if is_for_it else of_column
    return of_row.below(of_column)
