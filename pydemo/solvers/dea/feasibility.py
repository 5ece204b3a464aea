"""Whether bounds on the weights leave any weights that fit the data, and what to do if not."""

from typing import Any

import numpy as np

from pydemo.errors import Error
from pydemo.solvers.dea.bounds import ceilings_for, describe
from pydemo.solvers.dea.model import Flags, Floats, Model
from pydemo.solvers.dea.programme import Programme, Unsolved
from pydemo.solvers.dea.technology import Technology, sizes

_FACTORS = [10**power for power in range(1, 16)]


def leave_weights(model: Model, values: Floats, ceilings: Floats) -> bool:
    """A floor under an output's weight, relative to an input's, can leave no weights but 0."""
    if not _floors(model, ceilings).any() or model.rts in ("vrs", "drs"):
        return True  # a low intercept always makes room
    technology = Technology.of(model, values, ceilings)
    rows = np.vstack([technology.rules, technology.points / sizes(technology.points)])
    width = rows.shape[1]
    lower = np.where(np.arange(width) < technology.variable_count, 1.0, 0)
    programme = Programme()
    programme.start(lower, np.empty((0, width)), np.empty(0), rows)
    try:
        programme.minimise(np.ones(width))
    except Unsolved:
        return False
    return True


def contradiction(model: Model, values: Floats, bounds: Any, where: str) -> Error:
    lead = f"The bounds contradict the data{where}"
    excess = "some unit's weighted outputs exceed its weighted inputs under all weights"
    if bounds == "observed":
        return Error(
            f"{lead}. 'observed' holds each ratio of weights to the ratios of the values, so it "
            "depends on the units of measurement. With inputs this small beside the outputs, "
            f"{excess}. {_working_scale(model, values)}"
        )
    ceilings = ceilings_for(bounds, model.variables, values)
    ratios = [(top, bottom) for top, bottom in np.argwhere(_floors(model, ceilings)).tolist()]
    return Error(
        f"{lead}: with {describe(ceilings, model.variables, ratios)}, {excess}. Loosen them, or "
        "rescale the variables."
    )


def _floors(model: Model, ceilings: Floats) -> Flags:
    return np.asarray(np.isfinite(ceilings) & np.outer(model.is_input, ~model.is_input))


def _working_scale(model: Model, values: Floats) -> str:
    """A remedy that was tried on the data: fractions as per cent, else all inputs in tens."""

    def works(chosen: Flags, factor: int) -> bool:
        scaled = values * np.where(chosen, factor, 1)
        return leave_weights(model, scaled, ceilings_for("observed", model.variables, scaled))

    fractions = model.is_input & (values.max(axis=0) <= 1)
    if fractions.any() and works(fractions, 100):
        names = ", ".join(np.array(model.variables)[fractions])
        return f"Give shares in per cent, as Braynova's paper does: multiply {names} by 100."
    for factor in _FACTORS:
        if works(model.is_input, factor):
            return (
                f"They fit with every input multiplied by {factor:,}, but the scores then depend "
                "on that choice. Or give bounds of your own."
            )
    return "Give bounds of your own, or none."
