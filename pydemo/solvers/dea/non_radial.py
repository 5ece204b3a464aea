"""Tone's slack-based measure, and the directional distance.

Both are solved in the envelopment form, one unit at a time and in that unit's own scale. The
columns of a programme are the model's own one, then the slacks, then the peers.
"""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from pydemo.solvers.dea.dominance import undominated
from pydemo.solvers.dea.exact import ExactProgramme
from pydemo.solvers.dea.frontier import possible_peers, snapped
from pydemo.solvers.dea.model import (
    ACCURACY,
    NO_OUTPUT,
    TOLERANCE,
    Floats,
    Indices,
    Model,
    Solution,
)
from pydemo.solvers.dea.programme import Programme, Unbounded, Unsolved
from pydemo.solvers.dea.table import Group
from pydemo.solvers.dea.technology import Technology, sizes

BEYOND = "Infeasible: it lies beyond the reference units, so it has no slacks to measure."
_ENDLESS = "Its distance from the frontier has no limit. Check the units that have zeros."


@dataclass(frozen=True)
class _Form:
    """Minimise costs @ z, with equations @ z = totals and z >= lower."""

    lower: Floats
    equations: Floats
    totals: Floats
    costs: Floats


def solve(model: Model, group: Group, values: Floats, reference: Floats | None) -> Solution:
    solution = Solution.blank(values)
    first = 0 if reference is None else len(values)
    technology = Technology.of(
        model, values if reference is None else np.vstack([values, reference])
    )
    peers = first + _possible_peers(technology, first)
    programme = Programme()
    for unit, own in enumerate(values):
        if reason := _objection(model, own):
            solution.refuse(unit, reason)
            continue
        others = np.delete(np.arange(len(values)), unit) if model.super_efficiency else peers
        one = _Unit(technology, unit, others)
        with suppress(Unsolved):
            one.solve(programme, solution, first)
            continue
        try:
            one.solve(ExactProgramme(), solution, first)
        except Unbounded:
            solution.refuse(unit, _ENDLESS)
        except Unsolved as error:
            if not (first or model.super_efficiency):
                raise group.unsolved(unit) from error
            solution.refuse(unit, BEYOND if model.kind == "slack-based" else model.out_of_reach)
    return solution


def _is_weak(model: Model) -> bool:
    return model.disposal == "weak" and model.bad_count > 0


def _possible_peers(technology: Technology, first: int) -> Indices:
    """Where a bad output cannot be thrown away, even a dominated unit may shape the frontier."""
    model, points = technology.model, technology.points[first:]
    if _is_weak(model):
        return np.arange(len(points))
    return undominated(points) if model.bad_count else possible_peers(technology, first)


def _objection(model: Model, own: Floats) -> str | None:
    if model.kind == "directional":
        return None if own[model.is_radial].any() else NO_OUTPUT
    zeros = np.array(model.variables)[(own == 0) & model.is_radial]
    if not len(zeros):
        return None
    return (
        f"It has 0 for {', '.join(zeros)}, and a slack-based score divides by each value. The "
        "directional model takes zeros."
    )


class _Unit:
    def __init__(self, technology: Technology, unit: int, peers: Indices) -> None:
        self._model, self._unit, self._peers = technology.model, unit, peers
        self._technology = technology
        has_slack = ~self._model.is_bad | (not _is_weak(self._model))
        self._rules = np.delete(technology.rules, np.flatnonzero(~has_slack), axis=0)
        self._slack_count = int(has_slack.sum())

    def solve(self, programme: Programme | ExactProgramme, solution: Solution, first: int) -> None:
        point = self._technology.points[self._unit]
        scale = programme.scale_near(np.where(point == 0, 1, np.abs(point)))
        peers = self._technology.points[self._peers] / scale
        peer_sizes = programme.scale_near(sizes(peers))
        columns = np.vstack([self._rules, peers / peer_sizes]).T
        is_tone = self._model.kind == "slack-based"
        form = (self._slack_based if is_tone else self._directional)(point / scale, columns)

        programme.start(form.lower, form.equations, form.totals, np.empty((0, len(form.lower))))
        found = programme.minimise(form.costs)
        if isinstance(programme, Programme):
            _require_optimal(form, found, programme.duals)
        least = float(form.costs @ found)
        slacks = np.zeros(len(found), dtype=bool)
        slacks[1 : 1 + self._slack_count] = True
        if self._model.details and not programme.hold():
            # A variable that the score does not count may still have slack.
            found = programme.minimise(-1.0 * slacks)
            _require_feasible(form, found)

        if not is_tone:
            score = 0.0 if abs(least) <= TOLERANCE else -least
        else:
            score = float(
                snapped(np.array(-1 / least if self._model.orientation == "output" else least))
            )
        amounts = found / (found[0] if is_tone else 1)
        mix = amounts[1 + len(self._rules) :]
        used = np.flatnonzero(mix > programme.noise)
        solution.scores[self._unit] = score
        solution.has_slack[self._unit] = (amounts[slacks] > TOLERANCE).any()
        solution.peers[self._unit] = dict(
            zip((self._peers[used] - first).tolist(), mix[used] / peer_sizes[used, 0], strict=True)
        )

    def _directional(self, point: Floats, columns: Floats) -> _Form:
        """Its own column is the direction, whose amount is the distance."""
        direction = self._technology.split(point)[0]
        own = np.eye(1, 1 + columns.shape[1])[0]
        return _Form(np.where(own, -np.inf, 0), np.column_stack([direction, columns]), point, -own)

    def _slack_based(self, point: Floats, columns: Floats) -> _Form:
        """Its own column is the unit's point, whose amount t makes the ratio linear."""
        model, count = self._model, self._slack_count
        own = np.eye(1, 1 + columns.shape[1])[0]
        means = []
        for side in (model.is_input & model.is_radial, ~model.is_input & model.is_radial):
            mean = np.zeros(len(own))
            mean[1 + np.flatnonzero(side)] = 1 / (np.abs(point[:count][side]) * side.sum())
            means.append(mean)
        costs, fixed = own - means[0], own + means[1]
        if model.orientation == "output":
            costs, fixed = -fixed, own
        equations = np.vstack([np.column_stack([-point, columns]), fixed])
        return _Form(0 * own, equations, np.append(0 * point, 1), costs)


def _require_feasible(form: _Form, found: Floats) -> None:
    terms = form.equations * np.maximum(found, form.lower)
    limits = ACCURACY * (np.abs(terms).sum(axis=1) + np.abs(form.totals))
    if (np.abs(terms.sum(axis=1) - form.totals) > limits + 1e-12).any():
        raise Unsolved


def _require_optimal(form: _Form, found: Floats, duals: Floats) -> None:
    """Feasible in both forms, with one objective value."""
    _require_feasible(form, found)
    margins = form.costs - duals @ form.equations
    limits = ACCURACY * (np.abs(form.costs) + np.abs(duals) @ np.abs(form.equations)) + 1e-12
    is_violated = (margins < -limits) | (np.isinf(form.lower) & (margins > limits))
    if is_violated.any() or abs(margins @ found) > limits @ np.abs(found):
        raise Unsolved
