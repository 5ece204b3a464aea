"""A linear programme in fractions, for the few units whose values defeat floating point."""

from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pydemo.solvers.dea.model import Floats
from pydemo.solvers.dea.programme import Unbounded, Unsolved

_Fractions = NDArray[Any]


def _exactly(numbers: Floats) -> _Fractions:
    return np.asarray(np.vectorize(Fraction, otypes=[object])(numbers))


class ExactProgramme:
    """Like Programme, by the simplex method with Bland's rule, which cannot go in circles.

    Each row of the table is a quantity that must not be negative: its present value, then its
    change with each of those that are now 0. A free variable is the difference of two of them.
    """

    noise = 0.0

    def scale_near(self, sizes: Floats) -> Floats:
        """Powers of two, since dividing by them rounds nothing."""
        return np.asarray(np.exp2(np.round(np.log2(sizes))))

    def start(self, lower: Floats, equations: Floats, totals: Floats, rows: Floats) -> None:
        """A lower bound is 0 or -inf."""
        axes = np.eye(len(lower))
        parts = np.hstack([axes, -axes[:, np.isinf(lower)]])
        changes = np.vstack([np.eye(parts.shape[1]), rows @ parts, equations @ parts])
        values = np.append(np.zeros(len(changes) - len(totals)), -totals)
        self._parts = _exactly(parts)
        self._table = _exactly(np.column_stack([values, changes]))
        self._at_zero = list(range(-1, parts.shape[1]))  # each column's row; the first has none

        for row in range(len(changes) - len(totals), len(changes)):
            if columns := self._columns(self._table[row] != 0):
                self._pivot(row, columns[0])
                self._drop(columns[:1])
            elif self._table[row, 0] != 0:
                raise Unsolved
        while len(negative := np.flatnonzero(self._table[:, 0] < 0)):
            if not (columns := self._columns(self._table[negative[0]] > 0)):
                raise Unsolved
            self._pivot(int(negative[0]), columns[0])

    def minimise(self, costs: Floats) -> Floats:
        while True:
            self._slopes = _exactly(costs) @ self._variables
            if not (columns := self._columns(self._slopes < 0)):
                return self._variables[:, 0].astype(np.float64)
            values, changes = self._table[:, 0], self._table[:, columns[0]]
            limits = [(values[row] / -changes[row], row) for row in np.flatnonzero(changes < 0)]
            if not limits:
                raise Unbounded
            self._pivot(int(min(limits)[1]), columns[0])

    def hold(self) -> bool:
        self._drop(self._columns(self._slopes > 0))
        return not (self._variables[:, 1:] != 0).any()

    def keep_sign(self, column: int, value: float) -> None:
        size = self._variables[column] * (-1 if value < 0 else 1)
        room = -size
        room[0] = Fraction(0)
        self._table = np.vstack([self._table, size, room])

    @property
    def _variables(self) -> _Fractions:
        return np.asarray(self._parts @ self._table[: self._parts.shape[1]])

    def _columns(self, chosen: NDArray[np.bool_]) -> list[int]:
        """In the order of their rows."""
        columns: list[int] = (np.flatnonzero(chosen[1:]) + 1).tolist()
        return sorted(columns, key=self._at_zero.__getitem__)

    def _pivot(self, row: int, column: int) -> None:
        changes = self._table[:, column] / self._table[row, column]
        self._table = self._table - np.outer(changes, self._table[row])
        self._table[:, column] = changes
        self._at_zero[column] = row

    def _drop(self, columns: list[int]) -> None:
        self._table = np.delete(self._table, columns, axis=1)
        self._at_zero = [row for column, row in enumerate(self._at_zero) if column not in columns]
