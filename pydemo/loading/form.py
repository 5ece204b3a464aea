"""The one form in which every reader ends: columns of labels beside columns of amounts."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from pydemo.loading.sources.sheet import Floats, Integers, Labels, Mask, Sheet

# A publisher's own life expectancy at birth. It is kept for comparison and is no series.
PUBLISHED_E0 = "e0"


@dataclass(frozen=True)
class Block:
    """Tidy rows, with labels still as written. `rows` are their rows in the sheet."""

    labels: dict[str, Labels]
    amounts: dict[str, Floats]
    rows: Integers

    def take(self, keep: Mask) -> "Block":
        return Block(
            {name: labels.take(keep) for name, labels in self.labels.items()},
            {name: amounts[keep] for name, amounts in self.amounts.items()},
            self.rows[keep],
        )

    def labelled(self, **names: str | None) -> "Block":
        """With the same label in every row, for each name that is known."""
        more = {key: Labels.repeated(name, len(self.rows)) for key, name in names.items() if name}
        return Block(self.labels | more, self.amounts, self.rows)


@dataclass
class Reading:
    """What a reader made of one sheet."""

    sheet: Sheet
    blocks: list[Block]
    columns: dict[str, str]
    notes: list[str] = field(default_factory=list)
    # An agency's file cannot be corrected by the user, so its faults are reported, not refused.
    is_official: bool = True
    # How far rounding may have moved a count.
    rounding: float = 0.0
    # Another source of the same series is the better one.
    gives_way: bool = False
    # The one of several areas that --area renames.
    main_area: str | None = None
    # The names that --map could address.
    headings: frozenset[str] = frozenset()


@dataclass(frozen=True)
class WideColumn:
    """Amounts whose heading gives labels, such as the sex or the year, to all of them."""

    measure: str
    labels: Mapping[str, str]
    amounts: Floats


def stacked(
    labels: dict[str, Labels], rows: Integers, columns: Sequence[WideColumn]
) -> list[Block]:
    """Wide columns one below another: a block for each measure and kind of heading."""
    alike: dict[tuple[str, ...], list[WideColumn]] = {}
    for column in columns:
        alike.setdefault((column.measure, *sorted(column.labels)), []).append(column)
    blocks = []
    for (measure, *fields), members in alike.items():
        tiled = {
            name: Labels(np.tile(own.codes, len(members)), own.names)
            for name, own in labels.items()
        }
        which = np.repeat(np.arange(len(members), dtype=np.int32), len(rows))
        for name in fields:
            tiled[name] = Labels(which, [member.labels[name] for member in members]).renamed(str)
        amounts = np.concatenate([member.amounts for member in members])
        blocks.append(Block(tiled, {measure: amounts}, np.tile(rows, len(members))))
    return blocks


def counted(number: float, noun: str, plural: str | None = None) -> str:
    return f"{round(number, 2):,.15g} {noun if number == 1 else plural or noun + 's'}"
