"""Counts added up over a column, without its total."""

import math

import numpy as np

from pydemo.errors import Error
from pydemo.loading.checks.subtotals import is_part_by_name, is_telling, subtotals
from pydemo.loading.checks.whole_years import parts_in, whole_years
from pydemo.loading.form import Block, Reading, title_of
from pydemo.loading.groups import Groups
from pydemo.loading.icd import nested_pairs
from pydemo.loading.labels import is_total, sex_or_none
from pydemo.loading.meanings import is_all_causes, recoded
from pydemo.loading.options import COUNTS, EVENTS, Options, Setting
from pydemo.loading.questions import some_of
from pydemo.loading.sources.sheet import Floats, Labels
from pydemo.loading.words import is_listed, mentioned

# Over these, rows are added up within each label.
_STAYING = ("age", "mother_age", "year")
_MOST_CELLS = 10**7


def total_among(block: Block, labels: Labels, groups: Groups) -> str | None:
    """The label that says it is the total, or whose counts show it."""
    said = [n for n in labels.names if is_total(n) or is_all_causes(n) or sex_or_none(n) == "total"]
    if said:
        return said[0]
    loose = [name for name in labels.names if mentioned(name, "total")]
    counts = [own for name, own in block.amounts.items() if name in COUNTS]
    if not counts:
        return loose[0] if len(loose) == 1 else None
    amounts = np.nan_to_num(counts[0])
    largest = int(np.argmax(np.bincount(labels.codes, amounts)))
    if loose == [labels.names[largest]]:
        return loose[0]
    if len(labels.names) * len(groups) > _MOST_CELLS:
        return None
    table = _crossed(labels, groups, amounts)
    parts, whole = np.delete(table, largest, axis=0), table[largest]
    slack = 0.001 * whole + np.where(whole > 1000, len(labels.names), 0)  # for rounding
    is_sum = np.mean(np.abs(whole - parts.sum(axis=0)) <= slack) > 0.9 and whole.sum() > 20
    is_code = not labels.names[largest].strip("0") and len(parts) > 1 and len(groups) > 2
    return labels.names[largest] if is_sum and (is_code or is_telling(parts)) else None


def _crossed(labels: Labels, groups: Groups, amounts: Floats) -> Floats:
    """A row for each label, and a column for each group."""
    table = np.zeros((len(labels.names), len(groups)))
    np.add.at(table, (labels.codes, groups.codes), np.nan_to_num(amounts))
    return table


def summed(block: Block, key: str, reading: Reading, options: Options) -> Block:
    sheet, title = reading.sheet, title_of(key)
    if rates := sorted(block.amounts.keys() - set(COUNTS)):
        raise Error(
            f"{sheet.name}: {rates[0]} cannot be added up over {title}. Pick one with --where, or "
            "leave the column of rates out with --map THEIRS=."
        )
    if (
        not options.count
        and (pairs := nested_pairs(block.labels[key].names))
        and len(pairs[0][0]) > 2
    ):
        raise Error(
            f"{sheet.name}: in {title}, {pairs[0][0]} contains {pairs[0][1]}, so they cannot be "
            "added up. Load them as causes, or pick some with --where."
        )
    is_time = bool(parts_in(key, block.labels[key]))
    block = whole_years(block, key, reading) if is_time else block
    kept = {name: own for name, own in block.labels.items() if name != key or key in _STAYING}
    meant = [
        own.renamed(lambda label, n=name: recoded(n, label, options)) for name, own in kept.items()
    ]
    groups, labels = Groups.of(meant, len(block.rows)), block.labels[key]
    may_have_totals = key not in _STAYING and not options.count
    total = total_among(block, labels, groups) if may_have_totals else None
    is_total_row = labels.where(lambda name: name == total)
    counts = is_total_row | (groups.sizes(is_total_row) == 0)[groups.codes]
    if key in _STAYING and len(groups) == len(block.rows):
        raise Error(
            f"{sheet.name}: --sum-over {title} adds up rows with the same {key}, and there are "
            "none. Give them one with --recode, or load them as they are and use pool."
        )
    if may_have_totals and (twice := _counted_twice(block, key, groups, total)):
        reading.notes.append(f"Left out of the sum, as others hold them: {some_of(twice)}.")
        counts &= labels.where(lambda name: name not in twice)
    if total is None and may_have_totals and (half := _half(block, labels)):
        reading.notes.append(
            f"CHECK {title}: '{half}' is as much as all the rest. If it is their total, leave it "
            f"out with {Setting('where_not', half, title)}."
        )
    if not options.count:
        sizes = groups.sizes(counts)
        reading.notes.append(
            f"Added up over {title}"
            + f", or took its total '{total}'" * (total is not None)
            + ". An absent row counts as 0"
            * bool(total is None and key not in _STAYING and sizes.min() < sizes.max())
            + "."
        )
    amounts = {}
    for measure, own in block.amounts.items():
        if measure not in EVENTS and _is_repeated(own, groups) and len(block.amounts) > 1:
            amounts[measure] = own[groups.firsts]
            reading.notes.append(f"The {measure} is the same for each {title}, and is taken once.")
        elif is_time and measure.startswith("population"):
            raise Error(
                f"{sheet.name}: {measure} cannot be added up over {title}. Pick one day with "
                "--where, or leave the column out with --map THEIRS=."
            )
        else:
            amounts[measure] = groups.sums(own, counts)
    whole = Block(
        {n: own.take(groups.firsts) for n, own in kept.items()}, amounts, block.rows[groups.firsts]
    )
    return whole.labelled(sex="total") if key == "sex" else whole


def _counted_twice(block: Block, key: str, groups: Groups, total: str | None) -> list[str]:
    """Subtotals, parts that are named as such, and what stands among months and is none."""
    labels = block.labels[key]
    if parts := parts_in(key, labels):
        finest = max(part.parts for part in parts.values())
        kept = {name for name, part in parts.items() if part.parts == finest} | {total}
        return [own for own in labels.names if own not in kept and not is_listed(own, "unknown")]
    twice = [name for name in labels.names if is_part_by_name(name)]
    if len(labels.names) * len(groups) <= _MOST_CELLS:
        table = _crossed(labels, groups, next(iter(block.amounts.values())))
        twice += [labels.names[row] for row, _ in subtotals(table)]
    return [name for name in twice if name != total]


def _half(block: Block, labels: Labels) -> str | None:
    sums = np.bincount(labels.codes, np.nan_to_num(next(iter(block.amounts.values()))))
    is_half = len(sums) > 2 and sums.max() > 20 and math.isclose(2 * sums.max(), sums.sum())
    return labels.names[int(np.argmax(sums))] if is_half else None


def _is_repeated(amounts: Floats, groups: Groups) -> bool:
    firsts = amounts[groups.firsts][groups.codes]
    return len(groups) < len(amounts) and np.array_equal(amounts, firsts, equal_nan=True)
