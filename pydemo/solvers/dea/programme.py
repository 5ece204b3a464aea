"""A linear programme in HiGHS that takes one objective after another, each among the optima of
those before it."""

import highspy
import numpy as np

from pydemo.solvers.dea.model import TOLERANCE, Floats, Indices

_OPTIONS = {
    "output_flag": False,
    "presolve": "off",
    "primal_feasibility_tolerance": TOLERANCE / 10,
    "dual_feasibility_tolerance": TOLERANCE / 10,
    "small_matrix_value": 1e-12,
}
_FIRST_ROWS = 48
_STATUS = highspy.HighsModelStatus


class Unsolved(Exception):
    """The programme has no optimum, or the solver found none."""


class Unbounded(Unsolved):
    """The objective can fall without limit."""


class Programme:
    """One solver, used for one programme at a time."""

    noise = 1e-12  # in its answers, anything smaller is 0

    def __init__(self) -> None:
        self._highs = highspy.Highs()
        for option, setting in _OPTIONS.items():
            self._highs.setOptionValue(option, setting)

    def scale_near(self, sizes: Floats) -> Floats:
        return sizes

    def start(self, lower: Floats, equations: Floats, totals: Floats, rows: Floats) -> None:
        """x >= lower, equations @ x = totals and rows @ x >= 0.

        Few rows ever bind, so the solver gets the first ones, and others once they are violated.
        """
        self._highs.clearModel()
        self._highs.addVars(len(lower), lower, np.full(len(lower), np.inf))
        self._columns = np.arange(len(lower), dtype=np.int32)
        self._free = np.ones(len(lower), dtype=bool)
        self._matrix = np.empty((0, len(lower)))
        self._add(equations, totals, totals)
        self._held = set(range(len(equations)))
        self._rows = rows
        self._waiting = np.ones(len(rows), dtype=bool)
        self._admit(np.arange(min(_FIRST_ROWS, len(rows))))

    def minimise(self, costs: Floats) -> Floats:
        self._highs.changeColsCost(len(costs), self._columns, costs)
        while True:
            status = self._run()
            if status == _STATUS.kInfeasible:
                raise Unsolved
            if status == _STATUS.kOptimal:
                self._solution = self._highs.getSolution()
                found = np.array(self._solution.col_value)
                margins = self._rows @ found
                violated = np.flatnonzero(self._waiting & (margins < -TOLERANCE / 10))
                if not len(violated):
                    return found
                self._admit(violated[np.argsort(margins[violated])[:_FIRST_ROWS]])
            elif self._waiting.any():
                self._admit(np.flatnonzero(self._waiting)[: 3 * len(self._matrix)])
            else:
                raise Unbounded if status == _STATUS.kUnbounded else Unsolved

    @property
    def duals(self) -> Floats:
        """Those of the equations and then the rows, at the last optimum."""
        return np.array(self._solution.row_dual)

    def hold(self) -> bool:
        """Keep to the optima of the last objective, and say whether only one point is left.

        They are the points at which every constraint with a dual value stays tight. Pinning the
        objective's value instead would need a tolerance, which later objectives would eat into.
        """
        values = self._solution.col_value
        for column, dual in enumerate(self._solution.col_dual):
            if abs(dual) > TOLERANCE and self._free[column]:
                self._highs.changeColBounds(column, values[column], values[column])
                self._free[column] = False
        for row, dual in enumerate(self._solution.row_dual):
            if abs(dual) > TOLERANCE and row not in self._held:
                self._highs.changeRowBounds(row, 0, 0)
                self._held.add(row)
        free = int(self._free.sum())
        if free == 0 or free > len(self._held):
            return free == 0
        return bool(np.linalg.matrix_rank(self._matrix[list(self._held)][:, self._free]) == free)

    def keep_sign(self, column: int, value: float) -> None:
        """Keep a column between its present value and 0."""
        if self._free[column]:
            self._highs.changeColBounds(column, min(value, 0), max(value, 0))

    def _run(self) -> object:
        self._highs.run()
        if self._highs.getModelStatus() != _STATUS.kOptimal:
            self._highs.clearSolver()  # believe it only from a cold start
            self._highs.run()
        return self._highs.getModelStatus()

    def _admit(self, rows: Indices) -> None:
        self._waiting[rows] = False
        self._add(self._rows[rows], np.zeros(len(rows)), np.full(len(rows), np.inf))

    def _add(self, rows: Floats, lower: Floats, upper: Floats) -> None:
        count, width = rows.shape
        starts = np.arange(count, dtype=np.int32) * width
        columns = np.tile(self._columns, count)
        self._highs.addRows(count, lower, upper, rows.size, starts, columns, rows.ravel())
        self._matrix = np.vstack([self._matrix, rows])
