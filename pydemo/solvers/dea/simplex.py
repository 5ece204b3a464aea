"""The simplex method on the envelopment form, for many units at once.

The units' programmes share their columns and have only as many rows as there are variables, so a
pivot for all of them is a few array operations, where a general solver pays its set-up once per
unit. Nothing here is trusted: an answer counts only when it is feasible in both forms with one
objective value, which proves it optimal.
"""

from collections.abc import Iterator
from dataclasses import dataclass, fields, replace
from itertools import pairwise

import numpy as np

from pydemo.solvers.dea.model import NEAR_TIE, TOLERANCE, Flags, Floats, Indices, chunks
from pydemo.solvers.dea.technology import Technology, sizes

_NOT_SHARED = -1  # in a basis: the unit's direction, or its own point
_PIVOTS_PER_ROW = 20
_NOISE = 1e-13
_STRETCH = 8.0


@dataclass(frozen=True)
class Vertices:
    """One optimal vertex per unit. Only rows that are `proven` mean anything."""

    proven: Flags
    scores: Floats
    prices: Floats
    unique_prices: Flags
    unique_mix: Flags
    generators: Indices  # those of the mix: the rules, then the reference units
    mix: Floats


def solve(technology: Technology, units: Indices, reference: Indices) -> Vertices:
    """Each unit against the reference units and itself. Its direction must not be 0."""
    parts = [batch.optima() for batch in _batches(technology, units, reference)]
    names = [field.name for field in fields(Vertices)]
    return Vertices(*(np.concatenate([getattr(part, name) for part in parts]) for name in names))


def solve_apart(technology: Technology, units: Indices, reference: Indices) -> Vertices:
    """Each unit against the reference units alone.

    A unit that is made much worse along its direction lies inside their frontier, and then its own
    point, which the method starts from, has no part in the optimum.
    """
    factor = _STRETCH**-technology.score_sign
    points = technology.points.copy()
    points[units] *= np.where(technology.split(points[units])[0] > 0, factor, 1)
    found = solve(replace(technology, points=points), units, reference)
    is_inside = technology.score_sign * (found.scores - 1) > NEAR_TIE
    return replace(
        found,
        proven=found.proven & is_inside,
        unique_prices=found.unique_prices & is_inside,
        unique_mix=found.unique_mix & is_inside,
        scores=found.scores * factor,
        prices=found.prices * factor,
    )


def solve_samples(technology: Technology, samples: Floats) -> Vertices:
    """Each point of each sample against its own sample, one sample after another."""
    rules = np.broadcast_to(technology.rules, (len(samples), *technology.rules.shape))
    generators = np.concatenate([rules, samples], axis=1)
    return _Batch(technology, generators, samples.reshape(-1, samples.shape[-1])).optima()


def inefficient(technology: Technology, units: Indices, reference: Indices) -> Flags:
    """Whether each unit is proven inside the frontier, which any better feasible mix shows."""
    found = [batch.inefficient() for batch in _batches(technology, units, reference)]
    return np.concatenate([np.empty(0, dtype=bool), *found])


def _batches(technology: Technology, units: Indices, reference: Indices) -> Iterator["_Batch"]:
    generators = np.vstack([technology.rules, technology.points[reference]])
    for rows in chunks(len(units), 2 * generators.shape[1] ** 2):
        yield _Batch(technology, generators[None], technology.points[units[rows]])


class _Batch:
    """A basis per unit. Its first column is the unit's direction, whose amount is the objective.

    Each of some samples has its matrix of generators, and an equal run of the points.
    """

    def __init__(self, technology: Technology, generators: Floats, points: Floats) -> None:
        self._sign = technology.score_sign
        self._generator_sizes, self._unit_sizes = sizes(generators).reshape(-1, 1), sizes(points)
        generators = generators / sizes(generators)
        self._generators = generators.reshape(-1, generators.shape[-1])
        self._columns = generators.mT.copy()
        points = points / self._unit_sizes
        self._direction, self._fixed = technology.split(points)
        self._members, self._basis, self._startable = _own_point_basis(
            technology, points, self._direction
        )
        self._inverse = np.linalg.inv(self._basis).astype(np.float64, copy=False)

    @np.errstate(all="ignore")  # a unit that goes astray fails its proof
    def inefficient(self) -> Flags:
        self._pivot(enough=self._sign + 10 * NEAR_TIE)
        amounts, feasible = self._amounts()
        return feasible & (amounts[:, 0] > self._sign + NEAR_TIE)

    @np.errstate(all="ignore")
    def optima(self) -> Vertices:
        self._pivot(enough=np.inf)
        amounts, feasible = self._amounts()
        optimum, mix, members = amounts[:, 0], amounts[:, 1:], self._members[:, 1:]
        first_axis = np.eye(amounts.shape[1])[np.zeros(len(amounts), dtype=int)]
        prices = _solved(self._basis.mT, self._inverse.mT, first_axis)
        violated, tight = self._count_violated_and_tight(prices)
        proven = (
            feasible
            & (violated == 0)
            & (np.abs(np.vecdot(prices, self._direction) - 1) <= TOLERANCE)
            & (np.abs(np.vecdot(prices, self._fixed) - optimum) <= TOLERANCE * np.abs(optimum))
        )
        return Vertices(
            proven=proven,
            scores=optimum * self._sign,
            prices=prices / self._unit_sizes,
            # A vertex is the only optimum of one form when it is not degenerate in the other.
            unique_prices=proven & (mix.min(axis=1) > NEAR_TIE),
            unique_mix=proven & (tight == mix.shape[1]) & (members != _NOT_SHARED).all(axis=1),
            generators=members,
            mix=mix * self._unit_sizes / self._generator_sizes[members, 0],
        )

    def _amounts(self) -> tuple[Floats, Flags]:
        """Of the basis's columns, and whether they solve the equations with no negative mix."""
        amounts = _solved(self._basis, self._inverse, self._fixed)
        amounts[:, 1:] = np.maximum(amounts[:, 1:], 0)
        residuals = np.abs(_times(self._basis, amounts) - self._fixed)
        limits = TOLERANCE * _times(np.abs(self._basis), np.abs(amounts))
        return amounts, self._startable & (residuals <= limits).all(axis=1)

    def _margins(self, units: Indices, prices: Floats) -> Iterator[tuple[slice, int, Floats]]:
        """For runs of ascending units: their rows, their first generator, and each one's margin."""
        samples, size, count = self._columns.shape
        runs = [(rows, 0) for rows in chunks(len(units), size * count)]
        if samples > 1:
            edges = np.searchsorted(units, np.arange(samples + 1) * (len(self._basis) // samples))
            runs = [(slice(*ends), n) for n, ends in enumerate(pairwise(edges.tolist()))]
        for rows, sample in runs:
            yield rows, sample * count, prices[rows] @ self._columns[sample]

    def _count_violated_and_tight(self, prices: Floats) -> tuple[Indices, Indices]:
        """Of each unit's margins, which are judged against the size of the terms that they sum."""
        # No term is larger than its price, so most margins are cleared without a closer look.
        clear = NEAR_TIE * np.abs(prices).sum(axis=1, keepdims=True) + TOLERANCE
        close = []
        for rows, first, margins in self._margins(np.arange(len(prices)), prices):
            row, column = np.divmod(np.flatnonzero(margins <= clear[rows]), margins.shape[1])
            close.append([row + rows.start, column + first])
        units, members = np.concatenate(close, axis=1)
        terms = prices[units] * self._generators[members]
        margins, magnitudes = terms.sum(axis=1), np.abs(terms).sum(axis=1)
        return (
            np.bincount(units[margins < -TOLERANCE * magnitudes], minlength=len(prices)),
            np.bincount(units[margins <= NEAR_TIE * magnitudes + TOLERANCE], minlength=len(prices)),
        )

    def _pivot(self, enough: float) -> None:
        """Until each unit's objective is optimal, or has reached `enough`."""
        generators, basis, inverse = self._generators, self._basis, self._inverse
        size = basis.shape[1]
        # Unequal nudges break the ties of the degenerate start, where pivots could go in circles.
        amounts = _times(inverse, self._fixed) + 1e-12 * np.sqrt(np.arange(2, size + 2))
        busy = np.arange(len(basis))
        for _ in range(_PIVOTS_PER_ROW * size):
            prices = inverse[busy, 0]
            entering = np.concatenate(
                [
                    margins.argmin(axis=1) + first
                    for _, first, margins in self._margins(busy, prices)
                ]
            )
            improves = np.vecdot(prices, generators[entering]) < -1e-11
            busy, entering = busy[improves], entering[improves]
            change = _times(inverse[busy], generators[entering])
            room = np.where(change > TOLERANCE, amounts[busy] / change, np.inf)
            leaving = room[:, 1:].argmin(axis=1) + 1  # the score is free, so it never leaves
            rows = np.arange(len(busy))
            step = room[rows, leaving]
            pivot_row = inverse[busy, leaving] / change[rows, leaving, None]

            inverse[busy] -= np.einsum("ui,uj->uij", change, pivot_row)
            inverse[busy, leaving] = pivot_row
            amounts[busy] -= change * step[:, None]
            amounts[busy, leaving] = step
            self._members[busy, leaving] = entering
            basis[busy, :, leaving] = generators[entering]
            busy = busy[amounts[busy, 0] < enough]
            if not len(busy):
                return


def _own_point_basis(
    technology: Technology, points: Floats, direction: Floats
) -> tuple[Indices, Floats, Flags]:
    """A feasible start: the unit is its own peer, with a score of 1 and slacks of 0."""
    count, size = points.shape
    variables = technology.variable_count
    every = np.arange(count)
    has_slack = np.ones((count, variables), dtype=bool)
    has_slack[every, direction.argmax(axis=1)] = False
    startable = np.ones(count, dtype=bool)
    if not technology.has_intercept:
        others = np.where(technology.model.is_radial, -1, np.abs(points))
        has_slack[every, others.argmax(axis=1)] = False
        startable = others.max(axis=1) > 0

    members = np.full((count, size), _NOT_SHARED, dtype=np.intp)
    members[:, 2:] = np.nonzero(has_slack)[1].reshape(count, size - 2)
    basis = np.eye(size)[members].mT.copy()
    basis[:, :, 0], basis[:, :, 1] = direction, points
    basis[~startable] = np.eye(size)
    return members, basis, startable


def _solved(matrices: Floats, inverses: Floats, vectors: Floats) -> Floats:
    """One step of refinement removes the rounding that the pivots have left in the inverses."""
    found = _times(inverses, vectors)
    found += _times(inverses, vectors - _times(matrices, found))
    return np.where(np.abs(found) < _NOISE, 0, found)


def _times(matrices: Floats, vectors: Floats) -> Floats:
    return np.asarray(np.einsum("uij,uj->ui", matrices, vectors))
