"""Laws of mortality: each gives the death rate at a group's midpoint, and its derivatives."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from pydemo.solvers.graduation.likelihood import Floats, Observed

_USUAL_SLOPE = 0.095
# Heligman and Pollard's E and F: narrow and broad humps, from youth to middle age.
_HUMPS = [(30, 18), (10, 21), (60, 26), (4, 32), (30, 40), (30, 55), (8, 60), (1, 60)]


@dataclass(frozen=True)
class Parameter:
    """A fit that ends on a limit of an `essential` parameter has found no maximum.

    The others belong to terms that a schedule may lack, such as an accident hump.
    """

    name: str
    lower: float
    upper: float
    logged: bool = False
    essential: bool = False

    def searched(self, value: Floats | float) -> Floats:
        """A value on the scale that the search moves on."""
        inside = np.asarray(np.clip(value, self.lower, self.upper), dtype=np.float64)
        return np.log(inside) if self.logged else inside


@dataclass(frozen=True)
class Law:
    """`curve` takes the parameters on their searched scale, and differentiates on it."""

    parameters: list[Parameter]
    curve: Callable[..., tuple[Floats, list[Floats]]]
    starts: Callable[[Observed], list[list[Floats | float]]]


def _gompertz(x: Floats, log_a: Floats, b: Floats) -> tuple[Floats, list[Floats]]:
    rates = np.exp(log_a + b * x)
    return rates, [rates, rates * x]


def _makeham(x: Floats, log_a: Floats, b: Floats, c: Floats) -> tuple[Floats, list[Floats]]:
    senescent, slopes = _gompertz(x, log_a, b)
    return senescent + c, [*slopes, np.ones_like(x)]


def _kannisto(x: Floats, log_a: Floats, b: Floats) -> tuple[Floats, list[Floats]]:
    rates = 1 / (1 + np.exp(-log_a - b * (x - 80)))
    slope = rates * (1 - rates)
    return rates, [slope, slope * (x - 80)]


def _siler(
    x: Floats, a1: Floats, log_b1: Floats, log_a: Floats, b: Floats, c: Floats
) -> tuple[Floats, list[Floats]]:
    adult, slopes = _makeham(x, log_a, b, c)
    # From the middle of age 0, so that a1 stays put however fast the term falls.
    fall = np.exp(log_b1) * (x - 0.5)
    infant = np.exp(-fall)
    return a1 * infant + adult, [infant, -a1 * infant * fall, *slopes]


def _heligman_pollard(x: Floats, *searched: Floats) -> tuple[Floats, list[Floats]]:
    log_a, log_b, log_c, d, log_e, log_f, log_g, log_h = searched
    age = x - 0.5  # the law gives the odds of dying within a year of an exact age
    shifted = age + np.exp(log_b)
    power = shifted ** np.exp(log_c)
    child = np.exp(log_a * power)
    by_power = child * log_a * power * np.exp(log_c)
    distance = np.log(np.maximum(age, 1e-9)) - log_f
    bell = np.exp(-np.exp(log_e) * distance**2)
    by_distance = d * bell * np.exp(log_e) * distance
    senescent, senescent_slopes = _gompertz(age, log_g, log_h)
    odds = child + d * bell + senescent
    slopes = [
        *(child * power, by_power * np.exp(log_b) / shifted, by_power * np.log(shifted)),
        *(bell, -by_distance * distance, 2 * by_distance),
        *senescent_slopes,
    ]
    return np.log1p(odds), [slope / (1 + odds) for slope in slopes]


def _level(data: Observed, first: float, last: float, slope: float = 0) -> Floats:
    """The a of a·exp(slope·x) that fits some ages, or all ages where those have no exposure."""
    inside = (data.midpoints >= first) & (data.midpoints < last) & data.used
    inside |= ~inside.any(axis=1, keepdims=True)
    deaths = (data.deaths * inside).sum(axis=1)
    at_risk = (data.exposure * inside * np.exp(slope * data.midpoints)).sum(axis=1)
    return np.asarray(np.where(deaths > 0, deaths, 0.5) / at_risk)


def _gompertz_starts(data: Observed) -> list[list[Floats | float]]:
    return [[_level(data, 50, 90, _USUAL_SLOPE), _USUAL_SLOPE]]


def _makeham_starts(data: Observed) -> list[list[Floats | float]]:
    return [[*_gompertz_starts(data)[0], _level(data, 5, 40) / 4]]


def _kannisto_starts(data: Observed) -> list[list[Floats | float]]:
    return [[_level(data, 50, 90, _USUAL_SLOPE) * np.exp(80 * _USUAL_SLOPE), _USUAL_SLOPE]]


def _siler_starts(data: Observed) -> list[list[Floats | float]]:
    return [[_level(data, 0, 1), fall, *_makeham_starts(data)[0]] for fall in (0.7, 3.0)]


def _heligman_pollard_starts(data: Observed) -> list[list[Floats | float]]:
    """The likelihood has several peaks, which differ mostly in where the hump lies."""
    childhood: list[Floats | float] = [_level(data, 1, 5) * 1.5, 0.02, 0.11]
    old_age: list[Floats | float] = [_level(data, 50, 90, _USUAL_SLOPE), np.exp(_USUAL_SLOPE)]
    return [
        [*childhood, _level(data, peak - 10, peak + 10) / 3, narrowness, peak, *old_age]
        for narrowness, peak in _HUMPS
    ]


_SENESCENCE = [
    Parameter("a", 1e-60, 1e30, logged=True, essential=True),
    Parameter("b", -1, 1, essential=True),
]
_BACKGROUND = Parameter("c", 0, 10)

LAWS = {
    "gompertz": Law(_SENESCENCE, _gompertz, _gompertz_starts),
    "makeham": Law([*_SENESCENCE, _BACKGROUND], _makeham, _makeham_starts),
    "kannisto": Law(
        [
            Parameter("a", 1e-20, 100, logged=True, essential=True),
            Parameter("b", 0, 1, essential=True),
        ],
        _kannisto,
        _kannisto_starts,
    ),
    "siler": Law(
        [Parameter("a1", 0, 10), Parameter("b1", 0.1, 10, logged=True), *_SENESCENCE, _BACKGROUND],
        _siler,
        _siler_starts,
    ),
    "heligman-pollard": Law(
        [
            Parameter("A", 1e-8, 0.9, logged=True),
            Parameter("B", 1e-6, 2, logged=True),
            Parameter("C", 0.01, 1, logged=True),
            Parameter("D", 0, 1),
            Parameter("E", 0.5, 100, logged=True),
            Parameter("F", 10, 60, logged=True),
            Parameter("G", 1e-30, 1, logged=True, essential=True),
            Parameter("H", 1, 2, logged=True, essential=True),
        ],
        _heligman_pollard,
        _heligman_pollard_starts,
    ),
}
