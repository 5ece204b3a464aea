"""Bounds on the ratios of weights (an assurance region).

They are held as a square matrix of ceilings: weight a / weight b is at most ceilings[a, b].
"""

import json
from itertools import permutations
from typing import Any

import numpy as np

from pydemo.errors import Error
from pydemo.solvers.dea.model import TOLERANCE, Floats

_FORM = "Give 'observed', or ratios with their least and greatest value, as in {'a/b': [0.2, 5]}."


def ceilings_for(bounds: Any, variables: list[str], values: Floats) -> Floats:
    if bounds == "observed":
        return _observed(values)
    ceilings = np.full((len(variables), len(variables)), np.inf)
    if bounds is None:
        return ceilings
    if not isinstance(bounds, dict):
        raise Error(f"bounds is {json.dumps(bounds, ensure_ascii=False)}. {_FORM}")
    for ratio, limits in bounds.items():
        top, bottom = _variables_of(ratio, variables)
        least, greatest = _limits(ratio, limits)
        ceilings[top, bottom] = min(ceilings[top, bottom], greatest)
        if least > 0:
            ceilings[bottom, top] = min(ceilings[bottom, top], 1 / least)
    _refuse_contradiction(ceilings, variables)
    return ceilings


def describe(ceilings: Floats, variables: list[str], ratios: list[tuple[int, int]]) -> str:
    return ", ".join(f"{variables[a]}/{variables[b]} at most {ceilings[a, b]:g}" for a, b in ratios)


def _observed(values: Floats) -> Floats:
    """Braynova's: no ratio of weights exceeds the greatest ratio of the two variables' values."""
    with np.errstate(divide="ignore", invalid="ignore"):
        ceilings = np.fmax.reduce(values[:, :, None] / values[:, None, :], axis=0)
    np.fill_diagonal(ceilings, np.inf)
    return np.asarray(ceilings)


def _variables_of(ratio: str, variables: list[str]) -> tuple[int, int]:
    # Whole ratios are matched, since a column's name may itself hold a slash.
    for top, bottom in permutations(range(len(variables)), 2):
        spellings = (f"{variables[top]}{slash}{variables[bottom]}" for slash in ("/", " / "))
        if ratio.lower() in map(str.lower, spellings):
            return top, bottom
    raise Error(
        f"bounds names '{ratio}', which is no ratio of two inputs or outputs. "
        f"Write a/b with two of {', '.join(variables)}."
    )


def _limits(ratio: str, limits: Any) -> tuple[float, float]:
    given = f"The bounds of {ratio} are {json.dumps(limits, ensure_ascii=False)}."
    if not (
        isinstance(limits, list)
        and len(limits) == 2
        and all(limit is None or type(limit) in (int, float) for limit in limits)
    ):
        raise Error(f"{given} Give two numbers, as in [0.2, 5]; NULL leaves a side open.")
    least = 0 if limits[0] is None else limits[0]
    greatest = np.inf if limits[1] is None else limits[1]
    if not (0 <= least < np.inf and greatest > 0):
        raise Error(f"{given} The least must be finite and 0 or more, and the greatest above 0.")
    if least > greatest:
        raise Error(f"{given} They contradict each other: give the least first.")
    return least, greatest


def _refuse_contradiction(ceilings: Floats, variables: list[str]) -> None:
    """Around any cycle of variables the ratios multiply to 1, so their ceilings must reach it."""
    count = len(variables)
    tightest = ceilings.copy()
    paths = {(a, b): [(a, b)] for a in range(count) for b in range(count)}
    for via in range(count):
        through = tightest[:, [via]] * tightest[[via], :]
        for a, b in np.argwhere(through < tightest * (1 - TOLERANCE)).tolist():
            tightest[a, b] = through[a, b]
            paths[a, b] = paths[a, via] + paths[via, b]
            if a == b and tightest[a, a] < 1 - TOLERANCE:
                cycle = describe(ceilings, variables, paths[a, a])
                raise Error(
                    f"The bounds contradict each other: {cycle}. "
                    "These ratios must multiply to 1, so loosen one of them."
                )
