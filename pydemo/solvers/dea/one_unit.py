"""One unit's programmes, with ties between optima broken by stated rules."""

import numpy as np

from pydemo.solvers.dea.exact import ExactProgramme
from pydemo.solvers.dea.model import ACCURACY, NEAR_TIE, TOLERANCE, Floats, Indices
from pydemo.solvers.dea.programme import Programme, Unsolved
from pydemo.solvers.dea.technology import Technology, sizes

_NOISE = 1e-12


class OneUnit:
    """Works in the unit's own scale, in which its values are 1 and its weights are shares."""

    def __init__(
        self,
        programme: Programme | ExactProgramme,
        technology: Technology,
        unit: int,
        reference: Indices,
    ) -> None:
        self._programme = programme
        self._technology = technology
        self._reference = reference
        self._scale = np.abs(technology.points[unit])
        for variable in np.flatnonzero(self._scale == 0):
            column = np.abs(technology.points[:, variable])
            self._scale[variable] = column.min(where=column > 0, initial=1)
        self._scale = programme.scale_near(self._scale)
        self._point = technology.points[unit] / self._scale
        self._direction, self._fixed = technology.split(self._point)
        generators = np.vstack([technology.rules, technology.points[reference]]) / self._scale
        self._sizes = programme.scale_near(sizes(generators))
        self._generators = generators / self._sizes
        self._axes = np.eye(len(self._scale))

    @property
    def prices(self) -> Floats:
        """The latest optimal prices, in the technology's scale."""
        prices = np.where(np.abs(self._prices) < self._programme.noise, 0, self._prices)
        if (self._relative_margins(prices) < -ACCURACY).any():
            raise Unsolved
        return np.asarray(prices / self._scale)

    def score(self, likely_prices: Floats) -> float:
        """Solve the multiplier form. The guess only decides which rows are tried first."""
        variables = self._technology.variable_count
        rows = self._generators[variables:]
        rules = len(self._technology.rules) - variables
        margins = rows @ (likely_prices * self._scale)
        margins[:rules] = -np.inf
        lower = np.where(np.arange(len(self._scale)) < variables, 0, -np.inf)
        self._programme.start(lower, self._direction[None], np.ones(1), rows[np.argsort(margins)])
        self._prices = self._programme.minimise(self._fixed)
        self._unique = self._programme.hold()
        return float(self._fixed @ self._prices) * self._technology.score_sign

    def share_range(self, variable: int) -> tuple[float, float]:
        """Over all optimal weights. Call it after `score` and before `choose_prices`."""
        share = self._axes[variable] * self._direction
        if self._unique:
            return share @ self._prices, share @ self._prices
        return share @ self._programme.minimise(share), share @ self._programme.minimise(-share)

    def prefer_margin(self, point: Floats) -> None:
        """Keep to the optimal prices that give this point its least margin."""
        self._prefer([point / self._scale / sizes(point / self._scale)])

    def choose_prices(self) -> None:
        """Greatest input shares in order, the intercept nearest 0, greatest output shares in
        order, and last the least weights on variables that the unit has none of."""
        model = self._technology.model
        variables = self._technology.variable_count
        present = self._point[:variables] != 0
        # The last share of each side is what the others leave.
        inputs = [-self._axes[i] for i in np.flatnonzero(present & model.is_input)[:-1]]
        outputs = [-self._axes[i] for i in np.flatnonzero(present & ~model.is_input)[:-1]]
        absent = [self._axes[i] for i in np.flatnonzero(~present)]
        # Under output orientation the inputs' total is open until the intercept is chosen.
        first, later = (inputs, []) if model.orientation == "input" else ([], inputs)
        self._prefer(first)
        if self._technology.has_intercept and not self._unique:
            self._programme.keep_sign(variables, self._prices[-1])
            self._prefer([np.sign(self._prices[-1]) * self._axes[-1]])
        self._prefer(later + outputs + absent)

    def mix(self, prices: Floats) -> tuple[dict[int, float], bool]:
        """The peers, and whether there is slack, given any optimal prices.

        The greatest sum of slacks in the user's units, then the greatest slacks in order, the
        least use of the bounds, and peers early in the order of names.
        """
        technology = self._technology
        prices = prices * self._scale
        # Only generators that optimal prices leave tight can be in an optimal mix.
        used = np.flatnonzero(self._relative_margins(prices) <= NEAR_TIE)
        equations = np.column_stack([self._generators[used].T, self._direction])
        lower = np.append(np.zeros(len(used)), -np.inf)
        self._programme.start(lower, equations, self._fixed, np.empty((0, len(lower))))

        is_slack, is_unit = used < technology.variable_count, used >= len(technology.rules)
        slack_units = np.zeros(len(used))
        slack_units[is_slack] = self._scale[used[is_slack]] * technology.scale[used[is_slack]]
        objectives: list[Floats] = [
            -slack_units / (slack_units.max(initial=0) or 1),
            *(np.where(used == slack, -1.0, 0) for slack in used[is_slack]),
            np.where(is_slack | is_unit, 0, 1.0),
            is_unit * np.arange(1, len(used) + 1) / self._sizes[used, 0],
        ]
        amounts = self._programme.minimise(np.append(np.zeros(len(used)), -1))
        for objective in filter(np.any, objectives):
            if self._programme.hold():
                break
            amounts = self._programme.minimise(np.append(objective / sizes(objective), 0))

        # With the optimum of the multiplier form, the mix must still add up.
        amounts = amounts[:-1]
        amounts[amounts < self._programme.noise * min(1, amounts.max(initial=0))] = 0
        terms = equations * np.append(amounts, self._fixed @ prices)
        limits = ACCURACY * np.abs(terms).sum(axis=1) + _NOISE
        if (np.abs(terms.sum(axis=1) - self._fixed) > limits).any():
            raise Unsolved

        is_peer = is_unit & (amounts > 0)
        peers = self._reference[used[is_peer] - len(technology.rules)]
        intensities = amounts[is_peer] / self._sizes[used[is_peer], 0]
        has_slack = bool((amounts[is_slack] > TOLERANCE).any())
        return dict(zip(peers.tolist(), intensities.tolist(), strict=True)), has_slack

    def _relative_margins(self, prices: Floats) -> Floats:
        magnitudes = np.abs(self._generators) @ np.abs(prices)
        return np.asarray(self._generators @ prices / (magnitudes + np.finfo(float).tiny))

    def _prefer(self, objectives: list[Floats]) -> None:
        for objective in objectives:
            if not self._unique:
                self._prices = self._programme.minimise(objective)
                self._unique = self._programme.hold()
