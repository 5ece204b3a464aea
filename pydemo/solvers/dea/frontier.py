"""Scoring one group of units against its convex frontier."""

from contextlib import suppress
from dataclasses import replace
from functools import cached_property

import numpy as np

from pydemo.solvers.dea import simplex
from pydemo.solvers.dea.dominance import undominated
from pydemo.solvers.dea.exact import ExactProgramme
from pydemo.solvers.dea.model import (
    NEAR_TIE,
    NEGATIVE,
    NO_OUTPUT,
    TOLERANCE,
    Floats,
    Indices,
    Model,
    Solution,
)
from pydemo.solvers.dea.one_unit import OneUnit
from pydemo.solvers.dea.programme import Programme, Unbounded, Unsolved
from pydemo.solvers.dea.table import Group
from pydemo.solvers.dea.technology import Technology

_FIRST_BLOCK = 200


class Frontier:
    """The units are scored against themselves, or against the values of a `reference`."""

    def __init__(
        self,
        model: Model,
        group: Group,
        values: Floats,
        ceilings: Floats | None = None,
        reference: Floats | None = None,
    ) -> None:
        self._model = model
        self._group = group
        self._is_apart = reference is not None
        self._first_peer = len(values) if self._is_apart else 0
        points = values if reference is None else np.vstack([values, reference])
        self._technology = Technology.of(model, points, ceilings)
        self._solution = Solution.blank(values)

    def solve(self) -> Solution:
        technology, solution = self._technology, self._solution
        can_move = technology.split(technology.points[: len(solution.scores)])[0].any(axis=1)
        for unit in np.flatnonzero(~can_move).tolist():
            solution.refuse(unit, NO_OUTPUT)
        if not can_move.any():
            return solution

        units = np.flatnonzero(can_move)
        reference = self._first_peer + possible_peers(technology, self._first_peer)
        solve = simplex.solve_apart if self._is_apart else simplex.solve
        vertices = solve(technology, units, reference)
        solution.scores[units] = snapped(vertices.scores)
        settled = vertices.proven & (solution.scores[units] >= 0)
        if self._model.super_efficiency:
            settled &= solution.scores[units] != 1
        if self._model.details:
            self._record_vertices(units, reference, vertices)
            settled &= vertices.unique_prices & vertices.unique_mix
        for row in np.flatnonzero(~settled).tolist():
            unit = int(units[row])
            with suppress(Unsolved):
                self._solve_alone(self._programme, unit, reference, vertices, row)
                continue
            vertices.proven[row] = False
            try:
                self._solve_alone(ExactProgramme(), unit, reference, vertices, row)
            except Unsolved as error:
                raise self._group.unsolved(unit) from error
        if self._is_apart:
            solution.peers = [
                {peer - self._first_peer: amount for peer, amount in mix.items()}
                for mix in solution.peers
            ]
        return solution

    @cached_property
    def _programme(self) -> Programme:
        return Programme()

    def _record_vertices(
        self, units: Indices, reference: Indices, vertices: simplex.Vertices
    ) -> None:
        rules = len(self._technology.rules)
        self._record_prices(units, vertices.prices)
        rows = np.flatnonzero(vertices.unique_mix)
        generators, mix = vertices.generators[rows], vertices.mix[rows]
        is_slack = generators < self._technology.variable_count
        self._solution.has_slack[units[rows]] = (is_slack & (mix > TOLERANCE)).any(axis=1)
        candidates = reference.tolist()
        for unit, members, amounts in zip(
            units[rows].tolist(), generators.tolist(), mix.tolist(), strict=True
        ):
            self._solution.peers[unit] = {
                candidates[member - rules]: amount
                for member, amount in sorted(zip(members, amounts, strict=True))
                if member >= rules and amount > 0
            }

    def _record_prices(self, units: Indices | int, prices: Floats) -> None:
        technology = self._technology
        self._solution.weights[units] = prices[..., : technology.variable_count] / technology.scale
        self._solution.intercepts[units] = prices[..., -1] if technology.has_intercept else 0

    def _solve_alone(
        self,
        programme: Programme | ExactProgramme,
        unit: int,
        reference: Indices,
        vertices: simplex.Vertices,
        row: int,
    ) -> None:
        model, solution = self._model, self._solution
        proven = vertices.proven[row]
        prices = vertices.prices[row] if proven else np.ones(vertices.prices.shape[1])
        if model.super_efficiency and not (proven and solution.scores[unit] != 1):
            # Without this unit, those that it outdid may shape the frontier.
            reference, proven = np.delete(np.arange(len(solution.scores)), unit), False
        alone = OneUnit(programme, self._technology, unit, reference)

        if not (proven and vertices.unique_prices[row]):
            try:
                score = alone.score(prices)
            except Unbounded:
                if not (model.super_efficiency or self._is_apart):
                    raise
                solution.refuse(unit, model.out_of_reach)
                return
            if not proven:
                solution.scores[unit], prices = snapped(np.array(score)), alone.prices
            if model.details:
                self._choose_prices(unit, alone)

        if solution.scores[unit] < 0:
            solution.refuse(unit, NEGATIVE)
        elif proven and (not model.details or vertices.unique_mix[row]):
            return
        elif proven and self._is_own_peer(unit, prices):
            solution.peers[unit] = {unit: 1.0}
        else:  # the mix also proves a score that came from HiGHS
            solution.peers[unit], solution.has_slack[unit] = alone.mix(prices)

    def _choose_prices(self, unit: int, alone: OneUnit) -> None:
        if self._model.share_ranges:
            for variable in range(self._model.input_count):
                least, greatest = alone.share_range(variable)
                self._solution.least_shares[unit, variable] = least
                self._solution.greatest_shares[unit, variable] = greatest
        if self._model.leaning:
            alone.prefer_margin(self._model.leaning * self._technology.points.sum(axis=0))
        alone.choose_prices()
        self._record_prices(unit, alone.prices)

    def _is_own_peer(self, unit: int, prices: Floats) -> bool:
        """A variable that has a weight in the chosen optimum, or in this one, has no slack."""
        if self._is_apart or self._solution.scores[unit] != 1:
            return False
        technology = self._technology
        chosen = self._solution.weights[unit] * technology.scale
        weights = chosen + prices[: technology.variable_count]
        return bool(weights.min() > NEAR_TIE * weights.max())


def possible_peers(technology: Technology, first: int = 0) -> Indices:
    """Of the points from `first` on, those that are neither dominated nor proven inefficient.

    No others matter. Ever larger blocks are sifted through the frontier so far, which keeps the
    work near linear in the number of units.
    """
    model = replace(technology.model, orientation="input")
    technology = replace(technology, model=model, points=technology.points[first:])
    if len(technology.points) <= _FIRST_BLOCK:
        return undominated(technology.points)
    # Names often follow size or time, and a block should be a fair sample.
    waiting = np.random.default_rng(0).permutation(len(technology.points))
    kept, size = waiting[:0], _FIRST_BLOCK
    while len(waiting):
        block, waiting, size = waiting[:size], waiting[size:], size * 4
        kept = np.union1d(kept, block[~simplex.inefficient(technology, block, kept)])
        kept = kept[undominated(technology.points[kept])]
        kept = kept[~simplex.inefficient(technology, kept, kept)]
    return kept


def snapped(scores: Floats) -> Floats:
    """Without the rounding around 0 and 1, so that `efficiency = 1` finds the frontier."""
    scores = np.where(np.abs(scores - 1) <= TOLERANCE, 1, scores)
    return np.where((scores <= 0) & (scores > -TOLERANCE), 0, scores)
