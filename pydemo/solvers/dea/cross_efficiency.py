"""Cross-efficiency, with weights chosen by the second method of Doyle and Green (1994)."""

from dataclasses import replace

import numpy as np

from pydemo.solvers.dea.frontier import Frontier
from pydemo.solvers.dea.model import Floats, Model, chunks
from pydemo.solvers.dea.table import Group


def scores(model: Model, group: Group, values: Floats) -> dict[str, Floats]:
    """Each unit's mean score under the weights of every unit, itself included."""
    found: dict[str, Floats] = {}
    for name, leaning in (("aggressive", -1), ("benevolent", 1)):
        solution = Frontier(replace(model, details=True, leaning=leaning), group, values).solve()
        means = np.empty(len(values))
        for rows in chunks(len(values), values.size):
            inputs, outputs = (
                values[rows][:, side] @ solution.weights[:, side].T
                for side in (model.is_input, ~model.is_input)
            )
            means[rows] = (outputs / inputs).mean(axis=1)
        found |= {"efficiency": solution.scores, name: means}
    return found
