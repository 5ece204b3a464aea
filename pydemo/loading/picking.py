"""The rows that --where picks."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from pydemo.errors import Error
from pydemo.loading.labels import age_or_none, folded, period_or_none, sex_or_none
from pydemo.loading.options import Options, Setting
from pydemo.loading.questions import NoTableError, some_of
from pydemo.loading.sources.sheet import Labels, Mask, Sheet


def is_same_label(label: str, wanted: str) -> bool:
    """In any letter case, and in any spelling of a sex, an age or a year."""
    if folded(label) == folded(wanted):
        return True
    if label.isdecimal() and wanted.isdecimal():
        return label.lstrip("0") == wanted.lstrip("0")
    meanings = (sex_or_none, period_or_none, age_or_none)
    return any((own := meaning(wanted)) and meaning(label) == own for meaning in meanings)


@dataclass
class Picks:
    """Of one reading: the labels `seen` by column, the conditions `met`, the columns `done`."""

    seen: dict[str, dict[str, None]] = field(default_factory=dict)
    met: set[tuple[str, str]] = field(default_factory=set)
    done: set[str] = field(default_factory=set)

    def mask(self, columns: Mapping[str, Labels], rows: int, options: Options) -> Mask:
        keep = np.ones(rows, bool)
        for conditions, is_wanted in ((options.where, True), (options.where_not, False)):
            for column, values in conditions.items():
                if column in columns and column not in self.done:
                    names = columns[column].names
                    self.seen.setdefault(column, {}).update(dict.fromkeys(names))
                    hits = {value: self._hits(names, value) for value in values}
                    self.met |= {(column, value) for value in values if hits[value]}
                    keep &= (
                        columns[column].where(set().union(*hits.values()).__contains__) == is_wanted
                    )
        return keep

    def rows(
        self, columns: Mapping[str, Labels], rows: int, sheet: Sheet, options: Options
    ) -> Mask:
        """As `mask`, for all that a sheet has. Its columns are then done."""
        if not (keep := self.mask(columns, rows, options)).any():
            raise self.nothing_left(sheet)
        self.done.update(columns)
        return keep

    def nothing_left(self, sheet: Sheet) -> NoTableError:
        has = "; ".join(f"{column} has {some_of(names)}" for column, names in self.seen.items())
        return NoTableError(f"{sheet.name} has no row that --where picks: {has}.")

    @staticmethod
    def _hits(names: list[str], wanted: str) -> set[str]:
        return {wanted} if wanted in names else {own for own in names if is_same_label(own, wanted)}


def require_met(all_picks: list[Picks], sheet: Sheet, columns: list[str], options: Options) -> None:
    """A condition that fits nothing is a slip of the pen."""
    for setting in options.settings():
        if setting.name.startswith("where") and not any(_meets(own, setting) for own in all_picks):
            seen = [name for own in all_picks for name in own.seen.get(setting.key or "", ())]
            has = (
                f"that column has {some_of(dict.fromkeys(seen))}"
                if seen
                else (f"it has no such column of labels, but {', '.join(columns)}")
            )
            raise Error(f"{sheet.name}: {setting} fits no row, as {has}. Check the spelling.")


def _meets(picks: Picks, setting: Setting) -> bool:
    return (setting.key, setting.value) in picks.met
