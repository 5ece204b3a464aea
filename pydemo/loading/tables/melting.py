"""Columns of amounts put one below another, each cell with all its labels."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from pydemo.loading.form import Block, WideColumn, extra, stacked
from pydemo.loading.sources.sheet import Floats
from pydemo.loading.tables.columns import Column
from pydemo.loading.tables.kinds import Kinds
from pydemo.loading.tables.measures import Meaning, Meanings
from pydemo.loading.tables.scales import Scales
from pydemo.loading.tables.stub import Stub


def melted(
    stub: Stub,
    columns: list[Column],
    kinds: Kinds | None,
    meanings: Meanings,
    amounts: dict[int, Floats],
    scales: Scales,
) -> Iterator[Block]:
    """The kinds of row whose columns hold the same measures go together."""
    alike: dict[tuple[str, ...], list[int]] = {}
    for code in sorted({code for _, code in meanings}):
        cells = (meanings.get((column.position, code)) for column in columns)
        alike.setdefault(tuple(own.measure if own else "" for own in cells), []).append(code)
    names = dict.fromkeys(level for column in columns for level in column.rests)
    levels = [name for name in names if len({own.rests.get(name, "") for own in columns}) > 1]
    for measures, codes in alike.items():
        wide = []
        for column, measure in zip(columns, measures, strict=True):
            if measure:
                by_kind = {code: meanings[column.position, code] for code in codes}
                rests = {extra(level): column.rests.get(level) or "total" for level in levels}
                scaled = _scaled(amounts[column.position], by_kind, kinds, scales)
                wide.append(WideColumn(measure, {**column.heading.labels, **rests}, scaled))
        labels, rows = stub.all_labels(), stub.body.rows
        if kinds:
            keep = np.isin(kinds.labels.codes, codes)
            labels = {name: own.take(keep) for name, own in labels.items()}
            labels |= kinds.fields(keep, {*labels, *(n for own in wide for n in own.labels)})
            wide, rows = [replace(own, amounts=own.amounts[keep]) for own in wide], rows[keep]
        if len({own.measure for own in wide}) == len(wide) and not any(own.labels for own in wide):
            yield Block(labels, {own.measure: own.amounts for own in wide}, rows)
        else:
            yield from stacked(labels, rows, wide)


def _scaled(
    amounts: Floats, by_kind: dict[int, Meaning], kinds: Kinds | None, scales: Scales
) -> Floats:
    scaled = amounts
    for meaning in dict.fromkeys(by_kind.values()):
        own = scales.as_stated(amounts, meaning)
        codes = [code for code in by_kind if by_kind[code] == meaning]
        scaled = np.where(np.isin(kinds.labels.codes, codes), own, scaled) if kinds else own
    return scaled
