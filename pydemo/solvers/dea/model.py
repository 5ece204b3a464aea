"""What the solvers are asked, and what they answer."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Indices = NDArray[np.intp]

# Relative. Numbers closer than this are taken as equal.
TOLERANCE = 1e-9
# Relative. A margin under this may be a tie, and is looked at more closely.
NEAR_TIE = 1e-7
# Relative. HiGHS works to absolute tolerances, so its answers are checked against this one.
ACCURACY = 1e-7

NO_OUTPUT = "All its outputs are 0, so there is nothing to expand."
OUT_OF_REACH = "Infeasible: the other units cannot match it, however its {} are scaled."
NEGATIVE = (
    "The bounds make its score negative. Loosen those between an input and an output; with "
    "'observed', give shares in per cent and not as fractions."
)


@dataclass(frozen=True)
class Model:
    """Variables are numbered inputs first, then outputs, of which the last may be bad ones."""

    variables: list[str]
    input_count: int
    rts: str
    orientation: str
    super_efficiency: bool = False
    details: bool = True
    share_ranges: bool = False
    # Among optimal weights, those that are worst (-1) or best (1) for all the units together.
    leaning: int = 0
    kind: str = "radial"
    bad_count: int = 0
    disposal: str = "weak"

    @property
    def is_input(self) -> Flags:
        return np.arange(len(self.variables)) < self.input_count

    @property
    def is_bad(self) -> Flags:
        return np.arange(len(self.variables)) >= len(self.variables) - self.bad_count

    @property
    def is_radial(self) -> Flags:
        """The variables that the score is about."""
        if self.orientation == "both":
            return np.ones(len(self.variables), dtype=bool)
        return self.is_input if self.orientation == "input" else ~self.is_input

    @property
    def signs(self) -> Floats:
        """Times these, less is better in every variable."""
        return np.where(self.is_input | self.is_bad, 1.0, -1.0)

    @property
    def out_of_reach(self) -> str:
        return OUT_OF_REACH.format(
            "values" if self.orientation == "both" else f"{self.orientation}s"
        )


@dataclass
class Solution:
    """One row per unit, with nan for what is unknown. Peers are rows of the reference, if any."""

    scores: Floats
    weights: Floats
    intercepts: Floats
    least_shares: Floats
    greatest_shares: Floats
    has_slack: Flags
    peers: list[dict[int, float]]
    reasons: dict[int, str] = field(default_factory=dict)

    @classmethod
    def blank(cls, values: Floats) -> "Solution":
        return cls(
            scores=np.full(len(values), np.nan),
            weights=np.full(values.shape, np.nan),
            intercepts=np.full(len(values), np.nan),
            least_shares=np.full(values.shape, np.nan),
            greatest_shares=np.full(values.shape, np.nan),
            has_slack=np.zeros(len(values), dtype=bool),
            peers=[{} for _ in values],
        )

    def refuse(self, unit: int, reason: str) -> None:
        self.reasons[unit] = reason
        self.scores[unit] = self.weights[unit] = self.intercepts[unit] = np.nan
        self.peers[unit] = {}


def chunks(count: int, width: int) -> list[slice]:
    """Runs of rows that take `width` operations each, small enough to stay in the cache.

    They are also too small for BLAS to start threads, which on a busy machine wait for each other
    far longer than they work.
    """
    size = max(4, 250_000 // width)
    return [slice(start, start + size) for start in range(0, count, size)]
