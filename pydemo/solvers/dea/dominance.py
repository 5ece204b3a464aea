"""Which points no other point beats, where less is better in every variable."""

import numpy as np

from pydemo.solvers.dea.model import Flags, Floats, Indices

_BLOCK = 256


def no_worse(points: Floats, others: Floats) -> Flags:
    """Whether each of the others (columns) is at most each point (rows) in every variable."""
    result = np.ones((len(points), len(others)), dtype=bool)
    for own, other in zip(points.T, others.T, strict=True):
        result &= other <= own[:, None]
    return result


def undominated(points: Floats) -> Indices:
    """Of equal units, the first. In sorted order only an earlier point can dominate."""
    order = np.lexsort(points.T)
    kept = order[:0]
    for start in range(0, len(order), _BLOCK):
        block = order[start : start + _BLOCK]
        block = block[~no_worse(points[block], points[kept]).any(axis=1)]
        beaten = np.tril(no_worse(points[block], points[block]), -1).any(axis=1)
        kept = np.concatenate([kept, block[~beaten]])
    return np.sort(kept)
