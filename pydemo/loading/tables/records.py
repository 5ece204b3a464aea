"""A row for each death or birth, counted."""

import re

import numpy as np

from pydemo.loading.dates import parts_of
from pydemo.loading.form import Block, Reading, counted, extra
from pydemo.loading.groups import Groups
from pydemo.loading.icd import cause_list
from pydemo.loading.labels import OLDEST, UNSTATED, age_or_none
from pydemo.loading.meanings import grouped_causes, recoded
from pydemo.loading.options import Options
from pydemo.loading.sources.numbers import is_missing
from pydemo.loading.sources.sheet import Integers, Labels
from pydemo.loading.tables.record_doubts import in_years, require_one_event_each
from pydemo.loading.tables.stub import Stub

# So many records at the youngest age show that younger ones were left out.
_EXTRACT_FROM = 10


def counted_records(reading: Reading, stub: Stub, options: Options) -> Block:
    """An empty label is unknown here, and no total."""
    measure, notes, rows = options.count or "", reading.notes, stub.body.rows
    require_one_event_each(reading, stub, options)
    labels = {n: own.renamed(lambda text, n=n: _label(n, text)) for n, own in stub.labels.items()}
    if "age" in labels:
        labels["age"] = in_years(labels["age"], reading, stub, options)
    if measure == "deaths":
        _age_by_dates(labels, reading, stub)
    for own in stub.unused:  # to see whether the years are whole
        is_month = "part_of_year" in own.hints and not stub.dates
        if is_month or reading.columns.get(own.title) == "year":
            labels[extra(own.title)] = own.labels
    if "cause" in labels and (causes := cause_list(options.group_causes)):
        labels["cause"] = grouped_causes(labels["cause"], causes, stub.body, options)
    deciding = [own for name, own in labels.items() if name != "year" or not stub.dates]
    groups = Groups.of(deciding, len(rows))
    block = Block(
        {name: own.take(groups.firsts) for name, own in labels.items()},
        {measure: groups.sizes().astype(np.float64)},
        rows[groups.firsts],
    )
    reading.absent_is_zero = reading.causes_are_final = True
    notes.append(f"Counted {counted(len(rows), 'row')} as {measure}.")
    if (years := block.labels.get("year")) and "unknown" in years.names:
        is_dated = years.where("unknown".__ne__)
        undated = block.amounts[measure][~is_dated].sum()
        notes.append(f"Set aside rows without a date: {undated:,.0f}.")
        block = block.take(is_dated)
    has_ages = measure == "deaths" and "age" in block.labels and len(block.rows)
    return _with_all_ages(block, options, notes) if has_ages else block


def _label(field: str, text: str) -> str:
    is_name = text.startswith("<") or (field in ("area", "cause") and text.isalpha())  # NA, X
    if is_missing(text) and not is_name:
        return "unknown"
    whole = re.fullmatch(r"(\d{1,3})([.,]\d+)?", text) if field in ("age", "mother_age") else None
    return str(int(whole[1])) if whole else text


def _age_by_dates(labels: dict[str, Labels], reading: Reading, stub: Stub) -> None:
    """Where there is no column of ages, or it is the age at something else than death."""
    born = [own for own in stub.unused if "origin" in own.hints and any(parts_of(own.names[:50]))]
    if not born or not stub.dates:
        return
    ages = _ages_between(born[0].labels, stub.dates)
    if "age" in labels:
        given, computed = _first_ages(labels["age"]), _first_ages(ages)
        is_known = (given <= OLDEST) & (computed <= OLDEST)
        if 10 * np.sum(is_known & (given != computed)) <= np.sum(is_known):
            return
        reading.notes.append("The column of ages is set aside, as the two dates give other ages.")
        reading.columns = {title: own for title, own in reading.columns.items() if own != "age"}
    labels["age"], reading.columns[born[0].title] = ages, "age"


def _first_ages(labels: Labels) -> Integers:
    """Of single ages. Groups count as unknown."""
    ages = [int(name) if name.isdecimal() else OLDEST + 1 for name in labels.names]
    return np.array(ages, np.int16)[labels.codes]


def _ages_between(births: Labels, events: Labels) -> Labels:
    """Completed years, where both dates are whole."""

    def days(labels: Labels) -> Integers:
        parts = parts_of(labels.names)
        numbers = [10_000 * p.year + 100 * p.number + p.day if p and p.day else 0 for p in parts]
        return np.array(numbers, np.int32)[labels.codes]

    born, died = days(births), days(events)
    ages = np.where((born > 0) & (died >= born), (died - born) // 10_000, OLDEST + 1)
    names = [*map(str, range(OLDEST + 1)), "unknown"]
    return Labels(np.minimum(ages, OLDEST + 1), names).renamed(str)


def _with_all_ages(block: Block, options: Options, notes: list[str]) -> Block:
    """Single ages at which nobody died get a row of 0, and the oldest is open."""
    labels, deaths = block.labels["age"], block.amounts["deaths"]
    found = {name: age_or_none(recoded("age", name, options)) for name in labels.names}
    groups = {name: group for name, group in found.items() if group and group.age <= OLDEST}
    bare = {name: group.age for name, group in groups.items() if group.width == UNSTATED}
    has_ranges = any(own.age > 0 and UNSTATED < own.width <= OLDEST for own in groups.values())
    are_bounds = len(bare) > 5 and all(age % 5 == 0 or age == 1 for age in bare.values())
    if has_ranges or are_bounds or not bare:
        return block
    youngest, oldest = min(bare.values()), max(bare.values())
    if deaths[labels.where(lambda name: bare.get(name) == youngest)].sum() < _EXTRACT_FROM:
        youngest = 0
    notes.append(f"An age from {youngest} on without a record has no deaths.")
    taken = {group.age for group in groups.values()}
    if oldest == max(taken):
        labels = labels.renamed(lambda name: f"{oldest}+" if bare.get(name) == oldest else name)
    absent = [str(age) for age in range(youngest, max(taken)) if age not in taken]
    order = np.concatenate([np.arange(len(deaths)), np.full(len(absent), np.argmax(deaths))])
    more = {name: own.take(order) for name, own in block.labels.items()}
    codes = np.concatenate([labels.codes, len(labels.names) + np.arange(len(absent))])
    more["age"] = Labels(codes, [*labels.names, *absent])
    return Block(more, {"deaths": np.append(deaths, np.zeros(len(absent)))}, block.rows[order])
