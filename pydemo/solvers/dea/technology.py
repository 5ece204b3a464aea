"""Every convex DEA model as one pair of linear programmes.

A unit is the point (inputs, -outputs, -1), and prices are (input weights, output weights,
intercept); constant returns have no last coordinate. Prices are admissible when
`generator @ prices >= 0` for every generator: the units, one per slack, one per bound, and one for
the sign of the intercept. A unit's point is split into its `radial` and its `fixed` part:

    multiplier form    minimise fixed @ prices, with direction @ prices = 1
    envelopment form   maximise t, with t * direction + mix @ generators = fixed and mix >= 0

Here `direction` is the radial part without its sign, and the optimum of both is the score, negated
under input orientation.
"""

from dataclasses import dataclass

import numpy as np

from pydemo.solvers.dea.model import Floats, Model

_INTERCEPT_SIGN = {"irs": 1.0, "drs": -1.0}


@dataclass(frozen=True)
class Technology:
    """In each variable's own scale, in which its greatest value is 1."""

    model: Model
    scale: Floats
    points: Floats
    rules: Floats  # the generators that are not units, slacks first

    @classmethod
    def of(cls, model: Model, values: Floats, ceilings: Floats | None = None) -> "Technology":
        count = len(model.variables)
        scale = np.where(values.any(axis=0), values.max(axis=0), 1)
        points = values / scale * model.signs
        if model.rts != "crs":
            points = np.column_stack([points, -np.ones(len(points))])
        ceilings = np.empty((0, 0)) if ceilings is None else ceilings
        axes = np.eye(points.shape[1])
        rules = list(axes[:count])
        for top, bottom in np.argwhere(np.isfinite(ceilings)):
            ceiling = ceilings[top, bottom] * scale[top] / scale[bottom]
            rules.append((ceiling * axes[bottom] - axes[top]) / max(ceiling, 1))
        if model.rts in _INTERCEPT_SIGN:
            rules.append(_INTERCEPT_SIGN[model.rts] * axes[-1])
        return cls(model, scale, points, np.array(rules))

    @property
    def variable_count(self) -> int:
        return len(self.scale)

    @property
    def has_intercept(self) -> bool:
        return self.model.rts != "crs"

    @property
    def score_sign(self) -> float:
        return -1.0 if self.model.orientation == "input" else 1.0

    def split(self, points: Floats) -> tuple[Floats, Floats]:
        """The direction and the fixed part."""
        radial = np.append(self.model.is_radial, False)[: points.shape[-1]]
        return np.where(radial, np.abs(points), 0), np.where(radial, 0, points)


def sizes(rows: Floats) -> Floats:
    """What to divide each row by, so that one tolerance suits them all."""
    return np.asarray(np.abs(rows).max(axis=-1, keepdims=True))
