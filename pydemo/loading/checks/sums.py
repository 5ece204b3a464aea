"""Counts added up over a column, without its total."""

import numpy as np

from pydemo.errors import Error
from pydemo.loading.checks.whole_years import parts_in, whole_years
from pydemo.loading.form import Block, Reading, is_extra, title_of
from pydemo.loading.groups import Groups
from pydemo.loading.icd import nested_pairs
from pydemo.loading.labels import is_total, sex_or_none
from pydemo.loading.meanings import is_all_causes, recoded
from pydemo.loading.options import COUNTS, EVENTS, Options
from pydemo.loading.sources.sheet import Floats, Labels
from pydemo.loading.words import mentioned

# Over these, rows are added up within each label.
_STAYING = ("age", "mother_age", "year")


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
    is_it = labels.codes == largest
    whole, parts = groups.sums(amounts, is_it), groups.sums(amounts, ~is_it)
    is_telling = (groups.sizes(~is_it & (amounts > 0)) > 1) & (whole > 20)
    fits = np.abs(whole - parts) <= 0.001 * whole + np.where(whole > 1000, len(labels.names), 0)
    is_sum = is_telling.sum() > 2 and fits[is_telling].mean() > 0.9
    return labels.names[largest] if is_sum else None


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
    total = None if key in _STAYING or options.count else total_among(block, labels, groups)
    is_total_row = labels.where(lambda name: name == total)
    counts = is_total_row | (groups.sizes(is_total_row) == 0)[groups.codes]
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
    return whole.labelled(sex="total") if key == "sex" and not is_extra(key) else whole


def _is_repeated(amounts: Floats, groups: Groups) -> bool:
    firsts = amounts[groups.firsts][groups.codes]
    return len(groups) < len(amounts) and np.array_equal(amounts, firsts, equal_nan=True)
