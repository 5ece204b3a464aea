"""The smoothed bootstrap of Simar and Wilson (1998). It works on distances, which are 1 or more."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from pydemo.errors import Error
from pydemo.solvers.dea import simplex
from pydemo.solvers.dea.arguments import Arguments, shown, whole_number
from pydemo.solvers.dea.frontier import Frontier
from pydemo.solvers.dea.model import Flags, Floats
from pydemo.solvers.dea.study import Scored
from pydemo.solvers.dea.table import Table
from pydemo.solvers.dea.technology import Technology

_INEFFICIENT = 1 + 1e-6
_UNITS_AT_ONCE = 1500
_MOST_UNITS_TOGETHER = 250  # beyond it, sifting each draw's frontier is quicker
_MOST_SCORES = 40_000_000


@dataclass(frozen=True)
class Plan:
    draws: int
    seed: int
    level: float

    @classmethod
    def of(cls, arguments: Arguments) -> "Plan":
        level = arguments["level"]
        if not (isinstance(level, float) and 0 < level < 1):
            raise Error(f"level is {shown(level)}. Give a share between 0 and 1, such as 0.95.")
        least = int(np.ceil(round(2 / (1 - level), 6)))  # one draw beyond each limit
        return cls(
            whole_number(arguments, "draws", least), whole_number(arguments, "seed", 0), level
        )


def _distances(scores: Floats, scored: Scored) -> Floats:
    """It also turns distances back into scores."""
    return 1 / scores if scored.model.orientation == "input" else scores


def bandwidth(table: Table, scored: Scored) -> float:
    """Silverman's rule on the inefficient units' scores and their mirror images."""
    scores, group = scored.solution.scores, scored.group
    for unit in np.flatnonzero(~scored.values[:, ~scored.model.is_input].any(axis=1)):
        raise table.fault(
            f"{group.describe(unit)} has 0 for every output, so it has no distance from the "
            "frontier to draw from. Leave the unit out."
        )
    distances = _distances(scores, scored)
    lagging = scores[distances > _INEFFICIENT]
    if not len(lagging):
        raise table.fault(
            f"no unit{group.where} is inefficient, so the bootstrap has no scores to draw from. "
            "Add units, or take fewer inputs and outputs."
        )
    mirrored = np.concatenate([lagging, 2 - lagging])
    spread = mirrored.std(ddof=1)
    quartiles = np.ptp(np.quantile(mirrored, [0.25, 0.75])) / 1.349
    return float(
        0.9 * min(spread, quartiles) / spread * distances.std(ddof=1) * len(scores) ** -0.2
    )


def limits(
    scored: Scored, width: float, plan: Plan, tell: Callable[[float], None]
) -> dict[str, Floats]:
    distances = _distances(scored.solution.scores, scored)
    count = len(distances)
    if plan.draws * count > _MOST_SCORES:
        raise Error(
            f"draws is {plan.draws:,}. For {count:,} units give {_MOST_SCORES // count:,} at most."
        )
    mirrored = np.concatenate([distances, 2 - distances])
    shrink = np.sqrt(1 + width**2 / mirrored.var(ddof=1))
    # Two streams, so that a draw does not depend on how many are made at once.
    picking, smoothing = map(np.random.default_rng, np.random.SeedSequence(plan.seed).spawn(2))
    doubled = np.empty((plan.draws, count))  # twice the distance, less that of a draw
    size = max(1, _UNITS_AT_ONCE // count)
    for start in range(0, plan.draws, size):
        shape = (min(size, plan.draws - start), count)
        picked = mirrored[(picking.random(shape) * len(mirrored)).astype(np.intp)]
        centre = picked.mean(axis=1, keepdims=True)
        drawn = centre + (picked + width * smoothing.standard_normal(shape) - centre) / shrink
        worsened = (1 + np.abs(drawn - 1)) / distances
        doubled[start : start + size] = 2 * distances - _within(scored, worsened) / worsened
        tell((start + size) / plan.draws)

    tail = (1 - plan.level) / 2
    ends = _distances(np.quantile(doubled, [tail, 1 - tail], 0, method="normal_unbiased"), scored)
    corrected = _distances(doubled.mean(axis=0), scored)
    return {
        "efficiency": scored.solution.scores,
        "corrected": corrected,
        "bias": scored.solution.scores - corrected,
        "se": _distances(doubled, scored).std(axis=0, ddof=1),
        "lower": ends.min(axis=0),
        "upper": ends.max(axis=0),
    }


def _within(scored: Scored, worsened: Floats) -> Floats:
    """The distances within each draw's sample, whose units are the real ones made so much worse.

    A real unit lies on the same ray as its drawn twin, so its distance follows from the twin's.
    """
    model = scored.model
    along = 1 / _distances(worsened, scored)
    factors = np.where(model.is_radial, along[..., None], 1)
    scores = np.empty(worsened.shape)
    proven: Flags = np.zeros(worsened.shape, dtype=bool)
    if worsened.shape[1] <= _MOST_UNITS_TOGETHER:
        technology = Technology.of(model, scored.values)
        samples = np.repeat(technology.points[None], len(worsened), axis=0)
        samples[..., : technology.variable_count] *= factors
        found = simplex.solve_samples(technology, samples)
        scores, proven = (
            found.scores.reshape(scores.shape),
            found.proven.reshape(scores.shape),
        )
    for draw in np.flatnonzero(~proven.all(axis=1)):
        scores[draw] = Frontier(model, scored.group, scored.values * factors[draw]).solve().scores
    return _distances(scores, scored)
