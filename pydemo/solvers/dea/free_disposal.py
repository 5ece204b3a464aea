"""The free disposal hull: each unit against one real unit, so no programme and no weights."""

import numpy as np

from pydemo.solvers.dea.dominance import no_worse, undominated
from pydemo.solvers.dea.model import NO_OUTPUT, TOLERANCE, Floats, Indices, Model, Solution, chunks


def solve(model: Model, values: Floats, reference: Floats | None = None) -> Solution:
    solution = Solution.blank(values)
    every = np.arange(len(values))
    others = values if reference is None else reference
    best = undominated(others * model.signs)
    _score(model, values, others, every, best, solution, leave_out=False)
    if model.super_efficiency:
        _score(model, values, values, best, every, solution, leave_out=True)
    for unit in np.flatnonzero(~values[:, model.is_radial].any(axis=1)).tolist():
        solution.refuse(unit, NO_OUTPUT)
    return solution


def _score(
    model: Model,
    values: Floats,
    peers: Floats,
    units: Indices,
    reference: Indices,
    solution: Solution,
    leave_out: bool,
) -> None:
    points, radial = values * model.signs, model.is_radial
    sign = 1 if model.orientation == "input" else -1
    others = peers[reference] * model.signs
    for rows in chunks(len(units), len(reference)):
        chunk = units[rows]
        # The score that each reference unit would give, signed so that the least is the best.
        needed = np.full((len(chunk), len(reference)), -np.inf)
        with np.errstate(divide="ignore", invalid="ignore"):
            for own, other in zip(values[chunk][:, radial].T, others[:, radial].T, strict=True):
                needed = np.fmax(needed, other / own[:, None])
        needed[~no_worse(points[chunk][:, ~radial], others[:, ~radial])] = np.inf
        if leave_out:
            needed[chunk[:, None] == reference] = np.inf
        best = needed.min(axis=1)
        solution.scores[chunk] = np.abs(best)

        for row, unit in enumerate(chunk.tolist()):
            if not np.isfinite(best[row]):
                solution.refuse(unit, model.out_of_reach)
            elif model.details:
                tied = np.flatnonzero(needed[row] <= best[row] + TOLERANCE * abs(best[row]))
                slacks = np.where(radial, sign * best[row], 1) * points[unit] - others[tied]
                choice = slacks.sum(axis=1).argmax()
                solution.peers[unit] = {int(reference[tied[choice]]): 1.0}
                solution.has_slack[unit] = (slacks[choice] > TOLERANCE * values[unit]).any()
