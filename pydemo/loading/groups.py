"""Rows that share their labels."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from pydemo.loading.sources.sheet import Floats, Integers, Labels, Mask


@dataclass(frozen=True)
class Groups:
    """`codes` has the group of each row, and `firsts` the first row of each group."""

    codes: Integers
    firsts: Integers

    @classmethod
    def of(cls, columns: Iterable[Labels], rows: int) -> "Groups":
        codes: Integers = np.zeros(rows, np.int64)
        room = 1
        for column in columns:
            if len(column.names) > 1:
                if room * len(column.names) > 2**62:
                    distinct, codes = np.unique(codes, return_inverse=True)
                    room = len(distinct)
                codes *= len(column.names)
                codes += column.codes
                room *= len(column.names)
        if room > 4 * rows:
            _, firsts, codes = np.unique(codes, return_index=True, return_inverse=True)
            return cls(codes, firsts)
        # A table of all combinations is quicker than a sort.
        first_of = np.full(room, rows, np.int32)
        np.minimum.at(first_of, codes, np.arange(rows, dtype=np.int32))
        is_used = first_of < rows
        return cls(np.cumsum(is_used, dtype=np.int32)[codes] - 1, first_of[is_used])

    def __len__(self) -> int:
        return len(self.firsts)

    def sizes(self, among: Mask | None = None) -> Integers:
        return np.bincount(self.codes if among is None else self.codes[among], minlength=len(self))

    def sums(self, amounts: Floats, among: Mask | None = None) -> Floats:
        """Missing where one of the amounts is."""
        kept = amounts if among is None else np.where(among, amounts, 0)
        return np.bincount(self.codes, kept, len(self)).astype(np.float64)
